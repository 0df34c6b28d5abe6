"""The least regret on each side of many cuts, from one pass over the scenarios for each feature."""

import numpy as np

from optrule_service.engine.solvers.nominal import RegretForm
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import compiled

_TILE_BYTES, _ROW_BYTES = 2**22, 2048


def side_regrets(
    form: RegretForm, ranks: Ints, rows: Ints, features: Ints, cuts: Ints
) -> tuple[Floats, int]:
    """For each (feature, cut), the regret of these rows below the cut and from it on.

    The pairs must be sorted. Also returns the number of nominal solves.
    """
    terms = form.terms
    width = max(1, min(terms.shape[1], _ROW_BYTES // terms.itemsize))
    height = 1 + _TILE_BYTES // (width * terms.itemsize)
    sums, places = _side_sums(terms, ranks, rows, features, cuts, height, width)
    return np.append(form.regret(sums), 0.0)[places], len(sums)


@compiled
def _side_sums(
    terms: Floats, ranks: Ints, rows: Ints, features: Ints, cuts: Ints, height: int, width: int
) -> tuple[Floats, Ints]:
    """The distinct sums of terms, and for each side of each cut its sum's row, or -1 for none.

    A feature with k bins that have rows gets 2k - 1 sums, which start as those of the bins.
    """
    count = 1 + np.count_nonzero(features[1:] != features[:-1])
    binned = np.empty(count * len(rows), dtype=np.uint32)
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
    sums = _bin_sums(terms, binned, sizes[: firsts[-1]], height, width)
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
def _bin_sums(terms: Floats, binned: Ints, sizes: Ints, height: int, width: int) -> Floats:
    """All bins take their rows from one tile of terms at a time, which so stays in the cache."""
    sums = np.empty((len(sizes), terms.shape[1]), dtype=terms.dtype)
    ends, used = np.cumsum(sizes), np.flatnonzero(sizes)
    for left in range(0, terms.shape[1], width):
        done = ends - sizes
        for bottom in range(height, len(terms) + height, height):
            for number in used:
                first, last = done[number], ends[number]
                if bottom < len(terms):
                    last = first + np.searchsorted(binned[first:last], bottom)
                total = sums[number, left : left + width]
                if bottom == height:
                    total[:] = 0.0
                _add_up(terms, binned[first:last], np.uint64(left), total)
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
def _add_up(terms: Floats, rows: Ints, left: np.uint64, total: Floats) -> None:
    # Eight rows at a time, as writing the total back costs more than the additions. Unsigned
    # indexes spare the compiler a test for negative ones.
    whole = len(rows) - len(rows) % 8
    for n in range(0, whole, 8):
        a, b, c, d = rows[n], rows[n + 1], rows[n + 2], rows[n + 3]
        e, f, g, h = rows[n + 4], rows[n + 5], rows[n + 6], rows[n + 7]
        for place in range(len(total)):
            at = left + np.uint64(place)
            one = (terms[a, at] + terms[b, at]) + (terms[c, at] + terms[d, at])
            total[place] += one + ((terms[e, at] + terms[f, at]) + (terms[g, at] + terms[h, at]))
    for n in range(whole, len(rows)):
        for place in range(len(total)):
            total[place] += terms[rows[n], left + np.uint64(place)]
