from dataclasses import replace

import numpy as np
import pytest

import optrule as o
from optrule_service import engine
from optrule_service.engine.api.held_out import folds
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.table import Table

AUTO = o.Options(depth="auto", estimate=True)


def drifting(rng, rows, columns, memory=0.9):
    """Series in which each row is a near copy of the last."""
    values = rng.normal(size=(rows, columns))
    for row in range(1, rows):
        values[row] = memory * values[row - 1] + np.sqrt(1 - memory**2) * values[row]
    return values


def test_auto_takes_no_more_depth_than_pays():
    a = np.random.default_rng(0).choice([1, 9], 120)
    rule = engine.train(o.Selection(1), o.Scenarios("ab", np.column_stack([a, 0 * a + 5])), AUTO)
    assert rule.depth == 1
    assert "Depth 1 was chosen" in rule.training.search.note
    assert rule.training.estimate.gap_closed == pytest.approx(1)


def test_auto_is_not_fooled_by_meaningless_features_that_drift():
    def train(seed):
        values = drifting(np.random.default_rng(seed), 150, 8)
        scenarios = o.Scenarios("abcdefgh", values, meta="cdefgh")
        return engine.train(
            o.Selection(1), scenarios, replace(AUTO, method="greedy", features="meta")
        )

    fixed = [rule for rule in map(train, range(20)) if rule.depth == 0]
    assert len(fixed) >= 17
    assert "No rule reliably beat" in fixed[0].training.search.note


def test_the_interval_covers_the_gap_closed_on_later_data():
    covered = 0
    for seed in range(20):
        scenarios = o.Scenarios("abc", drifting(np.random.default_rng(seed), 6400, 3, memory=0.8))
        options = o.Options(method="greedy", estimate=True)
        rule = engine.train(o.Selection(1), scenarios.take(slice(400)), options)
        later = engine.evaluate(rule, scenarios.take(slice(400, None))).gap_closed
        covered += rule.training.estimate.low <= later <= rule.training.estimate.high
        assert rule.training.estimate.high - rule.training.estimate.low < 0.6
    assert covered >= 15


@pytest.mark.parametrize("timed", [True, False])
def test_blocks_are_whole_stretches_of_time_with_a_margin(timed):
    clock = np.random.default_rng(0).permutation(120) if timed else np.arange(120)
    times = clock.astype("datetime64[h]") if timed else None
    scenarios = o.Scenarios("ab", np.column_stack([clock, clock]), timestamps=times)
    held_out = []
    for known, block in folds(bind(o.Selection(1), Table(scenarios))):
        held_out += sorted(block.costs[:, 0])
        assert np.abs(known.costs[:, :1] - block.costs[:, 0]).min() > 1
    assert held_out == list(range(120))


def test_too_few_rows_to_validate():
    with pytest.raises(o.InvalidInput, match=r"too few scenarios.*at least 30 .* there are 10"):
        engine.train(o.Selection(1), o.Scenarios("ab", np.eye(10, 2)), AUTO)


@pytest.mark.parametrize("with_test", [False, True])
def test_the_tradeoff_compares_every_way_to_decide(with_test):
    scenarios = o.Scenarios("ab", np.random.default_rng(0).normal(size=(400, 2)))
    train, test = scenarios.take(slice(200)), scenarios.take(slice(200, None))
    found = engine.tradeoff(o.Selection(1), train, test=test if with_test else None)
    rows = {(row.approach, row.depth): row for row in found.rows}
    closed = {way: row.held_out.gap_closed for way, row in rows.items()}
    assert len(rows) == 14
    assert closed["fixed", 0] == 0 < closed["single", 1] < closed["compare", 1] <= 1
    assert closed["min-sum-min", 1] == closed["optimum", None] == pytest.approx(1)
    assert [rows[way, 1].reading_count for way in ("single", "compare")] == [1, 2]
    if with_test:
        by_hand = engine.evaluate(engine.train(o.Selection(1), train), test).gap_closed
        assert closed["single", 2] == pytest.approx(by_hand)


def test_the_tradeoff_refuses_a_depth():
    with pytest.raises(o.InvalidInput, match="leave out depth"):
        engine.tradeoff(o.Selection(1), o.Scenarios("ab", np.eye(2)), o.Options(depth=3))
