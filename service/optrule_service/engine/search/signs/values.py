"""What each candidate reads and saves for each vehicle: on a drive, or with the costs as read."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from optrule.model.legs import Leg
from optrule_service.engine.drive.jams import jams_of
from optrule_service.engine.drive.outlook import HORIZONS, Outlook
from optrule_service.engine.drive.traffic import Traffic
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.signs.candidates import Candidate, Placed
from optrule_service.engine.search.signs.offers import Offers
from optrule_service.engine.search.tuning import Tuning
from optrule_service.engine.util.arrays import Floats, Ints

# How many vehicles meet each imagined jam, and how many meet all of them on one way, at most.
_MOST_FOR_A_JAM = 6
_MOST_JAMMED = 2000


class AsRead:
    """Values for vehicles that pay one scenario's costs for their whole trip.

    Args:
        paid: The instance whose costs the vehicles are taken to pay.

    Attributes:
        read: Candidates by scenarios: by how much the usual way reads slower than the detour.
        constants: For each candidate, the same for the edges that have no readings.
    """

    def __init__(
        self, instance: Instance, paid: Instance, candidates: Sequence[Candidate], tuning: Tuning
    ) -> None:
        means = instance.weights @ instance.costs
        self._prices = dict(zip(instance.items, tuning.sign_price * np.abs(means), strict=True))
        pairs = _pairs(candidates, instance.places)
        has_reading = np.isin(np.arange(len(instance.items)), list(instance.readings))
        unread = means * ~has_reading
        self.read = _differences(pairs, lambda at: instance.as_read[:, at] * has_reading[at])
        self.constants = _differences(pairs, lambda at: unread[None, at])[:, 0]
        self._saved = _differences(pairs, lambda at: paid.costs[:, at]) * instance.weights

    def offers(self, placed: Sequence[Placed], way: Leg) -> Offers:
        numbers, starts, ends = _columns(placed)
        read = self.read[numbers]
        price = sum(self._prices[edge] for edge in way.edges)
        return Offers(numbers, starts, ends, read, self._saved[numbers], read.shape[1], price)


class Driven:
    """Values for vehicles that meet each road when they get there.

    What a detour saved on one drive is mostly chance, so it is blended with what the readings led
    one to expect. The attributes are those of `AsRead`, by the rows of the timeline.
    """

    def __init__(self, traffic: Traffic, candidates: Sequence[Candidate], tuning: Tuning) -> None:
        self._traffic = traffic
        self._candidates = candidates
        self._tuning = tuning
        pairs = _pairs(candidates, traffic.places)
        edges = traffic.edges
        self.read = _differences(pairs, lambda at: edges.matrix(at) * (edges.columns[at] >= 0))
        self.constants = _differences(pairs, lambda at: edges.defaults[None, at])[:, 0]
        self._expected = self.read  # which counts for nothing if the driven share is 1
        if tuning.driven_share < 1:
            longest = max(traffic.means[way].sum() for pair in pairs for way in pair)
            self._expected = Outlook(traffic, _used(pairs), longest).savings(pairs)
        self._jams = jams_of(traffic) if tuning.jam_weight else []

    def offers(self, placed: Sequence[Placed], way: Leg, clock: Floats, weights: Floats) -> Offers:
        """The offers to vehicles of these weights, which start a way at these times."""
        traffic = self._traffic
        numbers, starts, ends = _columns(placed)
        passing = traffic.passing(way.edges, clock)
        junctions, which = np.unique(starts, return_inverse=True)
        cells = numbers[:, None], traffic.timeline.seen(passing[junctions])[which]
        saved = passing[ends]
        for row, place in zip(saved, placed, strict=True):
            row -= traffic.after(self._candidates[place.number].detour.edges, passing[place.start])
        share = self._tuning.driven_share
        saved = share * saved + (1 - share) * self._expected[cells]
        offers = Offers(numbers, starts, ends, self.read[cells], saved, len(clock))
        return self._weighed(offers, way, weights)

    def _weighed(self, offers: Offers, way: Leg, weights: Floats) -> Offers:
        """The offers with the vehicles' weights, and with more vehicles that meet imagined jams.

        Each such vehicle is a real one, with one of the network's jams on one edge of its way.
        """
        traffic = self._traffic
        places = traffic.places_of(way.edges)
        jammed = np.flatnonzero(traffic.edges.columns[places] >= 0)
        room = min(_MOST_JAMMED, 3 * len(weights)) // max(1, len(jammed) * len(self._jams))
        copies = int(np.clip(room, 1, _MOST_FOR_A_JAM))
        jammed = np.repeat(jammed, copies)
        covers = (offers.starts[:, None] <= jammed) & (jammed < offers.ends[:, None])
        reached = np.append(0, np.cumsum(traffic.means[places]))
        middles = (reached[jammed] + reached[jammed + 1]) / 2
        ahead = traffic.timeline.intervals_to(middles - reached[offers.starts, None])
        read = [offers.read]
        saved = [offers.saved * weights]
        for number, jam in enumerate(self._jams):
            like = _spread(weights, len(jammed), number)
            weight = self._tuning.jam_weight * jam.chance * weights.sum() / copies
            read.append(offers.read[:, like] + covers * jam.size)
            left = covers * np.interp(ahead, HORIZONS, jam.lasting)
            saved.append((offers.saved[:, like] + left) * weight)
        columns = offers.numbers, offers.starts, offers.ends
        price = self._tuning.sign_price * reached[-1] * weights.sum()
        return Offers(*columns, np.hstack(read), np.hstack(saved), offers.real, price)


def _spread(weights: Floats, count: int, seed: int) -> Ints:
    """So many vehicles, spread over all of them in proportion to their weights."""
    shares = (np.arange(count) + seed * count + 0.5) * 0.618034 % 1
    return np.searchsorted(np.cumsum(weights), shares * weights.sum()).clip(max=len(weights) - 1)


def _columns(placed: Sequence[Placed]) -> tuple[Ints, Ints, Ints]:
    numbers, starts, ends = np.array([(p.number, p.start, p.end) for p in placed]).T.copy()
    return numbers, starts, ends


def _pairs(candidates: Sequence[Candidate], places: Mapping[str, int]) -> list[tuple[Ints, Ints]]:
    """Each candidate's usual way and its detour, as the places of their edges."""

    def at(way: Leg) -> Ints:
        return np.array([places[edge] for edge in way.edges])

    return [(at(candidate.usual), at(candidate.detour)) for candidate in candidates]


def _used(pairs: Sequence[tuple[Ints, Ints]]) -> Ints:
    return np.unique(np.concatenate([way for pair in pairs for way in pair]))


def _differences(pairs: Sequence[tuple[Ints, Ints]], costs_of: Callable[[Ints], Floats]) -> Floats:
    """Pairs by rows: the first way's total less the second's. `costs_of` gives rows by edges."""
    used = _used(pairs)
    costs = np.ascontiguousarray(costs_of(used).T)
    totals = [[costs[np.searchsorted(used, way)].sum(axis=0) for way in pair] for pair in pairs]
    return np.array([first - second for first, second in totals])
