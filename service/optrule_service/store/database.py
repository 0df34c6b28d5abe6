"""Connections, transactions and migrations, alike on SQLite and PostgreSQL."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs
import sqlalchemy as sa

from optrule import FailedPrecondition, InvalidInput, LimitExceeded, OptruleError, Unavailable
from optrule_service.store import revisions
from optrule_service.store.breaker import Breaker
from optrule_service.store.schema import REVISION
from optrule_service.store.sqlite import Sqlite

if TYPE_CHECKING:
    from optrule_service.store.postgres import Postgres

log = logging.getLogger("optrule")

LOCK_SECONDS = 20
MIGRATION_SECONDS = 3600
_ALL_SUBJECTS = ("schema", "rules", "scenario_sets", "operations", "feeds")
_LOCKED = {"SQLITE_BUSY", "55P03"}
_NO_ROOM = {"SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE", "53100"}
_UNUSABLE = {"SQLITE_NOTADB", "SQLITE_CORRUPT", "SQLITE_CANTOPEN", "SQLITE_READONLY"}


class _Locked(Unavailable):
    """Another writer has held its lock for longer than we wait."""


class Database:
    """A database at the current schema. Its failures are raised as `OptruleError`.

    Attributes:
        outdated: Once a later release has migrated the store, the words that say so. Every use of
            the store then fails with them.
    """

    def __init__(self, location: str | None) -> None:
        self._system = _system(location or str(platformdirs.user_data_path("optrule") / "store.db"))
        self._engine = self._system.engine
        self.label = self._system.label
        self.outdated = ""
        self._breaker = Breaker(self.label)
        try:
            self._migrate()
        except OptruleError:
            self.close()
            raise

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        if self.outdated:
            raise Unavailable(self.outdated)
        with self._connected() as connection:
            yield connection

    @contextmanager
    def write(self, *subjects: str) -> Iterator[sa.Connection]:
        """A transaction. Those that share a subject run one after another, across all replicas."""
        with self._locked(subjects) as connection:
            # A migration holds every subject's lock, so none can come between this and the write.
            self._check_schema(connection)
            yield connection

    def check_answering(self) -> None:
        """Raise if the store is known not to answer. This does not ask it."""
        self._breaker.check()

    def check_schema(self) -> None:
        """Raise if the store does not answer, or if a later release has migrated it."""
        with self._connected() as connection:
            self._check_schema(connection)

    def let_others_write(self) -> None:
        """Call this between the transactions of a long task."""
        self._system.let_others_write()

    def evict_stalled_writers(self) -> int:
        """End the transactions of replicas that hang in a write, and count them."""
        with self.read() as connection:
            return self._system.evict_stalled_writers(connection)

    def give_back_space(self) -> None:
        with self.read() as connection:
            self._system.give_back_space(connection)

    @contextmanager
    def _connected(self) -> Iterator[sa.Connection]:
        try:
            with self._breaker.attempt():
                connection = self._engine.connect()
            with connection:
                yield connection
        except (sa.exc.IntegrityError, sa.exc.DataError):
            raise  # a bug of ours, and no state of the database
        except (sa.exc.DBAPIError, sa.exc.TimeoutError) as error:
            raise self._explained(error) from None

    @contextmanager
    def _locked(self, subjects: tuple[str, ...]) -> Iterator[sa.Connection]:
        with self._connected() as connection, connection.begin():
            self._system.lock(connection, subjects)
            yield connection

    def _check_schema(self, connection: sa.Connection) -> None:
        self.outdated = self._if_later(revisions.revision(connection))
        if self.outdated:
            raise Unavailable(self.outdated)

    def _if_later(self, found: str) -> str:
        if found <= REVISION:
            return ""
        return (
            f"the store {self.label} has the schema {found}, and this optrule knows "
            f"only up to {REVISION}: upgrade optrule"
        )

    def _migrate(self) -> None:
        """Replicas that start together wait for the one that migrates, which may take minutes."""
        deadline = time.monotonic() + MIGRATION_SECONDS
        while self._needs_migration():
            try:
                with self._locked(_ALL_SUBJECTS) as connection:
                    is_behind = revisions.revision_if_any(connection) < REVISION
                    earlier = revisions.migrate(connection) if is_behind else ""
            except _Locked:
                if time.monotonic() > deadline:
                    raise
                log.warning("waiting to migrate the store, which another process has locked")
            else:
                if earlier:
                    log.info("migrated the store from schema %s to %s", earlier, REVISION)
                self.give_back_space()

    def _needs_migration(self) -> bool:
        with self._connected() as connection:
            found = revisions.revision_if_any(connection)
        if words := self._if_later(found):
            raise FailedPrecondition(words)
        return found != REVISION

    def _explained(self, error: Exception) -> OptruleError:
        cause = getattr(error, "orig", error)
        code = getattr(cause, "sqlite_errorname", None) or getattr(cause, "sqlstate", None)
        words = str(cause).partition("\n")[0]
        if code in _NO_ROOM:
            return LimitExceeded(
                f"cannot write to the store {self.label}: is the disk full? {words}"
            )
        if code in _UNUSABLE:
            return FailedPrecondition(f"cannot use the store {self.label}: {words}")
        kind = _Locked if code in _LOCKED else Unavailable
        return kind(f"the store {self.label} is unavailable: {words}")


def _system(location: str) -> "Sqlite | Postgres":
    scheme, is_url, _ = location.partition("://")
    if not is_url or scheme.partition("+")[0] not in ("postgres", "postgresql"):
        return Sqlite(_sqlite_url(location), LOCK_SECONDS)
    try:
        from optrule_service.store.postgres import Postgres
    except ImportError:
        raise FailedPrecondition("PostgreSQL needs the extra optrule[postgres]") from None
    return Postgres(location, LOCK_SECONDS)


def _sqlite_url(location: str) -> sa.URL:
    if "://" not in location:
        return sa.URL.create("sqlite", database=str(Path(location).expanduser().absolute()))
    try:
        url = sa.make_url(location)
    except (sa.exc.ArgumentError, ValueError):
        raise InvalidInput("the store's URL is malformed", "store") from None
    if url.drivername != "sqlite" or url.database in (None, "", ":memory:"):
        raise InvalidInput("the store must be a SQLite file or a postgresql:// URL", "store")
    return url
