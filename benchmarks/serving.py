"""How fast the service routes: beside an empty handler, while it trains, and in batches.

One caller sends ready-made requests and waits for each answer, so the client's share is as small
as Python allows. The rule is of depth 2, on simulated traffic on Chicago's graph.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import grpc
import numpy as np

import optrule
from benchmarks import chicago
from benchmarks.common import print_table, quick_mode, timed
from optrule.v1 import routing_pb2

ROUTE = "/optrule.v1.RuleService/Route"
CALLS_A_ROUND = 500
LOOPBACK = ["--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0"]

Call = Callable[[bytes], object]


@contextmanager
def server(*arguments: str) -> Iterator[str]:
    """Run a module that logs its address in its first line."""
    with subprocess.Popen([sys.executable, "-m", *arguments], stderr=subprocess.PIPE) as process:
        try:
            yield json.loads(process.stderr.readline())["address"]
        finally:
            process.terminate()
            process.communicate()


def latencies(call: Call, requests: Sequence[bytes]) -> list[float]:
    return [timed(lambda request=request: call(request))[1] for request in requests]


def route_requests(rule: optrule.Rule, table: optrule.Scenarios) -> list[bytes]:
    names = [reading.name for reading in rule.readings]
    return [
        routing_pb2.RouteRequest(
            rule=rule.name, readings={name: float(table.features[name][row]) for name in names}
        ).SerializeToString()
        for row in range(CALLS_A_ROUND)
    ]


def totals_of(rule: optrule.Rule, table: optrule.Scenarios) -> dict[str, np.ndarray]:
    """A column for each of the rule's stretches."""
    return {
        stretch.name: sum(
            (table.features[term.feature] for term in stretch.terms),
            np.full(len(table), stretch.constant),
        )
        for stretch in rule.stretches
    }


def totals_requests(rule: optrule.Rule, table: optrule.Scenarios) -> list[bytes]:
    totals = totals_of(rule, table)
    return [
        routing_pb2.RouteRequest(
            rule=rule.name, readings={name: float(cells[row]) for name, cells in totals.items()}
        ).SerializeToString()
        for row in range(CALLS_A_ROUND)
    ]


@contextmanager
def training(
    client: optrule.Client, trip: optrule.ShortestPath, data: optrule.ScenarioSet
) -> Iterator[None]:
    """Keep the engine at work on every core."""
    operation = client.start_training(
        {f"load{n}": trip for n in range(1000)}, data, method="greedy"
    )
    while client.get_operation(operation).progress.stage == "starting":
        time.sleep(0.05)
    yield
    assert not client.get_operation(operation).done
    client.cancel_operation(operation)
    while not client.get_operation(operation).done:
        time.sleep(0.05)


def measure(folder: Path, address: str, empty_address: str, rounds: int) -> list[list[str]]:
    source, target = chicago.TRIPS[0]
    trip = optrule.ShortestPath.from_file(folder / "edges.csv", source=source, target=target)
    train, test = (optrule.Scenarios.from_file(folder / f"{n}.csv") for n in ("train", "test"))
    with (
        optrule.Client(address) as client,
        grpc.insecure_channel(address) as channel,
        grpc.insecure_channel(empty_address) as empty_channel,
    ):
        data = client.upload_scenarios(train)
        requests = route_requests(client.train("trip", trip, data, method="greedy"), test)
        route, empty = channel.unary_unary(ROUTE), empty_channel.unary_unary(ROUTE)
        signs = client.train("signs", trip, data, shape="signs", depth=4, drive=False)
        kinds = {
            "Route": requests,
            "Route, four signs by their totals": totals_requests(signs, test),
            f"Route, four signs by {len(signs.readings)} readings": route_requests(signs, test),
        }
        rates = {name: _rates([route, empty], own, rounds) for name, own in kinds.items()}
        batch = np.median([timed(lambda: client.route_batch("trip", test))[1] for _ in range(20)])
        idle, busy = [], []
        for _ in range(2):
            idle += latencies(route, requests * rounds)
            with training(client, trip, data):
                busy += latencies(route, requests * rounds)
    p99, idle_p99 = (1000 * np.percentile(times, 99) for times in (busy, idle))
    rows = [
        _row(f"{name}, calls a second", own, "empty handler", other, "at least 0.8")
        for name, (own, other) in rates.items()
    ]
    return [
        *rows,
        _row("Route while training, p99 in ms", p99, "idle", idle_p99, "at most 3"),
        _row(
            "RouteBatch, decisions a second",
            len(test) / batch,
            "Route",
            rates["Route"][0],
            "at least 50",
        ),
    ]


def _rates(calls: Sequence[Call], requests: Sequence[bytes], rounds: int) -> np.ndarray:
    """The calls take turns, so that a slow spell of the machine hits both sides of a ratio."""
    turns = [[sum(latencies(call, requests)) for call in calls] for _ in range(rounds)]
    return len(requests) / np.median(turns, axis=0)


def _row(measure: str, value: float, other: str, baseline: float, target: str) -> list[str]:
    shown = [f"{number:,.{0 if number > 100 else 2}f}" for number in (value, baseline)]
    return [measure, shown[0], f"{other}: {shown[1]}", f"{value / baseline:.2f}", target]


def main() -> None:
    rounds = 3 if quick_mode(__doc__) else 30
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        chicago.write_files(folder)
        with (
            server("optrule_service.cli", "serve", f"--store={folder}/store.db", *LOOPBACK) as real,
            server("benchmarks.empty_server") as empty,
        ):
            rows = measure(folder, real, empty, rounds)
    header = ["Measure", "optrule", "Beside", "Ratio", "Target"]
    print_table("Serving on loopback, with metrics on", header, rows)


if __name__ == "__main__":
    main()
