"""Uploaded scenarios, kept in the chunks in which they came.

A set may be huge, so each chunk is written and removed in a transaction of its own. Callers see
the set only between the two, when it is listed under its name.
"""

import re
import threading
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from weakref import WeakValueDictionary

import sqlalchemy as sa

from optrule import DeadlineExceeded, NotFound, OptruleError, Scenarios
from optrule.util.checks import quoted
from optrule.v1 import scenario_sets_pb2 as pb
from optrule_service.store import audit
from optrule_service.store.chunks import checked, joined
from optrule_service.store.database import Database
from optrule_service.store.pages import page
from optrule_service.store.schema import operation_requests, scenario_chunks, scenario_sets

TEMPORARY_SECONDS = 3600
STALLED_SECONDS = 3600
_NAME = re.compile(r"[0-9a-f]{64}|temporary-[0-9a-f]{32}")


@dataclass(frozen=True)
class StoredSet:
    """A set, under the key of its rows in the database."""

    key: str
    facts: pb.ScenarioSet


class ScenarioSets:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._loaded: WeakValueDictionary[str, Scenarios] = WeakValueDictionary()
        self._loading = threading.Lock()

    def write(self, chunks: Iterable[bytes]) -> StoredSet:
        """Check and store serialized `Scenarios` messages, as a draft that is not listed yet."""
        draft = StoredSet(f"set-{uuid.uuid4().hex}", pb.ScenarioSet())
        with self._database.write("scenario_sets") as connection:
            row = {"name": draft.key, "expires": time.time() + STALLED_SECONDS, "body": b""}
            connection.execute(scenario_sets.insert(), row)
        try:
            for position, (chunk, part) in enumerate(checked(chunks)):
                draft.facts.scenario_count += len(part)
                draft.facts.column_count = len(part.columns) + len(part.text)
                draft.facts.size_bytes += len(chunk)
                with self._database.write("scenario_sets") as connection:
                    _update(connection, draft, expires=time.time() + STALLED_SECONDS)
                    connection.execute(
                        scenario_chunks.insert().values((draft.key, position, chunk))
                    )
                if position:
                    self._database.let_others_write()
        except Exception:
            with suppress(OptruleError):  # then it expires
                self._remove(draft.key)
            raise
        return draft

    def publish(self, draft: StoredSet, caller: str, *, temporary: bool) -> pb.ScenarioSet:
        """List a draft. If the store has a set of the same content, give that one instead."""
        facts = draft.facts
        facts.name = f"temporary-{uuid.uuid4().hex}" if temporary else self.load(draft).fingerprint
        facts.create_time.GetCurrentTime()
        expires = facts.create_time.seconds + TEMPORARY_SECONDS if temporary else None
        if expires:
            facts.expire_time.FromSeconds(expires)
        with self._database.write("scenario_sets") as connection:
            same = sa.select(scenario_sets.c.body).filter_by(listed_as=facts.name)
            if not (earlier := connection.scalar(same)):
                body = facts.SerializeToString()
                _update(connection, draft, listed_as=facts.name, expires=expires, body=body)
        if earlier:
            self._remove(draft.key)
            return pb.ScenarioSet.FromString(earlier)
        if not temporary:
            audit.record("scenario set stored", caller, scenario_set=facts.name)
        return facts

    def find(self, name: str, field: str) -> StoredSet:
        with self._database.read() as connection:
            return listed_set(connection, name, field)

    def load(self, stored: StoredSet) -> Scenarios:
        """The scenarios. All who use them at one time share one copy."""
        with self._loading:
            if (scenarios := self._loaded.get(stored.key)) is None:
                scenarios = joined(self._chunks(stored), stored.facts.scenario_count)
                self._loaded[stored.key] = scenarios
            return scenarios

    def list(self, request: pb.ListScenarioSetsRequest) -> pb.ListScenarioSetsResponse:
        name = scenario_sets.c.listed_as
        query = scenario_sets.select().where(name.is_not(None))
        with self._database.read() as connection:
            rows, token = page(connection, query, [name], request.page_size, request.page_token)
        sets = [pb.ScenarioSet.FromString(row.body) for row in rows]
        return pb.ListScenarioSetsResponse(scenario_sets=sets, next_page_token=token)

    def delete(self, name: str, caller: str) -> None:
        with self._database.write("scenario_sets") as connection:
            stored = listed_set(connection, name, "name")
            _update(connection, stored, listed_as=None, expires=0)
        if not stored.facts.HasField("expire_time"):
            audit.record("scenario set deleted", caller, scenario_set=name)
        self.delete_expired()

    def delete_expired(self) -> None:
        """Remove the sets that have expired or were deleted, once no operation needs them."""
        expired = scenario_sets.c.expires < time.time()
        needed = scenario_sets.c.name.in_(sa.select(operation_requests.c.scenario_set))
        with self._database.write("scenario_sets") as connection:
            connection.execute(scenario_sets.update().where(expired).values(listed_as=None))
            keys = connection.scalars(sa.select(scenario_sets.c.name).where(expired, ~needed)).all()
        for key in keys:
            self._remove(key)

    def _chunks(self, stored: StoredSet) -> Iterator[bytes]:
        query = sa.select(scenario_chunks.c.body).filter_by(name=stored.key)
        left = stored.facts.size_bytes
        for position in count():
            if left <= 0:
                return
            with self._database.read() as connection:
                chunk = connection.scalar(query.filter_by(position=position))
            if chunk is None:
                raise NotFound(f"the scenario set {quoted(stored.facts.name)} has been deleted")
            left -= len(chunk)
            yield chunk

    def _remove(self, key: str) -> None:
        chunks = sa.select(scenario_chunks.c.position).filter_by(name=key)
        with self._database.read() as connection:
            positions = connection.scalars(chunks).all()
        # The last first, so that SQLite can cut its file short without moving the others.
        for position in sorted(positions, reverse=True)[:-1]:
            with self._database.write("scenario_sets") as connection:
                connection.execute(scenario_chunks.delete().filter_by(name=key, position=position))
            self._database.let_others_write()
        with self._database.write("scenario_sets") as connection:
            connection.execute(scenario_sets.delete().filter_by(name=key))
        self._database.give_back_space()


def listed_set(connection: sa.Connection, name: str, field: str) -> StoredSet:
    query = scenario_sets.select().filter_by(listed_as=name)
    if _NAME.fullmatch(name) and (row := connection.execute(query).first()):
        return StoredSet(row.name, pb.ScenarioSet.FromString(row.body))
    raise NotFound(f"there is no scenario set {quoted(name)}", field)


def _update(connection: sa.Connection, stored: StoredSet, **values: object) -> None:
    if not connection.execute(scenario_sets.update().filter_by(name=stored.key), values).rowcount:
        raise DeadlineExceeded(f"the upload stalled for {STALLED_SECONDS} s, and was given up")
