"""What a list of signs saves on one way, and what one more would add.

Each vehicle is taken to pass every junction when it would on the usual route. That leaves out how a
detour moves the later readings, which the rule's scores then take in.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optrule_service.engine.util.arrays import Floats, Ints, Mask
from optrule_service.engine.util.compiled import compiled


@dataclass(frozen=True)
class Offers:
    """The candidate signs that stand on one way.

    Attributes:
        numbers: The candidates' numbers among those of all ways.
        starts: The position of each one's junction on the way.
        ends: The position at which its detour rejoins.
        read: Candidates by vehicles: by how much the usual way reads slower than the detour.
        saved: What the detour is taken to save, times the vehicle's weight.
        real: How many of the vehicles are real. The others follow them, and meet imagined jams.
        price: What a sign must save on this way to be worth reading.
    """

    numbers: Ints
    starts: Ints
    ends: Ints
    read: Floats
    saved: Floats
    real: int
    price: float = 0.0


class Following:
    """How the vehicles of one way follow some of its candidates.

    Args:
        chosen: The candidates, by their places in the offers. Of equals the earlier one wins.
        margins: Their margins.

    Attributes:
        saved: What all vehicles save together, less the price of the signs.
        counts: For each of the chosen, how many real vehicles take its detour.
    """

    def __init__(self, offers: Offers, chosen: Sequence[int], margins: Sequence[float]) -> None:
        self._offers = offers
        order = np.argsort(offers.starts[list(chosen)], kind="stable")
        signs = np.array(chosen, dtype=np.intp)[order]
        self._starts = offers.starts[signs]
        excess = offers.read[signs] - np.array(margins)[order, None]
        self._onward, self._back, self._best, taken = _followed(
            self._starts, offers.ends[signs], excess, offers.saved[signs]
        )
        self.saved = float(self._onward[0].sum()) - offers.price * len(signs)
        self.counts: Ints = taken[:, : offers.real].sum(axis=1)[np.argsort(order)]

    def gains(self, margins: Floats) -> Floats:
        """For each candidate and each of its margins: what it would add, and who would take it.

        Returns:
            Two by candidates by margins: first the savings, and then the counts of vehicles.
        """
        offers = self._offers
        state = self._starts, self._onward, self._back, self._best
        ways = offers.starts, offers.ends
        found = _gains(ways, offers.read, offers.saved, offers.real, margins, state)
        found[0] -= offers.price
        return found


@compiled
def _followed(
    starts: Ints, ends: Ints, excess: Floats, saved: Floats
) -> tuple[Floats, Ints, Floats, Mask]:
    """Follow signs that are sorted by their junctions. Each result is signs by vehicles.

    Returns:
        What a vehicle saves from each sign on, if it comes to read it. The position at which it is
        back on the way after the signs before each. By how much the winner at each sign's
        junction passes its margin. Whether it takes each detour.
    """
    count, vehicles = excess.shape
    after = np.searchsorted(starts, starts, side="right")
    rejoin = np.searchsorted(starts, ends)
    onward = np.zeros((count + 1, vehicles))
    best = np.zeros((count + 1, vehicles))
    winner = np.full((count + 1, vehicles), -1)
    for sign in range(count - 1, -1, -1):
        is_last_here = after[sign] == sign + 1
        for vehicle in range(vehicles):
            rival = 0.0 if is_last_here else best[sign + 1, vehicle]
            if excess[sign, vehicle] > 0 and excess[sign, vehicle] >= rival:
                best[sign, vehicle] = excess[sign, vehicle]
                winner[sign, vehicle] = sign
                onward[sign, vehicle] = saved[sign, vehicle] + onward[rejoin[sign], vehicle]
            else:
                best[sign, vehicle] = rival
                winner[sign, vehicle] = -1 if is_last_here else winner[sign + 1, vehicle]
                onward[sign, vehicle] = onward[sign + 1, vehicle]
    back = np.zeros((count + 1, vehicles), dtype=np.int64)
    taken = np.zeros((count, vehicles), dtype=np.bool_)
    for sign in range(count):
        first = np.searchsorted(starts, starts[sign])
        for vehicle in range(vehicles):
            takes = winner[first, vehicle] == sign and back[first, vehicle] <= starts[sign]
            taken[sign, vehicle] = takes
            back[sign + 1, vehicle] = ends[sign] if takes else back[sign, vehicle]
    return onward, back, best, taken


@compiled
def _gains(
    ways: tuple[Ints, Ints],
    read: Floats,
    saved: Floats,
    real: int,
    margins: Floats,
    state: tuple[Ints, Floats, Ints, Floats],
) -> Floats:
    """See `Following.gains`. Each candidate's margins rise, and it loses ties to the chosen."""
    starts, ends = ways
    junctions, onward, back, best = state
    found = np.zeros((2, len(starts), margins.shape[1]))
    for candidate, start in enumerate(starts):
        here = np.searchsorted(junctions, start)
        there = np.searchsorted(junctions, ends[candidate])
        has_rivals = here < len(junctions) and junctions[here] == start
        for vehicle in range(read.shape[1]):
            lead = read[candidate, vehicle] - (best[here, vehicle] if has_rivals else 0.0)
            if lead <= margins[candidate, 0] or back[here, vehicle] > start:
                continue
            gain = saved[candidate, vehicle] + onward[there, vehicle] - onward[here, vehicle]
            for margin in range(margins.shape[1]):
                if lead <= margins[candidate, margin]:
                    break
                found[0, candidate, margin] += gain
                found[1, candidate, margin] += vehicle < real
    return found
