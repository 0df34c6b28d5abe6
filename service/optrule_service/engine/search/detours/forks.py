"""What a list of detours saves, and what one more would add.

Detours that overlap form one fork, where the way with the least reading plus margin is taken.
Forks are independent, so their savings add up.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import compiled


@dataclass(frozen=True)
class Offers:
    """Candidate detours, each beside the part of the main solution that it replaces.

    Attributes:
        starts: Where that part starts.
        ends: Where it ends.
        read: Detours by scenarios: how much more it costs by the readings, with its margin.
        paid: How much more it really costs, or is expected to, times the scenario's weight.
    """

    starts: Ints
    ends: Ints
    read: Floats
    paid: Floats

    def forks(self, chosen: Sequence[int]) -> list[list[int]]:
        """The chosen detours in groups that overlap, in the order of the main solution."""
        groups: list[list[int]] = []
        end = 0
        for detour in sorted(chosen, key=lambda detour: (self.starts[detour], detour)):
            if not groups or self.starts[detour] >= end:
                groups.append([])
            groups[-1].append(detour)
            end = max(end, self.ends[detour])
        return groups

    def taken(self, fork: Sequence[int]) -> Ints:
        """Each scenario's way at a fork: 0 for the main one, and from 1 on the detours in turn."""
        return np.vstack([np.zeros(self.read.shape[1]), self.read[list(fork)]]).argmin(axis=0)

    def savings(self, chosen: Sequence[int]) -> Floats:
        """What the list saves in each scenario, times its weight."""
        saved, rows = np.zeros(self.paid.shape[1]), np.arange(self.paid.shape[1])
        for fork in self.forks(chosen):
            way = self.taken(fork)
            saved -= self.paid[np.array(fork)[way - 1], rows] * (way > 0)
        return saved

    def savings_with_each(self, chosen: Sequence[int]) -> Floats:
        """For each detour, what the list would save in all if it had that one too."""
        forks, rows = self.forks(chosen), np.arange(self.paid.shape[1])
        own = np.array([self.savings(fork).sum() for fork in forks])
        meets = np.zeros((len(self.starts), len(forks) + 1), dtype=bool)
        for number, fork in enumerate(forks):
            first, last = self.starts[fork].min(), self.ends[fork].max()
            meets[:, number] = (self.starts < last) & (self.ends > first)
        kinds = meets @ 2 ** np.arange(meets.shape[1])
        totals = np.empty(len(kinds))
        for kind in np.unique(kinds):
            detours = np.flatnonzero(kinds == kind)
            merged = np.flatnonzero(meets[detours[0]])
            rivals = [detour for number in merged for detour in forks[number]]
            way, none = self.taken(rivals), np.zeros((1, len(rows)))
            read, paid = (np.vstack([none, m[rivals]])[way, rows] for m in (self.read, self.paid))
            elsewhere = own.sum() - own[merged].sum()
            totals[detours] = elsewhere - _paid_with(self.read, self.paid, detours, read, paid)
        return totals


@compiled
def _paid_with(read: Floats, paid: Floats, detours: Ints, best: Floats, now: Floats) -> Floats:
    """For each detour, the total paid if it is taken wherever it reads better than `best`."""
    totals = np.zeros(len(detours))
    for at, detour in enumerate(detours):
        total = 0.0
        for row in range(len(best)):
            total += paid[detour, row] if read[detour, row] < best[row] else now[row]
        totals[at] = total
    return totals
