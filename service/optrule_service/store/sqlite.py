"""What is peculiar to SQLite."""

import sqlite3
import time
from contextlib import suppress
from pathlib import Path

import sqlalchemy as sa

from optrule import FailedPrecondition

# A writer that waits sleeps between its tries, and would never get in between back-to-back writes.
_GAP_SECONDS = 0.01


class Sqlite:
    """One writer at a time, whatever the subject. So every transaction must be short."""

    def __init__(self, url: sa.URL, lock_seconds: float) -> None:
        self.label = str(url.database)
        self._lock_seconds = lock_seconds
        folder = Path(self.label).parent
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise FailedPrecondition(f"cannot make the folder {folder}: {error.strerror}") from None
        # With no isolation level, the driver leaves BEGIN to `lock`.
        arguments = {"timeout": lock_seconds, "isolation_level": None}
        self.engine = sa.create_engine(url, connect_args=arguments)
        sa.event.listen(self.engine, "connect", self._prepare)

    def lock(self, connection: sa.Connection, subjects: tuple[str, ...]) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE")

    def let_others_write(self) -> None:
        time.sleep(_GAP_SECONDS)

    def evict_stalled_writers(self, connection: sa.Connection) -> int:
        """Only the process that holds SQLite's lock can give it up."""
        return 0

    def give_back_space(self, connection: sa.Connection) -> None:
        """Have the file shrink by what was deleted. Where it cannot yet, it reuses that space."""
        with suppress(sa.exc.OperationalError):
            if not connection.exec_driver_sql("PRAGMA auto_vacuum").scalar():
                self._rebuild(connection)
            connection.exec_driver_sql("PRAGMA wal_checkpoint(PASSIVE)")

    def _rebuild(self, connection: sa.Connection) -> None:
        connection.exec_driver_sql("PRAGMA auto_vacuum = FULL")
        connection.exec_driver_sql("PRAGMA temp_store = FILE")  # for a copy of the whole store
        try:
            connection.exec_driver_sql("VACUUM")
        finally:
            connection.exec_driver_sql("PRAGMA temp_store = MEMORY")

    def _prepare(self, connection: sqlite3.Connection, _: object) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA temp_store = MEMORY")  # a container may have no folder for it
        connection.execute(f"PRAGMA journal_size_limit = {8 << 20}")
        deadline = time.monotonic() + self._lock_seconds
        while True:
            try:
                if not connection.execute("PRAGMA page_count").fetchone()[0]:
                    connection.execute("PRAGMA auto_vacuum = FULL")  # a new file needs no rebuild
                connection.execute("PRAGMA journal_mode = WAL")
                return
            except sqlite3.OperationalError as error:
                # SQLite does not wait here by itself, when two processes create a store at once.
                if error.sqlite_errorname != "SQLITE_BUSY" or time.monotonic() > deadline:
                    raise
                time.sleep(0.01)
