"""The least regret on each side of many cuts, from one pass over the scenarios for each feature."""

import numpy as np

from optrule_service.engine.arrays import Floats, Ints
from optrule_service.engine.compiled import compiled
from optrule_service.engine.nominal import RegretForm


def side_regrets(
    form: RegretForm, ranks: Ints, rows: Ints, features: Ints, cuts: Ints
) -> tuple[Floats, int]:
    """For each (feature, cut), the regret of these rows below the cut and from it on.

    The pairs must be sorted. Also returns the number of nominal solves.
    """
    sums, places = _side_sums(form.terms, ranks, rows, features, cuts)
    return np.append(form.regret(sums), 0.0)[places], len(sums)


@compiled
def _side_sums(
    terms: Floats, ranks: Ints, rows: Ints, features: Ints, cuts: Ints
) -> tuple[Floats, Ints]:
    """The distinct sums of terms, and for each side of each cut its sum's row, or -1 for none."""
    feature_count = 1 + np.count_nonzero(features[1:] != features[:-1])
    sums = np.empty((2 * len(cuts) + feature_count, terms.shape[1]), dtype=terms.dtype)
    places = np.empty((len(cuts), 2), dtype=np.int64)
    used = start = 0
    while start < len(cuts):
        end = start
        while end < len(cuts) and features[end] == features[start]:
            end += 1
        binned, limits = _by_bin(ranks[features[start]], rows, cuts[start:end])
        below = np.cumsum(limits[1:] > limits[:-1])  # how many bins with rows lie below each cut
        filled = below[-1]
        _running_sums(terms, binned, limits, sums[used : used + 2 * filled - 1])
        for cut in range(end - start):
            places[start + cut, 0] = used + below[cut] - 1 if below[cut] else -1
            places[start + cut, 1] = used + filled - 1 + below[cut] if below[cut] < filled else -1
        used, start = used + 2 * filled - 1, end
    return sums[:used], places


@compiled
def _by_bin(ranks: Ints, rows: Ints, cuts: Ints) -> tuple[Ints, Ints]:
    """A counting sort of the rows by the bin between cuts that they fall in."""
    bin_of = np.zeros(cuts[-1] + 1, dtype=np.int32)
    for number in range(len(cuts)):
        bin_of[cuts[number] : cuts[min(number + 1, len(cuts) - 1)] + 1] = number + 1
    limits = np.zeros(len(cuts) + 3, dtype=np.int64)
    for row in rows:
        limits[bin_of[min(ranks[row], cuts[-1])] + 2] += 1
    limits = np.cumsum(limits)
    binned = np.empty_like(rows)
    for row in rows:
        after = bin_of[min(ranks[row], cuts[-1])] + 1
        binned[limits[after]] = row
        limits[after] += 1
    return binned, limits[:-1]


@compiled
def _running_sums(terms: Floats, binned: Ints, limits: Ints, out: Floats) -> None:
    """With k bins that have rows: the sums of the first 1 to k, then of the last k - 1 to 1.

    Subtracting from the total would be quicker, but would lose the digits of a small side.
    """
    filled = 0
    for number in range(len(limits) - 1):
        if limits[number + 1] > limits[number]:
            _add_up(terms, binned[limits[number] : limits[number + 1]], out[filled])
            filled += 1
    for column in range(out.shape[1]):
        out[-1, column] = out[filled - 1, column]
    for number in range(filled - 2, 0, -1):
        suffix, own, later = out[filled - 1 + number], out[number], out[filled + number]
        for column in range(len(own)):
            suffix[column] = own[column] + later[column]
    for number in range(1, filled):
        prefix, earlier = out[number], out[number - 1]
        for column in range(len(prefix)):
            prefix[column] += earlier[column]


@compiled
def _add_up(terms: Floats, rows: Ints, total: Floats) -> None:
    # Four rows at a time, as writing the total back costs more than the additions.
    total[:] = 0.0
    whole = len(rows) - len(rows) % 4
    for at in range(0, whole, 4):
        a, b, c, d = terms[rows[at]], terms[rows[at + 1]], terms[rows[at + 2]], terms[rows[at + 3]]
        for column in range(len(total)):
            total[column] += (a[column] + b[column]) + (c[column] + d[column])
    for at in range(whole, len(rows)):
        a = terms[rows[at]]
        for column in range(len(total)):
            total[column] += a[column]
