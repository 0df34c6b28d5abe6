"""Where to draw a rule's routes, and the edges that it asks about, on a map."""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise, product

from optrule.display.drawn import (
    MAIN,
    asked_edges,
    check_placed,
    lines_of,
    shown_nodes,
    streets_of,
)
from optrule.display.geometry import (
    Places,
    Point,
    View,
    compact_path,
    direction,
    polyline,
    shifted,
)
from optrule.wording.outline import Outline
from optrule.wording.walks import Walk

LANE_WIDTH, MOST_LANES_WIDTH = 5.0, 20.0
BADGE_ROOM = 26
STOP_ROOM = 22
ARROW_SPACING = 120
# Where a stop's number may go if another is in its way: rings around it, and twelfths of a turn.
_AROUND = [(0, 0), *product(range(1, 4), range(12))]
LETTER_WIDTH = 6.2
# With more segments in view than this, the streets in the background are drawn thin.
MOST_BOLD_SEGMENTS = 1000

Segment = tuple[Point, Point]


@dataclass(frozen=True)
class Label:
    text: str
    at: Point
    angle: float = 0.0


@dataclass(frozen=True)
class Line:
    """A route, a detour or the edges of a question: an SVG path, and the badge that names it."""

    path: str
    badge: Label | None


class RouteMap:
    """The part of the road network that a rule uses, in the units of an SVG view box."""

    def __init__(self, outline: Outline, places: Places) -> None:
        check_placed(outline, places)
        self._streets = streets = streets_of(outline)
        self._view = view = View(places, shown_nodes(outline), places is streets.network.places)
        self.size = view.size
        ends = list(dict.fromkeys(filter(None, [streets.start, streets.end])))
        stops = [leg.nodes[-1] for leg in streets.legs(streets.routes[0])[:-1]]
        self.ends = list(map(view.at, ends))
        self._taken = list(self.ends)
        self.stops, self.leaders = self._numbered(list(map(view.at, stops)))
        background = view.segments(streets.network)
        self.network, self.is_dense = compact_path(background), len(background) > MOST_BOLD_SEGMENTS
        tree = outline.rule.leaves[0].solution.items if outline.names.is_whole_hub else ()
        self.usual = compact_path(view.segments(streets.network.by_id[edge] for edge in tree))
        self.asked = self._questions(asked_edges(outline))
        drawn = lines_of(outline, streets)
        self.arrows: list[tuple[str, Label]] = []
        self._has_arrows = bool(stops) or outline.names.is_whole_hub
        self.routes = self._routes(drawn, in_lanes=not (outline.detours or stops))
        walks = [walk for pieces in drawn.values() for walk in pieces]
        self._taken += [at for walk in walks for at in _spots(*pairwise(self._points(walk)))]
        self.end_names = list(map(self._end_name, ends))
        self.street_names = self._street_names(walks)

    def _numbered(self, stops: Sequence[Point]) -> tuple[list[Label], str]:
        """The stops' numbers, and a path that ties each to its stop where it had to step aside."""
        labels = []
        for number, stop in enumerate(stops, start=1):
            around = (stop + ring * STOP_ROOM * 1j ** (turn / 3) for ring, turn in _AROUND)
            free = (at for at in around if self._room(at) >= STOP_ROOM - 1)
            self._taken.append(at := next(free, stop))
            labels.append(Label(str(number), at))
        moved = [(stop, own.at) for stop, own in zip(stops, labels, strict=True) if own.at != stop]
        return labels, "".join(map(polyline, moved))

    def _steps(self, walk: Walk) -> list[tuple[str, Segment]]:
        """A walk's straight segments, each with its edge."""
        edges = self._streets.network.by_id
        ways = zip(walk.edges, walk.nodes, strict=False)
        return [
            (e, step) for e, start in ways for step in pairwise(self._view.along(edges[e], start))
        ]

    def _points(self, walk: Walk) -> list[Point]:
        return [self._view.at(walk.nodes[0]), *(end for _, (_, end) in self._steps(walk))]

    def _add_arrows(self, key: str, points: Sequence[Point]) -> None:
        """Arrows along a line, where no number is in the way."""
        due = ARROW_SPACING / 4
        for a, b in pairwise(points):
            for at in _spots((a, b)):
                if due <= abs(at - a) and self._room(at) > STOP_ROOM * 0.8:
                    self.arrows.append((key, Label("", at, math.degrees(cmath.phase(b - a)))))
                    self._taken.append(at)
                    due = abs(at - a) + ARROW_SPACING
            due -= abs(b - a)

    def _questions(self, asked: Mapping[str, list[int]]) -> list[Line]:
        groups = defaultdict(list)
        for edge_id, numbers in asked.items():
            edge = self._streets.network.by_id[edge_id]
            segment = self._view.at(edge.source), self._view.at(edge.target)
            groups[", ".join(map(str, numbers))].append(segment)
        return [
            Line("".join(map(polyline, segments)), self._badge(numbers, segments))
            for numbers, segments in groups.items()
        ]

    def _routes(self, drawn: Mapping[str, Sequence[Walk]], *, in_lanes: bool) -> dict[str, Line]:
        """Lines on one road lie side by side. With `in_lanes`, each has a lane all the way."""
        edges = {key: {e for walk in walks for e in walk.edges} for key, walks in drawn.items()}
        uses = Counter(edge for own in edges.values() for edge in own)
        width = min(LANE_WIDTH, MOST_LANES_WIDTH / len(drawn)) * (max(uses.values(), default=0) > 1)
        lines: dict[str, Line] = {}
        drawn_pieces: list[tuple[str, list[Point]]] = []
        for place, (key, walks) in enumerate(drawn.items()):
            if in_lanes:
                shift = (place - (len(drawn) - 1) / 2) * width
            else:  # a round keeps to the right, so that both directions of a street show
                beside = sum(not edges[key].isdisjoint(edges[earlier]) for earlier in lines)
                shift = beside * width + LANE_WIDTH / 2 * bool(self.stops)
            pieces = [shifted(self._points(walk), shift) for walk in walks if walk.edges]
            parts = [
                (uses[edge], segment)
                for walk, points in zip((w for w in walks if w.edges), pieces, strict=True)
                for (edge, _), segment in zip(self._steps(walk), pairwise(points), strict=True)
            ]
            fewest = min((users for users, _ in parts), default=0)
            own = [segment for users, segment in parts if users == fewest]
            if own and max(map(self._room, _spots(*own))) < BADGE_ROOM:
                own = [segment for _, segment in parts]  # Its own part has no room for a badge.
            badge = self._badge(key, own) if own and key != MAIN else None
            lines[key] = Line("".join(map(polyline, pieces)), badge)
            drawn_pieces += [(key, points) for points in pieces]
        for key, points in drawn_pieces if self._has_arrows else ():
            self._add_arrows(key, points)
        return lines

    def _badge(self, text: str, segments: Sequence[Segment]) -> Label:
        """A place on the segments, near their middle, that other badges leave free."""
        spots = _spots(*segments)
        middle = sum(spots) / len(spots)
        spot = max(spots, key=lambda at: (min(self._room(at), 2 * BADGE_ROOM), -abs(at - middle)))
        self._taken.append(spot)
        return Label(text, spot)

    def _room(self, at: Point) -> float:
        return min(abs(at - taken) for taken in self._taken)

    def _end_name(self, node: str) -> Label:
        """The name of the start or the end, on the side of it that has the most room."""
        text = self._streets.landmarks[node]
        reach = 0.75 * LETTER_WIDTH * len(text)
        sides = (-BADGE_ROOM * 1j, BADGE_ROOM * 1j, -reach - 16, reach + 16)

        def room(at: Point) -> float:
            return min(map(self._room, _spots((at - reach, at + reach))))

        middles = [self._view.at(node) + side for side in sides]
        inside = [
            complex(min(max(at.real, reach), self.size.real - reach), at.imag) for at in middles
        ]
        middle = max(inside, key=room)
        self._taken += _spots((middle - reach, middle + reach))
        return Label(text, middle)

    def _street_names(self, walks: Sequence[Walk]) -> list[Label]:
        """Each street's name once, beside a line, where it is in nobody's way. Long ones first."""
        runs = [run for walk in walks for run in self._runs(walk)]
        found: dict[str, Label] = {}
        for street, points in sorted(runs, key=lambda run: -abs(run[1][-1] - run[1][0])):
            for ends in _straights(points, 0.5 * LETTER_WIDTH * len(street)):
                if street not in found:
                    found |= self._beside(ends, street)
        return list(found.values())

    def _runs(self, walk: Walk) -> Iterator[tuple[str, list[Point]]]:
        """The points of each run of edges on one street."""
        for over, run in groupby(self._steps(walk), key=lambda step: self._streets.of(step[0])):
            segments = [segment for _, segment in run]
            if len(over) == 1:
                yield over[0], [segments[0][0], *(end for _, end in segments)]

    def _beside(self, ends: Segment, text: str) -> dict[str, Label]:
        a, b = sorted(ends, key=lambda at: at.real)
        length = LETTER_WIDTH * len(text)
        along = direction(a, b)
        for side in (-0.7j, 0.7j, -1.1j, 1.1j):
            middle = (a + b) / 2 + along * side * BADGE_ROOM
            spots = _spots((middle - along * length / 2, middle + along * length / 2))
            if min(map(self._room, spots)) > BADGE_ROOM * 0.62:
                self._taken += spots
                return {text: Label(text, middle, math.degrees(cmath.phase(along)))}
        return {}


def _straights(points: Sequence[Point], length: float) -> list[Segment]:
    """Short chords of a line that are at least this long, those nearest to its middle first."""
    found = []
    for at, start in enumerate(points):
        ends = [end for end in points[at + 1 :] if abs(end - start) >= length]
        found += [(start, end) for end in ends[:1]]
    middle = (points[0] + points[-1]) / 2
    return sorted(found, key=lambda ends: abs(sum(ends) / 2 - middle))


def _spots(*segments: Segment) -> list[Point]:
    """Points along segments, close enough together to stand for them."""
    counts = [2 * int(abs(b - a) / BADGE_ROOM) + 1 for a, b in segments]
    return [
        a + (b - a) * (place + 0.5) / count
        for (a, b), count in zip(segments, counts, strict=True)
        for place in range(count)
    ]
