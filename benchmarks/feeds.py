"""Feeds and HTTP: `Route` by a feed, a month of history, and callers beside hostile requests.

The feed is simulated traffic on the 3,120 main roads of Porto Alegre. One caller sends ready-made
requests and waits for each answer, so the client's share is as small as Python allows.
"""

import json
import multiprocessing
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import cycle, islice, product
from pathlib import Path
from typing import Any

import grpc
import numpy as np
from google.protobuf.json_format import MessageToJson

import optrule as o
from benchmarks import city
from benchmarks.command import run_command
from benchmarks.common import print_table, run_parts, timed
from benchmarks.serving import LOOPBACK, ROUTE
from optrule.v1.routing_pb2 import RouteRequest

# Far more than are sent between two pushes, after which a request is new again.
MOST_REQUESTS = 3000
ROWS_IN_30_DAYS = 30 * 288
FROM_PARQUET = ["--scenarios=month.parquet", "--time-zone=UTC"]
RULES = {
    "Four signs": {"shape": "signs", "drive": False},
    "A card of four detours": {"shape": "detours"},
}
SERVE = ["optrule_service.cli", "serve", "--http-listen=127.0.0.1:0", *LOOPBACK]


@contextmanager
def server(folder: Path, *arguments: str) -> Iterator[dict[str, str]]:
    """Run a module that logs its addresses in its first line."""
    log = folder / f"{arguments[0]}.log"
    with (
        log.open("w") as file,
        subprocess.Popen([sys.executable, "-m", *arguments], stderr=file) as process,
    ):
        try:
            while "\n" not in log.read_text() and process.poll() is None:
                time.sleep(0.05)
            yield json.loads(log.read_text().partition("\n")[0])
        finally:
            process.terminate()


def connected(address: str) -> socket.socket:
    host, _, port = address.rpartition(":")
    return socket.create_connection((host, int(port)), timeout=60)


def as_post(body: bytes, length: int | None = None) -> bytes:
    head = f"POST {ROUTE} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\n"
    return f"{head}Content-Length: {length or len(body)}\r\n\r\n".encode() + body


def exchange(connection: socket.socket, request: bytes) -> int:
    """Send a request, and read all of the answer. Returns its status."""
    connection.sendall(request)
    head, _, body = connection.recv(1 << 20).partition(b"\r\n\r\n")
    left = int(head.partition(b"Content-Length: ")[2].partition(b"\r\n")[0]) - len(body)
    while left > 0:
        left -= len(connection.recv(1 << 20))
    return int(head[9:12])


def _push_each_second(address: str, path: Path) -> None:
    table = o.Scenarios.from_file(path)
    with o.Client(address) as client:
        for row in islice(cycle(table.values.tolist()), 1800):
            client.put_readings("city", dict(zip(table.columns, row, strict=True)))
            time.sleep(1 - time.time() % 1)


@contextmanager
def beside(work: Callable[..., None], *arguments: Any) -> Iterator[None]:
    process = multiprocessing.get_context("spawn").Process(target=work, args=arguments)
    process.start()
    try:
        yield
    finally:
        process.kill()
        process.join()


@contextmanager
def city_server(rules: Sequence[str]) -> Iterator[tuple[Path, dict[str, str], list[o.Rule]]]:
    """A server with these rules, whose feed is pushed every second."""
    with (
        city.feed(600) as folder,
        server(folder, *SERVE, f"--store={folder}/store.db", "--worker-niceness=0") as real,
        o.Client(real["address"], light=True) as client,
    ):
        trip = o.ShortestPath(city.network(), *city.FIRST_TRIP)
        past = o.Scenarios.from_file(folder / "train.parquet", problem=trip)
        trained = [client.train(name, trip, past, depth=4, **RULES[name]) for name in rules]
        with beside(_push_each_second, real["address"], folder / "test.parquet"):
            while not client.list_feeds():
                time.sleep(0.1)
            yield folder, real, trained


def _askers(rule: o.Rule) -> dict[str, Callable[[int], RouteRequest]]:
    """For each way to ask, the request with a given number."""
    nodes = rule.problem.nodes_on(rule.leaves[0].solution)
    some = range(0, len(nodes) - 1, len(nodes) // 20)[:20]
    places = np.array([[rule.problem.network.places[n] for n in nodes[at : at + 2]] for at in some])
    edge = rule.readings[0].name
    asking = partial(RouteRequest, rule=rule.name, feed="city")

    def on_the_way(number: int) -> RouteRequest:
        start, end = places[number % 20]
        return asking(at=",".join(map(str, start + (end - start) * (0.3 + number / 10_000))))

    # A card may have left these roads, and its answer would then be a search for a way back.
    placed = {
        "From 20 junctions": lambda number: asking(at=nodes[some[number % 20]]),
        "From ever new coordinates on 20 roads": on_the_way,
    }
    return {
        "From the start": lambda _: asking(),
        **(placed if rule.signs else {}),
        "With a new reading of its own": lambda number: asking(readings={edge: 1 + number / 1000}),
    }


def _rate(
    calls: Sequence[Callable[[bytes], Any]], requests: Iterator[bytes], turns: int
) -> list[str]:
    """Our calls a second, and their share of the empty handler's.

    The two take turns, so that a slow spell of the machine hits both sides of the ratio. A turn
    lasts a second, so that one push falls into each.
    """
    calls[0](next(requests))  # The first call loads the rule.
    rates = np.zeros((turns, 2))
    for turn, side in product(range(turns), range(2)):
        start = time.perf_counter()
        done = 0
        while time.perf_counter() - start < 1:
            calls[side](next(requests))
            done += 1
        rates[turn, side] = done / (time.perf_counter() - start)
    ours, empty = rates.mean(axis=0)
    return [f"{ours:,.0f}", f"{ours / empty:.2f}"]


def _checked(connection: socket.socket) -> Callable[[bytes], None]:
    def call(request: bytes) -> None:
        assert exchange(connection, request) == 200

    return call


def route(quick: bool) -> None:
    rows = []
    with ExitStack() as stack:
        folder, real, rules = stack.enter_context(city_server(list(RULES)))
        servers = [real, stack.enter_context(server(folder, "benchmarks.empty_server"))]
        channels = [stack.enter_context(grpc.insecure_channel(at["address"])) for at in servers]
        for rule in rules:
            for asking, request in _askers(rule).items():
                is_new = "new" in asking
                requests = list(map(request, range(MOST_REQUESTS if is_new else 20)))
                cells = _both_ways(servers, channels, requests, 1 if quick else 2 if is_new else 6)
                rows.append([f"{rule.name}, {len(rule.readings)} readings", asking, *cells])
    header = ["Rule", "Asked", "gRPC, calls a second", "Of empty", "HTTP", "Of empty"]
    print_table("Route by a feed that is pushed every second; targets 0.8 and 0.7", header, rows)


def _both_ways(
    servers: list[dict[str, str]], channels: list[Any], requests: list[Any], turns: int
) -> list[str]:
    serialized = cycle([request.SerializeToString() for request in requests])
    by_grpc = _rate([channel.unary_unary(ROUTE) for channel in channels], serialized, turns)
    posts = cycle([as_post(MessageToJson(one, indent=None).encode()) for one in requests])
    with connected(servers[0]["http"]) as real, connected(servers[1]["http"]) as empty:
        return by_grpc + _rate([_checked(real), _checked(empty)], posts, turns)


def _month(folder: Path) -> o.Scenarios:
    """The simulated rows, five minutes apart and up to now."""
    table = o.Scenarios.from_file(folder / "train.parquet")
    steps = np.arange(-len(table), 0) * np.timedelta64(5, "m")
    table = replace(
        table, timestamps=np.datetime64("now", "m") + steps, feed=o.Feed(time_zone="UTC")
    )
    table.to_frame().to_parquet(folder / "month.parquet")
    return table


def history(quick: bool) -> None:
    with city.feed(ROWS_IN_30_DAYS // (10 if quick else 1)) as folder:
        row_count = len(_month(folder))
        pushing = run_command(folder, "feed", "put", "city", *FROM_PARQUET)[0]
        sizes = [(folder / name).stat().st_size / 1e6 for name in ("store.db", "month.parquet")]
        rows = [_beside_parquet("Size, MB", *sizes)]
        run_command(folder, "compile")  # Or the first training would pay for that.
        # With no search, the time is little else than that of reading the rows.
        for flags in ([], ["--depth=0"]):
            rows.append(_training(folder, flags))
    header = ["Measure", "The feed", "Parquet", "Ratio"]
    print_table(
        f"{row_count:,} rows, pushed in {pushing:.0f} s; targets 150 MB and 1.5", header, rows
    )


def _training(folder: Path, flags: list[str]) -> list[str]:
    trip = [f"--edges={city.graph_file()}", "--default-cost=travel_time", "--json", *flags]
    trip += [f"--from={city.FIRST_TRIP[0]}", f"--to={city.FIRST_TRIP[1]}"]
    runs = [
        run_command(folder, "train", "trip", *trip, *data)
        for data in (["--feed=city"], FROM_PARQUET)
    ]
    ours, theirs = (json.loads(run[2]) for run in runs)
    assert ours["tree"] == theirs["tree"]
    assert ours["training"]["fingerprint"] == theirs["training"]["fingerprint"]
    return _beside_parquet(f"`{' '.join(['optrule train', *flags])}`, s", runs[0][0], runs[1][0])


def _beside_parquet(measure: str, ours: float, theirs: float) -> list[str]:
    return [measure, f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.2f}"]


HOSTILE = {
    "A body that claims 10 GB": as_post(b"", 10**10),
    "A megabyte of `[`": as_post(b"[" * 10**6),
    "50 MB of nested objects": as_post(b'{"readings":' + b'{"a":' * 10**7),
    "200 bodies that stall": as_post(b"{", 100),
}


def _keep_sending(address: str, name: str) -> None:
    """A wave each second, for two minutes at most."""
    for _ in range(120):
        with ExitStack() as stack, suppress(OSError):
            for _ in range(200 if name.startswith("200") else 1):
                stack.enter_context(connection := connected(address)).sendall(HOSTILE[name])
            connection.recv(1000)
        time.sleep(1)


def _delays(address: str, request: bytes, seconds: float) -> list[float]:
    """Of a call each 2 ms."""
    end = time.monotonic() + seconds
    found = []
    with connected(address) as connection:
        while time.monotonic() < end:
            found.append(timed(lambda: _checked(connection)(request))[1])
            time.sleep(0.002)
    return found


def hostile(quick: bool) -> None:
    rows = []
    seconds = 3 if quick else 8
    with city_server(["Four signs"]) as (_, real, (rule,)):
        plain = as_post(json.dumps({"rule": rule.name, "feed": "city"}).encode())
        _delays(real["http"], plain, 1)
        for name, request in HOSTILE.items():
            with connected(real["http"]) as connection:
                status, refusing = timed(lambda c=connection, r=request: exchange(c, r))
            idle = np.percentile(_delays(real["http"], plain, seconds), [50, 99])
            with beside(_keep_sending, real["http"], name):
                time.sleep(4)  # for that process to start
                busy = np.percentile(_delays(real["http"], plain, seconds), [50, 99])
            rows.append([name, status, f"{refusing:.3f}", *(f"{at:.1f}" for at in busy / idle)])
    header = ["Sent each second", "Status", "Refused in, s", "Route's median, of idle", "Its p99"]
    print_table("Another caller's Route over HTTP, beside hostile requests", header, rows)


if __name__ == "__main__":
    run_parts(__doc__, {"route": route, "history": history, "hostile": hostile})
