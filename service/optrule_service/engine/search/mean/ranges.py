"""The cuts that a scan has yet to rule out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from optrule_service.engine.util.arrays import Floats, Ints, Mask

# Regret is not spread evenly over the ranks, and a further round costs more than a few cuts do.
_SPARE = 2.0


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

    def spread(self, counts: Ints) -> tuple[Ints, Ints]:
        """Up to so many evenly spaced cuts in each range: each one's range, and the cut."""
        counts = np.minimum(self.high - self.low - 1, counts)
        owner = np.repeat(np.arange(len(counts)), counts)
        step = np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts) + 1
        offsets = (self.high - self.low)[owner] * step // (counts[owner] + 1)
        return owner, self.low[owner] + offsets.astype(int)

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
