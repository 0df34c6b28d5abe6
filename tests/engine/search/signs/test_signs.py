"""The search for signs, against plain enumerations, and what its options do."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import optrule as o
from optrule_service import engine
from optrule_service.engine.api.fitting import fit
from optrule_service.engine.api.held_out import folds
from optrule_service.engine.drive.timeline import Timeline
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.table import Table
from optrule_service.engine.search.signs.offers import Following, Offers
from optrule_service.engine.util.budget import Budget
from tests.drives import all_routes, random_town, sign_rule, times
from tests.feeds import CROSSING, drifting

SIGNS = o.Options(shape="signs", depth=4)


def plainly_followed(offers, signs):
    """What all vehicles save, and how many take each sign, found one vehicle at a time."""
    saved, counts = 0.0, [0] * len(signs)
    for vehicle in range(offers.read.shape[1]):
        position = 0
        while position <= offers.starts.max():
            here = [
                (offers.read[sign, vehicle] - margin, -at)
                for at, (sign, margin) in enumerate(signs)
                if offers.starts[sign] == position and offers.read[sign, vehicle] > margin
            ]
            position += 1
            if here:
                at = -max(here)[1]
                saved += offers.saved[signs[at][0], vehicle]
                position, counts[at] = offers.ends[signs[at][0]], counts[at] + 1
    return saved, counts


@pytest.mark.parametrize("seed", range(40))
def test_the_saving_of_a_list_and_of_one_more_sign_match_a_plain_walk(seed):
    rng = np.random.default_rng(seed)
    starts = rng.integers(0, 5, 8)
    ends = starts + rng.integers(1, 4, 8)
    read = rng.integers(-3, 5, (8, 25)).astype(float)  # with many ties
    offers = Offers(np.arange(8), starts, ends, read, rng.normal(size=(8, 25)), 25)
    signs = [(sign, float(rng.integers(0, 3))) for sign in range(seed % 5)]
    following = Following(offers, [sign for sign, _ in signs], [margin for _, margin in signs])
    saved, counts = plainly_followed(offers, signs)
    assert (following.saved, following.counts.tolist()) == (pytest.approx(saved), counts)
    gains, takers = following.gains(np.tile([0.0, 1.0, 3.0], (8, 1)))
    for sign in range(len(signs), 8):
        for at, margin in enumerate([0.0, 1.0, 3.0]):
            more, counts = plainly_followed(offers, [*signs, (sign, margin)])
            assert (gains[sign, at], takers[sign, at]) == (pytest.approx(more - saved), counts[-1])


def every_sign(trip, usual):
    """Each way that leaves the usual route once, and touches it only at its own two ends."""
    nodes = trip.nodes_on(usual)
    for start, end in combinations(range(len(nodes)), 2):
        others = [node for node in nodes if node not in (nodes[start], nodes[end])]
        for way in all_routes(trip.network, nodes[start], nodes[end], others):
            if way != list(usual.items[start:end]):
                yield nodes[start], " ".join(usual.items[start:end]), " ".join(way), 0


@pytest.mark.parametrize("seed", range(6))
def test_on_the_costs_as_read_one_sign_is_the_best_of_all_that_there_are(seed):
    trip, feed = random_town(seed, wide=3)
    rule = engine.train(trip, feed, replace(SIGNS, depth=1, drive=False))
    usual = " ".join(rule.fixed.items)
    best = np.inf
    for sign in every_sign(trip, rule.fixed):
        decisions = sign_rule(trip, usual, [sign]).route_batch(feed)
        costs = [
            sum(feed.features[e][row] for e in d.solution.items) for row, d in enumerate(decisions)
        ]
        best = min(best, np.mean(costs))
    assert rule.training.scores.rule.mean == pytest.approx(best)
    assert "as they are read, not for the drive." in rule.training.search.note


def test_without_timestamps_the_costs_are_used_as_read_and_the_rule_says_so():
    trip, feed = random_town(0)
    rule = engine.train(trip, replace(feed, timestamps=None), SIGNS)
    assert rule.signs
    assert not rule.training.scores.driven
    assert "as the scenarios have no timestamps" in " ".join(str(rule).split())


def test_a_margin_grows_as_readings_say_less_and_as_the_feed_gets_later():
    def margin(persistence, lead=0):
        rule = engine.train(CROSSING, drifting(persistence, 3000), replace(SIGNS, lead=lead))
        return rule.signs[0].margin if rule.signs else np.inf

    assert margin(0.97) < margin(0.5) < margin(0.5, "15min")


def test_readings_that_say_nothing_get_no_sign_that_loses():
    past, later = drifting(0.0, 2000), drifting(0.0, 2000, seed=1)
    scores = engine.evaluate(engine.train(CROSSING, past, SIGNS), later)
    assert scores.rule.mean <= 1.001 * scores.fixed.mean


def test_a_road_that_has_had_no_jam_yet_still_gets_a_sign():
    """Side streets jam once each, for long. So may the bridge, though training never saw it."""
    others = [o.Edge(f"side{n}", "B", f"C{n}") for n in range(30)]
    trip = o.ShortestPath([*CROSSING.edges, *others], "A", "B")
    values = np.tile([200.0, 300.0, *[100.0] * 30], (600, 1))
    for side in range(30):
        values[19 * side : 19 * side + 8, 2 + side] += 900 + side
    feed = o.Scenarios(trip.item_ids, values, timestamps=times(np.arange(600) * 300))
    rule = engine.train(trip, feed, SIGNS)
    assert rule.route({"bridge": 1100, "tunnel": 300}).solution.items == ("tunnel",)
    assert rule.signs[0].weight == 0
    assert not engine.train(trip, feed, replace(SIGNS, min_leaf=2)).signs


@pytest.mark.parametrize("drive", [True, False])
def test_the_limits_on_signs_readings_and_rows_hold(drive):
    trip, feed = random_town(5, rows=200)
    free = engine.train(trip, feed, replace(SIGNS, drive=drive))
    few = engine.train(trip, feed, replace(SIGNS, drive=drive, max_readings=6))
    common = engine.train(trip, feed, replace(SIGNS, drive=drive, min_leaf=40))
    assert 2 < len(free.signs) <= 4
    assert 0 < len(few.readings) <= 6 < len(free.readings)
    assert min(own.scenario_count for own in free.training.scores.signs) < 36
    # On a drive, an earlier detour moves a later reading, which the search's counts leave out.
    assert min(own.scenario_count for own in common.training.scores.signs) >= (36 if drive else 40)
    assert not engine.train(trip, feed, replace(SIGNS, drive=drive, depth=0)).signs


def test_weights_decide_which_signs_pay():
    trip, feed = random_town(4, rows=200)
    halves = [np.repeat(weights, 100) for weights in ([1, 0.01], [0.01, 1])]
    early, late = (replace(feed, weights=weights) for weights in halves)
    one, other = (engine.train(trip, rows, SIGNS) for rows in (early, late))
    assert engine.evaluate(one, early).rule.mean < engine.evaluate(other, early).rule.mean
    assert engine.evaluate(other, late).rule.mean < engine.evaluate(one, late).rule.mean


def test_no_sign_leads_over_a_road_that_was_ever_closed():
    trip, feed = random_town(5, rows=200)
    free = engine.train(trip, feed, SIGNS)
    edge = next(s for s in free.stretches if s.name == free.signs[0].detour).items[0]
    values = np.column_stack([feed.values, np.arange(200) == 7])
    rule = engine.train(
        trip, replace(feed, columns=[*feed.columns, f"closed:{edge}"], values=values), SIGNS
    )
    assert rule.signs
    assert all(edge not in stretch.items for stretch in rule.stretches)


def test_no_drive_reaches_from_the_training_rows_into_a_held_out_block():
    """The costs of a held-out block can change at will, and the rule stays the same."""
    trip, feed = random_town(1, rows=120)
    for number, (known, block) in enumerate(folds(bind(trip, Table(feed)))):
        values = feed.values.copy()
        values[block.table.rows] *= 7
        other = list(folds(bind(trip, Table(replace(feed, values=values)))))[number][0]
        one, two = (fit(instance, SIGNS, 4, Budget()) for instance in (known, other))
        assert (one.signs, one.training.scores) == (two.signs, two.training.scores)
        assert set(Timeline(block.table, "", 0).rows) == set(block.table.rows)


def test_a_held_out_block_of_one_row_is_still_a_gap():
    _, feed = random_town(1, rows=9)
    table = Table(feed).only(np.array([0, 1, 2, 3, 5, 6, 7, 8]))
    assert Timeline(table, "", 0).runs.tolist() == [0, 0, 0, 0, 1, 1, 1, 1]


def test_the_depth_and_the_estimate_come_from_held_out_drives():
    rule = engine.train(CROSSING, drifting(0.95), replace(SIGNS, depth="auto", estimate=True))
    estimate = rule.training.estimate
    assert len(rule.signs) == 1
    assert 0 < estimate.low < estimate.gap_closed < 1
    assert not engine.train(CROSSING, drifting(0.0), replace(SIGNS, depth="auto")).signs


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shape": "shared", "drive": True}, "only signs are trained for the drive"),
        ({"method": "exact"}, "finds no signs"),
        ({"criterion": "worst-case"}, "a rule of signs is for the criterion mean"),
        ({"splits": "linear"}, "a rule of signs compares stretches"),
        ({"forecasts": {"bridge": "tunnel"}}, "signs read each road's own reading"),
        ({"features": "meta"}, "asks about costs alone"),
        ({"lead": -60}, "a lead cannot be negative"),
        ({"depth": 65}, "depth must be .* 64"),
    ],
)
def test_options_that_do_not_suit_signs_are_refused(options, message):
    with pytest.raises(o.InvalidInput, match=message):
        engine.train(CROSSING, drifting(0.9, 60), replace(SIGNS, **options))


def test_a_selection_has_no_signs_and_a_drive_has_no_min_sum_min():
    feed = drifting(0.9, 60)
    with pytest.raises(o.InvalidInput, match="signs stand along a route"):
        engine.train(o.Selection(1), feed, SIGNS)
    rule = engine.train(CROSSING, feed, SIGNS)
    with pytest.raises(o.InvalidInput, match="--no-drive"):
        engine.evaluate(rule, feed, min_sum_min="heuristic")
    assert engine.evaluate(rule, feed, min_sum_min="heuristic", drive=False).min_sum_min


@pytest.mark.parametrize("seed", range(6))
def test_under_turn_bans_every_way_that_signs_lead_along_is_legal(seed):
    trip, feed = random_town(seed, rows=120)
    rng = np.random.default_rng(seed)
    turns = [(a.id, b.id) for a in trip.edges for b in trip.edges if a.target == b.source]
    bans = [turn for turn in turns if rng.random() < 0.12]
    network = o.Network(
        trip.edges, bans=[o.Ban(turn, trip.network.by_id[turn[0]].target) for turn in bans]
    )
    rule = engine.train(replace(trip, edges=network), feed, SIGNS)
    assert rule.signs
    for decision in rule.route_batch(feed):
        edges = decision.solution.items
        assert not set(zip(edges, edges[1:], strict=False)) & set(bans)  # noqa: RUF007
