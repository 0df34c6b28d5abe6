"""Trips and rounds under turn bans, against an enumeration that knows only edges and bans."""

import heapq
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from optrule import Ban, Edge, InvalidInput, Network, Round, Scenarios, ShortestPath, Solution
from optrule.model.problems import roads
from optrule.model.problems.arcs import states_on
from optrule.model.problems.two_way import by_direction
from optrule.model.tree import leaf_numbers
from optrule.proto import wire
from optrule.v1 import problems_pb2
from optrule_service.engine.problems import corridor
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.table import Table
from optrule_service.engine.solvers.tours.graph import RoundGraph
from optrule_service.engine.solvers.tours.many_stops import Effort
from optrule_service.engine.solvers.tours.solver import TourSolver
from tests.engine.instances import train


def exits(edges, node):
    yield from ((e.id, e.target) for e in edges if e.source == node)
    yield from ((e.id, e.source) for e in edges if e.two_way and e.target == node)


def ends_in_a_ban(bans, steps):
    """Steps are pairs of an edge and the node that it leads to."""
    for ban in bans:
        last = steps[-len(ban.edges) :]
        if tuple(edge for edge, _ in last) == ban.edges and ban.node in ("", last[0][1]):
            return True
    return False


def least_cost(problem, costs):
    """Try all legal walks, cheapest first. No ban has over three edges, so two are remembered."""
    start, *stops, end = problem.landmarks
    network, cost = problem.network, dict(zip(problem.item_ids, costs, strict=True))
    queue, seen = [(0.0, start, (), ())], set()
    while queue:
        total, node, steps, served = heapq.heappop(queue)
        if node == end and len(served) == len(stops) and steps:
            return total
        if (node, steps, served) in seen or (steps and node in network.zones):
            continue
        seen.add((node, steps, served))
        for step in exits(network, node):
            if not ends_in_a_ban(network.bans, (*steps, step)):
                now = tuple(sorted({*served, step[1]} & {*stops}))
                heapq.heappush(queue, (total + cost[step[0]], step[1], (*steps, step)[-2:], now))
    return np.inf


def cost_if_legal(problem, items, costs):
    node, steps = problem.landmarks[0], []
    for item in items:
        node = dict(exits(problem.network, node))[item]
        steps.append((item, node))
        assert not ends_in_a_ban(problem.network.bans, steps)
    assert node == problem.landmarks[-1]
    assert {at for _, at in steps} >= set(problem.landmarks[1:])
    problem.check(Solution(items))
    return sum(costs[problem.positions[item]] for item in items)


def random_network(rng, nodes=6, edges=11, bans=10):
    ends = [*pairwise([*range(nodes), 0]), *rng.integers(nodes, size=(edges - nodes, 2))]
    listed = [
        Edge(f"e{at}", f"n{a}", f"n{b}", two_way=bool(rng.random() < 0.5))
        for at, (a, b) in enumerate(ends)
    ]
    found = []
    for _ in range(bans):
        steps = [("", f"n{rng.integers(nodes)}")]
        for _ in range(rng.choice([2, 2, 3])):
            ways = list(exits(listed, steps[-1][1]))
            steps.append(ways[rng.integers(len(ways))])
        found.append(Ban([edge for edge, _ in steps[1:]], steps[1][1] * (rng.random() < 0.8)))
    return Network(listed, bans=found, zones=["n5"] * (rng.random() < 0.2))


def random_problem(rng, kind, **size):
    network = random_network(rng, **size)
    if kind == "trip":
        return ShortestPath(network, "n0", "n3")
    return Round(network, "n0", ["n1", "n3", "n4"], end="n2" if kind == "open" else None)


def history(rng, problem, rows=4):
    costs = rng.integers(0, 9, (rows, len(problem.edges))) ** 2
    # The engine puts the rows in an order of its own, which they are given here already.
    order = Table(Scenarios(problem.item_ids, costs.astype(float))).rows
    return Scenarios(problem.item_ids, costs[order].astype(float))


@pytest.mark.parametrize("kind", ["trip", "round", "open"])
def test_the_engine_and_the_fallback_match_the_enumeration(kind):
    rng, twice, changed = np.random.default_rng(1), 0, 0
    for _ in range(100):
        problem = random_problem(rng, kind)
        scenarios = history(rng, problem)
        best = [least_cost(problem, row) for row in scenarios.values]
        if best[0] == np.inf:
            assert problem.cheapest(scenarios.values[0]) is None
            with pytest.raises(InvalidInput, match=r"no path|cannot be|no order|no way"):
                bind(problem, Table(scenarios))
            continue
        instance = bind(problem, Table(scenarios))
        assert instance.optima.tolist() == best
        for costs, vector, least in zip(
            scenarios.values, instance.own_solutions, best, strict=True
        ):
            route = instance.solution(vector)
            assert cost_if_legal(problem, route.items, costs) == least
            assert instance.vector(route).tolist() == vector.tolist()
            assert cost_if_legal(problem, problem.cheapest(costs).items, costs) == least
            twice += len(set(problem.nodes_on(route)[1:])) < len(route.items)
        free = replace(problem, edges=Network(problem.edges, zones=problem.network.zones))
        changed += least_cost(free, scenarios.values[0]) < best[0]
    assert twice > 5
    assert changed > 5


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("method", ["greedy", "exact", "mip"])
@pytest.mark.parametrize("kind", ["trip", "round"])
@pytest.mark.parametrize("criterion", ["mean", "max-regret"])
def test_two_leaves_for_two_scenarios_have_their_legal_optima(kind, method, criterion):
    rng = np.random.default_rng(2)
    for _ in range(6):
        problem = random_problem(rng, kind, edges=8, bans=6)
        scenarios = history(rng, problem, rows=2)
        best = [least_cost(problem, row) for row in scenarios.values]
        if best[0] < np.inf:
            rule = train(problem, scenarios, method=method, criterion=criterion, depth=1)
            routes = [rule.leaves[n].solution.items for n in leaf_numbers(rule.tree, scenarios)]
            pairs = zip(routes, scenarios.values, strict=True)
            assert [cost_if_legal(problem, *pair) for pair in pairs] == best


@pytest.mark.parametrize("kind", ["trip", "round", "open"])
def test_the_program_for_a_variance_has_the_routes_that_are_listed(kind):
    """The dearest of them shows that it has no more, and the cheapest that it has no fewer."""
    rng, compared = np.random.default_rng(6), 0
    for _ in range(15):
        problem = random_problem(rng, kind, edges=7, bans=5)
        costs = (scenarios := history(rng, problem, rows=1)).values[0]
        if least_cost(problem, costs) < np.inf:
            instance = bind(problem, Table(scenarios))
            if (listed := instance.listed(500)) is not None:
                compared += 1
                for signed in (costs, -costs):
                    objective = [(np.arange(len(costs)), signed)]
                    answer = instance.region(strict=True).minimize(objective, "scip")
                    assert answer.bound == pytest.approx((listed @ signed).min(), abs=1e-6)
    assert compared > 3


@pytest.mark.parametrize("kind", ["trip", "round"])
def test_a_corridor_keeps_the_bans(kind, monkeypatch):
    monkeypatch.setattr(corridor, "_LARGE", 0)
    rng = np.random.default_rng(3)
    for _ in range(40):
        problem = random_problem(rng, kind)
        scenarios = history(rng, problem)
        best = [least_cost(problem, row) for row in scenarios.values]
        if best[0] < np.inf:
            instance = corridor.bind_corridor(problem, Table(scenarios))
            assert instance.narrowed
            assert instance.optima.tolist() == instance.least_costs().tolist() == best


def test_the_search_for_many_stops_claims_no_proof_that_it_lacks():
    rng, found, proven = np.random.default_rng(4), [], 0
    for _ in range(20):
        network = random_network(rng, nodes=9, edges=18, bans=12)
        problem = Round(Network(network, bans=network.bans), "n0", [f"n{n}" for n in range(1, 7)])
        costs = history(rng, problem, rows=1).values
        if (best := least_cost(problem, costs[0])) < np.inf:
            solver = TourSolver(RoundGraph.of(problem, network.ids), costs[0], Effort(recursion=1))
            found.append(solver.solve(costs)[0] @ costs[0] / best)
            assert found[-1] == 1 or not solver.proven
            proven += solver.proven
    assert 0 < proven < len(found)
    assert min(found) == 1
    assert np.mean(found) < 1.01


def grid_without_u_turns(side):
    pairs = [((x, y), (x + 1, y)) for x in range(side - 1) for y in range(side)]
    pairs += [(a[::-1], b[::-1]) for a, b in pairs]
    edges = [Edge(f"e{at}", str(a), str(b), two_way=True) for at, (a, b) in enumerate(pairs)]
    return Network(edges, bans=[Ban([edge.id] * 2) for edge in edges])


def test_a_long_round_on_two_way_streets_is_put_in_a_legal_order():
    rng, network = np.random.default_rng(5), grid_without_u_turns(14)
    depot, *stops = rng.choice(sorted(network.nodes), 41, replace=False).tolist()
    problem = Round(network, depot, stops)
    scenarios = history(rng, problem, rows=3)
    instance = bind(problem, Table(scenarios))
    for costs, vector in zip(scenarios.values, instance.own_solutions, strict=True):
        paid = cost_if_legal(problem, instance.solution(vector).items, costs)
        assert paid == instance.vector(instance.solution(vector)) @ costs
        assert cost_if_legal(problem, problem.cheapest(costs).items, costs) < 1.3 * paid


# The left turn from a into b is banned, so a route goes on to C and comes back.
TEE = Network(
    [Edge("a", "S", "J"), Edge("b", "J", "T"), Edge("c", "J", "C", two_way=True)],
    bans=[Ban(["a", "b"])],
)


def test_a_route_may_drive_an_edge_twice_and_pays_twice():
    trip = ShortestPath(TEE, "S", "T")
    rule = train(trip, Scenarios(["a", "b", "c"], [[1, 2, 10]]))
    assert rule.leaves[0].solution.items == ("a", "c", "c", "b")
    assert rule.training.search.objective == 23
    assert "c" in rule.describe()
    with pytest.raises(InvalidInput, match="from 'a' into 'b' at 'J' is banned"):
        trip.check(Solution(["a", "b"]))
    with pytest.raises(InvalidInput, match="twice"):
        trip.check(Solution(["a", "c", "c", "c", "c", "b"]))


def test_a_search_on_the_way_knows_the_edge_that_it_came_by():
    state, costs = states_on(TEE, "S", ["a"])[-1], np.ones(3)
    assert roads.cheapest_route(TEE, "J", "T", costs, state=state) == ["c", "c", "b"]
    assert roads.cheapest_route(TEE, "J", "T", costs) == ["b"]


def test_bans_survive_the_wire_and_a_split_by_direction():
    trip = ShortestPath(Network(TEE, bans=[*TEE.bans, Ban(["c", "c"], "C")]), "S", "T")
    assert wire.decode(wire.encode(trip, problems_pb2.Problem)) == trip != replace(trip, edges=TEE)
    split = by_direction(trip, ["c:reverse"]).network
    assert split.bans == (Ban(["a", "b"], "J"), Ban(["c", "c:reverse"], "C"))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Ban("ab"), "a list of 2"),
        (lambda: Network(TEE, bans=[Ban(["a", "x"])]), "'x', which is no edge"),
        (lambda: Network(TEE, bans=[Ban(["b", "a"])]), "no turn leads from 'b' into 'a'"),
        (lambda: Round(TEE, "S", ["J"], end="T", direct=True), "no turn bans"),
        (lambda: ShortestPath(TEE, "S", "T", preparation_costs={"c": 1}), "over 'c' twice"),
    ],
)
def test_what_cannot_be_obeyed_is_refused(make, message):
    with pytest.raises(InvalidInput, match=message):
        make()
