"""The flags that take scenarios from a feed's history."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from optrule import FeedSpan
from optrule.model.feeds import instant_of
from optrule_service.cli import flags
from optrule_service.cli.reading import Paths, Reader

if TYPE_CHECKING:
    from optrule import Client


@dataclass(frozen=True)
class History:
    feed: Annotated[
        str | None, Option(metavar="NAME", help="A feed's history, in place of the file.")
    ] = None
    since: Annotated[
        str | None, Option(metavar="TIME", help="Its start: a time, or how long ago, such as 28d.")
    ] = None
    until: Annotated[str | None, Option(metavar="TIME", help="Its end, likewise.")] = None

    def check(self, reader: Reader, path: Paths | None) -> None:
        """Refuse the flags that have no effect. Only --gaps and --meta also apply to a feed."""
        if self.feed is None:
            flags.refuse({"--since": self.since, "--until": self.until}, "needs --feed")
        (reader if self.feed is None else replace(reader, gaps=None, meta=None)).check(path)

    def span(self, client: "Client", reader: Reader) -> FeedSpan | None:
        """A time without an offset is one of the feed's zone."""
        if self.feed is None:
            return None
        zone = client.get_feed(self.feed).format.time_zone or "UTC"
        given = {"since": self.since, "until": self.until}
        ends: dict[str, Any] = {
            name: instant_of(text, f"--{name}", zone)
            for name, text in given.items()
            if text is not None
        }
        return FeedSpan(
            self.feed, **ends, gaps=reader.gaps or "error", meta=flags.names(reader.meta)
        )
