"""The expected cost of a decision."""

from dataclasses import replace

import numpy as np
import pytest

import optrule as o
from optrule_service import engine
from tests import town as small
from tests.drives import random_town, sign_rule, town_signs
from tests.feeds import CROSSING, drifting
from tests.report.cards import ROADS, town, town_card

CALM = dict.fromkeys(ROADS, 30)


def test_it_is_the_readings_that_were_sent_and_the_leafs_usual_costs_for_the_rest():
    costs = [
        small.RULE.route(readings).expected_cost
        for readings in ({"n1": 7}, {"n1": 7, "n2": 40}, {"n1": 7, "n2": None, "ferry": 1})
    ]
    assert costs == [7 + 5, 7 + 40, 7 + 5]


def test_a_bad_reading_that_no_question_needs_is_no_error():
    assert small.RULE.route({"n1": 7, "n2": "jammed"}).expected_cost == 12


def test_it_is_absent_where_a_cost_is_unknown():
    assert town_card().route({e: 30 for e in ROADS if e != "a"}).expected_cost is None
    assert town_card().route(CALM).expected_cost == 180
    assert town_signs().route(CALM | {"a": 1.7e308, "d": 1.7e308}).expected_cost is None


def test_a_fallback_has_one_too():
    assert small.RULE.route({"n1": 7}, closed=["n2"]).expected_cost == pytest.approx(7 + 1 + 8)


def test_a_total_stands_for_its_edges_with_their_default_costs():
    rule = town_signs(town(h=40.0))
    totals = {rule.signs[0].usual: 400, rule.signs[0].detour: 110, rule.signs[2].detour: 60}
    decision = rule.route(totals | {"e": 33, "j": 99, "g": 1000})
    assert decision.expected_cost == pytest.approx(30 + 110 + 30 + 33 + 30)


def test_a_delay_that_shows_in_two_overlapping_totals_counts_once():
    trip = o.ShortestPath([*town(), o.Edge("m", "3", "5"), o.Edge("n", "1", "5")], "1", "7")
    signs = [("2", "b c", "g h i", 999), ("3", "c d", "m", 999), ("1", "a b c d", "n", 999)]
    rule = sign_rule(trip, "a b c d e f", signs, mean_costs=o.MeanCosts(range(14), [30] * 14))
    readings = dict.fromkeys(trip.item_ids, 30) | {"c": 130}
    totals = {stretch.name: sum(map(readings.get, stretch.items)) for stretch in rule.stretches}
    assert rule.route(totals).expected_cost == pytest.approx(280)


def test_a_reading_counts_for_less_the_later_its_road_is_reached():
    rule = town_signs(persistence=0.8, half_life=60.0)

    def added(edge, **where):
        return (
            rule.route(CALM | {edge: 130}, **where).expected_cost
            - rule.route(CALM, **where).expected_cost
        )

    assert added("a") == pytest.approx(80 * 0.5 ** (15 / 60))
    assert added("f") == pytest.approx(80 * 0.5 ** (165 / 60))
    assert added("f", at="6") == pytest.approx(added("a"))


def test_training_learns_how_far_to_trust_a_reading():
    lasting, noisy = (
        engine.train(CROSSING, drifting(persistence, 3000), o.Options(shape="signs"))
        for persistence in (0.95, 0.2)
    )
    readings = {"bridge": 900, "tunnel": 300}
    assert lasting.route(readings).expected_cost == pytest.approx(295, abs=6)
    assert noisy.route(readings).expected_cost == pytest.approx(220, abs=6)


def test_a_model_counts_its_values_and_its_offset():
    model = o.LinearModel([o.Variable("x", upper=5), o.Variable("y")], [], offset=100)
    leaf = o.Leaf(o.Solution(["x"], {"x": 4}), mean_costs=[-2, 1])
    assert [o.Rule(model, leaf).route(r).expected_cost for r in ({}, {"x": -3})] == [92, 88]


def test_a_round_pays_for_an_edge_each_time_it_drives_it():
    van = o.Round([o.Edge("lane", "A", "B", two_way=True, default_cost=4.0)], "A", ["B"])
    rule = o.Rule(van, o.Leaf(van.solution_of(["lane", "lane"])))
    assert [rule.route(r).expected_cost for r in ({}, {"lane": 9})] == [8, 18]


@pytest.mark.parametrize("shape", ["shared", "detours", "signs"])
def test_each_row_of_a_batch_has_the_cost_that_it_has_alone(shape):
    trip, feed = random_town(1, unread=0.2)
    rule = engine.train(trip, feed, o.Options(shape=shape))
    holes = np.where(np.random.default_rng(0).random(feed.values.shape) < 0.05, np.nan, feed.values)
    rows = replace(feed, values=holes, timestamps=None)
    alone = [
        rule.route(dict(zip(feed.columns, row, strict=True)), on_missing="fallback")
        for row in holes
    ]
    found = rule.route_batch(rows, on_missing="fallback")
    assert [d.expected_cost for d in found] == pytest.approx([d.expected_cost for d in alone])
    assert len({decision.expected_cost for decision in found}) > 4
