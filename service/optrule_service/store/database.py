"""Connections, transactions and migrations: all that differs between SQLite and PostgreSQL."""

import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs
import sqlalchemy as sa

from optrule import FailedPrecondition, InvalidInput, LimitExceeded, OptruleError, Unavailable
from optrule_service.store.schema import REVISION

LOCK_SECONDS = 20
_NO_ROOM = {"SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE", "53100"}
_UNUSABLE = {"SQLITE_NOTADB", "SQLITE_CORRUPT", "SQLITE_CANTOPEN", "SQLITE_READONLY"}


class Database:
    """A database at the current schema. Its failures are raised as `OptruleError`."""

    def __init__(self, location: str | None) -> None:
        url = _url(location or str(platformdirs.user_data_path("optrule") / "store.db"))
        self._sqlite = url.get_backend_name() == "sqlite"
        self._engine = _sqlite_engine(url) if self._sqlite else _postgres_engine(url)
        # Never the whole URL, which may hold a password.
        self.label = url.database if self._sqlite else f"{url.host or ''}/{url.database}"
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
    def write(self, subject: str) -> Iterator[sa.Connection]:
        """A transaction. Those on one subject run one after another, across all replicas."""
        with self.read() as connection, connection.begin():
            if self._sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                key = zlib.crc32(f"optrule.{subject}".encode())
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s'")
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(key)))
            yield connection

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


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    folder = Path(str(url.database)).parent
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FailedPrecondition(f"cannot make the folder {folder}: {error.strerror}") from None
    # With no isolation level, the driver leaves BEGIN to `Database.write`.
    engine = sa.create_engine(url, connect_args={"timeout": LOCK_SECONDS, "isolation_level": None})
    sa.event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
    deadline = time.monotonic() + LOCK_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            # SQLite does not wait here by itself, when two processes create a store at once.
            if error.sqlite_errorname != "SQLITE_BUSY" or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def _postgres_engine(url: sa.URL) -> sa.Engine:
    patience = {"connect_timeout": "3", "keepalives_idle": "10", "tcp_user_timeout": "10000"}
    try:
        return sa.create_engine(
            url.set(query={**patience, **url.query}), pool_pre_ping=True, pool_timeout=LOCK_SECONDS
        )
    except ImportError:
        raise FailedPrecondition("PostgreSQL needs the extra optrule[postgres]") from None
