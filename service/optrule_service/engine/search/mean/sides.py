"""The least regret on each side of many cuts, from one pass over the scenarios for each feature."""

import numpy as np

from optrule_service.engine.solvers.nominal import RegretForm
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import compiled

_BLOCK_BYTES = 2**21


def side_regrets(
    form: RegretForm, ranks: Ints, rows: Ints, features: Ints, cuts: Ints
) -> tuple[Floats, int]:
    """For each (feature, cut), the regret of these rows below the cut and from it on.

    The pairs must be sorted. Also returns the number of nominal solves.
    """
    block = 1 + _BLOCK_BYTES // max(1, form.terms[0].nbytes)
    sums, places = _side_sums(form.terms, ranks, rows, features, cuts, block)
    return np.append(form.regret(sums), 0.0)[places], len(sums)


@compiled
def _side_sums(
    terms: Floats, ranks: Ints, rows: Ints, features: Ints, cuts: Ints, block: int
) -> tuple[Floats, Ints]:
    """The distinct sums of terms, and for each side of each cut its sum's row, or -1 for none.

    A feature with k bins that have rows gets 2k - 1 sums, which start as those of the bins.
    """
    count = 1 + np.count_nonzero(features[1:] != features[:-1])
    binned = np.empty(count * len(rows), dtype=np.int32)
    sizes = np.zeros(2 * len(cuts) + count, dtype=np.int64)  # for each sum, the rows of its bin
    firsts = np.zeros(count + 1, dtype=np.int64)  # for each feature, its first sum
    places = np.empty((len(cuts), 2), dtype=np.int64)
    end = 0
    for number in range(count):
        start, used = end, firsts[number]
        while end < len(cuts) and features[end] == features[start]:
            end += 1
        bins = _by_bin(ranks[features[start]], rows, cuts[start:end], binned[number * len(rows) :])
        filled = 0
        for at in range(len(bins)):
            sizes[used + filled] = bins[at]
            filled += bins[at] > 0
        below = 0  # how many bins with rows lie below the cut
        for cut in range(start, end):
            below += bins[cut - start] > 0
            places[cut, 0] = used + below - 1 if below else -1
            places[cut, 1] = used + filled - 1 + below if below < filled else -1
        firsts[number + 1] = used + 2 * filled - 1
    sums = _bin_sums(terms, binned, sizes[: firsts[-1]], block)
    for number in range(count):
        _run_up(sums[firsts[number] : firsts[number + 1]])
    return sums, places


@compiled
def _by_bin(ranks: Ints, rows: Ints, cuts: Ints, binned: Ints) -> Ints:
    """A counting sort of the rows by the bin between cuts that they fall in. Gives the counts."""
    bin_of = np.zeros(cuts[-1] + 1, dtype=np.int32)
    for number in range(len(cuts)):
        bin_of[cuts[number] : cuts[min(number + 1, len(cuts) - 1)] + 1] = number + 1
    counts = np.zeros(len(cuts) + 1, dtype=np.int64)
    for row in rows:
        counts[bin_of[min(ranks[row], cuts[-1])]] += 1
    free = np.cumsum(counts) - counts
    for row in rows:
        number = bin_of[min(ranks[row], cuts[-1])]
        binned[free[number]] = row
        free[number] += 1
    return counts


@compiled
def _bin_sums(terms: Floats, binned: Ints, sizes: Ints, block: int) -> Floats:
    """All bins take their rows from one block of terms at a time, which so stays in the cache."""
    sums = np.empty((len(sizes), terms.shape[1]), dtype=terms.dtype)
    ends = np.cumsum(sizes)
    done = ends - sizes
    for stop in range(block, len(terms) + block, block):
        for number in range(len(sizes)):
            first = last = done[number]
            if stop == block and sizes[number]:
                sums[number] = 0.0
            while last < ends[number] and binned[last] < stop:
                last += 1
            _add_up(terms, binned[first:last], sums[number])
            done[number] = last
    return sums


@compiled
def _run_up(sums: Floats) -> None:
    """From the sums of k bins, those of the first 1 to k, then of the last k - 1 to 1.

    Subtracting from the total would be quicker, but would lose the digits of a small side.
    """
    filled = (len(sums) + 1) // 2
    for column in range(sums.shape[1]):
        sums[-1, column] = sums[filled - 1, column]
    for number in range(filled - 2, 0, -1):
        suffix, own, later = sums[filled - 1 + number], sums[number], sums[filled + number]
        for column in range(len(own)):
            suffix[column] = own[column] + later[column]
    for number in range(1, filled):
        prefix, earlier = sums[number], sums[number - 1]
        for column in range(len(prefix)):
            prefix[column] += earlier[column]


@compiled
def _add_up(terms: Floats, rows: Ints, total: Floats) -> None:
    # Four rows at a time, as writing the total back costs more than the additions.
    whole = len(rows) - len(rows) % 4
    for at in range(0, whole, 4):
        a, b, c, d = terms[rows[at]], terms[rows[at + 1]], terms[rows[at + 2]], terms[rows[at + 3]]
        for column in range(len(total)):
            total[column] += (a[column] + b[column]) + (c[column] + d[column])
    for at in range(whole, len(rows)):
        a = terms[rows[at]]
        for column in range(len(total)):
            total[column] += a[column]
