"""The flags that say what is to be decided."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from optrule.model.problems.turns import UTurns
from optrule_service.cli.flags import UsageError, need_one, refuse


@dataclass(frozen=True)
class Subject:
    """A route, a round, a hub, a selection or a linear model."""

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
    keep_order: Annotated[
        bool, Option("--keep-order", help="Serve the stops in their order; vary only the roads.")
    ] = False
    stop_time: Annotated[
        str | None, Option(metavar="TIME", help="The time at each stop, such as 5min.")
    ] = None
    origins: Annotated[
        list[str] | None,
        Option(metavar="all|FILE", help="One rule for the trips to --to from all of these."),
    ] = None
    destinations: Annotated[
        list[str] | None,
        Option(metavar="all|FILE", help="One rule for the trips from --from to all of these."),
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

    def check(self, *, has_pairs: bool = False, has_plan: bool = False) -> None:
        """Refuse flags that do not go together."""
        others = {"--select": self.select, "--model": self.model}
        costs = {"--preparation-costs": self.preparation_costs}
        hub = {"--origins": self.origins, "--destinations": self.destinations}
        if self.stops is None and not has_plan:
            timing = {"--keep-order": self.keep_order, "--stop-time": self.stop_time}
            refuse(timing, "needs --stops or --plan")
        if has_plan:
            refuse(others | costs | hub | {"--pairs": has_pairs}, "cannot be combined with --plan")
            refuse({"--plan": self.edges is None}, "needs --edges")
        elif self.origins or self.destinations:
            self._check_hub(others | costs | {"--pairs": has_pairs, "--stops": self.stops})
        elif self.stops is not None:
            refuse(others | costs | {"--pairs": has_pairs}, "cannot be combined with --stops")
            if self.source is None:
                raise UsageError("--stops needs --from, the depot")
        else:
            need_one({"--edges": self.edges, **others})
            self._check_ends(has_pairs)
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

    def _check_ends(self, has_pairs: bool) -> None:
        ends = {"--from": self.source, "--to": self.target}
        if self.edges is None:
            refuse({**ends, "--undirected": self.undirected, "--pairs": has_pairs}, "needs --edges")
        elif has_pairs:
            refuse(ends, "cannot be combined with --pairs")
        elif None in ends.values():
            raise UsageError("--edges needs --from and --to, or --from and --stops")

    def _check_hub(self, others: dict[str, Any]) -> None:
        if self.origins:
            flag, place, needed = "--origins", self.target, "--to"
            others |= {"--destinations": self.destinations, "--from": self.source}
        else:
            flag, place, needed = "--destinations", self.source, "--from"
            others |= {"--to": self.target}
        refuse(others, f"cannot be combined with {flag}")
        refuse({flag: self.edges is None}, "needs --edges")
        refuse({flag: place is None}, f"needs {needed}, the place that all trips share")
