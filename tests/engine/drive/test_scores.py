"""Driven scores, against a vehicle that moves a second at a time."""

from dataclasses import replace

import numpy as np
import pytest

import optrule as o
from optrule_service import engine
from optrule_service.engine.api.comparison import compare
from tests.drives import INTERVAL, PlainRoads, random_town, times
from tests.feeds import CROSSING

BRIDGE = o.Rule(CROSSING, o.Leaf(o.Solution(["bridge"])), fixed=o.Solution(["bridge"]))


def crossing(bridge, minutes, tunnel=10_000, **fields):
    values = [[cost, tunnel] for cost in bridge]
    return o.Scenarios(
        CROSSING.item_ids, values, timestamps=times(np.array(minutes) * 60), **fields
    )


def test_an_edge_is_covered_at_each_rows_rate_in_turn():
    """Who enters at 5 min covers half of the edge by 10 min, and the rest in another 150 s."""
    feed = crossing([200, 600, 300], [0, 10, 20], weights=[1, 0, 0])
    scores = engine.evaluate(BRIDGE, feed, drive=True)
    assert (scores.driven, scores.scenario_count, scores.fixed.mean) == (True, 1, 450)


def with_a_gap_and_wobbles(feed, seed):
    """Real feeds are late now and then, and stop for a while. Fractions of a second break ties."""
    rng = np.random.default_rng(seed)
    seconds = np.arange(len(feed)) * INTERVAL + rng.choice([0, 0, 0, 7], len(feed))
    seconds[len(feed) // 2 :] += 10 * INTERVAL
    values = feed.values + rng.random(feed.values.shape)
    return replace(feed, values=values, timestamps=times(seconds))


@pytest.mark.parametrize("shape", ["signs", "detours", "per-node"])
@pytest.mark.parametrize("seed", range(4))
def test_every_way_to_decide_takes_as_long_as_for_a_plain_vehicle(seed, shape):
    trip, past = random_town(seed, rows=80, unread=0.15, wide=3)
    feed = with_a_gap_and_wobbles(past.take(slice(22)), seed)
    rule = engine.train(trip, past, o.Options(shape=shape, depth=3, features="costs"))
    delay = 45 * (seed % 2)
    scores = engine.evaluate(rule, feed, drive=True, lead=delay)

    roads, ends = PlainRoads(trip.network, feed, delay), (trip.source, trip.target)
    starts = roads.departures(lambda start: roads.drive(rule.fixed.items, start))
    arrivals = {
        "fixed": lambda start: roads.drive(rule.fixed.items, start),
        "rule": lambda start: roads.following(rule, start),
        "live": lambda start: roads.drive(roads.shortest(*ends, roads.read(start)), start),
        "rerouting": lambda start: roads.rerouted(*ends, start),
        "optimum": lambda start: roads.earliest(*ends, start),
    }
    assert rule.depth > 0
    assert 0 < scores.scenario_count == len(starts) == len(feed) - scores.unpaired_count
    for name, arrival in arrivals.items():
        plain = np.mean([arrival(start) - start for start in starts])
        assert getattr(scores, name).mean == pytest.approx(plain, abs=1e-6), name
    assert scores.driven_saving == pytest.approx(scores.fixed.mean - scores.rule.mean)


@pytest.mark.parametrize("seed", range(2))
def test_on_a_round_the_yardsticks_keep_the_fixed_order_of_stops(seed):
    trip, past = random_town(seed, wide=3)
    feed = with_a_gap_and_wobbles(past.take(slice(30)), seed)
    van = o.Round(trip.edges, "n00", ["n21", "n02"])
    rule = engine.train(van, past, o.Options(shape="detours"))
    scores = engine.evaluate(rule, feed, drive=True)

    roads = PlainRoads(trip.network, feed)
    starts = roads.departures(lambda start: roads.drive(rule.fixed.items, start))
    order = ["n00", *rule.fixed.stops, "n00"]
    for name, leg in (("optimum", roads.earliest), ("rerouting", roads.rerouted)):
        clocks = starts
        for ends in zip(order, order[1:], strict=False):  # noqa: RUF007
            clocks = [leg(*ends, clock) for clock in clocks]
        assert getattr(scores, name).mean == pytest.approx(np.mean(clocks) - np.mean(starts))
    own = [roads.following(rule, start) - start for start in starts]
    assert scores.rule.mean == pytest.approx(np.mean(own))


def test_a_weight_counts_for_the_departure_and_a_row_without_any_is_still_driven_through():
    feed = crossing([0, 60, 120, 180, 0], [0, 10, 20, 30, 40], weights=[3, 0, 1, 0, 0])
    scores = engine.evaluate(BRIDGE, feed, drive=True)
    assert (scores.scenario_count, scores.fixed.mean, scores.fixed.total) == (2, 90, 360)


def test_the_order_of_the_rows_does_not_matter():
    trip, feed = random_town(3)
    shuffled = feed.take(np.random.default_rng(0).permutation(len(feed)))
    one, other = (engine.train(trip, rows, o.Options(shape="signs")) for rows in (feed, shuffled))
    assert one.signs == other.signs
    # Shuffled rows are not recognised as the training data itself, so they get a warning.
    assert engine.evaluate(one, feed) == replace(engine.evaluate(one, shuffled), warnings=())


@pytest.mark.parametrize(("unit", "seconds"), [("min", 60), ("minutes", 60), ("h", 3600)])
def test_costs_in_another_unit_of_time_give_the_same_drive(unit, seconds):
    trip, feed = random_town(1)
    rule = engine.train(trip, feed, o.Options(depth=0))
    scaled = replace(feed, values=feed.values / seconds)
    found = engine.evaluate(rule, scaled, drive=True, unit=unit)
    expected = engine.evaluate(rule, feed, drive=True)
    assert found.scenario_count == expected.scenario_count
    assert found.optimum.mean * seconds == pytest.approx(expected.optimum.mean)


def test_a_vehicle_waits_at_a_closed_road_and_the_yardsticks_go_round_it():
    closed = np.array([[60, 100, 0], [60, 100, 1], [60, 100, 0], [60, 100, 0]])
    feed = o.Scenarios(
        ["bridge", "tunnel", "closed:bridge"],
        closed,
        timestamps=times([0, 600, 1200, 1800]),
        weights=[1, 1, 0, 0],
    )
    scores = engine.evaluate(BRIDGE, feed, drive=True)
    # The first vehicle reads "open" and waits 300 s. The second reads "closed", and it is open.
    assert (scores.fixed.total, scores.live.total, scores.optimum.total) == (420, 460, 160)
    assert "waits for it to open" in scores.warnings[0]


@pytest.mark.parametrize(
    ("feed", "keywords", "cause"),
    [
        (o.Scenarios(CROSSING.item_ids, [[1, 2], [2, 1]]), {}, "a drive needs timestamps"),
        (crossing([5, 5, 5], [0, 1, 2]), {"unit": "EUR"}, "their unit is 'EUR'"),
        (crossing([5, -5, 5], [0, 1, 2]), {}, "row 2, column 'bridge': -5.0 is negative"),
        (crossing([900, 900, 900], [0, 1, 2]), {}, "too sparse .* interval is 1 min, .* 900 s"),
    ],
)
def test_what_cannot_be_driven_is_refused_with_the_cause_and_the_way_out(feed, keywords, cause):
    with pytest.raises(o.InvalidInput, match=f"{cause}.*--no-drive"):
        engine.evaluate(BRIDGE, feed, drive=True, **keywords)
    with pytest.raises(o.InvalidInput, match=f"{cause}.*--no-drive"):
        engine.train(CROSSING, feed, o.Options(shape="signs", drive=True, **keywords))
    assert engine.evaluate(BRIDGE, feed, **keywords).driven_saving is None


def test_only_a_route_or_a_round_is_driven():
    feed = crossing([5, 5, 5], [0, 1, 2])
    rule = engine.train(o.Selection(1), feed)
    with pytest.raises(o.InvalidInput, match="only a route or a round can be driven"):
        engine.evaluate(rule, feed, drive=True)


def test_a_unit_that_contradicts_the_rules_own_is_refused():
    trip, feed = random_town(0)
    rule = engine.train(trip, feed, o.Options(unit="s"))
    with pytest.raises(o.InvalidInput, match="in 's', not in 'min'"):
        engine.evaluate(rule, feed, drive=True, unit="min")


def test_plain_scores_add_the_driven_saving_only_where_the_trip_outlasts_the_interval():
    trip, feed = random_town(0)
    card = engine.train(trip, feed, o.Options(shape="detours"))
    plain, driven = engine.evaluate(card, feed), engine.evaluate(card, feed, drive=True)
    assert not plain.driven
    assert plain.driven_saving == driven.driven_saving < plain.fixed.mean - plain.rule.mean
    assert card.training.scores.driven_saving == driven.driven_saving
    assert "To train for the drive, use --shape signs." in " ".join(str(card).split())
    hourly = replace(feed, timestamps=times(np.arange(len(feed)) * 3600))
    assert engine.evaluate(card, hourly).driven_saving is None


def test_another_criterion_values_the_driven_times():
    feed = crossing([0, 60, 120, 180], [0, 10, 20, 30], tunnel=100)
    rule = engine.train(CROSSING, feed, o.Options(depth=0, criterion="worst-case"))
    scores = engine.evaluate(replace(BRIDGE, training=rule.training), feed, drive=True)
    assert (scores.rule.value, scores.rule.mean, scores.optimum.value) == (180, 120, 100)


def test_two_rules_are_compared_on_the_same_drives():
    trip, feed = random_town(2, rows=200)
    card, signs = (engine.train(trip, feed, o.Options(shape=s)) for s in ("detours", "signs"))
    found = compare(card, signs, feed)
    old, new = (engine.evaluate(rule, feed, drive=True).rule for rule in (card, signs))
    assert (found.driven, found.baseline_score, found.candidate_score) == (True, old, new)
    assert found.low < found.improvement == pytest.approx(old.mean - new.mean)
    assert 0 < found.changed_share < 1
    assert not compare(card, signs, feed, drive=False).driven


def test_a_driven_tradeoff_has_signs_and_both_satnavs():
    trip, feed = random_town(2, rows=240, wide=3)
    past, later = feed.take(slice(120)), feed.take(slice(120, None))
    found = engine.tradeoff(trip, past, o.Options(drive=True), test=later)
    rows = {row.approach: row.held_out.gap_closed for row in found.rows}
    assert found.driven
    assert [row.depth for row in found.signs] == [1, 2, 3, 4]
    assert "min-sum-min" not in rows
    assert rows["live"] < rows["rerouting"] < rows["optimum"] == pytest.approx(1)
    assert not engine.tradeoff(trip, past, test=later).signs
