"""On a large network, a server searches for ways round in a process of its own."""

from itertools import product

import networkx as nx
import numpy as np
import psutil

import optrule as o
from optrule.routing import Router
from optrule_service.jobs import side_process
from optrule_service.rpc import pathfinder
from tests.servers import ServerProcess, eventually, has_ended

SIDE = 24
STEPS = [((x, y), (x + 1, y)) for x, y in product(range(SIDE - 1), range(SIDE))]
STEPS += [(a[::-1], b[::-1]) for a, b in STEPS]
COSTS = np.random.default_rng(0).integers(1, 9, len(STEPS)).tolist()
GRID = o.Network(
    o.Edge(f"e{n}", str(a), str(b), two_way=True, default_cost=float(cost))
    for n, ((a, b), cost) in enumerate(zip(STEPS, COSTS, strict=True))
)
TRIP = o.ShortestPath(GRID, "(0, 0)", "(23, 23)")


def fixed_rule(problem):
    return o.Rule(problem, o.Leaf(problem.cheapest(GRID.default_costs)), name="grid")


def assert_goes_round(decision, closed):
    graph = nx.Graph(
        (e.source, e.target, {"weight": e.default_cost}) for e in GRID if e.id != closed
    )
    shortest = nx.shortest_path_length(graph, TRIP.source, TRIP.target, "weight")
    assert closed not in decision.solution.items
    assert sum(GRID.by_id[edge].default_cost for edge in decision.solution.items) == shortest


def test_a_server_answers_as_the_sdk_does_and_outlives_its_pathfinder(tmp_path):
    rule, van = fixed_rule(TRIP), fixed_rule(o.Round(GRID, "(0, 0)", ["(9, 20)", "(17, 3)"]))
    first, second, third = rule.tree.solution.items[5:8]
    with ServerProcess(tmp_path / "store.db") as server, o.Client(server.address) as client:
        client.put_rule(van, name="van")
        client.put_rule(rule)
        client.route("grid", {})
        assert not server.process.children()
        assert_goes_round(client.route("grid", {}, closed=first), first)
        (process,) = server.process.children()
        process.kill()
        for closed in (second, third):
            decision = client.route("grid", {}, closed=closed)
            assert_goes_round(decision, closed)
            assert decision.solution == rule.route({}, closed=closed).solution
        closed = van.tree.solution.items[4]
        assert (
            client.route("van", {}, closed=closed).solution == van.route({}, closed=closed).solution
        )
        assert len(server.logged("the pathfinder process failed")) == 1
        (process,) = server.process.children()
    eventually(lambda: has_ended(process))


def test_a_pathfinder_that_hangs_is_ended(monkeypatch, caplog):
    rule, before = fixed_rule(TRIP), set(psutil.Process().children())
    closed = rule.tree.solution.items[5]
    with pathfinder.searching_apart() as finder:
        router = Router(rule, finder.run)
        router.route({}, closed=closed)
        (process,) = set(psutil.Process().children()) - before
        process.suspend()
        monkeypatch.setattr(side_process, "_PATIENCE_SECONDS", 0.2)
        assert_goes_round(router.route({}, closed=closed), closed)
        assert has_ended(process)
    assert "no answer in 0.2 s" in caplog.text
