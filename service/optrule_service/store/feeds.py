"""Feeds. A push writes a feed's newest readings and its history in one transaction."""

import time
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any
from weakref import WeakValueDictionary

import sqlalchemy as sa

from optrule import LimitExceeded, NotFound
from optrule.util.checks import quoted
from optrule_service.feeds.rows import Row, pack, unpack
from optrule_service.feeds.state import FeedState, Layout
from optrule_service.feeds.updates import Update
from optrule_service.store import audit
from optrule_service.store.database import Database
from optrule_service.store.names import check_name
from optrule_service.store.pages import page
from optrule_service.store.schema import feed_rows, feeds, networks

_ROWS_AT_ONCE = 500


@dataclass(frozen=True)
class StoredFeed:
    """A feed, with the key of its rows and the mark of its last push."""

    key: str
    revision: str
    state: FeedState


class Feeds:
    def __init__(self, database: Database) -> None:
        self._database = database
        # A layout is one object for as long as it is in use, since much is cached by it.
        self._layouts: WeakValueDictionary[bytes, Layout] = WeakValueDictionary()

    def push(
        self, name: str, change: Callable[[FeedState], Update], most_feeds: int, caller: str
    ) -> Update:
        """Store what `change` makes of a feed. A new feed is given to it empty."""
        check_feed_name(name, "feed")
        with self._database.write("feeds") as connection:
            before = self._find(connection, name)
            update = change(before.state if before else FeedState(name))
            key = before.key if before else _add(connection, name, most_feeds)
            stored = StoredFeed(key, uuid.uuid4().hex, update.state)
            _save(connection, stored, before)
            _merge_rows(connection, key, update.rows)
        self._layouts[update.state.layout.packed] = update.state.layout
        if update.changes_settings:
            audit.record("feed changed" if before else "feed created", caller, feed=name)
        return update

    def get(self, name: str, field: str) -> StoredFeed:
        check_feed_name(name, field)
        with self._database.read() as connection:
            if found := self._find(connection, name):
                return found
        raise no_such_feed(name, field)

    def page(self, size: int, token: str) -> tuple[list[StoredFeed], str]:
        query = feeds.select().where(feeds.c.name.is_not(None))
        with self._database.read() as connection:
            rows, token = page(connection, query, [feeds.c.name], size, token)
        return list(map(self._stored, rows)), token

    def revisions(self) -> dict[str, str]:
        query = sa.select(feeds.c.name, feeds.c.revision).where(feeds.c.name.is_not(None))
        with self._database.read() as connection:
            return {row.name: row.revision for row in connection.execute(query)}

    def extent(self, feed: StoredFeed, since: int = 0, until: int = 1 << 60) -> tuple[int, Any]:
        """How many rows have their slots in a range, and the first of those slots, if any."""
        query = sa.select(sa.func.count(), sa.func.min(feed_rows.c.slot))
        with self._database.read() as connection:
            count, first = connection.execute(query.where(_within(feed.key, since, until))).one()
        return count, first

    def rows(
        self, feed: StoredFeed, since: int, until: int, check: Callable[[], None]
    ) -> tuple[list[bytes], FeedState]:
        """The packed rows whose slots are in a range, and a state whose layout has their names."""
        found: list[bytes] = []
        while True:
            check()
            query = feed_rows.select().where(_within(feed.key, since, until))
            with self._database.read() as connection:
                rows = connection.execute(query.order_by("slot").limit(_ROWS_AT_ONCE)).all()
            found += [row.packed for row in rows]
            if len(rows) < _ROWS_AT_ONCE:
                break
            since = rows[-1].slot + 1
        if (after := self.get(feed.state.name, "feed")).key != feed.key:
            raise NotFound(f"the feed {quoted(feed.state.name)} has been deleted", "feed")
        return found, after.state

    def delete(self, name: str, caller: str) -> None:
        """Take the name from a feed. `delete_expired` then removes its rows."""
        check_feed_name(name, "name")
        with self._database.write("feeds") as connection:
            update = feeds.update().filter_by(name=name).values(name=None, network=None)
            if not connection.execute(update).rowcount:
                raise no_such_feed(name, "name")
        audit.record("feed deleted", caller, feed=name)

    def delete_expired(self) -> None:
        """Remove the rows that are past their feed's time to keep, and the deleted feeds."""
        with self._database.read() as connection:
            found = connection.execute(sa.select(feeds.c.key, feeds.c.name, feeds.c.layout)).all()
        for key, name, packed in found:
            layout = self._layout(packed)
            end = layout.slot_of(round(1000 * (time.time() - layout.keep))) if name else 1 << 60
            self._remove_rows(key, end)
            if name is None:
                with self._database.write("feeds") as connection:
                    connection.execute(feeds.delete().filter_by(key=key))
                self._database.give_back_space()

    def _remove_rows(self, key: str, until: int) -> None:
        """A few at a time, so that pushes are not held up."""
        slots = sa.select(feed_rows.c.slot).where(_within(key, -(1 << 60), until))
        while True:
            with self._database.read() as connection:
                some = connection.scalars(slots.order_by("slot").limit(_ROWS_AT_ONCE)).all()
            if not some:
                return
            with self._database.write("feeds") as connection:
                connection.execute(feed_rows.delete().where(_within(key, some[0], some[-1] + 1)))
            self._database.let_others_write()

    def _find(self, connection: sa.Connection, name: str) -> StoredFeed | None:
        row = connection.execute(feeds.select().filter_by(name=name)).first()
        return self._stored(row) if row else None

    def _stored(self, row: Any) -> StoredFeed:
        state = FeedState(row.name, self._layout(row.layout), unpack(row.latest))
        return StoredFeed(row.key, row.revision, state)

    def _layout(self, packed: bytes) -> Layout:
        return self._layouts.get(packed) or self._layouts.setdefault(
            packed, Layout.unpacked(packed)
        )


def check_feed_name(name: str, field: str) -> None:
    check_name(name, field, "feed")


def no_such_feed(name: str, field: str) -> NotFound:
    return NotFound(f"there is no feed {quoted(name)}", field)


def _within(key: str, since: int, until: int) -> Any:
    return (feed_rows.c.feed == key) & (feed_rows.c.slot >= since) & (feed_rows.c.slot < until)


def _add(connection: sa.Connection, name: str, most_feeds: int) -> str:
    if (connection.scalar(sa.select(sa.func.count(feeds.c.name))) or 0) >= most_feeds:
        raise LimitExceeded(f"the store has {most_feeds} feeds, the server's --max-feeds")
    key = uuid.uuid4().hex
    connection.execute(
        feeds.insert().values(key=key, name=name, revision="", layout=b"", latest=b"")
    )
    return key


def _save(connection: sa.Connection, stored: StoredFeed, before: StoredFeed | None) -> None:
    layout = stored.state.layout
    values: dict[str, Any] = {"revision": stored.revision, "latest": pack(stored.state.latest)}
    if before is None or layout is not before.state.layout:
        values |= {"layout": layout.packed, "network": layout.network or None}
        # The network may be in this replica's memory, and yet have expired from the store.
        named = sa.select(networks.c.name).filter_by(name=layout.network)
        if layout.network and not connection.scalar(named):
            raise NotFound(f"there is no network {quoted(layout.network)}", "network")
    connection.execute(feeds.update().filter_by(key=stored.key).values(values))


def _merge_rows(connection: sa.Connection, key: str, rows: Mapping[int, Row]) -> None:
    same = (feed_rows.c.feed == key) & feed_rows.c.slot.in_(rows)
    earlier = {
        at.slot: unpack(at.packed) for at in connection.execute(feed_rows.select().where(same))
    }
    if earlier:
        connection.execute(feed_rows.delete().where(same))
    merged = {
        slot: earlier[slot].merged(row) if slot in earlier else row for slot, row in rows.items()
    }
    new = [{"feed": key, "slot": slot, "packed": pack(row)} for slot, row in merged.items()]
    connection.execute(feed_rows.insert(), new)
