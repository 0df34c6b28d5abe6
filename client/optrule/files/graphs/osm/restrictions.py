"""OpenStreetMap's turn restrictions and barriers, as bans on edges."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from optrule.files.graphs.ban_tables import report_bans
from optrule.files.graphs.osm.car import MODES, Tags
from optrule.files.graphs.osm.extract import Extract, Relation
from optrule.files.origin import Origin
from optrule.model.problems import Ban, Course
from optrule.model.problems.turns import MOST_EDGES

_KEYS = (*(f"restriction:{mode}" for mode in MODES), "restriction")
_TIMED = ("day_on", "day_off", "hour_on", "hour_off", "time")
_MOST_PATHS = 16  # via ways that can be driven in more orders than this make no sense

_BROKEN = "whose members do not join up"
_IDLE = "on turns that no car can make anyway"


class _LeftOutError(Exception):
    """A restriction gives no ban, for the cause that this holds."""


def bans_of(extract: Extract, courses: Mapping[str, Course], origin: Origin) -> list[Ban]:
    roads, left_out = _Roads(courses), Counter[str]()
    bans = [ban for node in extract.barriers for ban in roads.through(str(node))]
    for relation in extract.restrictions:
        try:
            bans += roads.restricted(relation)
        except _LeftOutError as cause:
            left_out[str(cause)] += 1
    if extract.restrictions:
        count = len(extract.restrictions) - left_out.total()
        report_bans(origin, count, "turn restriction", left_out)
    return bans


def _kind(tags: Tags) -> str:
    """What a restriction says to a car at all hours, such as `no_left_turn`."""
    kind = next((tags[key] for key in _KEYS if key in tags), None)
    excepted = {mode.strip() for mode in tags.get("except", "").split(";")}
    conditional = any(f"{key}:conditional" in tags for key in _KEYS)
    if not excepted.isdisjoint(MODES) or (kind is None and not conditional):
        raise _LeftOutError("not for cars")
    if kind is None or kind.endswith("_on_red") or any(key in tags for key in _TIMED):
        raise _LeftOutError("conditional")
    if not kind.startswith(("no_", "only_")):
        raise _LeftOutError("of an unknown kind")
    return kind


class _Roads:
    """The edges, by their ways and by the nodes at their ends."""

    def __init__(self, courses: Mapping[str, Course]) -> None:
        self._courses = courses
        self._exits: dict[str, list[str]] = defaultdict(list)
        self._entries: dict[str, list[str]] = defaultdict(list)
        self._of_way: dict[str, list[str]] = defaultdict(list)
        for edge, course in courses.items():
            self._exits[course.nodes[0]].append(edge)
            self._entries[course.nodes[-1]].append(edge)
            self._of_way[course.ways[0]].append(edge)

    def through(self, node: str) -> list[Ban]:
        """Bans on passing a barrier. A car may still turn round before it."""
        turns = ((into, out) for into in self._entries[node] for out in self._exits[node])
        return [Ban(turn, node) for turn in turns if not self._is_u_turn(*turn)]

    def restricted(self, relation: Relation) -> list[Ban]:
        kind = _kind(relation.tags)
        members = defaultdict(list)
        for role, type_, id_ in relation.members:
            members[role, type_].append(str(id_))
        froms, tos = members["from", "w"], members["to", "w"]
        via_nodes, via_ways = members["via", "n"], set(members["via", "w"])
        if not (froms and tos) or len(via_nodes) + bool(via_ways) != 1:
            raise _LeftOutError("with a member missing")
        approaches = [p for way in froms for p in self._approaches(way, via_nodes, via_ways)]
        bans = [ban for path in approaches for ban in self._bans(kind, path, tos)]
        if not bans:
            raise _LeftOutError(_IDLE)
        return bans

    def _approaches(self, way: str, via_nodes: list[str], via_ways: set[str]) -> list[list[str]]:
        """Each run of edges from the `from` way to a node where the `to` way may start."""
        if via_nodes:
            found = [[edge] for edge in self._of_way[way] if self._head(edge) == via_nodes[0]]
            if len(found) > 1:  # the way runs through the node, so the turn is in doubt
                raise _LeftOutError(_BROKEN)
            return found
        paths, found = [[edge] for edge in self._of_way[way]], []
        while paths := [
            [*path, edge]
            for path in paths
            for edge in self._exits[self._head(path[-1])]
            if self._way(edge) in via_ways and self._is_new(edge, path)
        ]:
            if len(paths) > _MOST_PATHS or len(paths[0]) >= MOST_EDGES // 2:
                raise _LeftOutError("over too many junctions")
            found += [path for path in paths if via_ways <= set(map(self._way, path[1:]))]
        # Of a run and its own beginning, only the whole run covers the via ways.
        return [p for p in found if not any(p == other[:-1] for other in found)]

    def _bans(self, kind: str, path: list[str], tos: list[str]) -> list[Ban]:
        exits = self._exits[self._head(path[-1])]
        named = [edge for edge in exits if self._way(edge) in tos]
        node = self._head(path[0])
        if kind.startswith("no_"):
            if len(named) > len(tos):
                raise _LeftOutError(_BROKEN)
            return [Ban([*path, edge], node) for edge in named]
        # Even if the one open way is not on our map, all others are closed.
        wanted = [*([edge] for edge in path[1:]), named]
        return [
            Ban([*path[:count], edge], node)
            for count, open_ in enumerate(wanted, start=1)
            for edge in self._exits[self._head(path[count - 1])]
            if edge not in open_
        ]

    def _is_new(self, edge: str, path: list[str]) -> bool:
        return edge not in path and not self._is_u_turn(path[-1], edge)

    def _is_u_turn(self, into: str, out: str) -> bool:
        return self._courses[into].nodes == self._courses[out].nodes[::-1]

    def _head(self, edge: str) -> str:
        return self._courses[edge].nodes[-1]

    def _way(self, edge: str) -> str:
        return self._courses[edge].ways[0]
