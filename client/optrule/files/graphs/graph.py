"""A graph as its file has it, the same whatever the format, and the network that it describes."""

import ast
import gc
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import get_args

import numpy as np

from optrule.files.graphs.courses import Line, courses_in
from optrule.files.graphs.directions import Direction, directions_of
from optrule.files.graphs.u_turns import u_turn_bans
from optrule.files.tables.numbers import EMPTY, is_number
from optrule.files.tables.table import RawTable
from optrule.model.problems import Ban, Course, Edge, Network, UTurns
from optrule.model.problems.turns import carried_over
from optrule.model.problems.two_way import both_ways
from optrule.util.checks import check_choice, listed, quoted
from optrule.util.names import keyword, tidy
from optrule.util.units import unit_in

Point = tuple[float, float]

METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344, "ft": 0.3048}
LENGTH_UNITS = {
    **{f"length_{unit}": unit for unit in METRES},
    **{"length_miles": "mi", "miles": "mi", "length": None},
}
_LIKE_A_COST = re.compile(r"(?!reverse_).*(time|cost|duration|seconds|minutes|weight|fftt).*")


@contextmanager
def collector_paused() -> Iterator[None]:
    """A city makes many objects and no cycles, for which Python would search again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@dataclass
class Graph:
    """What a graph file says.

    Attributes:
        table: A row for each edge, with its attributes as columns.
        ids: Each edge's id.
        ends: Each edge's source and target.
        labels: Each edge's street name, as it is written.
        undirected: For each edge, whether it is undirected; None for a plain list of edges, which
            leaves that to its columns.
        places: The nodes' coordinates, as far as the file has them.
        zones: Nodes at which a route may start or end, but which it may not pass.
        length_unit: The unit of a column `length`, if the format has a custom for it.
        lines: Each edge's shape, if the file has shapes.
        courses: Each edge's course, if the reader has worked them out.
        bans: The banned turns. Some may be against the direction of an edge.
        usual_cost: A column of seconds that gives the default costs unasked.
        usual_u_turns: Where the format lets a vehicle turn round.
    """

    table: RawTable
    ids: list[str]
    ends: list[tuple[str, str]]
    labels: Sequence[str]
    undirected: list[bool] | None = None
    places: dict[str, Point] = field(default_factory=dict)
    zones: frozenset[str] = frozenset()
    length_unit: str | None = None
    lines: Sequence[Line] = ()
    courses: Sequence[Course | None] = ()
    bans: Sequence[Ban] = ()
    usual_cost: str | None = None
    usual_u_turns: UTurns = "anywhere"

    @collector_paused()
    def network(
        self,
        *,
        undirected: bool = False,
        default_cost: str | None = None,
        u_turns: UTurns | None = None,
    ) -> Network:
        """The edges, each in the directions in which it may be driven, and the bans on them.

        Args:
            undirected: Whether edges are two-way where the file does not make them one-way.
            default_cost: The column that holds the cost of edges with no readings.
            u_turns: Where a vehicle may turn round, unless a ban of the file says otherwise.
        """
        check_choice(u_turns := u_turns or self.usual_u_turns, get_args(UTurns), "u_turns")
        if undirected and self.usual_cost:
            raise self.table.origin.error(
                "the map says which way each road runs; leave out --undirected", field="undirected"
            )
        default_cost = default_cost or self.usual_cost
        by_row = self._edges(undirected, default_cost)
        if not (edges := list(chain.from_iterable(by_row.values()))):
            raise self.table.origin.error("the graph has no edges")
        bans = carried_over(self.bans, by_row.__getitem__)
        bans += u_turn_bans(edges, bans, u_turns)
        nodes = set(chain.from_iterable(self.ends))
        places = {node: point for node, point in self.places.items() if node in nodes}
        network = Network(edges, places=places, zones=self.zones & nodes, bans=bans)
        if default_cost:
            network.cost_unit = "s" if default_cost == self.usual_cost else unit_in(default_cost)
        return network

    def _edges(self, undirected: bool, default_cost: str | None) -> dict[str, list[Edge]]:
        """By a row's id, its edge; or one for each direction, or none."""
        directions = directions_of(self.table, self.ends, self.undirected, undirected)
        forward, backward = self._default_costs(default_cost, directions)
        names = {label: street_name(label) for label in set(self.labels)}
        taken = set(self.ids)
        lines = self.lines or [()] * len(self.ids)
        courses = self.courses or courses_in(self.table, self.ends, lines, self.places)
        edges: dict[str, list[Edge]] = {}
        columns = self.ids, self.ends, self.labels, directions, forward, backward, courses
        for id_, ends, label, direction, there, back, course in zip(*columns, strict=True):
            if direction is Direction.BACKWARD:
                ends, there, course = ends[::-1], back, course and course.turned()
            two_way = direction is Direction.BOTH
            edge = Edge(
                id_, *ends, label=names[label], two_way=two_way, default_cost=there, course=course
            )
            if two_way and there != back:
                one, other = both_ways(edge, taken)
                edges[id_] = [one, replace(other, default_cost=back)]
            else:
                edges[id_] = [] if direction is Direction.NEITHER else [edge]
        return edges

    def lengths(self, unit: str | None) -> dict[str, float]:
        """Lengths in metres, by edge id. `unit` is what the user says that they are in."""
        return lengths_in(self.table, self.ids, unit, self.length_unit)

    def likely_costs(self) -> list[str]:
        """The columns of numbers whose names suggest a cost."""
        named = [name for name in self.table.names if _LIKE_A_COST.fullmatch(keyword(name))]
        firsts = [next((at for at in self.table.cells(n) if at not in EMPTY), "") for n in named]
        return [name for name, cell in zip(named, firsts, strict=True) if is_number(cell)]

    def _default_costs(
        self, name: str | None, directions: list[Direction]
    ) -> tuple[list[float | None], list[float | None]]:
        """Each edge's cost forwards and backwards, which pgRouting keeps in `reverse_NAME`."""
        table = self.table
        if name is None:
            return [None] * len(table), [None] * len(table)
        column = name if name in table.slots else table.find([keyword(name)])
        if column is None:
            others = listed(self.likely_costs() or table.names, 12) or "the edges' ends"
            raise table.origin.error(
                f"--default-cost: there is no column {quoted(name)}, only {others}",
                field="default_cost",
            )
        reverse = table.find([f"reverse_{keyword(column)}"]) or column
        return (
            _costs(table, column, [at in (Direction.FORWARD, Direction.BOTH) for at in directions]),
            _costs(
                table, reverse, [at in (Direction.BACKWARD, Direction.BOTH) for at in directions]
            ),
        )


def _costs(table: RawTable, column: str, is_open: list[bool]) -> list[float | None]:
    costs = np.where(is_open, table.numbers(column), np.nan)
    for row in np.flatnonzero((costs < 0) | np.isinf(costs)):
        raise table.error("a default cost must be a finite number of 0 or more", row, column)
    return [None if cost != cost else cost for cost in costs.tolist()]


def lengths_in(
    table: RawTable, ids: Sequence[str], unit: str | None, usual_unit: str | None = None
) -> dict[str, float]:
    """Lengths in metres, by id. An empty cell leaves its edge without one."""
    column = table.column(list(LENGTH_UNITS))
    named = LENGTH_UNITS[keyword(column)]
    if unit and named and unit != named:
        message = f"--length-unit says {unit}, but the name says {named}"
        raise table.origin.error(message, column=column)
    if not (unit := named or unit or usual_unit):
        raise table.origin.error("state the unit of the lengths with --length-unit", column=column)
    lengths = table.numbers(column)
    for row in np.flatnonzero((lengths < 0) | np.isinf(lengths)):
        raise table.error(
            f"the value is {'negative' if lengths[row] < 0 else 'infinite'}", row, column
        )
    metres = (lengths * METRES[unit]).tolist()
    return {id_: length for id_, length in zip(ids, metres, strict=True) if length == length}


def ids_from_ends(ends: Iterable[tuple[str, str]], keys: Iterable[str] | None = None) -> list[str]:
    """`A-B`, then `A-B-1` and so on for parallel edges, numbered by key or else as they come."""
    seen: dict[tuple[str, str], int] = {}
    given = iter(keys or ())
    ids = []
    for pair in ends:
        key = next(given, "") or str(seen.get(pair, 0))
        seen[pair] = seen.get(pair, 0) + 1
        ids.append("-".join(pair if key == "0" else (*pair, key)))
    return ids


def street_name(label: str) -> str:
    """A name to print. OSMnx gives a merged edge a list of them, in no fixed order."""
    if label.startswith(("['", '["')):
        with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            return " / ".join(sorted(tidy(str(name)) for name in ast.literal_eval(label)))
    return tidy(label)
