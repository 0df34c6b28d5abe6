"""From the flags that say what is to be decided to problems and their scenarios."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optrule import (
    InvalidInput,
    LinearModel,
    Network,
    OptruleError,
    Problem,
    Scenarios,
    Selection,
    ShortestPath,
)
from optrule.errors import NEEDS_DEFAULT_COST
from optrule.model.problems.two_way import by_direction
from optrule.util.checks import listed, quoted
from optrule_service.cli.flags import UsageError, names
from optrule_service.cli.reading import Paths, Reader
from optrule_service.cli.subject import Subject

if TYPE_CHECKING:
    from optrule.files.stops import Stop

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".parquet", ".geojson", ".json", ".gz", ".zip")


@dataclass
class Inputs:
    """Reads the files that the flags name. The graph is read once, for all that needs it."""

    subject: Subject
    reader: Reader
    _lengths: dict[str, float] | None = field(default=None, init=False)
    _likely_costs: list[str] = field(default_factory=list, init=False)

    def problem(self) -> Problem:
        subject, reader = self.subject, self.reader
        if subject.model is not None:
            return LinearModel.from_file(
                subject.model,
                first_stage=names(subject.first_stage),
                encoding=reader.encoding,
                max_file_mb=reader.max_file_mb,
            )
        if subject.select is not None:
            costs = self._preparation_costs()
            return Selection(subject.select, preparation_costs=costs, maximize=subject.maximize)
        if subject.origins or subject.destinations:
            return self._hub()
        assert subject.source is not None
        if subject.stops is not None:
            return self._round(subject.source)
        assert subject.target is not None
        (trip,) = self._trips([(subject.source, subject.target)])
        if isinstance(trip, InvalidInput):
            raise trip
        return trip

    def trips(self, name: str, pairs: Path) -> dict[str, Problem | InvalidInput]:
        """By the name of its rule, each trip of a file, or what is wrong with it."""
        from optrule.files import read_pairs

        named: dict[str, tuple[str, str]] = {}
        for ends in self.reader.listing(read_pairs, pairs):
            trip_name = f"{name}/{'/'.join(ends).replace('@', '_')}"
            if named.setdefault(trip_name, ends) != ends:
                raise InvalidInput(f"{pairs}: two trips would be named {quoted(trip_name)}")
        return dict(zip(named, self._trips(list(named.values())), strict=True))

    def vehicles(self, name: str, plan: Path) -> dict[str, Problem | OptruleError]:
        """By the name of its rule, each vehicle's round in a plan, or what is wrong with it."""
        from optrule.files import read_plan

        subject = self.subject
        if subject.stops and not (len(subject.stops) == 1 and _is_file(subject.stops[0])):
            raise UsageError("with --plan, --stops takes a file, whose rows the plan names")
        read = partial(
            read_plan,
            edges=self._network(),
            stops=subject.stops[0] if subject.stops else None,
            depot=subject.source,
            end=subject.target,
            stop_time=subject.stop_time or 0.0,
        )
        rounds = self.reader.listing(read, plan)
        named = {f"{name}/{van.replace('@', '_')}": own for van, own in rounds.items()}
        if len(named) < len(rounds):
            raise InvalidInput(f"{plan}: two vehicles differ only in an @, which no name may have")
        return dict(named)

    def roads(self) -> tuple[Network, dict[str, float]]:
        """The network alone, and its edges' lengths if the readings are speeds."""
        return self._network(), self._lengths or {}

    def scenarios(self, path: Paths, problem: Problem) -> Scenarios:
        """Read the scenarios for a problem that this has read."""
        self._check_graph_is_apart([path] if isinstance(path, Path) else path)
        reader, lengths = self.reader, {}
        if self._lengths is not None:
            reader, lengths = replace(reader, length_unit=None), {"lengths": self._lengths}
        with self.naming_likely_costs():
            return reader.scenarios(path, problem=problem, **lengths)

    def fitted(self, problem: Problem, scenarios: object) -> Problem:
        """The problem with an edge for each direction's column, less what --gaps left out."""
        if not isinstance(scenarios, Scenarios):
            return problem
        problem = by_direction(problem, scenarios.features)
        return problem.limited_to(scenarios) if self.reader.gaps in ("drop", "fill") else problem

    @contextmanager
    def naming_likely_costs(self) -> Iterator[None]:
        """Add the graph's likely columns to an error that asks for --default-cost."""
        try:
            yield
        except InvalidInput as error:
            if error.reason != NEEDS_DEFAULT_COST or not self._likely_costs:
                raise
            hint = f"{self.subject.edges} has {listed(self._likely_costs)}"
            raise InvalidInput(f"{error.message} ({hint})", error.field) from None

    def _check_graph_is_apart(self, paths: Sequence[Path]) -> None:
        """A list of edges with their default costs would pass for one more scenario."""
        from optrule.files.limits import Limits
        from optrule.files.opening import files_at

        if (edges := self.subject.edges) is None:
            return
        limits, place = Limits(max_file_mb=self.reader.max_file_mb), edges.resolve()
        for folder in (path for path in paths if path.resolve() in place.parents):
            if any(Path(file.origin.name).resolve() == place for file in files_at(folder, limits)):
                raise InvalidInput(
                    f"{folder}: the graph {edges.name} is among the scenarios; move it out, or name"
                    " their files one by one"
                )

    def _trips(self, pairs: list[tuple[str, str]]) -> list[Problem | InvalidInput]:
        from optrule.files.graphs.places import NodeFinder

        network, costs = self._network(), self._preparation_costs()
        finder = NodeFinder(network)
        trips: list[Problem | InvalidInput] = []
        placed = []
        for source, target in pairs:
            try:
                start, end = finder.ends(source, target)
                placed += [start, end]
                trips.append(ShortestPath(network, start.node, end.node, preparation_costs=costs))
            except InvalidInput as error:
                if error.field not in ("source", "target"):
                    raise
                trips.append(error)
        finder.report(placed)
        return trips

    def _round(self, depot: str) -> Problem:
        from optrule.files.rounds import Rounds

        subject = self.subject
        stops = self._stops()
        rounds = Rounds(subject.keep_order, subject.stop_time or 0.0)
        if subject.edges is None:
            return rounds.direct(depot, stops, subject.target, subject.undirected)
        return rounds.on(self._network(), depot, stops, subject.target)

    def _hub(self) -> Problem:
        from optrule.files.ends import ALL, hub_on
        from optrule.files.tables.table import Notation

        subject = self.subject
        given = subject.origins or subject.destinations or []
        network = self._network()

        def read(ends: Any, **notation: Any) -> Problem:
            if subject.origins:
                return hub_on(network, str(subject.target), ends, None, Notation(**notation))
            return hub_on(network, str(subject.source), None, ends, Notation(**notation))

        if given != [ALL] and len(given) == 1 and _is_file(given[0]):
            return self.reader.listing(read, Path(given[0]))
        return read(ALL if given == [ALL] else names(given))

    def _stops(self) -> "list[Stop]":
        """A single value is a file if there is such a file, or if it is named like one."""
        from optrule.files.stops import stops_of
        from optrule.files.tables.table import Notation

        given = self.subject.stops or []
        if len(given) == 1 and _is_file(given[0]):
            return self.reader.listing(
                lambda path, **notation: stops_of(path, Notation(**notation)), Path(given[0])
            )
        if any(text.lower().endswith(_SUFFIXES) for text in given):
            raise UsageError(f"--stops takes ids or one file, but is given {listed(given)}")
        return stops_of(names(given), Notation())

    def _network(self) -> Network:
        assert self.subject.edges is not None
        keywords = {"sheet": self.subject.edges_sheet}
        return self.reader.listing(self._read_network, self.subject.edges, **keywords)

    def _read_network(self, path: Path, **notation: Any) -> Network:
        from optrule.files.graphs.reader import read_graph
        from optrule.files.tables.table import Notation

        subject, reader = self.subject, self.reader
        graph = read_graph(path, Notation(**notation), subject.nodes, subject.turn_bans)
        self._likely_costs = [] if subject.default_cost else graph.likely_costs()
        if reader.speed_unit and reader.lengths is None:
            self._lengths = graph.lengths(reader.length_unit)
        return graph.network(
            undirected=subject.undirected,
            default_cost=subject.default_cost,
            u_turns=subject.u_turns,
        )

    def _preparation_costs(self) -> dict[str, float]:
        from optrule.files import read_item_costs

        path = self.subject.preparation_costs
        return {} if path is None else self.reader.listing(read_item_costs, path)


def _is_file(text: str) -> bool:
    return text.lower().endswith(_SUFFIXES) or (os.path.exists(text) and not os.path.isdir(text))
