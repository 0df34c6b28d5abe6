"""The flags that say what is to be decided."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from typer import Option

from optrule import InvalidInput, LinearModel, Problem, Scenarios, Selection, ShortestPath
from optrule.util.checks import quoted
from optrule_service.cli.flags import UsageError, names, need_one, refuse
from optrule_service.cli.reading import Reader


@dataclass(frozen=True)
class Subject:
    edges: Annotated[
        Path | None, Option(metavar="FILE", help="Find a route in this edge list or GraphML file.")
    ] = None
    edges_sheet: Annotated[
        str | None, Option(metavar="NAME", help="The edges' sheet, if it is not that of --sheet.")
    ] = None
    source: Annotated[
        str | None, Option("--from", metavar="NODE", help="Where the route starts.")
    ] = None
    target: Annotated[str | None, Option("--to", metavar="NODE", help="Where it ends.")] = None
    undirected: Annotated[bool, Option("--undirected", help="Edges work both ways.")] = False
    select: Annotated[
        int | None, Option(metavar="P", help="Choose the cheapest P of the numeric columns.")
    ] = None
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
        need_one({"--edges": self.edges, "--select": self.select, "--model": self.model})
        ends = {"--from": self.source, "--to": self.target}
        if self.edges is None:
            flags = {**ends, "--undirected": self.undirected, "--pairs": has_pairs}
            refuse(flags | {"--edges-sheet": self.edges_sheet}, "needs --edges")
        elif has_pairs:
            refuse(ends, "cannot be combined with --pairs")
        elif None in ends.values():
            raise UsageError("--edges needs --from and --to")
        if self.model is None:
            refuse({"--first-stage": self.first_stage}, "needs --model")
        else:
            costs = {"--preparation-costs": self.preparation_costs}
            refuse(costs, "is for routes and selections; with --model, use --first-stage")

    def problem(self, reader: Reader) -> Problem:
        if self.model is not None:
            shared = names(self.first_stage)
            return LinearModel.from_file(self.model, first_stage=shared, encoding=reader.encoding)
        if self.select is not None:
            return Selection(self.select, preparation_costs=self._costs(reader))
        assert self.source is not None
        assert self.target is not None
        (trip,) = self._trips([(self.source, self.target)], reader)
        if isinstance(trip, InvalidInput):
            raise trip
        return trip

    def trips(self, name: str, pairs: Path, reader: Reader) -> dict[str, Problem | InvalidInput]:
        """By the name of its rule, each trip of a file, or what is wrong with it."""
        from optrule.files import read_pairs

        named: dict[str, tuple[str, str]] = {}
        for ends in reader.listing(read_pairs, pairs):
            trip_name = f"{name}/{'/'.join(ends).replace('@', '_')}"
            if named.setdefault(trip_name, ends) != ends:
                raise InvalidInput(f"{pairs}: two trips would be named {quoted(trip_name)}")
        return dict(zip(named, self._trips(list(named.values()), reader), strict=True))

    def scenarios(self, path: Path, problem: Problem, reader: Reader) -> Scenarios:
        if reader.speed_unit and reader.lengths is None:
            reader = replace(reader, lengths=self.edges)
        return reader.scenarios(path, problem=problem)

    def _trips(self, pairs: list[tuple[str, str]], reader: Reader) -> list[Problem | InvalidInput]:
        from optrule.files import read_edges

        assert self.edges is not None
        keywords = {"undirected": self.undirected, "sheet": self.edges_sheet}
        edges = tuple(reader.listing(read_edges, self.edges, **keywords))
        costs = self._costs(reader)
        trips: list[Problem | InvalidInput] = []
        for source, target in pairs:
            try:
                trips.append(ShortestPath(edges, source, target, preparation_costs=costs))
            except InvalidInput as error:
                if error.field not in ("source", "target"):
                    raise
                trips.append(error)
        return trips

    def _costs(self, reader: Reader) -> dict[str, float]:
        from optrule.files import read_item_costs

        if self.preparation_costs is None:
            return {}
        return reader.listing(read_item_costs, self.preparation_costs)


def narrowed(problem: Problem, scenarios: Scenarios | str, reader: Reader) -> Problem:
    """The problem without the items that --gaps has left out of the scenarios."""
    if isinstance(scenarios, Scenarios) and reader.gaps in ("drop", "fill"):
        return problem.limited_to(scenarios)
    return problem
