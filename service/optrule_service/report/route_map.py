"""Where to draw a rule's routes, and the edges that it asks about, on a map."""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from optrule import InvalidInput
from optrule.util.checks import listed
from optrule.wording.outline import Outline
from optrule.wording.streets import Streets
from optrule.wording.walks import Walk, departures
from optrule_service.report.geometry import (
    Places,
    Point,
    View,
    compact_path,
    direction,
    polyline,
    shifted,
)

#: The key of a card's main route among the lines.
MAIN = "main"

LANE_WIDTH, MOST_LANES_WIDTH = 5.0, 20.0
BADGE_ROOM = 26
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


def streets_of(outline: Outline) -> Streets:
    if outline.names.streets is None:
        raise InvalidInput("only a rule for routes has a map; leave out the nodes", "nodes")
    return outline.names.streets


def check_placed(outline: Outline, places: Places) -> None:
    if unknown := sorted(shown_nodes(outline) - places.keys()):
        raise InvalidInput(f"the node file lacks the node {listed(unknown)}", "nodes")


def shown_nodes(outline: Outline) -> set[str]:
    """The nodes that a map needs: those of every route, and of every edge that is asked about."""
    streets = streets_of(outline)
    compared = [edge for _, side in outline.sides for edge in side.stretch.items]
    asked = [streets.network.by_id[edge] for edge in [*_asked_edges(outline), *compared]]
    nodes = {node for route in streets.routes for node in route.nodes}
    return nodes | {node for edge in asked for node in (edge.source, edge.target)}


class RouteMap:
    """The part of the road network that a rule uses, in the units of an SVG view box."""

    def __init__(self, outline: Outline, places: Places) -> None:
        check_placed(outline, places)
        self._streets = streets = streets_of(outline)
        self._view = view = View(places, shown_nodes(outline))
        self.size = view.size
        main = streets.routes[0]
        ends = list(dict.fromkeys(main.ends))
        stops = [node for node in dict.fromkeys(main.nodes) if node in streets.stops]
        self.ends = list(map(view.at, ends))
        self.stops = [Label(str(number), view.at(node)) for number, node in enumerate(stops, 1)]
        self._taken = [*self.ends, *(stop.at for stop in self.stops)]
        background = view.segments(streets.network)
        self.network, self.is_dense = compact_path(background), len(background) > MOST_BOLD_SEGMENTS
        self.asked = self._questions(_asked_edges(outline))
        drawn = _drawn(outline, streets)
        self.routes = self._routes(drawn, in_lanes=not (outline.detours or stops))
        walks = [walk for pieces in drawn.values() for walk in pieces]
        self._taken += [at for walk in walks for at in _spots(*pairwise(self._points(walk)))]
        self.end_names = list(map(self._end_name, ends))
        self.street_names = self._street_names(walks)

    def _points(self, walk: Walk) -> list[Point]:
        return list(map(self._view.at, walk.nodes))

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
        width = min(LANE_WIDTH, MOST_LANES_WIDTH / len(drawn)) * (max(uses.values()) > 1)
        lines: dict[str, Line] = {}
        for place, (key, walks) in enumerate(drawn.items()):
            if in_lanes:
                shift = (place - (len(drawn) - 1) / 2) * width
            else:  # a round keeps to the right, so that both directions of a street show
                beside = sum(not edges[key].isdisjoint(edges[earlier]) for earlier in lines)
                shift = beside * width + LANE_WIDTH / 2 * bool(self.stops)
            pieces = [shifted(self._points(walk), shift) for walk in walks]
            parts = [
                (uses[edge], segment)
                for walk, points in zip(walks, pieces, strict=True)
                for edge, segment in zip(walk.edges, pairwise(points), strict=True)
            ]
            fewest = min((users for users, _ in parts), default=0)
            own = [segment for users, segment in parts if users == fewest]
            badge = self._badge(key, own) if own and key != MAIN else None
            lines[key] = Line("".join(map(polyline, pieces)), badge)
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
        steps = zip(walk.edges, pairwise(self._points(walk)), strict=True)
        for over, run in groupby(steps, key=lambda step: self._streets.of(step[0])):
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


def _drawn(outline: Outline, streets: Streets) -> Mapping[str, Sequence[Walk]]:
    """The walks of each line. Detours and other rounds show only where they leave the main one."""
    main = streets.routes[0]
    if outline.detours:
        return {MAIN: [main]} | {detour.label: detour.beyond for detour in outline.detours.detours}
    whole = {
        shown.letter: outline.names.walk(shown.solution) for shown in outline.lettered.values()
    }
    return {
        letter: _beyond(main, walk) if streets.stops and walk != main else [walk]
        for letter, walk in whole.items()
    }


def _beyond(main: Walk, other: Walk) -> list[Walk]:
    return [taken for _, taken in departures(main, other) if taken.edges]


def _asked_edges(outline: Outline) -> dict[str, list[int]]:
    """The numbers of the questions on each edge. A card asks about the very ways that it draws."""
    asked: dict[str, list[int]] = defaultdict(list)
    for shown in () if outline.detours else outline.branches:
        for name in shown.branch.question.features:
            edge = outline.names.item_of.get(name, name.removeprefix("closed:"))
            if edge in streets_of(outline).network.by_id and shown.number not in asked[edge]:
                asked[edge].append(shown.number)
    return asked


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
