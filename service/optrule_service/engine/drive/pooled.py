"""The departures of all of a hub's trips together, or of a sample of them."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from hashlib import blake2b

import numpy as np

from optrule import Hub, Solution
from optrule.model.legs import legs_of
from optrule.model.problems.network import OnNetwork
from optrule.model.usual_ways import UsualWays
from optrule_service.engine.drive.departures import Departures
from optrule_service.engine.drive.timeline import Clock
from optrule_service.engine.drive.traffic import Traffic, traffic_for
from optrule_service.engine.problems.table import Table
from optrule_service.engine.util.arrays import Floats, Ints

#: Scores take every origin up to this many, and beyond that a sample of `_SAMPLE`.
MOST_ENDS = 1000
_SAMPLE = 250
# Each earliest arrival searches the network, so this bounds the departures times the nodes.
_EFFORT = 1e8
_END_BITS = 32


class Pooled(Departures):
    """The departures of many trips as one list, in the order of time.

    Args:
        parts: By origin or destination, its departures.
        shares: How much each of those counts.

    Attributes:
        rows: For each departure, a number that tells both its row and its trip.
        stride: Each trip has a departure after every so many rows.
    """

    def __init__(
        self, parts: Mapping[str, Departures], shares: Mapping[str, float], stride: int
    ) -> None:
        self.parts = parts
        self.shares = shares
        self.stride = stride
        own = list(parts.values())
        self.traffic = own[0].traffic
        self.legs = own[0].legs
        self.visits = ()
        keys = np.concatenate([part.rows << _END_BITS | _hash(end) for end, part in parts.items()])
        self._order = np.argsort(keys, kind="stable")
        self.rows = keys[self._order]
        self.starts = self.joined(part.starts for part in own)
        self.weights = self.joined(part.weights * shares[end] for end, part in parts.items())
        self.fixed_arrivals = self.joined(part.fixed_arrivals for part in own)
        self.fixed = self.fixed_arrivals[-1]

    @classmethod
    def of(
        cls, traffic: Traffic, ways: UsualWays, shares: Mapping[str, float], departures: float
    ) -> "Pooled":
        """About so many departures at most, spread over these trips and over all rows."""
        count = len(traffic.timeline)
        stride = min(count, max(1, math.ceil(len(shares) * count / departures)))
        parts = {}
        for end in shares:
            way = ways.way(end)
            assert way is not None
            parts[end] = Departures(traffic, [way], np.arange(_hash(end) % stride, count, stride))
        return cls(parts, shares, stride)

    def joined(self, arrays: Iterable[np.ndarray]) -> np.ndarray:
        """One array, from one for each part. Their last axes are the departures."""
        return np.concatenate(list(arrays), axis=-1)[..., self._order]

    def only(self, rows: Ints) -> "Pooled":
        ends = rows & (1 << _END_BITS) - 1
        parts = {
            e: part.only(rows[ends == _hash(e)] >> _END_BITS) for e, part in self.parts.items()
        }
        return Pooled(parts, self.shares, self.stride)

    @cached_property
    def earliest(self) -> Floats:
        return self.joined(part.earliest for part in self.parts.values())


def sample_of(weights: Mapping[str, float], count: int) -> dict[str, float]:
    """At most so many ends, with weights by which they stand for all, by priority sampling.

    An end's luck depends on its name alone, so two versions of a network get much the same sample.
    """
    if len(weights) <= count:
        return dict(weights)
    priorities = {end: weight * 2**_END_BITS / (_hash(end) + 1) for end, weight in weights.items()}
    *chosen, cut = sorted(weights, key=priorities.__getitem__, reverse=True)[: count + 1]
    scale = count / sum(max(weights[end], priorities[cut]) for end in chosen)
    return {end: scale * max(weights[end], priorities[cut]) for end in sorted(chosen)}


def departures_for(problem: OnNetwork, table: Table, fixed: Solution, clock: Clock) -> Departures:
    """The departures on a table. The last are kept, as validation scores many rules on them."""
    traffic = traffic_for(problem, table, clock)
    known, departures = table.shared.get("departures", (None, None))
    if known != fixed or departures.traffic is not traffic:
        if isinstance(problem, Hub):
            ways = UsualWays(problem, fixed)
            shares = sample_of(
                ways.weights, _SAMPLE if len(ways.weights) > MOST_ENDS else MOST_ENDS
            )
            most = max(_EFFORT / len(problem.network.arcs.nodes), len(traffic.timeline))
            departures = Pooled.of(traffic, ways, shares, most)
        else:
            departures = Departures(traffic, legs_of(problem, fixed))
        table.shared["departures"] = fixed, departures
    return departures


def _hash(node: str) -> int:
    return int.from_bytes(blake2b(node.encode(), digest_size=_END_BITS // 8).digest())
