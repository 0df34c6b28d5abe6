"""The one-off jams of a whole network, the like of which may strike any road next.

A few days of training see most roads without their worst day. Signs that were fitted to those days
alone would guard against the jams that happened to be there, and against no others.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from optrule_service.engine.drive.outlook import HORIZONS
from optrule_service.engine.drive.traffic import Traffic
from optrule_service.engine.util.arrays import Floats, Mask

# The classes of jam, by the share of all readings that are worse than their mildest one.
_RARITY = (0.01, 0.003, 0.001)
# A jam is one-off if it is this many times its edge's worst delay in the other thirds of the rows.
_UNHEARD_OF = 4
# Even where all jams recur, a few look one-off. So this share of the worst readings is not counted.
_BY_CHANCE = 0.01
_FEWEST_READINGS = 5
_MOST_EDGES = 1000


@dataclass(frozen=True)
class Jam:
    """One class of jam.

    Attributes:
        chance: The share of all readings that show one.
        size: By how much such a reading is over its edge's median, on average.
        lasting: How much of that delay is left at each of `HORIZONS`, on average.
    """

    chance: float
    size: float
    lasting: Floats


def jams_of(traffic: Traffic) -> list[Jam]:
    """The classes of one-off jam that the network has had often enough to be measured."""
    measured = traffic.edges.measured
    costs = measured[:, :: 1 + measured.shape[1] // _MOST_EDGES]
    if not costs.size or len(costs) < _FEWEST_READINGS:
        return []
    delays = costs - np.median(costs, axis=0)
    usual = delays.mean(axis=0)
    limits = [*np.quantile(delays, 1 - np.array(_RARITY)), np.inf]
    one_off = _one_off(delays)
    found = []
    for low, high in pairwise(limits):
        rows, edges = np.nonzero((delays >= low) & (delays < high) & one_off)
        if len(rows) < _FEWEST_READINGS:
            continue
        lasting = []
        for horizon in HORIZONS:
            later = np.full(len(delays), -1)
            now, then = traffic.timeline.pairs(horizon)
            later[now] = then
            left = (delays[later[rows], edges] - usual[edges])[later[rows] >= 0]
            lasting.append(left.mean() if len(left) else 0.0)
        found.append(Jam(len(rows) / delays.size, delays[rows, edges].mean(), np.array(lasting)))
    whole = sum(jam.chance for jam in found)
    excess = 1 - _BY_CHANCE * _RARITY[0] / whole if whole else 0.0
    return [replace(jam, chance=jam.chance * excess) for jam in found if excess > 0]


def _one_off(delays: Floats) -> Mask:
    """Jams that recur on an edge are left out, as training has seen those where they belong."""
    thirds = np.array_split(delays, 3)
    worst = np.array([third.max(axis=0).clip(min=0) for third in thirds])
    elsewhere = (np.delete(worst, number, axis=0).max(axis=0) for number in range(3))
    return np.vstack(
        [own > _UNHEARD_OF * rest for own, rest in zip(thirds, elsewhere, strict=True)]
    )
