"""From a network's coordinates to points and paths in an SVG view box."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise

from optrule.model.problems.network import Edge

Point = complex  # x + y * 1j, with y downwards
Places = Mapping[str, tuple[float, float]]

LARGEST, SMALLEST, MARGIN = complex(660, 560), complex(380, 220), complex(90, 44)


class View:
    """A view box with north up, in which the `shown` nodes are in full view.

    Args:
        follows_bends: Whether the edges' own shapes are in the same coordinates as the places.
    """

    def __init__(self, places: Places, shown: Collection[str], follows_bends: bool = False) -> None:
        self._places = places
        self._follows_bends = follows_bends
        xs, ys = zip(*(places[node] for node in shown), strict=True)
        is_globe = max(map(abs, xs)) <= 180 and max(map(abs, ys)) <= 90
        self._squeeze = math.cos(math.radians(sum(ys) / len(ys))) if is_globe else 1.0
        wide, high = (max(xs) - min(xs)) * self._squeeze, max(ys) - min(ys)
        room = LARGEST - 2 * MARGIN
        self._step = max(wide / room.real, high / room.imag) or 1.0
        size = complex(wide, high) / self._step + 2 * MARGIN
        self.size = _whole(complex(max(size.real, SMALLEST.real), max(size.imag, SMALLEST.imag)))
        self._middle = complex(min(xs) * self._squeeze + wide / 2, -min(ys) - high / 2)

    def at(self, node: str) -> Point:
        return self._point(self._places[node])

    def along(self, edge: Edge, start: str) -> list[Point]:
        """The points of an edge, from one of its ends."""
        bends = edge.course.points if self._follows_bends and edge.course else []
        points = [self.at(edge.source), *map(self._point, bends), self.at(edge.target)]
        return points if edge.source == start else points[::-1]

    def segments(self, edges: Iterable[Edge]) -> list[tuple[Point, Point]]:
        """The edges that may cross the view, in whole units. Those that look alike come once."""
        found: dict[frozenset[Point], tuple[Point, Point]] = {}
        for edge in edges:
            if edge.source in self._places and edge.target in self._places:
                for a, b in pairwise(map(_whole, self.along(edge, edge.source))):
                    if a != b and self._may_cross(a, b):
                        found.setdefault(frozenset((a, b)), (a, b))
        return list(found.values())

    def _point(self, place: tuple[float, float]) -> Point:
        x, y = place
        return self.size / 2 + (complex(x * self._squeeze, -y) - self._middle) / self._step

    def _may_cross(self, a: Point, b: Point) -> bool:
        return (
            max(a.real, b.real) >= 0
            and max(a.imag, b.imag) >= 0
            and min(a.real, b.real) <= self.size.real
            and min(a.imag, b.imag) <= self.size.imag
        )


def compact_path(segments: Iterable[tuple[Point, Point]]) -> str:
    """Many segments as few long strokes of relative steps, which take a third of the bytes."""
    onward: dict[Point, list[Point]] = defaultdict(list)
    for a, b in segments:
        onward[a].append(b)
        onward[b].append(a)
    strokes = []
    for start, ends in onward.items():
        while ends:
            at, steps = start, []
            while onward[at]:
                to = onward[at].pop()
                onward[to].remove(at)
                steps.append(_pair(to - at))
                at = to
            strokes.append(f"M{_pair(start)}l{' '.join(steps)}")
    return "".join(strokes).replace(" -", "-")


def polyline(points: Iterable[Point]) -> str:
    return "M" + "L".join(f"{at.real:.1f} {at.imag:.1f}" for at in points)


def shifted(points: Sequence[Point], shift: float) -> list[Point]:
    """A line beside a line. At a bend the shift grows, so that the two stay parallel."""
    ways = [direction(a, b) for a, b in pairwise(points)]
    bends = [(before + after) / 2 for before, after in pairwise([ways[0], *ways, ways[-1]])]
    return [
        at + 1j * shift * bend / max(abs(bend) ** 2, 0.25)
        for at, bend in zip(points, bends, strict=True)
    ]


def direction(a: Point, b: Point) -> Point:
    return (b - a) / (abs(b - a) or 1)


def _whole(at: Point) -> Point:
    return complex(round(at.real), round(at.imag))


def _pair(at: Point) -> str:
    return f"{int(at.real)} {int(at.imag)}"
