"""Rules whose questions see one row's readings, and whose solutions pay a later row's costs."""

from dataclasses import replace

import numpy as np
import pytest

import optrule as o
from optrule_service import engine
from optrule_service.engine.api.held_out import fold_rows
from optrule_service.engine.problems.table import Table
from tests.engine import instances, plain
from tests.engine.instances import CRITERIA, train
from tests.engine.oracle import criterion_value
from tests.feeds import CROSSING, START, clock, drifting


def at_minutes(minutes, **more):
    times = START + (np.array(minutes) * 60).astype("timedelta64[s]")
    return o.Scenarios(CROSSING.item_ids, np.ones((len(minutes), 2)), timestamps=times, **more)


def pairs(table):
    return sorted(zip(table.rows.tolist(), table.paid.tolist(), strict=True))


def test_rows_are_paired_by_time_whatever_their_order_and_wobble():
    table = Table(at_minutes([30.5, 0, 14, 61, 120, 46, 134.5]), lead=900)
    assert pairs(table) == [(0, 5), (1, 2), (2, 0), (4, 6), (5, 3)]
    assert table.unpaired == 2


def test_a_clock_time_that_came_twice_is_left_out():
    assert pairs(Table(at_minutes([0, 15, 30, 30, 45, 60]), lead=900)) == [(0, 1), (4, 5)]


def test_a_lead_is_real_time_when_the_clocks_go_forward():
    times = ["2026-03-29T01:30", "2026-03-29T01:45", "2026-03-29T03:00", "2026-03-29T03:15"]
    berlin = o.Scenarios(
        ["a"], np.ones((4, 1)), timestamps=times, feed=o.Feed(time_zone="Europe/Berlin")
    )
    assert pairs(Table(berlin, lead=900)) == [(0, 1), (1, 2), (2, 3)]


@pytest.mark.parametrize(
    ("lead", "cause"),
    [
        ("-15min", "negative"),
        ("5min", "only 0 of 40"),
        ("20min", "only 0 of 40"),
        ("9h", "only 4 of 40"),
    ],
)
def test_a_lead_that_does_not_fit_names_the_interval(lead, cause):
    with pytest.raises(o.InvalidInput, match=f"{cause}.*interval is 15 min") as error:
        train(CROSSING, drifting(0.5, 40), lead=lead)
    assert error.value.field == "options.lead"


def test_a_lead_needs_timestamps():
    with pytest.raises(o.InvalidInput, match="interval is unknown; add a timestamp"):
        train(CROSSING, replace(drifting(0.5, 40), timestamps=None), lead="15min")


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("method", ["exact", "mip", "greedy", "refined"])
def test_every_method_and_criterion_pays_the_later_costs(method, criterion):
    problem, scenarios = instances.route(np.random.default_rng(len(criterion)), rows=7)
    scenarios = replace(scenarios, weights=None, timestamps=clock(7))
    costs = plain.weighted_costs(problem, scenarios)[1:]
    splits = [yes[:-1] for yes in plain.all_splits(scenarios)]
    rules = [np.where(yes, b, a) for yes in splits for a in costs.T for b in costs.T]
    best = criterion_value(criterion, np.array(rules), costs.min(axis=1), np.full(6, 1 / 6)).min()
    options = {"criterion": criterion, "lead": "15min", "depth": 1, "features": "costs"}
    rule = train(problem, scenarios, method=method, **options)
    assert rule.training.search.objective == pytest.approx(best, abs=1e-9)
    assert rule.training.search.stop == "optimal"
    assert (rule.lead, rule.training.scores.unpaired_count) == (900, 1)


@pytest.mark.parametrize("splits", ["single", "compare", "linear"])
def test_scores_are_those_of_the_router_at_the_later_costs(splits):
    rule = train(CROSSING, drifting(0.9), lead="15min", splits=splits)
    test = drifting(0.9, seed=1)
    for steps, lead in [(1, None), (2, "30min"), (0, 0)]:
        read, paid = test.values[: len(test) - steps], test.values[steps:]
        ways = [decision.solution.items == ("tunnel",) for decision in rule.route_batch(test)]
        rows = np.arange(len(paid))
        scores = engine.evaluate(rule, test, lead=lead)
        assert scores.rule.total == pytest.approx(paid[rows, np.array(ways, int)[rows]].sum())
        assert scores.optimum.total == pytest.approx(paid.min(axis=1).sum())
        assert (scores.lead, scores.unpaired_count) == (900 * steps, steps)
        live = pytest.approx(paid[rows, read.argmin(axis=1)].sum()) if steps else None
        assert (scores.live and scores.live.total) == live


@pytest.mark.parametrize("options", [{}, {"splits": "compare"}, {"shape": "detours"}])
def test_readings_that_say_nothing_of_later_leave_the_fixed_route(options):
    rules = [train(CROSSING, drifting(0, seed=s), lead="15min", **options) for s in range(5)]
    assert [rule.depth for rule in rules] == [0] * 5
    assert "No rule reliably beat the fixed solution" in rules[0].training.search.note
    assert (rules[0].training.search.stop, rules[0].training.search.bound) == ("heuristic", None)
    assert engine.evaluate(rules[0], drifting(0, seed=9)).live_gap_closed < -0.2


def test_a_rule_for_the_lead_asks_for_a_margin_and_beats_live_routing():
    rule = train(CROSSING, drifting(0.4, 3000), lead="15min", shape="detours", depth=1)
    assert rule.card.forks[0].ways[1].margin in (10, 15, 20)  # 15 is best: 10 * (1 - 0.4) / 0.4
    scores = engine.evaluate(rule, drifting(0.4, 20_000, seed=1))
    assert scores.gap_closed > scores.live_gap_closed + 0.03
    assert rule.persistence == pytest.approx(0.4, abs=0.05)


@pytest.mark.parametrize("steps", [1, 12])
def test_no_training_pair_touches_a_held_out_block(steps):
    table = Table(drifting(0.5, 120), lead=900 * steps)
    for known, block in fold_rows(table):
        held = set(range(table.rows[block].min(), table.paid[block].max() + 1))
        for row in known:
            assert held.isdisjoint(range(table.rows[row], table.paid[row] + 1))


def test_estimates_and_the_tradeoff_score_with_the_lead():
    feed, options = drifting(0.8, 300), o.Options(lead="15min", features="costs")
    table = engine.tradeoff(CROSSING, feed, options)
    closed = {
        (row.approach, row.depth): row.held_out.gap_closed for row in table.rows + table.detours
    }
    assert 0.2 < closed["live", None] < 0.9
    assert 0.2 < closed["detours", 1] < 0.9
    rule = engine.train(CROSSING, feed, replace(options, splits="compare", depth=1, estimate=True))
    assert rule.training.estimate.gap_closed == pytest.approx(closed["compare", 1])


@pytest.mark.parametrize("forecasts", [{"*": "fc_*"}, {"a": "fc_a", "b": "fc_b"}])
@pytest.mark.parametrize(
    "options", [{"method": "exact", "depth": 1}, {"splits": "compare"}, {"shape": "detours"}]
)
def test_with_forecasts_no_question_sees_the_costs_themselves(forecasts, options):
    rng = np.random.default_rng(0)
    known = rng.normal(100, 20, (200, 2)).round()
    costs = known + rng.normal(0, 10, (200, 2))
    scenarios = o.Scenarios(["a", "b", "fc_a", "fc_b"], np.hstack([costs, known]))
    rule = train(o.Selection(1), scenarios, forecasts=forecasts, **options)
    assert rule.problem.items == ("a", "b")
    assert {"fc_a", "fc_b"} >= {reading.name for reading in rule.readings} > set()
    scores = engine.evaluate(rule, scenarios)
    assert scores.live.total == pytest.approx(costs[np.arange(200), known.argmin(axis=1)].sum())
    assert rule.route({"fc_a": 20, "fc_b": 190}).solution.items == ("a",)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"forecasts": {"*": "next_*"}}, "no column is named as 'next_\\*'"),
        ({"forecasts": {"bridge": "next"}}, "no numeric column 'next'"),
        ({"forecasts": {"ferry": "m"}}, "'ferry', which is no cost column"),
        ({"forecasts": {"bridge": "m", "tunnel": "m"}}, "the same forecast column"),
        ({"forecasts": {"bridge": "m"}, "features": "tunnel"}, "not known in time"),
    ],
)
def test_forecasts_that_do_not_fit(options, cause):
    with pytest.raises(o.InvalidInput, match=cause):
        train(CROSSING, o.Scenarios(["bridge", "tunnel", "m"], [[1, 2, 3]]), **options)


def test_a_code_for_no_reading_in_a_forecast_trains_as_an_empty_cell():
    costs = np.random.default_rng(0).uniform(10, 90, (50, 2))
    names, trees = ["bridge", "tunnel", "fc_bridge", "fc_tunnel"], []
    for nothing in (-1, np.nan):
        values = np.hstack([costs, costs])
        values[::4, 2] = nothing
        feed = o.Scenarios(names, values, feed=o.Feed(no_data=[-1]))
        rule = train(CROSSING, feed, forecasts={"*": "fc_*"}, depth=1, splits="compare")
        trees.append((rule.tree, rule.readings))
    assert trees[0] == trees[1]


def test_live_routing_avoids_what_it_read_as_closed_and_meets_what_closes_later():
    rows = [[1, 5, 0], [1, 5, 1], [1, 5, 1], [1, 5, 0], [1, 5, 0]]
    scenarios = o.Scenarios(["bridge", "tunnel", "closed:bridge"], rows, timestamps=clock(5))
    live = engine.evaluate(train(CROSSING, scenarios, lead=900, depth=0), scenarios).live
    assert (live.total, live.infeasible_share) == (1 + 5 + 5 + 1, 0.25)


def test_a_fallback_trusts_a_reading_only_as_far_as_it_lasts():
    edges = [o.Edge(name, "A", "B") for name in ("bridge", "tunnel", "ferry")]
    leaf = o.Leaf(o.Solution(["ferry"]), weight=1, mean_costs=[100, 120, 90])
    rule = o.Rule(o.ShortestPath(edges, "A", "B"), leaf)
    for persistence, way in [(None, "tunnel"), (0.6, "tunnel"), (0.4, "bridge")]:
        decision = replace(rule, persistence=persistence).route({"bridge": 140}, closed="ferry")
        assert decision.solution.items == (way,)
