"""How a feed's readings are merged and packed."""

from functools import reduce

import numpy as np
import pytest

from optrule_service.feeds.rows import NO_READINGS, Row, pack, unpack

ODD = [np.nan, -0.0, 0.0, 1e300, -1e-300, 2.0**31, -(2.0**31), 0.1 + 0.2, 214748.3648]


def content(row):
    return row.positions.tolist(), row.values.view(np.int64).tolist(), row.times.tolist()


@pytest.mark.parametrize("decimals", [0, 1, 3, 4, 15])
def test_packing_loses_no_bit(decimals):
    random = np.random.default_rng(decimals)
    for count in (0, 1, 7, 8, 500):
        values = np.append(random.normal(50, 80, count).round(decimals), ODD if count > 1 else [])
        positions = np.sort(random.choice(2000, len(values), replace=False))
        times = 1_800_000_000_000 - random.choice([0, 0, 1, 10**12], len(values))
        row = Row(positions, values, times)
        assert content(unpack(pack(row))) == content(row)


def test_a_travel_time_with_one_decimal_takes_under_three_bytes():
    values = np.random.default_rng(0).lognormal(4, 1, 3000).round(1)
    assert len(pack(Row(np.arange(3000), values, np.full(3000, 10**12)))) < 3 * 3000


def test_the_order_of_pushes_and_their_repeats_change_nothing():
    random = np.random.default_rng(1)
    rows = []
    for time in range(12):
        positions = np.sort(random.choice(9, random.integers(1, 10), replace=False))
        rows.append(Row(positions, random.random(len(positions)), np.full(len(positions), time)))
    newest = {
        at: value for row in rows for at, value in zip(row.positions, row.values, strict=True)
    }
    for _ in range(20):
        order = [*random.permutation(12), *random.integers(0, 12, 5)]
        merged = reduce(Row.merged, [rows[at] for at in order], NO_READINGS)
        assert dict(zip(merged.positions, merged.values, strict=True)) == newest
