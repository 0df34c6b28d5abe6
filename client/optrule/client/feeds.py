"""The calls that keep feeds."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Any

from optrule.client import messages
from optrule.client.base import BaseCalls
from optrule.errors import TOO_MANY_PUSHES, InvalidInput, LimitExceeded
from optrule.model.feed import Feed
from optrule.model.feeds import FeedSummary, Moment, instant_of, instants_of
from optrule.model.problems.network import Network
from optrule.model.rule import Readings
from optrule.model.scenarios import Scenarios
from optrule.model.times import seconds_of
from optrule.proto import wire
from optrule.proto.networks import packed
from optrule.routing.readings import closed_ids
from optrule.v1 import feeds_pb2, networks_pb2

if TYPE_CHECKING:
    import pandas as pd

#: The rows that one push may have.
MOST_ROWS = 2000
_PAUSE_SECONDS = 0.25
_MOST_PAUSES = 40


class FeedCalls(BaseCalls):
    async def put_readings(
        self,
        feed: str,
        readings: Readings | Scenarios | pd.DataFrame | None = None,
        *,
        time: Moment | None = None,
        closed: Iterable[str] = (),
        opened: Iterable[str] = (),
        format: Feed | None = None,
        network: Network | None = None,
        max_age: float | str | timedelta | None = None,
        keep: float | str | timedelta | None = None,
        step: float | str | timedelta | None = None,
    ) -> int:
        """Push readings to a feed, which the first push creates. The feed remembers its settings.

        A large table goes in several pushes. If one fails, it is safe to send the table again.

        Args:
            feed: The feed's name.
            readings: One moment's readings by name, all or only some; or a table of many moments,
                with their timestamps.
            time: When the readings were taken; by default when the server gets them.
            closed: Edges that are closed from then on.
            opened: Edges that are open again.
            format: What the numbers and local times mean, as in `Feed(speed_unit="km/h")`.
            network: The roads that way ids and pairs of nodes are matched to.
            max_age: The time after which a reading counts as empty; at first "15min".
            keep: For how long the history is kept; at first "90d".
            step: The time that one row of the history stands for; "1min" unless the first push
                sets it.

        Returns:
            How many readings and closures were taken. The server's warnings are logged.

        Raises:
            InvalidInput: The push is empty, in the future, or in another unit than the feed.
            LimitExceeded: It is too large, or the feed gets too many pushes a second.
        """
        spans = {"max_age": max_age, "keep": keep, "step": step}
        seconds: Any = {name: seconds_of(at, name) for name, at in spans.items() if at is not None}
        request = feeds_pb2.PutReadingsRequest(
            feed=feed, closed=closed_ids(closed), opened=closed_ids(opened), **seconds
        )
        if time is not None:
            request.time.FromDatetime(instant_of(time, "time"))
        if format is not None:
            wire.fill(request.format, format)
        if network is not None:
            request.network = await self._stored_network(network)
        given: Any = readings
        # A pandas series has one dimension, and is one moment's readings.
        if given is None or isinstance(given, Mapping) or getattr(given, "ndim", 0) == 1:
            messages.fill_readings(request, given)
            return await self._push(request, set())
        return await self._push_table(request, messages.as_scenarios(given))

    async def get_feed(self, name: str) -> FeedSummary:
        """Inspect a feed.

        Args:
            name: The feed's name.

        Returns:
            Its settings, and its present readings.

        Raises:
            NotFound: There is no such feed.
        """
        return wire.decode(await self._call("GetFeed", feeds_pb2.GetFeedRequest(name=name)))

    async def list_feeds(self) -> list[FeedSummary]:
        """List the feeds.

        Returns:
            The feeds by name, without their readings.

        Raises:
            Unavailable: The server or its store cannot be reached.
        """
        feeds = await self._list("ListFeeds", feeds_pb2.ListFeedsRequest(), "feeds")
        return list(map(wire.decode, feeds))

    async def delete_feed(self, name: str) -> None:
        """Delete a feed with its history. The rules trained on it stay.

        Args:
            name: The feed's name.

        Raises:
            NotFound: There is no such feed.
        """
        await self._call("DeleteFeed", feeds_pb2.DeleteFeedRequest(name=name))

    async def get_network(self, name: str) -> Network:
        """Fetch a stored network, such as the one that a feed's names are matched to.

        Args:
            name: Its digest.

        Returns:
            The network.

        Raises:
            NotFound: There is no such network.
        """
        return (await self._network(name)).network

    async def _stored_network(self, network: Network) -> str:
        if not isinstance(network, Network):
            raise InvalidInput("network must be a Network, such as a problem's own", "network")
        request = networks_pb2.PutNetworkRequest()
        request.network.MergeFromString(packed(network).content)
        return (await self._call("PutNetwork", request)).name

    async def _push_table(self, request: Any, table: Scenarios) -> int:
        """The parts with the first and the last time go first, as a server may refuse those."""
        own = table.feed or Feed()
        if table.timestamps is not None and (zone := own.time_zone or "UTC") != "UTC":
            # Only the whole table shows which of its rows are in the hour that clocks repeat.
            request.format.time_zone = request.format.time_zone or zone
            times = instants_of(table.timestamps, zone, datetime.now(UTC).timestamp())
            table = replace(table, timestamps=times, feed=replace(own, time_zone="UTC"))
        size = min(MOST_ROWS, messages.rows_within(table, self._chunk_bytes))
        starts = list(range(0, len(table), size))
        if table.timestamps is not None:
            ends = (int(table.timestamps.argmax()), int(table.timestamps.argmin()))
            starts = list(dict.fromkeys([*(row - row % size for row in ends), *starts]))
        count = 0
        warned: set[str] = set()
        for start in starts:
            request.ClearField("scenarios")
            wire.fill(request.scenarios, table.take(slice(start, start + size)))
            count += await self._push(request, warned, _MOST_PAUSES if start != starts[0] else 0)
            request.format.ClearField("lengths")  # The feed has them now.
        return count

    async def _push(self, request: Any, warned: set[str], pauses: int = 0) -> int:
        try:
            response = await self._call("PutReadings", request)
        except LimitExceeded as error:
            if not pauses or error.reason != TOO_MANY_PUSHES:
                raise
            await self._transport.pause(_PAUSE_SECONDS)
            return await self._push(request, warned, pauses - 1)
        for warning in response.warnings:
            if warning not in warned:
                logging.getLogger("optrule").warning("%s", warning)
        warned.update(response.warnings)
        return response.reading_count
