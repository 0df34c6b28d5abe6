"""Where to draw a rule's routes, and the edges that it asks about, on a map."""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from optrule import InvalidInput
from optrule.model.problems.network import OnNetwork
from optrule.util.checks import listed
from optrule.wording.outline import Outline

Point = complex  # x + y * 1j, with y downwards

LARGEST, SMALLEST, MARGIN = complex(660, 560), complex(380, 220), complex(90, 44)
LANE_WIDTH, MOST_LANES_WIDTH = 5.0, 20.0
BADGE_ROOM = 26
LETTER_WIDTH = 6.2


@dataclass(frozen=True)
class Label:
    text: str
    at: Point
    angle: float = 0.0


@dataclass(frozen=True)
class Line:
    """A route or the edges of a question: an SVG path, and the badge that names it."""

    path: str
    badge: Label


class RouteMap:
    """The part of the road network that a rule uses, in the units of an SVG view box."""

    def __init__(self, outline: Outline, coordinates: Mapping[str, tuple[float, float]]) -> None:
        problem = outline.rule.problem
        if not isinstance(problem, OnNetwork):
            raise InvalidInput("only a rule for routes has a map; leave out the nodes", "nodes")
        assert outline.names.streets is not None
        self._outline, self._streets_of = outline, outline.names.streets.of
        self._ends = {edge.id: (edge.source, edge.target) for edge in problem.edges}
        ways = {c.letter: problem.nodes_on(c.solution) for c in outline.lettered.values()}
        asked = self._asked_edges()
        shown = {node for way in ways.values() for node in way}
        shown |= {node for edge in asked for node in self._ends[edge]}
        if unknown := sorted(shown - coordinates.keys()):
            raise InvalidInput(f"the node file lacks the node {listed(unknown)}", "nodes")
        self._at, self.size = _fitted(coordinates, shown)
        self.ends = [self._at[node] for node in problem.landmarks]
        self._taken = list(self.ends)
        self.network = self._path(self._visible_edges())
        self.asked = self._questions(asked)
        self.routes = self._routes(ways)
        self._taken += [
            at
            for lettered in outline.lettered.values()
            for edge in lettered.solution.items
            for at in _spots(*self._segment(edge))
        ]
        self.end_names = list(map(self._end_name, problem.landmarks))
        self.streets = self._streets()

    def _asked_edges(self) -> dict[str, list[int]]:
        asked: dict[str, list[int]] = defaultdict(list)
        for shown in self._outline.branches:
            for name in shown.branch.question.features:
                edge = name.removeprefix("closed:")
                if edge in self._ends and shown.number not in asked[edge]:
                    asked[edge].append(shown.number)
        return asked

    def _visible_edges(self) -> Iterable[str]:
        def near(at: Point) -> bool:
            return abs(at - self.size / 2) < abs(self.size)

        placed = (edge for edge, ends in self._ends.items() if self._at.keys() >= set(ends))
        return (edge for edge in placed if any(map(near, self._segment(edge))))

    def _segment(self, edge: str) -> tuple[Point, Point]:
        source, target = self._ends[edge]
        return self._at[source], self._at[target]

    def _path(self, edges: Iterable[str]) -> str:
        return "".join(dict.fromkeys(_polyline(self._segment(edge)) for edge in edges))

    def _questions(self, asked: Mapping[str, list[int]]) -> list[Line]:
        groups = defaultdict(list)
        for edge, numbers in asked.items():
            groups[", ".join(map(str, numbers))].append(edge)
        return [
            Line(self._path(edges), self._badge(numbers, list(map(self._segment, edges))))
            for numbers, edges in groups.items()
        ]

    def _routes(self, ways: Mapping[str, Sequence[str]]) -> dict[str, Line]:
        """Each route in a lane of its own, so that routes on one road can all be seen."""
        choices, routes = list(self._outline.lettered.values()), {}
        uses = Counter(edge for lettered in choices for edge in lettered.solution.items)
        lane_width = min(LANE_WIDTH, MOST_LANES_WIDTH / len(choices)) * (max(uses.values()) > 1)
        for lane, lettered in enumerate(choices):
            shift = (lane - (len(choices) - 1) / 2) * lane_width
            points = _shifted([self._at[node] for node in ways[lettered.letter]], shift)
            users = [uses[edge] for edge in lettered.solution.items]
            own = [part for part, n in zip(pairwise(points), users, strict=True) if n == min(users)]
            routes[lettered.letter] = Line(_polyline(points), self._badge(lettered.letter, own))
        return routes

    def _badge(self, text: str, segments: Sequence[tuple[Point, Point]]) -> Label:
        """A place on the segments, near their middle, that other badges leave free."""
        spots = [at for a, b in segments for at in _spots(a, b)]
        middle = sum(spots) / len(spots)
        spot = max(spots, key=lambda at: (min(self._room(at), 2 * BADGE_ROOM), -abs(at - middle)))
        self._taken.append(spot)
        return Label(text, spot)

    def _room(self, at: Point) -> float:
        return min(abs(at - taken) for taken in self._taken)

    def _end_name(self, node: str) -> Label:
        """The name of the start or the end, on the side of it that has the most room."""
        text = self._outline.names.landmarks[node]
        reach = 0.75 * LETTER_WIDTH * len(text)
        sides = (-BADGE_ROOM * 1j, BADGE_ROOM * 1j, -reach - 16, reach + 16)

        def room(at: Point) -> float:
            fits = reach <= at.real <= self.size.real - reach
            return fits * min(map(self._room, _spots(at - reach, at + reach)))

        middle = max((self._at[node] + side for side in sides), key=room)
        self._taken += _spots(middle - reach, middle + reach)
        return Label(text, middle)

    def _streets(self) -> list[Label]:
        """Each street's name once, beside a route, where it is in nobody's way."""
        found: dict[str, Label] = {}
        for lettered in self._outline.lettered.values():
            for edge in lettered.solution.items:
                street, *more = self._streets_of(edge) or [""]
                if street and not more and street not in found:
                    found |= self._beside(edge, street)
        return list(found.values())

    def _beside(self, edge: str, text: str) -> dict[str, Label]:
        a, b = sorted(self._segment(edge), key=lambda at: at.real)
        length = LETTER_WIDTH * len(text)
        if abs(b - a) < 0.6 * length:
            return {}
        along = _direction(a, b)
        for side in (-1j, 1j):
            middle = (a + b) / 2 + along * side * BADGE_ROOM * 0.85
            spots = _spots(middle - along * length / 2, middle + along * length / 2)
            if min(map(self._room, spots)) > BADGE_ROOM * 0.7:
                self._taken += spots
                return {text: Label(text, middle, math.degrees(cmath.phase(along)))}
        return {}


def _fitted(
    coordinates: Mapping[str, tuple[float, float]], shown: set[str]
) -> tuple[dict[str, Point], Point]:
    """Every node's place, with north up and the shown nodes in full view, and the view's size."""
    is_globe = all(abs(x) <= 180 and abs(y) <= 90 for x, y in coordinates.values())
    latitude = sum(coordinates[node][1] for node in shown) / len(shown)
    squeeze = math.cos(math.radians(latitude)) if is_globe else 1.0
    flat = {node: complex(x * squeeze, -y) for node, (x, y) in coordinates.items()}
    xs, ys = [flat[node].real for node in shown], [flat[node].imag for node in shown]
    wide, high = max(xs) - min(xs), max(ys) - min(ys)
    room = LARGEST - 2 * MARGIN
    step = max(wide / room.real, high / room.imag) or 1.0
    size = complex(wide, high) / step + 2 * MARGIN
    size = complex(round(max(size.real, SMALLEST.real)), round(max(size.imag, SMALLEST.imag)))
    middle = complex(min(xs) + wide / 2, min(ys) + high / 2)
    return {node: size / 2 + (at - middle) / step for node, at in flat.items()}, size


def _shifted(points: Sequence[Point], shift: float) -> list[Point]:
    """A line beside a line. At a bend the shift grows, so that the two stay parallel."""
    ways = [_direction(a, b) for a, b in pairwise(points)]
    bends = [(before + after) / 2 for before, after in pairwise([ways[0], *ways, ways[-1]])]
    return [
        at + 1j * shift * bend / max(abs(bend) ** 2, 0.25)
        for at, bend in zip(points, bends, strict=True)
    ]


def _direction(a: Point, b: Point) -> Point:
    return (b - a) / (abs(b - a) or 1)


def _spots(a: Point, b: Point) -> list[Point]:
    """Points along a segment, close enough together to stand for it."""
    count = 2 * int(abs(b - a) / BADGE_ROOM) + 1
    return [a + (b - a) * (place + 0.5) / count for place in range(count)]


def _polyline(points: Iterable[Point]) -> str:
    return "M" + "L".join(f"{at.real:.1f} {at.imag:.1f}" for at in points)
