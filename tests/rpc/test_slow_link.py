"""A healthy upload on a slow link must outlive the SDK's pings."""

import queue
import socket
import threading
import time
from contextlib import contextmanager, suppress

import pytest

import optrule as o
from optrule.client import channel
from tests.town import history

BYTES_A_SECOND = 400_000


def _pump(source, target, rate):
    """Takes all at once and passes it on slowly, as a modem with a large buffer does."""
    waiting = queue.Queue()

    def send():
        with suppress(OSError):
            while data := waiting.get():
                time.sleep(len(data) / rate)
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)

    threading.Thread(target=send, daemon=True).start()
    with suppress(OSError):
        while data := source.recv(16_384):
            waiting.put(data)
    waiting.put(b"")


@contextmanager
def slow_link(address):
    host, _, port = address.rpartition(":")

    def accept():
        with suppress(OSError):
            while True:
                near, far = listener.accept()[0], socket.create_connection((host, int(port)))
                for way in [(near, far, BYTES_A_SECOND), (far, near, 1e9)]:
                    threading.Thread(target=_pump, args=way, daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, daemon=True).start()
        yield f"127.0.0.1:{listener.getsockname()[1]}"
        listener.shutdown(socket.SHUT_RDWR)


@pytest.fixture
def hasty_pings(monkeypatch):
    """Shorter times stand in for a longer upload."""
    monkeypatch.setattr(channel, "PING_SECONDS", 1)
    monkeypatch.setattr(channel, "PONG_SECONDS", 1)


def test_an_upload_outlives_a_ping_that_waits_behind_it(server, hasty_pings, monkeypatch):
    table = history(50_000)
    with slow_link(server.address) as address:
        with o.Client(address) as client:
            assert client.upload_scenarios(table).name == table.fingerprint
        # The same upload fails with the patience that `Route` has.
        monkeypatch.setattr(channel, "BULK_PONG_SECONDS", 1)
        with o.Client(address) as client, pytest.raises(o.Unavailable):
            client.upload_scenarios(table)
