"""What a map says of an edge beyond its two ends."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING

from optrule.errors import InvalidInput

if TYPE_CHECKING:
    from optrule.model.problems.network import Edge

_Point = tuple[float, float]


@dataclass(frozen=True, kw_only=True, slots=True, eq=False)
class Course:
    """Where an edge runs, and what feeds call it. No route depends on this.

    Attributes:
        bends: The points between its source and its target: the first x, the first y, and so on.
        no_stopping: Whether it is a motorway, a motorway's ramp or a tunnel.
        ways: The ids of the OpenStreetMap ways that it is part of.
        backward: Whether it runs against those ways, if the map tells.
        nodes: The map's nodes along it, with both ends. Without them, those are its own two.
        lengths: From each of those to the next. Only their proportions matter.
    """

    bends: Sequence[float] = ()
    no_stopping: bool = False
    ways: Sequence[str] = ()
    backward: bool | None = None
    nodes: Sequence[str] = ()
    lengths: Sequence[float] = ()

    def __post_init__(self) -> None:
        for name in ("bends", "ways", "nodes", "lengths"):
            if type(part := getattr(self, name)) is not tuple:
                object.__setattr__(self, name, tuple(part))
        if len(self.bends) % 2 or not math.isfinite(sum(self.bends)):
            raise InvalidInput("an edge's bends must be pairs of finite numbers", "course.bends")
        if len(self.nodes) == 1:
            raise InvalidInput("an edge's nodes must include both of its ends", "course.nodes")
        if self.lengths and not (
            len(self.lengths) == max(len(self.nodes) - 1, 1)
            and min(self.lengths) >= 0
            and math.isfinite(sum(self.lengths))
        ):
            message = "an edge needs a length of 0 or more from each of its nodes to the next"
            raise InvalidInput(message, "course.lengths")

    def __eq__(self, other: object) -> bool:
        """A course that was read from a message is of a subclass, and equal all the same."""
        return isinstance(other, Course) and astuple(self) == astuple(other)

    def __hash__(self) -> int:
        return hash(astuple(self))

    @property
    def points(self) -> list[tuple[float, float]]:
        """The bends as pairs of x and y."""
        return list(zip(self.bends[::2], self.bends[1::2], strict=True))

    def turned(self) -> Course:
        """Reverse the course.

        Returns:
            The course of the way back.
        """
        bends = list(self.bends)
        bends[::2], bends[1::2] = self.bends[-2::-2], self.bends[::-2]
        return Course(
            bends=bends,
            no_stopping=self.no_stopping,
            ways=self.ways,
            backward=None if self.backward is None else not self.backward,
            nodes=self.nodes[::-1],
            lengths=self.lengths[::-1],
        )


def points_along(
    edges: Iterable[Edge], nodes: Sequence[str], places: Mapping[str, _Point]
) -> list[_Point]:
    """The line of a way over these edges and nodes, with the edges' bends."""
    points = [places[nodes[0]]]
    for edge, start, end in zip(edges, nodes, nodes[1:], strict=False):
        if edge.course is not None:
            points += edge.course.points[:: 1 if edge.source == start else -1]
        points.append(places[end])
    return points
