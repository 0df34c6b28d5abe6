"""No reading that was acknowledged is lost when the server or the database is killed."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from itertools import count
from threading import Event

import optrule as o
from optrule_service.feeds.rows import unpack
from optrule_service.store import Store
from tests.servers import Postgres, ServerProcess, eventually

START = datetime.now(UTC).replace(microsecond=0) - timedelta(days=1)
UNBOUNDED = {"max_pushes_per_second": 10_000}


@contextmanager
def pushing(address):
    """Three writers push numbered readings, each at a second of its own. Gives those that took."""
    acknowledged = []
    numbers = count()
    stop = Event()

    def write(client):
        end = time.monotonic() + 120
        while not stop.is_set() and time.monotonic() < end:
            number = next(numbers)
            with suppress(o.Unavailable, o.DeadlineExceeded, o.Cancelled):
                when = START + timedelta(seconds=number)
                client.put_readings("city", {f"e{number}": number}, time=when, step=1, max_age="2d")
                acknowledged.append(number)

    with o.Client(address, timeout=2) as client, ThreadPoolExecutor(3) as pool:
        writers = [pool.submit(write, client) for _ in range(3)]
        try:
            yield acknowledged
        finally:
            stop.set()
        for writer in writers:
            writer.result()


def check_kept(location, acknowledged):
    with closing(Store(location)) as store:
        rows, state = store.feeds.rows(store.feeds.get("city", ""), 0, 1 << 60, lambda: None)
    present = dict(zip(state.layout.names, state.latest.values, strict=True))
    assert [number for number in acknowledged if present.get(f"e{number}") != number] == []
    # A push that was cut short is in both the history and the present readings, or in neither.
    assert sorted(unpack(row).values.item() for row in rows) == sorted(present.values())


def test_when_the_server_is_killed(location):
    with ServerProcess(location, **UNBOUNDED) as server, pushing(server.address) as acknowledged:
        eventually(lambda: len(acknowledged) > 40)
        server.kill()
    check_kept(location, acknowledged)


def test_when_postgresql_is_killed(serve):
    with closing(Postgres()) as database:
        location = database.new_database()
        with pushing(serve(store=location, **UNBOUNDED).address) as acknowledged:
            eventually(lambda: len(acknowledged) > 40)
            database.kill()
            before = len(acknowledged)
            database.start()
            eventually(lambda: len(acknowledged) > before + 10)
        check_kept(location, acknowledged)
