"""Places as a Python program has them, turned into nodes' ids and pairs of coordinates."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from optrule.model.problems.network import Network


def as_place(given: Any, network: Network) -> Any:
    """A node of a networkx graph may be any object, even a pair of numbers. So nodes come first.

    What is neither a node nor a point is left as it is, for the problem to refuse.
    """
    if given is None or isinstance(given, str):
        return given
    if str(given) in network.nodes or isinstance(given, Integral):
        return str(given)
    if getattr(given, "geom_type", None) == "Point":
        return given.x, given.y
    return tuple(given.tolist()) if isinstance(given, np.ndarray) and given.ndim else given


def as_places(given: Any, network: Network) -> Any:
    """A list of places, or places with their weights. A file or a frame is left to its reader."""
    if isinstance(given, Mapping):
        return {as_place(place, network): weight for place, weight in given.items()}
    if isinstance(given, str) or hasattr(given, "columns") or not isinstance(given, Iterable):
        return given
    return [as_place(place, network) for place in given]
