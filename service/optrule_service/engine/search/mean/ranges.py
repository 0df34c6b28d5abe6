"""The cuts that a scan has yet to rule out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from optrule_service.engine.util.arrays import Floats, Ints, Mask
from optrule_service.engine.util.compiled import compiled

# A few more cuts than the estimate needs are tried, because a further pass over the scenarios costs
# more than they do.
_SPARE = 1.4
# Ranks count for this much beside regret, so that a range with no regret is still divided evenly.
_BY_RANK = 0.05


@dataclass(frozen=True)
class Ranges:
    """For each range, the cuts of a feature that lie strictly between `low` and `high`.

    `at_low` and `at_high` have a row for each range: the regrets below that cut and from it on.
    """

    feature: Ints
    low: Ints
    high: Ints
    at_low: Floats
    at_high: Floats

    @classmethod
    def whole(cls, features: Ints, sizes: Ints, regret: float) -> Ranges:
        """All cuts of these features, where no split at all leaves this regret."""
        at_low = np.tile([0.0, regret], (len(features), 1))
        return cls(features, np.zeros_like(features), sizes, at_low, at_low[:, ::-1])

    def __len__(self) -> int:
        return len(self.feature)

    def __getitem__(self, kept: Mask) -> Ranges:
        return Ranges(*(column[kept] for column in vars(self).values()))

    @property
    def bounds(self) -> Floats:
        """No cut in the range leaves less regret, as more scenarios never have less."""
        return self.at_low[:, 0] + self.at_high[:, 1]

    def cuts_needed(self, best: float, most: int) -> Ints:
        """A guess at how many even cuts would lift the bounds of each range's parts over `best`."""
        ends = np.minimum(self.at_low.sum(axis=1), self.at_high.sum(axis=1))
        slack = ends - self.bounds
        room = np.maximum(ends - best, slack / most)
        needed = np.divide(_SPARE * slack, room, out=np.ones(len(self)), where=room > 0)
        return np.clip(needed, 1, most).astype(int)

    def spread(self, counts: Ints, ranks: Ints, shares: Floats) -> tuple[Ints, Ints]:
        """Up to so many cuts in each range: each one's range, and the cut.

        A bound lacks the regret of the rows in its range, so the cuts divide that evenly. `shares`
        has each row's part of the whole regret.
        """
        return _spread(self.feature, self.low, self.high, counts, ranks, shares)

    def divided(self, owner: Ints, cuts: Ints, regrets: Floats) -> Ranges:
        """The parts between these cuts that still hold a cut."""
        firsts = np.searchsorted(owner, np.arange(len(self)), side="left")
        ends = np.searchsorted(owner, np.arange(len(self)), side="right")
        parts = Ranges(
            np.insert(self.feature[owner], firsts, self.feature),
            np.insert(cuts, firsts, self.low),
            np.insert(cuts, ends, self.high),
            np.insert(regrets, firsts, self.at_low, axis=0),
            np.insert(regrets, ends, self.at_high, axis=0),
        )
        return parts[parts.high - parts.low > 1]


@compiled
def _spread(
    features: Ints, lows: Ints, highs: Ints, counts: Ints, ranks: Ints, shares: Floats
) -> tuple[Ints, Ints]:
    owners, cuts = np.empty(counts.sum(), dtype=np.int64), np.empty(counts.sum(), dtype=np.int64)
    found, below = 0, np.zeros(0)
    for owner, feature in enumerate(features):
        if owner == 0 or feature != features[owner - 1]:
            below = _shares_below(ranks[feature], shares)
        cut, high = lows[owner], highs[owner]
        start, step = below[cut], (below[high] - below[cut]) / (counts[owner] + 1)
        for number in range(1, counts[owner] + 1):
            cut += 1
            while cut + 1 < high and below[cut] + below[cut + 1] < 2 * (start + number * step):
                cut += 1
            if cut < high:
                owners[found], cuts[found] = owner, cut
                found += 1
    return owners[:found], cuts[:found]


@compiled
def _shares_below(ranks: Ints, shares: Floats) -> Floats:
    """For each cut from 0 to past the last rank, how much regret lies below it. It always rises."""
    below = np.zeros(ranks.max() + 2)
    for row in range(len(ranks)):
        below[np.uint64(ranks[row] + 1)] += shares[row]
    for cut in range(1, len(below)):
        below[cut] += below[cut - 1] + _BY_RANK / len(below)
    return below
