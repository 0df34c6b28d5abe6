"""The least regret on each side of many cuts, from one pass over the scenarios for each feature."""

import numpy as np

from optrule_service.engine.search.mean.tiles import WIDTH, sum_sets, tile_for
from optrule_service.engine.solvers.nominal import RegretForm
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import compiled, give_way


def side_regrets(
    form: RegretForm, ranks: Ints, rows: Ints, features: Ints, cuts: Ints
) -> tuple[Floats, int]:
    """For each (feature, cut), the regret of these rows below the cut and from it on.

    The pairs must be sorted. Also returns the number of nominal solves.
    """
    members, ends, firsts, places = _bins(ranks, rows, features, cuts)
    sums = _side_sums(form.terms, rows, members, ends, firsts, tile_for(form.terms, len(rows)))
    return np.append(form.regret(sums), 0.0)[places], len(sums)


@compiled
def _bins(ranks: Ints, rows: Ints, features: Ints, cuts: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Sort the rows into the bins between each feature's cuts, and lay out the distinct sums.

    A feature with k bins that have rows gets 2k - 1 sums: those of the bins, then empty ones.

    Returns:
        The sums' members and where they end, as `sum_sets` takes them; each feature's first sum;
        and for each side of each cut the sum that will be its own, or -1 if it has no rows.
    """
    count = 1 + np.count_nonzero(features[1:] != features[:-1])
    members = np.empty(count * len(rows), dtype=np.uint32)
    sizes = np.zeros(1 + 2 * len(cuts) + count, dtype=np.int64)
    firsts = np.zeros(count + 1, dtype=np.int64)
    places = np.empty((len(cuts), 2), dtype=np.int64)
    end = 0
    for number in range(count):
        start, used = end, firsts[number]
        while end < len(cuts) and features[end] == features[start]:
            end += 1
        bins = _by_bin(ranks[features[start]], rows, cuts[start:end], members[number * len(rows) :])
        filled = 0
        for at in range(len(bins)):
            sizes[1 + used + filled] = bins[at]
            filled += bins[at] > 0
        below = 0  # how many bins with rows lie below the cut
        for cut in range(start, end):
            below += bins[cut - start] > 0
            places[cut, 0] = used + below - 1 if below else -1
            places[cut, 1] = used + filled - 1 + below if below < filled else -1
        firsts[number + 1] = used + 2 * filled - 1
    return members, np.cumsum(sizes[: 1 + firsts[-1]]), firsts, places


@compiled
def _by_bin(ranks: Ints, rows: Ints, cuts: Ints, members: Ints) -> Ints:
    """A counting sort of the places in `rows`, by the bin between cuts. Gives the counts."""
    # Unsigned indexes spare the compiler a test for negative ones.
    bin_of, top = np.zeros(cuts[-1] + 1, dtype=np.uint32), np.uint64(cuts[-1])
    for number in range(len(cuts)):
        bin_of[cuts[number] : cuts[min(number + 1, len(cuts) - 1)] + 1] = number + 1
    bins, counts = np.empty(len(rows), dtype=np.uint32), np.zeros(len(cuts) + 1, dtype=np.uint64)
    for place in range(len(rows)):
        bins[place] = own = bin_of[min(np.uint64(ranks[np.uint64(rows[place])]), top)]
        counts[own] += np.uint64(1)
    free = np.cumsum(counts) - counts
    for place, own in enumerate(bins):
        members[free[own]] = place
        free[own] += np.uint64(1)
    return counts.astype(np.int64)


@compiled
def _side_sums(
    terms: Floats, rows: Ints, members: Ints, ends: Ints, firsts: Ints, tile: Floats
) -> Floats:
    sums = np.empty((firsts[-1], terms.shape[1]), dtype=terms.dtype)
    part = np.empty((firsts[-1], WIDTH), dtype=terms.dtype)
    for left in range(0, terms.shape[1], WIDTH):
        give_way()
        sum_sets(terms, rows, left, members, ends, tile, part)
        for number in range(len(firsts) - 1):
            _run_up(part[firsts[number] : firsts[number + 1]])
        for number in range(len(sums)):
            own, found = sums[number, left : left + WIDTH], part[number]
            for column in range(len(own)):
                own[column] = found[column]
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
