"""`optrule feed put`."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from typer import Option

from optrule import Feed, FeedSummary, Network, NotFound, Scenarios
from optrule.files.scenarios.for_feeds import FeedRequest, any_trip
from optrule.files.scenarios.reader import scenarios_from_files
from optrule.model.feeds import instant_of
from optrule.model.problems.network import OnNetwork
from optrule.wording.values import counted
from optrule_service.cli import console, flags
from optrule_service.cli.connection import Connection
from optrule_service.cli.feeds import FeedName
from optrule_service.cli.problems import Inputs
from optrule_service.cli.reading import Reader
from optrule_service.cli.subject import Subject

if TYPE_CHECKING:
    from optrule import Client


def _time(text: str) -> Any:
    return Option(metavar="TIME", help=text)


@dataclass(frozen=True)
class Roads:
    """The network to match the readings to. The feed remembers it."""

    edges: Annotated[
        Path | None, Option(metavar="FILE", help="Match the readings to these roads from now on.")
    ] = None
    default_cost: Annotated[
        str | None, Option(metavar="NAME", help="The edges' column of default costs.")
    ] = None
    undirected: Annotated[bool, Option("--undirected", help="Edges work both ways.")] = False
    rule: Annotated[
        str | None, Option(metavar="RULE", help="In place of --edges, this rule's roads.")
    ] = None

    def read(self, client: "Client", reader: Reader) -> tuple[Network | None, dict[str, float]]:
        """The network that the flags name, if any, and its edges' lengths if they are needed."""
        if self.edges is not None:
            flags.refuse({"--rule": self.rule}, "cannot be combined with --edges")
            subject = Subject(
                self.edges, default_cost=self.default_cost, undirected=self.undirected
            )
            return Inputs(subject, reader).roads()
        flags.refuse(
            {"--default-cost": self.default_cost, "--undirected": self.undirected}, "needs --edges"
        )
        if self.rule is None:
            return None, {}
        rule = client.get_rule(self.rule)
        if not isinstance(rule.problem, OnNetwork):
            raise flags.UsageError("--rule needs a rule for a route or a round")
        return rule.problem.network, dict(rule.feed.lengths if rule.feed else {})


def put(
    name: FeedName,
    *,
    path: flags.ScenarioFile = None,
    assignments: flags.Assignments = None,
    closed: Annotated[
        list[str] | None, Option(metavar="IDS", help="Edges that are closed from now on.")
    ] = None,
    opened: Annotated[
        list[str] | None, Option(metavar="IDS", help="Edges that are open again.")
    ] = None,
    time: Annotated[str | None, _time("When the readings were taken, if they do not say.")] = None,
    unit: Annotated[
        Literal["ms", "s", "min", "h"] | None, Option(help="The unit of the travel times.")
    ] = None,
    max_age: Annotated[
        str | None, _time("An older reading counts as empty; at first 15min.")
    ] = None,
    keep: Annotated[str | None, _time("How long the history is kept; at first 90d.")] = None,
    step: Annotated[str | None, _time("What one row of a new feed stands for; else 1min.")] = None,
    roads: Roads,
    reader: Reader,
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """Push readings or closures to a feed. The first push creates it."""
    of_one_moment = {"--set": assignments, "--closed": closed, "--opened": opened}
    _check(path, of_one_moment, reader)
    with connection.open() as client:
        feed = _as_it_is(client, name)
        reader = replace(reader, speed_unit=reader.speed_unit or feed.format.speed_unit)
        network, lengths = roads.read(client, reader)
        known = (
            client.get_network(feed.network) if path and feed.network and not network else network
        )
        request = _request(reader, feed, known, lengths, unit or feed.format.unit, bool(path))
        when = None if time is None else instant_of(time, "--time", request.time_zone)
        how: dict[str, Any] = {"max_age": max_age, "keep": keep, "step": step, "network": network}
        how["format"] = _format(request, unit or "", feed)
        if path:
            count = client.put_readings(name, _timed(path, request, when), **how)
        else:
            readings = flags.assigned(assignments or [], [*feed.numbers, *feed.categories])
            how |= {"closed": flags.names(closed), "opened": flags.names(opened), "time": when}
            count = client.put_readings(name, readings, **how)
    console.confirm(
        f"Pushed {counted(count, 'reading')} to {name}.", as_json, {"readingCount": count}
    )


def _check(path: Sequence[Path] | None, of_one_moment: dict[str, Any], reader: Reader) -> None:
    flags.refuse({"--gaps": reader.gaps}, "is for training; a feed keeps its gaps")
    if path:
        flags.refuse(of_one_moment, "cannot be combined with --scenarios")
    elif not any(of_one_moment.values()):
        raise flags.UsageError(f"give --scenarios, or some of {', '.join(of_one_moment)}")
    of_the_feed: Any = dict.fromkeys(
        ["speed_unit", "lengths", "length_unit", "no_data", "time_zone"]
    )
    replace(reader, **of_the_feed).check(path)


def _as_it_is(client: "Client", name: str) -> FeedSummary:
    """The feed, or one that knows nothing if it is new."""
    with suppress(NotFound):
        return client.get_feed(name)
    return FeedSummary(name=name, max_age=0, keep=0, step=0)


def _request(
    reader: Reader,
    feed: FeedSummary,
    network: Network | None,
    lengths: dict[str, float],
    unit: str,
    has_file: bool,
) -> FeedRequest:
    """How to read the push: as the flags say, and else as the feed remembers."""
    keywords = reader.keywords()
    if reader.speed_unit and reader.lengths is None:
        # Only a file's reader needs the lengths at once. Else a rule may bring its own.
        known = {**feed.format.lengths, **lengths}
        keywords |= {"lengths": known or (None if has_file else {}), "length_unit": None}
    keywords["no_data"] = [*feed.format.no_data, *keywords["no_data"]]
    keywords.setdefault("time_zone", feed.format.time_zone)
    problem = any_trip(network) if network else None
    return FeedRequest(**keywords, problem=problem, gaps="keep", feed=feed, unit=unit)


def _format(request: FeedRequest, unit: str, feed: FeedSummary) -> Feed:
    lengths = request.metres.items() - feed.format.lengths.items()
    return Feed(
        speed_unit=request.speed_unit,
        lengths=dict(lengths),
        time_zone=request.time_zone,
        no_data=request.no_data,
        unit=unit,
    )


def _timed(paths: Sequence[Path], request: FeedRequest, when: datetime | None) -> Scenarios:
    """A file that does not say when it was read is as old as its last change.

    So a job that pushes the same file again and again does not keep a dead feed alive.
    """
    table = scenarios_from_files(list(paths), request)
    if table.timestamps is not None:
        flags.refuse({"--time": when}, "is for readings that have no timestamps")
        return table
    if len(table) > 1:
        raise flags.UsageError(f"the {len(table):,} rows have no timestamps; see --time-column")
    if when is None:
        changed = min(path.stat().st_mtime for path in paths)
        when = min(datetime.fromtimestamp(changed, UTC), datetime.now(UTC))
    times = np.array([when.replace(tzinfo=None)], dtype="datetime64[s]")
    return replace(table, timestamps=times, feed=replace(table.feed or Feed(), time_zone="UTC"))
