"""Plain `Route` calls beside each kind of overload, and two replicas beside one.

One caller sends a plain `Route`, waits for the answer, pauses 2 ms, and sends the next. It does so
on an idle server, and then on the same server while another process sends the load. That process
has a low priority, as it stands for another machine. Each load gets a new server on PostgreSQL.
"""

import os
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import grpc
import numpy as np
import psutil

import optrule as o
from benchmarks import loads
from benchmarks.common import print_table, run_parts
from benchmarks.serving import ROUTE
from tests.servers import Postgres, ServerProcess

PAUSE_SECONDS = 0.002
LOADS = {
    "frozen": ("Frozen database, 60 calls a second for another rule", loads.uncached_rule),
    "searches": ("20 searches at once, with a deadline of 1 s", loads.searches(20, 1)),
    "more-searches": ("100 searches at once, with a deadline of 5 s", loads.searches(100, 5)),
    "closed": ("4 lists of 20 million closures at once", loads.huge_closed_list),
    "networks": ("3 networks of 2 million edges", loads.huge_networks),
    "cards": ("16 whole rules of 41 MB at once", loads.whole_cards),
    "aliases": ("An alias move a second, with 990 rules in memory", loads.alias_moves),
}


@dataclass
class Probe:
    """The plain calls of one stretch of time, and the most that the server took meanwhile."""

    seconds: list[float] = field(default_factory=list)
    errors: int = 0
    threads: int = 0
    side_bytes: int = 0

    def milliseconds(self, percentile: float) -> float:
        return 1000 * float(np.percentile(self.seconds, percentile))


def probe(server: ServerProcess, done: Callable[[], bool]) -> Probe:
    found = Probe()
    with grpc.insecure_channel(server.address) as channel:
        route = channel.unary_unary(ROUTE)
        route(loads.PLAIN)
        while not done():
            started = time.perf_counter()
            try:
                route(loads.PLAIN, timeout=5)
            except grpc.RpcError:
                found.errors += 1
            found.seconds.append(time.perf_counter() - started)
            time.sleep(PAUSE_SECONDS)
            if len(found.seconds) % 100 == 0:
                found.threads = max(found.threads, server.process.num_threads())
                with suppress(psutil.Error):
                    side = sum(child.memory_info().rss for child in server.process.children())
                    found.side_bytes = max(found.side_bytes, side)
    return found


def after(seconds: float) -> Callable[[], bool]:
    end = time.monotonic() + seconds
    return lambda: time.monotonic() > end


def peak_bytes(server: ServerProcess) -> int:
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return 1024 * int(status.partition("VmHWM:")[2].split()[0])


@contextmanager
def senders(count: int, niceness: int) -> Iterator[ProcessPoolExecutor]:
    with ProcessPoolExecutor(count, get_context("spawn"), os.nice, (niceness,)) as pool:
        for started in [pool.submit(_warm_up) for _ in range(count)]:
            started.result()
        yield pool


def _warm_up() -> None:
    time.sleep(1)  # so that each process takes one of these, and has its imports done


def measure(name: str, database: Postgres, seconds: float) -> list[str]:
    title, set_up = LOADS[name]
    with ServerProcess(database.new_database()) as server, senders(1, 19) as pool:
        with o.Client(server.address, light=True, timeout=120) as client:
            client.set_alias(client.put_rule(loads.SMALL_RULE), "live")
            traffic = set_up(client)
        idle = probe(server, after(seconds / 2))
        with database.frozen() if name == "frozen" else nullcontext():
            sending: Future[Counter[str]] = pool.submit(traffic.send, server.address, seconds)
            busy = probe(server, sending.done)
        memory = peak_bytes(server), server.process.memory_info().rss, busy.side_bytes
    return [
        title,
        ", ".join(f"{count} {code}" for code, count in sending.result().most_common()),
        str(busy.errors),
        f"{idle.milliseconds(99):.1f}",
        f"{busy.milliseconds(99):.1f}",
        f"{busy.milliseconds(99) / idle.milliseconds(99):.1f}",
        f"{busy.milliseconds(100):.0f}",
        str(busy.threads),
        " / ".join(f"{size / 1e6:.0f}" for size in memory),
    ]


def overload(name: str, quick: bool) -> None:
    with closing(Postgres()) as database:
        row = measure(name, database, 3 if quick else 20)
    header = ["Load", "Its calls", "Plain errors", "Idle p99, ms", "p99, ms", "Ratio"]
    header += ["Longest, ms", "Threads", "MB: peak / after / side processes"]
    print_table(f"The machine's load average is {os.getloadavg()[0]:.1f}", header, [row])


def replicas(quick: bool) -> None:
    """Two processes keep eight calls each under way, at one replica or at one each."""
    seconds, traffic, rows = 2 if quick else 10, loads.Traffic("Route", [[loads.PLAIN] * 8]), []
    with ExitStack() as stack:
        store = Path(stack.enter_context(tempfile.TemporaryDirectory()), "store.db")
        servers = [stack.enter_context(ServerProcess(store)) for _ in range(2)]
        pool = stack.enter_context(senders(2, 0))
        with o.Client(servers[0].address) as client:
            client.set_alias(client.put_rule(loads.SMALL_RULE), "live")
        for used in (servers[:1], servers):
            before = _processor_seconds(used)
            calls = [
                pool.submit(traffic.send, used[n % len(used)].address, seconds) for n in (0, 1)
            ]
            answered = sum(call.result()["OK"] for call in calls)
            cores = (_processor_seconds(used) - before) / seconds
            rows.append([len(used), f"{answered / seconds:,.0f}", f"{cores:.2f}"])
    title = f"Replicas on {os.cpu_count()} cores, which they share with the callers"
    print_table(title, ["Replicas", "Calls a second", "Cores that they use"], rows)


def _processor_seconds(servers: list[ServerProcess]) -> float:
    return sum(sum(server.process.cpu_times()[:2]) for server in servers)


if __name__ == "__main__":
    run_parts(__doc__, {name: partial(overload, name) for name in LOADS} | {"replicas": replicas})
