"""The flags that say what is to be decided."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from optrule import InvalidInput, LinearModel, Network, Problem, Scenarios, Selection, ShortestPath
from optrule.model.problems.turns import UTurns
from optrule.model.problems.two_way import by_direction
from optrule.util.checks import listed, quoted
from optrule_service.cli.flags import UsageError, names, need_one, refuse
from optrule_service.cli.reading import Paths, Reader

if TYPE_CHECKING:
    from optrule.files.stops import Stop

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".parquet", ".geojson", ".json", ".gz", ".zip")


@dataclass(frozen=True)
class Subject:
    """A route, a round, a selection or a linear model."""

    edges: Annotated[
        Path | None,
        Option(metavar="FILE", help="The roads: OpenStreetMap, an edge list or another graph."),
    ] = None
    edges_sheet: Annotated[
        str | None, Option(metavar="NAME", help="The edges' sheet, if it is not that of --sheet.")
    ] = None
    nodes: Annotated[
        Path | None,
        Option(metavar="FILE", help="The nodes' coordinates, if the file of edges has none."),
    ] = None
    default_cost: Annotated[
        str | None,
        Option(metavar="NAME", help="The edges' column with the cost of those with no readings."),
    ] = None
    turn_bans: Annotated[
        Path | None, Option(metavar="FILE", help="A table of banned turns: from_edge, to_edge.")
    ] = None
    u_turns: Annotated[UTurns | None, Option(help="Where a vehicle may turn round.")] = None
    source: Annotated[
        str | None, Option("--from", metavar="NODE", help="Where to start: a node, or LON,LAT.")
    ] = None
    target: Annotated[str | None, Option("--to", metavar="NODE", help="Where to end.")] = None
    stops: Annotated[
        list[str] | None,
        Option(metavar="IDS|FILE", help="Find a round from --from past these stops."),
    ] = None
    undirected: Annotated[
        bool, Option("--undirected", help="Edges work both ways, unless marked as one-way.")
    ] = False
    select: Annotated[
        int | None, Option(metavar="P", help="Choose the cheapest P of the numeric columns.")
    ] = None
    maximize: Annotated[
        bool, Option("--maximize", help="With --select, choose the largest values instead.")
    ] = False
    model: Annotated[
        Path | None, Option(metavar="FILE", help="Solve the linear model in this MPS or LP file.")
    ] = None
    first_stage: Annotated[
        list[str] | None,
        Option(metavar="NAMES", help="A model's variables that all leaves share; * is any text."),
    ] = None
    preparation_costs: Annotated[
        Path | None,
        Option(metavar="FILE", help="A table of what each item costs once if any leaf uses it."),
    ] = None

    def check(self, *, has_pairs: bool = False) -> None:
        """Refuse flags that do not go together."""
        ends = {"--from": self.source, "--to": self.target}
        others = {"--select": self.select, "--model": self.model}
        costs = {"--preparation-costs": self.preparation_costs}
        if self.stops is not None:
            refuse(others | costs | {"--pairs": has_pairs}, "cannot be combined with --stops")
            if self.source is None:
                raise UsageError("--stops needs --from, the depot")
        else:
            need_one({"--edges": self.edges, **others})
            if self.edges is None:
                flags = {**ends, "--undirected": self.undirected, "--pairs": has_pairs}
                refuse(flags, "needs --edges")
            elif has_pairs:
                refuse(ends, "cannot be combined with --pairs")
            elif None in ends.values():
                raise UsageError("--edges needs --from and --to, or --from and --stops")
        if self.edges is None:
            files = {"--edges-sheet": self.edges_sheet, "--nodes": self.nodes}
            turns = {"--turn-bans": self.turn_bans, "--u-turns": self.u_turns}
            refuse(files | turns | {"--default-cost": self.default_cost}, "needs --edges")
        if self.select is None:
            refuse({"--maximize": self.maximize}, "needs --select")
        if self.model is None:
            refuse({"--first-stage": self.first_stage}, "needs --model")
        else:
            refuse(costs, "is for routes and selections; with --model, use --first-stage")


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

    def scenarios(self, path: Paths, problem: Problem) -> Scenarios:
        """Read the scenarios for a problem that this has read."""
        self._check_graph_is_apart([path] if isinstance(path, Path) else path)
        reader, lengths = self.reader, {}
        if self._lengths is not None:
            reader, lengths = replace(reader, length_unit=None), {"lengths": self._lengths}
        with self.naming_likely_costs():
            return reader.scenarios(path, problem=problem, **lengths)

    def fitted(self, problem: Problem, scenarios: Scenarios | str) -> Problem:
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
            if "--default-cost" not in error.message or not self._likely_costs:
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
        from optrule.files.stops import direct_round, round_on

        subject, stops = self.subject, self._stops()
        if subject.edges is None:
            return direct_round(depot, stops, subject.target, subject.undirected)
        return round_on(self._network(), depot, stops, subject.target)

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
