"""What is peculiar to PostgreSQL, and how neither side waits for ever on the other."""

import time
import zlib
from contextlib import suppress
from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg.conninfo import conninfo_to_dict

from optrule import InvalidInput

#: After this long, a silent database counts as down, and a silent writer loses its locks.
SILENCE_SECONDS = 10
# The first half of each lock's key, which tells our locks from those of other applications.
_OUR_LOCKS = zlib.crc32(b"optrule") >> 1
_EVICT = sa.text(
    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
    "WHERE datname = current_database() AND usename = current_user AND wait_event_type = 'Client' "
    "AND state_change < clock_timestamp() - make_interval(secs => :seconds) AND pid IN "
    "(SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND granted AND classid = :ours)"
)


class _Impatient(psycopg.Connection[Any]):
    """Gives up on a database that is frozen. TCP cannot, as that machine's kernel still answers."""

    patience: float = SILENCE_SECONDS

    def wait(self, gen: Any, *arguments: Any, **keywords: Any) -> Any:
        return super().wait(self._watched(gen), *arguments, **keywords)

    def _watched(self, exchange: Any) -> Any:
        """psycopg resumes an exchange with what the socket is ready for, or now and then with 0."""
        heard = time.monotonic()
        try:
            wanted = next(exchange)
            while True:
                if ready := (yield wanted):
                    heard = time.monotonic()
                elif time.monotonic() - heard > self.patience:
                    break
                wanted = exchange.send(ready)
        except StopIteration as finished:
            return finished.value
        self.pgconn.finish()
        raise psycopg.OperationalError(f"it has been silent for {self.patience:g} s")


class Postgres:
    """Writers on one subject take turns, by an advisory lock."""

    def __init__(self, location: str, lock_seconds: float) -> None:
        url = _url(location)
        hosts = url.host or ",".join(url.normalized_query.get("host", ()))
        self.label = f"{hosts}/{url.database}"  # the whole URL may hold a password
        self._lock_seconds = lock_seconds
        patience = {"connect_timeout": "3", "keepalives_idle": "10", "tcp_user_timeout": "10000"}
        self.engine = sa.create_engine(
            url.set(drivername="postgresql+psycopg", query={**patience, **url.query}),
            # At any stricter level, a writer would not see what was written while it waited.
            isolation_level="READ COMMITTED",
            pool_pre_ping=True,
            pool_timeout=lock_seconds,
        )
        sa.event.listen(self.engine, "do_connect", _connect)

    def lock(self, connection: sa.Connection, subjects: tuple[str, ...]) -> None:
        connection.exec_driver_sql(
            f"SELECT set_config('lock_timeout', '{self._lock_seconds}s', true), "
            f"set_config('idle_in_transaction_session_timeout', '{SILENCE_SECONDS}s', true)"
        )
        driver: Any = connection.connection.driver_connection
        driver.patience += self._lock_seconds
        try:
            for key in sorted(zlib.crc32(subject.encode()) >> 1 for subject in subjects):
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_OUR_LOCKS}, {key})")
        finally:
            driver.patience -= self._lock_seconds

    def let_others_write(self) -> None:
        """Its locks are fair."""

    def evict_stalled_writers(self, connection: sa.Connection) -> int:
        """Its own timeout ends a writer that froze between statements, but not one within."""
        return len(
            connection.execute(_EVICT, {"seconds": SILENCE_SECONDS, "ours": _OUR_LOCKS}).all()
        )

    def give_back_space(self, connection: sa.Connection) -> None:
        """Its autovacuum does."""


def _url(location: str) -> sa.URL:
    """SQLAlchemy's URL, or else libpq's, which may list several hosts."""
    with suppress(sa.exc.ArgumentError, ValueError):
        url = sa.make_url(location)
        if "," not in (url.host or ""):
            return url
    try:
        parts = conninfo_to_dict("postgresql://" + location.partition("://")[2])
    except psycopg.ProgrammingError:  # Its words would quote the password.
        raise InvalidInput("the store's URL is malformed", "store") from None
    query = {name: str(value) for name, value in parts.items()}
    ports = query.get("port", "").split(",")
    if not all(port.isdecimal() for port in ports if port):
        raise InvalidInput("the store's URL is malformed: a port must be a number", "store")
    return sa.URL.create("postgresql", database=query.pop("dbname", None), query=query)


def _connect(_: object, __: object, arguments: Any, keywords: Any) -> _Impatient:
    # Behind a pooler such as PgBouncer, the next transaction may run on a connection that lacks a
    # statement that we prepared, or has another of that name.
    return _Impatient.connect(*arguments, **keywords, prepare_threshold=None)
