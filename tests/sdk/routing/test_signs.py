"""Asking signs on the way."""

import random
from dataclasses import replace

import numpy as np
import pytest

import optrule as o
from optrule_service import engine
from tests import town as small
from tests.drives import random_town, sign_rule, town_signs
from tests.report.cards import ROADS, town, town_card

CALM = dict.fromkeys(ROADS, 30)


def way(decision):
    return " ".join(decision.solution.items)


def test_the_answer_is_the_whole_way_and_is_settled_up_to_the_next_sign():
    rule = town_signs()
    decision = rule.route(CALM)
    assert (way(decision), decision.settled, decision.signs) == ("a b c d e f", 1, ())
    assert (decision.leaf, decision.at, decision.fallback) == (None, "", False)
    decision = rule.route(CALM | {"b": 300}, at="2", nodes=True)
    assert (way(decision), decision.settled, decision.signs) == ("g h i d e f", 4, (0,))
    assert decision.nodes == ("2", "8", "9", "4", "5", "6", "7")
    assert [(step.yes, step.totals) for step in decision.steps] == [
        (True, (330, 90)),
        (False, (30, 30)),
        (False, (30, 60)),
    ]
    decision = rule.route(CALM, at="5")
    assert (way(decision), decision.settled) == ("e f", 2)


def test_a_saving_equal_to_the_margin_keeps_the_usual_way():
    taken = [town_signs().route(CALM | {"b": b}).signs for b in (180, 180.5)]
    assert taken == [(), (0,)]


def test_at_one_junction_the_sign_furthest_past_its_margin_wins_and_of_equals_the_first():
    def taken(tunnel):
        return town_signs().route({"e": 200, "j": tunnel, "k": 30, "l": 30}, at="5").signs

    assert [taken(89), taken(90), taken(91)] == [(1,), (1,), (2,)]


def test_a_sign_that_a_detour_passes_by_is_never_read():
    trip = o.ShortestPath([*town(), o.Edge("m", "2", "6"), o.Edge("n", "3", "5")], "1", "7")
    rule = sign_rule(trip, "a b c d e f", [("2", "b c d e", "m", 0), ("3", "c d", "n", 0)])
    decision = rule.route({"b": 1, "c": 1, "d": 1, "e": 9, "m": 5})
    assert (way(decision), len(decision.steps)) == ("a m f", 1)


def test_only_the_signs_ahead_need_readings():
    rule, ahead = town_signs(), {"e": 30, "j": 30, "k": 30, "l": 30}
    assert way(rule.route(ahead, at="3")) == "c d e f"
    with pytest.raises(o.InvalidInput, match=r"needs the reading 'b', 'c', .* or the totals"):
        rule.route(ahead)
    guess = rule.route(ahead | {"j": 5}, on_missing="fallback")
    assert (way(guess), guess.fallback, guess.missing) == ("a b c d j f", True, tuple("bcghi"))


def test_empty_readings_count_as_their_estimates_and_too_many_keep_the_usual_way():
    decision = town_signs().route(CALM | {"b": 300, "g": None})
    assert (decision.signs, decision.steps[0].estimated) == ((0,), ("g",))
    decision = town_signs().route(CALM | {"b": 300, "g": None, "h": "", "i": np.nan})
    assert (decision.signs, decision.steps[0].empty) == ((), True)


def test_totals_stand_for_their_edges():
    rule = town_signs()
    totals = {rule.signs[0].usual: 300, rule.signs[0].detour: 90, rule.signs[2].detour: 60}
    assert way(rule.route(totals | {"e": 30, "j": 30})) == "a g h i d e f"


def test_a_vehicle_on_a_detour_goes_on_along_it():
    decision = town_signs().route(CALM, at="8")
    assert (way(decision), decision.settled, decision.fallback) == ("h i d e f", 3, False)


def test_a_vehicle_off_the_rules_roads_gets_a_fallback_up_to_the_next_sign():
    network = o.Network([*town(), o.Edge("x", "11", "3", default_cost=5.0), o.Edge("y", "7", "12")])
    rule = town_signs(network)
    decision = rule.route(CALM | {"j": 5}, at="11")
    assert (way(decision), decision.settled, decision.at) == ("x c d j f", 3, "11")
    assert (decision.fallback, decision.missing, decision.closed) == (True, (), ())
    with pytest.raises(o.FailedPrecondition, match="no open route leads from '12' to '7'"):
        rule.route(CALM, at="12")


def test_at_the_destination_nothing_is_left():
    decision = town_signs().route({}, at="7")
    assert (way(decision), decision.settled, decision.expected_cost) == ("", 0, 0)


def test_a_closure_ahead_gets_a_fallback_and_one_behind_does_not():
    rule = town_signs()
    decision = rule.route(CALM, at="2", closed=["c"])
    assert (decision.solution.items[:4], decision.closed) == (("g", "h", "i", "d"), ("c",))
    assert not rule.route(CALM | {"closed:c": 1}, at="4").fallback


def test_a_tree_or_a_card_gives_the_rest_of_its_route():
    assert way(town_card().route(CALM | {"b": 300}, at="9")) == "i d e f"
    decision = small.RULE.route({"n1": 5}, at="m")
    assert (way(decision), decision.fallback, decision.settled) == ("lane n2", True, 2)


def test_the_edge_that_the_vehicle_came_by_keeps_it_from_a_banned_turn():
    edges = [*town(), o.Edge("x", "11", "2", default_cost=5.0)]
    rule = town_signs(o.Network(edges, bans=[o.Ban(["x", "b"], "2")]))
    assert way(rule.route(CALM, at="2", came_by="a")).startswith("b c")
    decision = rule.route(CALM, at="2", came_by="x")
    assert (decision.solution.items[:3], decision.fallback) == (("g", "h", "i"), True)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"at": "nowhere"}, "no node 'nowhere'"),
        ({"at": 2}, "at must be a node's id as text"),
        ({"stops_done": 1}, "stops_done cannot be 1, as a trip has no stops"),
        ({"stops_done": -1}, "stops_done must be"),
        ({"at": "2", "came_by": "f"}, "no edge 'f' leads to '2'"),
        ({"came_by": "a"}, "came_by needs at"),
    ],
)
def test_a_wrong_position_is_named(where, message):
    with pytest.raises(o.InvalidInput, match=message):
        town_signs().route(CALM, **where)


def test_a_selection_and_a_round_in_a_free_order_have_no_positions():
    choice = o.Rule(o.Selection(1, "ab"), o.Leaf(o.Solution(["a"])))
    with pytest.raises(o.InvalidInput, match="only a route or a round has positions"):
        choice.route({}, at="a")
    trip, feed = random_town(0)
    van = engine.train(o.Round(trip.edges, "n00", ["n21"]), feed, o.Options(depth=0))
    with pytest.raises(o.InvalidInput, match="asked once, at departure"):
        van.route({}, at="n10")


def test_a_batch_takes_one_position_or_one_a_row():
    rule = town_signs()
    rows = o.Scenarios(list(CALM), [list(CALM.values())] * 3)
    assert list(map(way, rule.route_batch(rows, at="5"))) == ["e f"] * 3
    places = ["6", "9", "7"]
    assert rule.route_batch(rows, at=places) == [rule.route(CALM, at=at) for at in places]
    with pytest.raises(o.InvalidInput, match="row 2: the graph has no node 'x'"):
        rule.route_batch(rows, at=["6", "x", "7"])
    with pytest.raises(o.InvalidInput, match="at has 2 entries for 3 rows"):
        rule.route_batch(rows, at=["6", "7"])


@pytest.mark.parametrize("seed", range(8))
def test_following_signs_ends_at_the_destination_whatever_the_readings(seed):
    """From any node, with new wild readings and a closure at every question."""
    chance = random.Random(seed)
    trip, feed = random_town(seed, rows=120)
    rule = engine.train(trip, feed, o.Options(shape="signs", depth=8))
    for at in sorted(trip.network.nodes):
        for _ in range(len(rule.signs) + 2):
            readings = {edge: chance.choice([0, 1, 500, None]) for edge in feed.columns}
            closed = chance.sample(trip.item_ids, chance.randint(0, 1))
            decision = rule.route(readings, at=at, closed=closed, nodes=True)
            assert len(set(decision.nodes)) == len(decision.nodes) or decision.signs
            assert decision.nodes[-1] == trip.target
            at = decision.nodes[decision.settled]
        assert at == trip.target


@pytest.mark.parametrize(
    ("signs", "message"),
    [
        ([("3", "b c", "g h i", 0)], "sign 1 is no part of the usual route"),
        ([("2", "b", "g h i", 0)], "sign 1 does not end where its usual stretch does"),
        ([("2", "b c", "g i", 0)], "no edge 'i' starts at '8'"),
        ([("2", "b c d e", "g h i d j", 0)], "sign 1 passes a node of the usual route"),
        ([("2", "b c", "g h i", 0), ("5", "e", "x y", 0)], "signs 1 and 2 make a circle"),
    ],
)
def test_signs_that_could_lead_astray_are_refused(signs, message):
    trip = o.ShortestPath([*town(), o.Edge("x", "5", "9"), o.Edge("y", "9", "6")], "1", "7")
    with pytest.raises(o.InvalidInput, match=message):
        sign_rule(trip, "a b c d e f", signs)


def test_signs_stand_along_the_fixed_route_and_on_no_tree():
    with pytest.raises(o.InvalidInput, match="must be one leaf, with the fixed solution"):
        replace(town_signs(), tree=town_card().tree, stretches=town_card().stretches)


def on_a_map(**courses):
    """The town, with its nodes about 1.1 km apart."""
    edges = [replace(edge, course=courses.get(edge.id)) for edge in town()]
    places = {node: (x / 100, y / 100) for node, (x, y) in town().places.items()}
    return town_signs(o.Network(edges, places=places))


def test_coordinates_put_the_vehicle_at_the_junction_ahead():
    rule = on_a_map()
    places = [(0.0201, 0.0), (0.022, 0.0001), "0.03,0.0101"]
    found = [rule.route(CALM, at=at) for at in places]
    assert [(decision.at, decision.warnings) for decision in found] == [
        ("2", ()),
        ("3", ()),
        ("9", ()),
    ]
    assert "over 150 m from the road" in rule.route(CALM, at=(0.035, -0.003)).warnings[0]
    with pytest.raises(o.InvalidInput, match="off the graph"):
        rule.route(CALM, at=(50, 50))


def test_coordinates_that_training_would_put_at_the_start_read_the_sign_there():
    edges = [
        o.Edge("main", "s", "t"),
        o.Edge("lane", "s", "m", two_way=True),
        o.Edge("on", "m", "t"),
    ]
    network = o.Network(edges, places={"s": (0, 0), "m": (0, 0.01), "t": (0.01, 0)})
    rule = sign_rule(o.ShortestPath(network, "s", "t"), "main", [("s", "main", "lane on", 0)])
    readings = dict.fromkeys(network.ids, 30)
    found = [rule.route(readings, at=(0, north)).solution.items for north in (0.003, 0.007)]
    assert found == [("main",), ("on",)]


def test_a_van_on_another_leg_than_it_claims_gets_a_warning():
    edges = [o.Edge(a + b, a, b) for a, b in ("12", "23", "34", "45", "51")]
    van = o.Round(edges, "1", ["2", "3"], keep_order=True)
    means = o.MeanCosts(range(5), [30] * 5)
    rule = o.Rule(van, o.Leaf(van.solution_of([edge.id for edge in edges])), mean_costs=means)
    assert rule.route({}, at="4", stops_done=2).warnings == ()
    assert rule.route({}, at="4").warnings == (
        "stops_done is 0, but the round passes this position when it is 2",
    )


def test_a_vehicle_on_the_rules_own_motorway_is_not_moved_to_a_side_street():
    rule = on_a_map(e=o.Course(no_stopping=True))
    assert way(rule.route(CALM, at=(0.052, 0.0))) == "f"
