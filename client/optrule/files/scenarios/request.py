"""What the caller of `Scenarios.from_file` knows about a file, and so which names matter."""

from collections import Counter
from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import get_args
from zoneinfo import ZoneInfo

import numpy as np

from optrule.errors import InvalidInput
from optrule.files.graphs.graph import METRES
from optrule.files.graphs.reader import read_lengths
from optrule.files.opening import FilePath
from optrule.files.scenarios.map_names import MapNames
from optrule.files.tables.table import Notation
from optrule.model.feed import Feed, SpeedUnit, zone_named
from optrule.model.problems.base import Problem
from optrule.model.problems.network import Network, OnNetwork
from optrule.model.problems.round import Round
from optrule.model.problems.two_way import REVERSE, map_nodes, reverse_id
from optrule.model.read_options import DateOrder, Gaps, LengthUnit
from optrule.model.rule import Rule
from optrule.model.tree import categorical_features
from optrule.routing.feed import unit_of
from optrule.util.checks import check_choice, check_finite, quoted, set_fields
from optrule.util.names import fold, match_names

_CHOICES = {
    "gaps": Gaps,
    "date_order": DateOrder,
    "speed_unit": SpeedUnit,
    "length_unit": LengthUnit,
}


@dataclass(frozen=True, kw_only=True)
class Request(Notation):
    """The keywords of `Scenarios.from_file`, which describes them."""

    problem: Problem | None = None
    rule: Rule | None = None
    meta: Sequence[str] = ()
    categories: Sequence[str] = ()
    gaps: Gaps = "error"
    no_data: Sequence[float] = ()
    time_column: str | None = None
    item_column: str | None = None
    value_column: str | None = None
    date_order: DateOrder | None = None
    time_zone: str | None = None
    speed_unit: SpeedUnit | None = None
    lengths: FilePath | Mapping[str, float] | None = None
    length_unit: LengthUnit | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, choices in _CHOICES.items():
            if getattr(self, name) is not None:
                check_choice(getattr(self, name), get_args(choices), name)
        set_fields(self, meta=_names(self.meta), categories=_names(self.categories))
        set_fields(self, no_data=Feed(no_data=np.ravel(self.no_data).tolist()).no_data)
        if self.rule is not None:
            set_fields(self, problem=self.rule.problem)
        if self.speed_unit and self.lengths is None and not self.trained_on.lengths:
            raise InvalidInput("--speed-unit needs the edges' lengths: use --lengths", "lengths")
        if not self.speed_unit and (self.lengths is not None or self.length_unit):
            raise InvalidInput("lengths are only for speeds: use --speed-unit", "speed_unit")
        if self.length_unit and self.lengths is None:
            raise InvalidInput("--length-unit is for the file of --lengths", "length_unit")
        if self.time_zone is not None:
            try:
                zone_named(self.time_zone)
            except InvalidInput:
                fault = f"{quoted(self.time_zone)} is not a zone such as Europe/Copenhagen"
                raise InvalidInput(f"--time-zone: {fault}", "time_zone") from None

    @property
    def trained_on(self) -> Feed:
        """How the rule's data was read, which holds wherever the caller says nothing else."""
        return (self.rule and self.rule.feed) or Feed()

    @property
    def knows_speeds(self) -> bool:
        """Whether `speed_unit` may be what a feed remembers, and not the caller's own word."""
        return False

    @property
    def trained_value_column(self) -> str:
        """The rule's column of readings, unless only one of the two feeds has speeds."""
        feed = self.trained_on
        return feed.value_column if bool(feed.speed_unit) == bool(self.speed_unit) else ""

    @property
    def cost_unit(self) -> str:
        """The unit of time that readings must be in, if the rule or the graph has one."""
        if self.rule:
            return unit_of(self.rule)
        return "" if self.network is None else self.network.cost_unit

    def recalling(self, header: Collection[str]) -> "Request":
        """The request with the columns of ids and times that the rule was trained on, if any."""
        feed, columns = self.trained_on, {*map(fold, header)}
        ids = (feed.item_column, *feed.item_column.split(","))
        has_ids = fold(ids[0]) in columns or columns.issuperset(map(fold, ids[1:]))
        has_times = fold(feed.time_column) in columns
        item_column = self.item_column or (feed.item_column if has_ids else "") or None
        time_column = self.time_column or (feed.time_column if has_times else "") or None
        if (item_column, time_column) == (self.item_column or None, self.time_column or None):
            return self
        if (key := (item_column, time_column)) not in self._variants:
            self._variants[key] = replace(self, item_column=item_column, time_column=time_column)
        return self._variants[key]

    @cached_property
    def _variants(self) -> dict[tuple[str | None, str | None], "Request"]:
        """Kept, so that a folder of many files does not index the graph once for each."""
        return {}

    @property
    def codes(self) -> Sequence[float]:
        """The numbers that stand for no reading."""
        return sorted({*self.trained_on.no_data, *self.no_data})

    @property
    def zone(self) -> ZoneInfo | None:
        """The zone to convert times to."""
        name = self.time_zone or self.trained_on.time_zone
        return zone_named(name) if name else None

    @cached_property
    def metres(self) -> Mapping[str, float]:
        """The edges' lengths, by id. Empty unless there are speeds."""
        if self.lengths is None:
            return self.trained_on.lengths if self.speed_unit else {}
        if not isinstance(self.lengths, Mapping):
            notation = Notation(
                encoding=self.encoding,
                decimal=self.decimal,
                max_file_mb=self.max_file_mb,
                max_cells=self.max_cells,
            )
            return read_lengths(self.lengths, self.length_unit, notation)
        for edge, length in self.lengths.items():
            check_finite(length, f"the length of {quoted(str(edge))}", "lengths")
            if length < 0:
                raise InvalidInput(f"the length of {quoted(str(edge))} is negative", "lengths")
        factor = METRES[self.length_unit or "m"]
        return {str(edge): length * factor for edge, length in self.lengths.items()}

    @property
    def network(self) -> Network | None:
        return self.problem.network if isinstance(self.problem, OnNetwork) else None

    @cached_property
    def map(self) -> MapNames:
        """The edges by their names in OpenStreetMap. It is false if they have none."""
        return MapNames(self.network or Network())

    @cached_property
    def direct_stops(self) -> Sequence[str]:
        """For a direct round, its depot, its stops and its end, each once."""
        is_direct = isinstance(self.problem, Round) and self.problem.direct
        return tuple(dict.fromkeys(self.problem.landmarks)) if is_direct else ()  # type: ignore[union-attr]

    @cached_property
    def default_costs(self) -> Mapping[str, float]:
        """The default costs of the edges that have one."""
        edges = self.network or ()
        return {edge.id: edge.default_cost for edge in edges if edge.default_cost is not None}

    @cached_property
    def edge_by_ends(self) -> Mapping[tuple[str, str], str]:
        """The cost column for each way from node to node. Of parallel edges, the first by id."""
        edges = sorted(self.network or (), key=lambda edge: (len(edge.id), edge.id), reverse=True)
        ends = [(edge, map_nodes(edge)[0], map_nodes(edge)[-1]) for edge in edges]
        backs = {(b, a): reverse_id(edge, self.items) for edge, a, b in ends if edge.two_way}
        return backs | {(a, b): edge.id for edge, a, b in ends}

    @cached_property
    def aliases(self) -> Mapping[str, str]:
        """Cost columns by their other names: `A-B`, `A-B-1` for a parallel edge, `ID:reverse`."""
        edges = self.network or ()
        found, seen = {}, Counter[str]()
        for edge in edges:
            name = f"{map_nodes(edge)[0]}-{map_nodes(edge)[-1]}"
            # An edge that is named by its ends has its number already.
            if not edge.id.startswith(name):
                found[f"{name}-{seen[name]}"] = edge.id
            seen[name] += 1
        found |= {f"{start}-{end}": id_ for (start, end), id_ in self.edge_by_ends.items()}
        return found | {at.id + REVERSE: reverse_id(at, self.items) for at in edges if at.two_way}

    @cached_property
    def items(self) -> frozenset[str]:
        """The names of the cost columns, if the problem tells them."""
        return frozenset(self.problem.item_ids if self.problem else ())

    @cached_property
    def readings(self) -> frozenset[str]:
        """The names of the columns that the rule asks about."""
        return frozenset(reading.name for reading in (self.rule.readings if self.rule else ()))

    @cached_property
    def as_text(self) -> frozenset[str]:
        """The columns that must stay text."""
        return frozenset(
            [*self.categories, *(categorical_features(self.rule.tree) if self.rule else ())]
        )

    def item_columns(self, header: Container[str]) -> list[str]:
        """The column that `item_column` names, or the two with an edge's ends, as in "u,v"."""
        if not self.item_column:
            return []
        parts = [part.strip() for part in self.item_column.split(",")]
        return parts if len(parts) == 2 and self.item_column not in header else [self.item_column]

    @cached_property
    def stated(self) -> dict[str, str]:
        """The columns that the caller named, each with the flag that did so."""
        single = {
            self.time_column: "--time-column",
            **dict.fromkeys([self.item_column, *self.item_columns(())], "--item-column"),
            self.value_column: "--value-column",
        }
        return (
            dict.fromkeys(self.meta, "--meta")
            | dict.fromkeys(self.categories, "--categories")
            | {name: flag for name, flag in single.items() if name is not None}
        )

    @cached_property
    def wanted(self) -> frozenset[str]:
        """The columns whose meaning is given, and so must not be guessed."""
        return frozenset([*self.items, *self.readings, *self.stated])

    @cached_property
    def by_fold(self) -> Mapping[str, Sequence[str]]:
        """The names that are known, under what is left of them without letter case and spaces."""
        found: dict[str, list[str]] = {}
        for name in self.wanted.union(() if self.items else self.metres):
            found.setdefault(fold(name), []).append(name)
        return found

    def match(self, names: Collection[str]) -> dict[str, str]:
        """For names that differ from a known one only in case or spaces, the known one."""
        strangers = [name for name in names if name not in self.wanted]
        alike = {known for name in strangers for known in self.by_fold.get(fold(name), ())}
        return match_names([*strangers, *(alike & self.wanted).intersection(names)], alike)


def _names(names: Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
