"""What the readings say of a way that is about to be driven.

Each edge's later cost is regressed on its reading, for a few horizons. An edge of a way is forecast
for the time at which a vehicle usually reaches it.
"""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from optrule.routing.expected import until_reached
from optrule_service.engine.drive.departures import Departures
from optrule_service.engine.drive.pooled import Pooled
from optrule_service.engine.drive.traffic import Traffic
from optrule_service.engine.problems.forecast import regressors_of, slopes_of
from optrule_service.engine.util.arrays import Floats, Ints

#: In intervals of the feed. Between two of these, the slopes are interpolated.
HORIZONS = (1, 2, 3, 4, 6, 9, 13, 20, 30)
_FEWEST_PAIRS = 10
# What `fading` chooses from, with the half-lives in intervals, and how many trips it looks at.
_TRUSTS = np.arange(20, -1, -1) / 20
_HALF_LIVES = 2.0 ** np.arange(7, -1.5, -0.5)
_MOST_TRIPS = 100


class Outlook:
    """Forecasts for some edges, from each row of the timeline.

    Args:
        furthest: How much driving lies before the furthest edge that will be forecast.

    Attributes:
        regressors: Two by rows by those of the edges that have readings.
        slopes: Horizons by those edges by two.
    """

    def __init__(self, traffic: Traffic, edges: Ints, furthest: float = np.inf) -> None:
        self._traffic = traffic
        read = np.unique(edges[traffic.edges.columns[edges] >= 0])
        self._columns = np.full(len(traffic.means), -1)
        self._columns[read] = np.arange(len(read))
        costs = traffic.edges.matrix(read)
        weights = traffic.timeline.weights
        self.regressors = regressors_of(costs, weights / weights.sum())
        deviations = costs - traffic.means[read]
        needed = np.searchsorted(HORIZONS, traffic.timeline.intervals_to(np.array(furthest))) + 1
        self.slopes = np.zeros((len(HORIZONS), len(read), 2))
        self.slopes[:needed] = [self._slopes(deviations, horizon) for horizon in HORIZONS[:needed]]

    def _slopes(self, deviations: Floats, horizon: int) -> Floats:
        """With too few pairs of rows to learn from, the readings are taken to say nothing."""
        timeline = self._traffic.timeline
        now, later = timeline.pairs(horizon)
        if len(now) < _FEWEST_PAIRS:
            return np.zeros((deviations.shape[1], 2))
        weights = timeline.weights[now] / timeline.weights[now].sum()
        return slopes_of(self.regressors[:, now], deviations[later], weights)

    def savings(self, pairs: Sequence[tuple[Ints, Ints]]) -> Floats:
        """Pairs of ways by rows: how much longer the first should take than the second."""
        by_edge = np.ascontiguousarray(self.regressors.transpose(2, 0, 1))

        def expected(way: Ints) -> Floats:
            columns, slopes = self._along(way)
            return self._traffic.means[way].sum() + np.tensordot(slopes, by_edge[columns], 2)

        return np.array([expected(first) - expected(second) for first, second in pairs])

    def _along(self, way: Ints) -> tuple[Ints, Floats]:
        """The columns of a way's edges that have readings, and their slopes."""
        usual = self._traffic.means[way]
        ahead = self._traffic.timeline.intervals_to(np.cumsum(usual) - usual / 2)
        has_reading = self._columns[way] >= 0
        columns = self._columns[way][has_reading]
        place = np.interp(ahead[has_reading], HORIZONS, np.arange(len(HORIZONS)))
        below = np.minimum(place.astype(int), len(HORIZONS) - 2)
        share = (place - below)[:, None]
        before = self.slopes[below, columns]
        return columns, before + share * (self.slopes[below + 1, columns] - before)


def fading(departures: Departures) -> tuple[float, float | None]:
    """How far to trust a reading for an expected time: at once, and the half-life of that trust.

    The pair is the one whose expected times have the least mean absolute error, against what the
    departures drove on the fixed route. A half-life of None means that the trust does not fade.
    """
    parts = list(departures.parts.values()) if isinstance(departures, Pooled) else [departures]
    half_lives = np.append(np.inf, departures.traffic.timeline.interval * _HALF_LIVES)
    errors = sum(_errors(part, half_lives) for part in parts[:: 1 + len(parts) // _MOST_TRIPS])
    trust, best = np.unravel_index(np.argmin(errors), (len(_TRUSTS), len(half_lives)))
    return float(_TRUSTS[trust]), float(f"{half_lives[best]:.3g}") if best else None


def _errors(departures: Departures, half_lives: Floats) -> Floats:
    """Trusts by half-lives: the total absolute error of one trip's expected times."""
    traffic = departures.traffic
    way = traffic.places_of([edge for leg in departures.legs for edge in leg.edges])
    usual = traffic.means[way]
    has_reading = traffic.edges.columns[way] >= 0
    rows = traffic.timeline.seen(departures.starts)
    read = traffic.edges.measured[np.ix_(rows, traffic.edges.columns[way][has_reading])]
    counts = accumulate(len(leg.edges) for leg in departures.legs)
    stays = zip(counts, departures.visits, strict=False)
    reached = until_reached(usual, stays, traffic.timeline.seconds)
    expected = (read - usual[has_reading]) @ 0.5 ** (reached[has_reading, None] / half_lives)
    driven = departures.driving - usual.sum()
    return np.array([departures.weights @ np.abs(driven[:, None] - t * expected) for t in _TRUSTS])
