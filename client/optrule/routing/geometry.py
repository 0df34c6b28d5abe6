"""An answer on the map: its line, in the forms that web maps take, and its length."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from optrule.errors import FailedPrecondition
from optrule.model.decisions import Geometry
from optrule.model.legs import Leg
from optrule.model.problems.course import points_along
from optrule.model.problems.network import Network
from optrule.model.problems.segments import metres_along
from optrule.util.checks import listed

_DECIMALS = {"polyline": 5, "polyline6": 6}


def geometry_of(network: Network, way: Leg, form: str, arrivals: Sequence[float]) -> Geometry:
    if unknown := sorted(set(way.nodes) - network.places.keys()):
        raise FailedPrecondition(
            f"the rule has no geometry, as it lacks the coordinates of node {listed(unknown)}; "
            "train it with --nodes",
            "geometry",
        )
    edges = map(network.by_id.__getitem__, way.edges)
    points = np.array(points_along(edges, way.nodes, network.places), dtype=float)
    if (np.abs(points) > (180, 90)).any():
        message = "the rule has no geometry, as its coordinates are no longitudes and latitudes"
        raise FailedPrecondition(message, "geometry")
    # A line needs two points, even for a vehicle that has arrived.
    points = points if len(points) > 1 else points.repeat(2, axis=0)
    if form == "geojson":
        line = {"type": "LineString", "coordinates": points.tolist()}
        return Geometry(geojson=line, length=metres_along(points), arrivals=tuple(arrivals))
    polyline = _encoded(points, _DECIMALS[form])
    return Geometry(polyline=polyline, length=metres_along(points), arrivals=tuple(arrivals))


def _encoded(points: NDArray[np.float64], decimals: int) -> str:
    """Each step from point to point is written in groups of five bits, the lowest first."""
    scaled = points[:, ::-1] * 10**decimals
    whole = np.trunc(scaled + np.copysign(0.5, scaled)).astype(np.int64)
    letters = bytearray()
    for step in np.diff(whole, axis=0, prepend=0).ravel().tolist():
        bits = ~(step << 1) if step < 0 else step << 1
        while bits >= 32:
            letters.append(63 + 32 + bits % 32)
            bits >>= 5
        letters.append(63 + bits)
    return letters.decode()
