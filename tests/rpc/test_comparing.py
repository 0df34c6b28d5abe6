"""Comparisons, held against plain arithmetic on each rule's own answers."""

from dataclasses import replace

import numpy as np
import pytest

import optrule as o
from tests.town import EDGES, FERRY, NORTH, SOUTH, TRIP, history

ALWAYS_SOUTH = o.Rule(TRIP, o.Leaf(SOUTH), name="old")


def by_n1(threshold, jammed=SOUTH, problem=TRIP):
    tree = o.Branch(o.Threshold("n1", threshold), o.Leaf(NORTH), o.Leaf(jammed))
    return o.Rule(problem, tree, name="new")


def costs(rule, table):
    routes = [decision.solution.items for decision in rule.route_batch(table)]
    return np.array(
        [sum(table.features[e][row] for e in route) for row, route in enumerate(routes)]
    )


def test_the_difference_and_its_interval_are_those_of_six_blocks_of_time(client):
    table = history(60)
    times = np.datetime64("2026-03-02") + np.arange(60) * np.timedelta64(1, "h")
    shuffled = replace(table, timestamps=times).take(np.random.default_rng(0).permutation(60))
    old, new = client.put_rule(ALWAYS_SOUTH), client.put_rule(by_n1(10))
    found = client.compare(old, new, shuffled)
    savings = costs(old, table) - costs(new, table)
    reach = 2.015 * savings.reshape(6, 10).mean(axis=1).std(ddof=1) / 6**0.5
    expected = savings.mean() + np.array([-reach, 0, reach])
    assert [found.low, found.improvement, found.high] == pytest.approx(expected)
    assert (found.baseline, found.candidate, found.reliably_better) == ("old@1", "new@1", True)
    assert found.changed_share == pytest.approx(0.5)
    assert found.candidate_score == client.evaluate(new, shuffled).rule
    backwards = client.compare(new, old, shuffled.to_frame())
    assert (backwards.high, backwards.reliably_better) == (pytest.approx(-found.low), False)


def test_a_gain_in_one_block_or_on_few_rows_or_none_at_all_is_not_reliable(client):
    old, new = client.put_rule(ALWAYS_SOUTH), client.put_rule(by_n1(10))
    one_spell = history(60)
    one_spell.values[10:, 0] = 25
    for table, low_is_known in ((one_spell, True), (history(20), False)):
        found = client.compare(old, new, table)
        assert (found.improvement > 0, found.reliably_better) == (True, False)
        assert (found.low is not None) == low_is_known
    same = client.compare(new, new, history())
    assert (same.improvement, same.reliably_better, same.changed_share) == (0, False, 0)
    assert not same.changes


def test_the_candidates_criterion_and_the_sense_of_the_objective_count(client):
    table = history(60)
    old = client.put_rule(o.Rule(TRIP, o.Leaf(NORTH), name="old"))
    new = client.train("new", TRIP, table, criterion="worst-case", depth=0)
    found = client.compare(old, new, table)
    assert found.improvement == pytest.approx(costs(old, table).max() - costs(new, table).max())
    dearest = o.Selection(1, TRIP.item_ids, maximize=True)
    old, new = (
        client.put_rule(o.Rule(dearest, o.Leaf(o.Solution([item])), name=item))
        for item in ("n2", "ferry")
    )
    found = client.compare(old, new, table)
    assert (found.improvement, found.reliably_better) == (pytest.approx(25, abs=0.2), True)


def test_with_a_lead_the_rows_are_paired_as_evaluate_pairs_them(client):
    times = np.datetime64("2026-03-02") + np.arange(80) * np.timedelta64(15, "m")
    table = replace(history(80), timestamps=times).take(np.random.default_rng(0).permutation(80))
    old, new = (
        client.train("town", TRIP, table, depth=depth, method="greedy", lead="15min")
        for depth in (0, 1)
    )
    found, scores = client.compare(old, new, table), client.evaluate(new, table)
    assert (found.scenario_count, found.candidate_score) == (79, scores.rule)
    assert found.improvement == pytest.approx(scores.fixed.mean - scores.rule.mean)
    assert found.reliably_better
    with pytest.raises(o.InvalidInput, match="their leads are 0 s and 900 s"):
        client.compare(client.put_rule(ALWAYS_SOUTH), new, table)


def test_what_changed_is_put_in_words_even_if_the_network_did(client):
    old = client.put_rule(by_n1(10))
    smaller = replace(TRIP, edges=[edge for edge in EDGES if edge.id != "s2"])
    new = client.put_rule(by_n1(12, FERRY, smaller))
    changed, added, dropped = client.compare(old, new, history()).changes
    assert changed == "Changed question: Is n1 over 12? Before: Is n1 over 10?"
    assert (added, dropped) == ("New route: ferry.", "Dropped route: s1, s2.")
    changes = client.compare(old, client.put_rule(ALWAYS_SOUTH), history()).changes
    assert changes[:2] == ("Dropped question: Is n1 over 10?", "The main route is now s1, s2.")


def test_rules_for_different_trips_are_not_compared(client):
    shorter = o.Rule(replace(TRIP, target="n"), o.Leaf(o.Solution(["n1"])), name="short")
    with pytest.raises(o.InvalidInput, match="one gives a route from s to t, and the other"):
        client.compare(client.put_rule(ALWAYS_SOUTH), client.put_rule(shorter), history())
    with pytest.raises(o.NotFound) as caught:
        client.compare("old", "absent", history())
    assert caught.value.field == "candidate"
