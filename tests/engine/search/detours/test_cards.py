from dataclasses import replace

import numpy as np
import pytest

import optrule as o
from optrule_service import engine
from optrule_service.engine.api.publishing_cards import card_for
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.table import Table
from optrule_service.engine.search.detours.candidates import Detour
from optrule_service.engine.search.detours.search import CardPlan
from tests.engine import plain
from tests.engine.instances import train, with_columns
from tests.engine.search.detours.lists import best_total, small_trip
from tests.feeds import CROSSING, clock
from tests.rounds import history, solvable_round

ROUND_TRIP = {"a": "01", "b": "12", "direct": "02"}


def card(problem, scenarios, depth=3, **options):
    return train(problem, scenarios, shape="detours", depth=depth, **options)


def detours_of(rule):
    return [way for fork in rule.card.forks for way in fork.ways[1:]]


def test_the_search_never_beats_an_enumeration_of_all_lists_and_mostly_matches_it():
    matches = []
    for seed in range(24):
        trip, scenarios = small_trip(seed)
        rule = card(trip, scenarios, depth=1 + seed % 2)
        best = best_total(trip, scenarios, rule.card.main.items, 1 + seed % 2)
        assert rule.training.scores.rule.total >= best - 1e-6
        matches.append(rule.training.scores.rule.total <= best + 1e-6)
    assert sum(matches) >= 22


@pytest.mark.parametrize("seed", range(24))
def test_a_card_on_ties_loops_and_weights_scores_as_the_router_drives_it(seed):
    problem, scenarios = plain.random_case(seed)
    rule = card(problem, scenarios, method=["greedy", "refined"][seed % 2])
    paid = [
        sum(scenarios.features[item][row] for item in solution.items)
        for row, solution in enumerate(plain.answers(rule, scenarios))
    ]
    scores = rule.training.scores
    assert plain.weights_of(scenarios) @ paid == pytest.approx(scores.rule.total)
    saved = sum(way.weight * way.saving for way in detours_of(rule))
    assert saved == pytest.approx(scores.fixed.mean - scores.rule.mean)
    assert len(detours_of(rule)) <= 3
    assert all(way.weight > 0 and way.margin == 0 for way in detours_of(rule))
    assert rule.training.search.stop == "heuristic" or scores.rule.total == pytest.approx(
        scores.optimum.total
    )


def test_ways_between_the_same_places_share_a_fork():
    trip = o.ShortestPath([o.Edge(name, "A", "B") for name in "abc"], "A", "B")
    rule = card(trip, o.Scenarios(list("abc"), [[1, 9, 9], [2, 9, 9], [9, 3, 5], [9, 5, 3]]))
    assert [[way.stretch for way in fork.ways] for fork in rule.card.forks] == [["a", "b", "c"]]
    assert rule.route({"a": 7, "b": 6, "c": 5}).solution.items == ("c",)


@pytest.mark.parametrize("maximize", [False, True])
def test_a_selection_swaps_items(maximize):
    values = np.array([[1, 2, 9, 9], [1, 2, 9, 9], [9, 2, 3, 9], [1, 9, 9, 3]])
    scenarios = o.Scenarios(list("abcd"), -values if maximize else values)
    rule = card(o.Selection(2, maximize=maximize), scenarios)
    assert {tuple(way.stretch for way in fork.ways) for fork in rule.card.forks} == {
        ("a", "c"),
        ("b", "d"),
    }
    assert rule.training.scores.gap_closed == pytest.approx(1)


@pytest.mark.parametrize("kind", ["closed", "open", "direct"])
@pytest.mark.parametrize("seed", range(3))
def test_a_round_keeps_all_its_stops_whichever_ways_are_taken(seed, kind):
    rng = np.random.default_rng(seed)
    problem = solvable_round(rng, kind)[0]
    rule = card(problem, history(rng, problem), depth=4)
    assert all(set(leaf.solution.stops) == set(problem.landmarks[1:-1]) for leaf in rule.leaves)
    assert rule.training.scores.rule.total <= rule.training.scores.fixed.total + 1e-9


def test_a_line_may_change_the_order_of_the_stops():
    edges = [o.Edge(a + b, a, b) for a in "DXY" for b in "DXY" if a != b]
    values = [[1, 5, 5, 1, 1, 5], [1, 5, 5, 1, 1, 5], [5, 1, 1, 5, 5, 1]]
    rule = card(
        o.Round(edges, "D", ["X", "Y"], direct=True), o.Scenarios([e.id for e in edges], values)
    )
    assert [leaf.solution.stops for leaf in rule.leaves] == [("X", "Y"), ("Y", "X")]


def test_it_keeps_to_the_cap_on_readings_and_the_least_rows():
    trip, scenarios = small_trip(1, rows=40)
    free = card(trip, scenarios, depth=4)
    assert len(free.readings) > 4
    assert 0 < len(card(trip, scenarios, depth=4, max_readings=4).readings) <= 4
    assert min(way.weight for way in detours_of(free)) < 12 / 40
    assert (
        min(way.weight for way in detours_of(card(trip, scenarios, depth=4, min_leaf=12)))
        >= 12 / 40 - 1e-9
    )


def test_it_leaves_out_edges_that_were_ever_closed_and_falls_back_around_the_rest():
    trip = o.ShortestPath([o.Edge(name, "A", "B") for name in "abc"], "A", "B")
    scenarios = o.Scenarios(list("abc"), [[1, 9, 9], [1, 9, 9], [9, 1, 5], [9, 1, 5]])
    rule = card(trip, with_columns(scenarios, **{"closed:b": [1, 0, 0, 0]}))
    assert [way.stretch for way in detours_of(rule)] == ["c"]
    decision = rule.route({"a": 9, "b": 7, "c": 1}, closed="c")
    assert (decision.solution.items, decision.fallback) == (("b",), True)
    with pytest.raises(o.InvalidInput, match="main route must be open in every scenario"):
        card(
            CROSSING,
            o.Scenarios(
                ["bridge", "tunnel", "closed:bridge", "closed:tunnel"], [[1, 1, 1, 0], [1, 1, 0, 1]]
            ),
        )


def test_depth_auto_the_estimate_and_the_tradeoff_know_cards():
    trip, scenarios = small_trip(2, rows=120)
    scenarios = replace(scenarios, timestamps=clock(120))
    rule = card(trip, scenarios, depth="auto", estimate=True)
    rows = {row.depth: row for row in engine.tradeoff(trip, scenarios).detours}
    assert sorted(rows) == [1, 2, 3, 4]
    assert rule.training.estimate == rows[len(detours_of(rule))].held_out


def test_a_card_that_disagrees_with_its_tree_is_refused():
    rule = card(*small_trip(1))
    fork, *others = rule.card.forks
    edited = o.Fork(fork.start, [fork.ways[0], replace(fork.ways[1], margin=5), *fork.ways[2:]])
    with pytest.raises(o.InvalidInput, match="does not give the answers of the card"):
        replace(rule, card=o.Card(rule.card.main, [edited, *others]))


def test_many_trips_get_cards_through_the_service(client):
    trip, scenarios = small_trip(3)
    trips = {"far": trip, "near": replace(trip, target="4")}
    client.wait_operation(client.start_training(trips, scenarios, shape="detours", depth=3))
    for name, problem in trips.items():
        rule = client.get_rule(name)
        assert (rule.card, rule.training.options.shape) == (
            card(problem, scenarios).card,
            "detours",
        )


def test_a_round_may_have_ways_over_the_same_edges_out_and_home():
    edges = [o.Edge(name, *ends, two_way=True) for name, ends in ROUND_TRIP.items()]
    problem = o.Round(edges, "0", ["2"])
    instance = bind(problem, Table(o.Scenarios(list(ROUND_TRIP), [[1, 1, 3], [2, 2, 3]])))
    forks = [[(Detour(0, 1, ("a", "b")), 0.0)], [(Detour(1, 2, ("b", "a")), 0.0)]]
    lines, stretches, tree = card_for(
        instance, CardPlan(instance.solution(np.array([0, 0, 2.0])), forks)
    )
    rule = o.Rule(problem, tree, fixed=lines.main, stretches=stretches, card=lines)
    assert rule.route({"a": 1, "b": 1, "direct": 3}).solution.items == ("a", "b", "b", "a")
