"""Connections, transactions and migrations, alike on SQLite and PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs
import sqlalchemy as sa

from optrule import FailedPrecondition, InvalidInput, LimitExceeded, OptruleError, Unavailable
from optrule_service.store.schema import REVISION
from optrule_service.store.sqlite import Sqlite

if TYPE_CHECKING:
    from optrule_service.store.postgres import Postgres

LOCK_SECONDS = 20
_NO_ROOM = {"SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE", "53100"}
_UNUSABLE = {"SQLITE_NOTADB", "SQLITE_CORRUPT", "SQLITE_CANTOPEN", "SQLITE_READONLY"}


class Database:
    """A database at the current schema. Its failures are raised as `OptruleError`."""

    def __init__(self, location: str | None) -> None:
        url = _url(location or str(platformdirs.user_data_path("optrule") / "store.db"))
        self._system = _system(url)
        self._engine = self._system.engine
        self.label = self._system.label
        try:
            self._migrate()
        except OptruleError:
            self.close()
            raise

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except (sa.exc.IntegrityError, sa.exc.DataError):
            raise  # a bug of ours, and no state of the database
        except (sa.exc.DBAPIError, sa.exc.TimeoutError) as error:
            raise self._explained(error) from None

    @contextmanager
    def write(self, *subjects: str) -> Iterator[sa.Connection]:
        """A transaction. Those that share a subject run one after another, across all replicas."""
        with self.read() as connection, connection.begin():
            self._system.lock(connection, subjects)
            yield connection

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

    def _migrate(self) -> None:
        with self.read() as connection:
            if _revision(connection) == REVISION:
                return
        from alembic import command, config  # slow to import, and seldom needed

        with self.write("schema") as connection:
            if (found := _revision(connection)) > REVISION:
                raise FailedPrecondition(
                    f"the store {self.label} has the schema {found}, and this optrule knows "
                    f"only up to {REVISION}: upgrade optrule"
                )
            settings = config.Config(attributes={"connection": connection})
            settings.set_main_option("script_location", "optrule_service.store:migrations")
            command.upgrade(settings, "head")
        self.give_back_space()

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
        return Unavailable(f"the store {self.label} is unavailable: {words}")


def _revision(connection: sa.Connection) -> str:
    if not sa.inspect(connection).has_table("alembic_version"):
        return ""
    return connection.scalar(sa.text("SELECT version_num FROM alembic_version")) or ""


def _url(location: str) -> sa.URL:
    if "://" not in location:
        return sa.URL.create("sqlite", database=str(Path(location).expanduser().absolute()))
    try:
        url = sa.make_url(location)
    except (sa.exc.ArgumentError, ValueError):
        raise InvalidInput("the store's URL is malformed", "store") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername != "sqlite" or url.database in (None, "", ":memory:"):
        raise InvalidInput("the store must be a SQLite file or a postgresql:// URL", "store")
    return url


def _system(url: sa.URL) -> "Sqlite | Postgres":
    if url.get_backend_name() == "sqlite":
        return Sqlite(url, LOCK_SECONDS)
    try:
        from optrule_service.store.postgres import Postgres
    except ImportError:
        raise FailedPrecondition("PostgreSQL needs the extra optrule[postgres]") from None
    return Postgres(url, LOCK_SECONDS)
