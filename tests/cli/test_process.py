"""What only a process of its own can show: imports, signals, pipes and terminals."""

import os
import pty
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

import optrule as o
from tests.cli.conftest import TRIP
from tests.cli.processes import OPTRULE, environment
from tests.report import rules
from tests.servers import eventually, has_ended

ENDLESS = f"{TRIP} --method exact --depth 6"
HEAVY = {"numba", "ortools", "pandas", "networkx", "jinja2"}


@pytest.fixture
def start(city, tmp_path):
    """Starts a command in a session of its own, and ends whatever a failed test leaves of it."""

    @contextmanager
    def started(line, program=OPTRULE, stderr=subprocess.PIPE, **variables):
        env = environment(OPTRULE_STORE=tmp_path / "store.db", **variables)
        pipes = {"stdout": subprocess.PIPE, "stderr": stderr, "text": True}
        command = [*program, *line.split()]
        with subprocess.Popen(command, cwd=city, env=env, start_new_session=True, **pipes) as child:
            try:
                yield child
            finally:
                if child.poll() is None:
                    os.killpg(child.pid, signal.SIGKILL)

    return started


def assert_stops(command, send, number=signal.SIGINT):
    family = psutil.Process(command.pid).children(recursive=True)
    sent = time.monotonic()
    send(command.pid, number)
    assert command.wait(2) == 128 + number
    eventually(lambda: all(map(has_ended, family)), sent + 2 - time.monotonic())
    assert "Traceback" not in command.stderr.read()


@pytest.mark.parametrize("line", ["--help", "list", "route commute --set a=1"])
def test_quick_commands_import_nothing_heavy(start, client, line):
    client.put_rule(rules.simple(o.Threshold("a", 5)))
    with start(line, PYTHONPROFILEIMPORTTIME=1) as command:
        _, imports = command.communicate()
    assert command.returncode == 0
    packages = set(re.findall(r"\| +(\w+)", imports))
    assert "typer" in packages
    assert not packages & (HEAVY | {"grpc", "sqlalchemy"} if line == "--help" else HEAVY)


@pytest.mark.parametrize(
    ("send", "number"),
    [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)],
    ids=["Ctrl-C", "SIGTERM"],
)
def test_a_huge_search_warns_and_can_be_stopped(start, send, number):
    with start(f"train endless {ENDLESS}") as command:
        assert command.stderr.readline().startswith("warning: ")
        assert_stops(command, send, number)


def test_ctrl_c_while_the_worker_starts(start):
    with start(f"train endless {ENDLESS}") as command:
        eventually(psutil.Process(command.pid).children)
        assert_stops(command, os.killpg)


def test_ctrl_c_stops_the_server(start):
    with start("serve --listen 127.0.0.1:0 --metrics-listen off") as command:
        assert '"listening"' in command.stderr.readline()
        assert_stops(command, os.killpg)


def test_ctrl_c_cancels_the_trips_on_a_server(start, city_server):
    line = ENDLESS.replace("--from depot --to harbour", "--pairs pairs.csv")
    with start(f"train endless {line}", OPTRULE_SERVER=city_server) as command:
        assert command.stderr.readline().startswith("warning: ")
        assert_stops(command, os.killpg)
    with o.Client(city_server) as client, pytest.raises(o.Cancelled):
        client.wait_operation(client.list_operations()[-1], timeout=30)


def test_code_that_swallows_the_interrupt_is_ended_with_its_children(start):
    script = """
import subprocess, time
from optrule_service.cli.interrupts import stop_on_signals
stop_on_signals()
subprocess.Popen(["sleep", "60"])
class Slow:
    def __del__(self):
        print("ready", flush=True)
        time.sleep(60)
Slow()
time.sleep(60)
"""
    with start("", program=[sys.executable, "-c", script]) as command:
        assert command.stdout.readline() == "ready\n"
        assert_stops(command, os.kill)


def test_a_closed_pipe_is_no_error_to_report(start, city_server):
    with start("route commute --scenarios train.csv --json", OPTRULE_SERVER=city_server) as command:
        command.stdout.close()
        assert command.stderr.read() == ""


def test_the_demo_in_a_terminal(start, tmp_path):
    screen, terminal = pty.openpty()
    shown = b""
    with start(f"demo --save {tmp_path / 'city'}", stderr=terminal, TERM="xterm") as command:
        os.close(terminal)
        with open(screen, "rb", buffering=0) as bar, suppress(OSError):
            while chunk := bar.read(4096):
                shown += chunk
        printed = command.stdout.read()
        assert command.wait() == 0
    assert b"training" in shown
    assert "\x1b" not in printed
    for part in (
        "simulated",
        "1. At ",
        "Take the main route with detour 2 from depot",
        "Earliest arrival",
        "1. Is Ring Road",
        "Fixed route",
        "Optimum",
    ):
        assert part in printed
    assert float(re.search(r"This rule .* ([\d.]+)%", printed)[1]) > 50
    assert sorted(path.name for path in tmp_path.iterdir()) == ["city"]  # and no store
    assert len(list((tmp_path / "city").glob("*.csv"))) == 6
