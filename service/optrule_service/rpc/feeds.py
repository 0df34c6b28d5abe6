"""The methods that keep feeds."""

import threading
import time
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from google.protobuf.empty_pb2 import Empty

from optrule import Feed, LimitExceeded
from optrule.errors import TOO_MANY_PUSHES
from optrule.proto import wire
from optrule.util.checks import quoted
from optrule.v1 import feeds_pb2 as pb
from optrule_service.feeds.pushes import Offer
from optrule_service.feeds.state import FeedState, Layout
from optrule_service.feeds.updates import Update, updated
from optrule_service.rpc.backend import Backend
from optrule_service.rpc.callers import Call, check_caller
from optrule_service.rpc.request_readings import all_readings
from optrule_service.store.feeds import StoredFeed

if TYPE_CHECKING:
    from optrule_service.feeds.matching import Matcher

_MOST_MATCHERS = 8


class FeedServicer:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._feeds = backend.store.feeds
        self._rate = _Rate(backend.settings.max_pushes_per_second)
        self._matchers = lru_cache(_MOST_MATCHERS)(self._new_matcher)

    def put_readings(self, request: pb.PutReadingsRequest, call: Call) -> pb.PutReadingsResponse:
        settings = self._backend.settings
        self._rate.check(request.feed)
        offer = Offer.of(request, all_readings(request.readings))
        # A push that waits for the store must not seem newer for it.
        now = time.time()
        if request.network:  # Loading one takes too long for a transaction.
            self._backend.store.networks.find(request.network)

        def change(state: FeedState) -> Update:
            check_caller(call)
            return updated(state, offer, now, settings.max_feed_readings, self._matcher)

        caller = self._backend.tokens.caller(call)
        update = self._feeds.push(request.feed, change, settings.max_feeds, caller)
        self._backend.feeds.changed(request.feed)
        if self._backend.embedded:  # A command ends before its server has ever swept the store.
            self._feeds.delete_expired()
        return pb.PutReadingsResponse(reading_count=update.reading_count, warnings=update.warnings)

    def get_feed(self, request: pb.GetFeedRequest, _: Call) -> pb.FeedSummary:
        stored = self._feeds.get(request.name, "name")
        summary = self._summary(stored)
        layout = stored.state.layout
        summary.format.lengths.update(layout.format.lengths)
        for position in np.flatnonzero(stored.state.fresh(time.time())).tolist():
            name = layout.names[position]
            value = stored.state.latest.values.item(position)
            if name in layout.categories:
                summary.categories[name] = layout.categories[name][int(value)]
            else:
                summary.numbers[name] = value
        return summary

    def list_feeds(self, request: pb.ListFeedsRequest, _: Call) -> pb.ListFeedsResponse:
        feeds, token = self._feeds.page(request.page_size, request.page_token)
        return pb.ListFeedsResponse(feeds=map(self._summary, feeds), next_page_token=token)

    def delete_feed(self, request: pb.DeleteFeedRequest, call: Call) -> Empty:
        self._feeds.delete(request.name, self._backend.tokens.caller(call))
        self._backend.feeds.changed(request.name)
        self._feeds.delete_expired()
        return Empty()

    def _summary(self, stored: StoredFeed) -> pb.FeedSummary:
        state = stored.state
        layout = state.layout
        row_count, start = self._feeds.extent(stored)
        summary = pb.FeedSummary(
            name=state.name,
            network=layout.network,
            max_age=layout.max_age,
            keep=layout.keep,
            step=layout.step,
            reading_count=int(layout.is_reading.sum()),
            fresh_count=int(state.fresh(time.time()).sum()),
            closed=state.closed,
            row_count=row_count,
        )
        wire.fill(summary.format, replace(layout.format, lengths={}))
        if state.reading_time is not None:
            summary.reading_time.FromMilliseconds(state.reading_time)
        if start is not None:
            summary.start_time.FromMilliseconds(start)
        return summary

    def _matcher(self, layout: Layout) -> "Matcher":
        return self._matchers(layout.network, layout.format)

    def _new_matcher(self, network: str, format: Feed) -> "Matcher":
        from optrule_service.feeds.matching import Matcher  # It loads the readers of files.

        return Matcher(self._backend.store.networks.find(network).network, format)


class _Rate:
    """Counts each feed's pushes to this replica, within each second of the clock."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._lock = threading.Lock()
        self._second = 0
        self._counts: dict[str, int] = {}

    def check(self, feed: str) -> None:
        with self._lock:
            if (second := int(time.monotonic())) != self._second:
                self._second = second
                self._counts = {}
            count = self._counts[feed] = self._counts.get(feed, 0) + 1
        if count > self._most:
            raise LimitExceeded(
                f"the feed {quoted(feed)} has had {self._most} pushes within a second, the "
                "server's --max-pushes-per-second; send more readings in each push",
                "feed",
                TOO_MANY_PUSHES,
            )
