"""`optrule feed list`, `show` and `delete`."""

import time
from typing import Annotated

import typer

from optrule import FeedSummary
from optrule.model.times import span_in_words
from optrule.util.checks import natural_order
from optrule.v1 import feeds_pb2
from optrule.wording.tables import TextTable
from optrule.wording.values import counted, plain
from optrule_service.cli import console, flags
from optrule_service.cli.connection import Connection

FeedName = Annotated[str, typer.Argument(metavar="NAME", help="The feed's name.")]


def list_feeds(*, as_json: flags.AsJson = False, connection: Connection) -> None:
    """List the feeds."""
    with connection.open() as client:
        feeds = client.list_feeds()
    if as_json:
        console.say_json({"feeds": [console.json_fields(f, feeds_pb2.FeedSummary) for f in feeds]})
        return
    rows = [
        [plain(feed.name), _unit(feed), _age(feed), _fresh(feed), str(feed.row_count)]
        for feed in feeds
    ]
    header = ["Feed", "Unit", "Newest reading", "Fresh readings", "Rows"]
    console.say(TextTable(header, rows, 3) if rows else "No feeds.")


def show(
    name: FeedName,
    *,
    readings: Annotated[
        bool, typer.Option("--readings", help="Also list the fresh readings.")
    ] = False,
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """Print a feed's settings, and how it stands."""
    with connection.open() as client:
        feed = client.get_feed(name)
    if as_json:
        console.say_json(console.json_fields(feed, feeds_pb2.FeedSummary))
        return
    start = f", from {console.when(feed.start_time)}" if feed.start_time else ""
    facts = {
        "Feed": feed.name,
        "Unit": _unit(feed),
        "Time zone": feed.format.time_zone or "not stated",
        "Network": feed.network or "none",
        "Newest reading": _age(feed),
        "Fresh readings": f"{_fresh(feed)}, at most {span_in_words(feed.max_age)} old",
        "Closed": ", ".join(feed.closed) or "nothing",
        "History": f"{counted(feed.row_count, 'row')}{start}",
        "It keeps": f"a row for each {span_in_words(feed.step)}, for {span_in_words(feed.keep)}",
    }
    console.say("\n".join(plain(f"{label + ':':<16}{text}") for label, text in facts.items()))
    if readings:
        values = {name: f"{value:.15g}" for name, value in feed.numbers.items()} | {
            **feed.categories
        }
        rows = [[plain(name), plain(values[name])] for name in sorted(values, key=natural_order)]
        console.say(f"\n{TextTable(['Reading', 'Value'], rows, 1)}")


def delete(name: FeedName, *, as_json: flags.AsJson = False, connection: Connection) -> None:
    """Delete a feed with its history. The rules trained on it stay."""
    with connection.open() as client:
        client.delete_feed(name)
    console.confirm(f"Deleted the feed {name}.", as_json)


def in_round_figures(seconds: float) -> str:
    step = next((step for step in (86_400, 3600, 60) if seconds >= 2 * step), 1)
    return span_in_words(seconds - seconds % step)


def _unit(feed: FeedSummary) -> str:
    return feed.format.speed_unit or feed.format.unit or "not stated"


def _age(feed: FeedSummary) -> str:
    if feed.reading_time is None:
        return "none"
    return f"{in_round_figures(max(0, time.time() - feed.reading_time.timestamp()))} ago"


def _fresh(feed: FeedSummary) -> str:
    return f"{feed.fresh_count:,} of {feed.reading_count:,}"
