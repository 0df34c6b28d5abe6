"""The nearest of many straight segments to a point, with numpy alone."""

import math

import numpy as np
from numpy.typing import NDArray

Point = tuple[float, float]

METRES_A_DEGREE = math.radians(6_371_009)
_A_BOX = 64  # segments


def ruler(latitude: float) -> Point:
    """The metres in a degree east and in a degree north. Within a city, the globe is flat."""
    return METRES_A_DEGREE * math.cos(math.radians(min(abs(latitude), 89))), METRES_A_DEGREE


class Segments:
    """Segments in boxes of neighbours, so that a search need look into only a few of them.

    Segment i leads from `points[starts[i]]` to the point after that.
    """

    def __init__(self, points: NDArray[np.float64], starts: NDArray[np.intp]) -> None:
        x, y = points[starts].T
        a_strip = _A_BOX * math.isqrt(len(starts) // _A_BOX + 1)
        strips = np.argsort(np.argsort(x, kind="stable")) // a_strip
        ordered = starts[np.lexsort([y, strips])]
        filled = np.append(ordered, ordered[-1:].repeat(-len(ordered) % _A_BOX))
        self._starts = filled.reshape(-1, _A_BOX)
        self._from, self._to = points[self._starts], points[self._starts + 1]
        self._low = np.minimum(self._from, self._to).min(axis=1).T.copy()
        self._high = np.maximum(self._from, self._to).max(axis=1).T.copy()

    def nearest(self, point: Point, scale: NDArray[np.float64]) -> tuple[float, int, float]:
        """The least distance, that segment's start, and the share of it before its nearest point.

        `scale` has the length of a unit of x, and of y. With no segment, the distance is infinite.
        """
        if not len(self._starts):
            return math.inf, 0, 0.0
        at = np.array(point)
        gaps = np.maximum(np.maximum(self._low - at[:, None], at[:, None] - self._high), 0)
        bounds = np.hypot(*gaps * scale[:, None])
        first = bounds == bounds.min()
        found = self._within(first, at, scale)
        wider = first | (bounds <= found[0])
        return found if wider.sum() == first.sum() else self._within(wider, at, scale)

    def _within(
        self, boxes: NDArray[np.bool_], at: NDArray[np.float64], scale: NDArray[np.float64]
    ) -> tuple[float, int, float]:
        # As complex numbers, the two coordinates take one call of numpy's and not two.
        start, end = (
            ((ends[boxes] - at) * scale).view(complex).ravel() for ends in (self._from, self._to)
        )
        along = end - start
        shares = np.divide(-start, along, out=np.zeros_like(start), where=along != 0).real
        shares = shares.clip(0, 1)
        distances = np.abs(start + shares * along)
        best = distances.argmin()
        return float(distances[best]), int(self._starts[boxes].ravel()[best]), float(shares[best])


def metres_along(points: NDArray[np.float64]) -> float:
    """The length of a line on the globe, by the haversine formula."""
    east, north = np.radians(points).T
    across = np.cos(north[1:]) * np.cos(north[:-1]) * np.sin(np.diff(east) / 2) ** 2
    angles = 2 * np.arcsin(np.sqrt(np.sin(np.diff(north) / 2) ** 2 + across).clip(max=1))
    return float(np.degrees(angles.sum()) * METRES_A_DEGREE)
