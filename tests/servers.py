"""Real servers for tests, each on loopback and on a port of its own."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import sqlalchemy as sa
from prometheus_client.parser import text_string_to_metric_families

BIN = Path(sys.executable).parent


def need(present, what):
    """Skip a test that lacks a tool, except in CI, which installs them all."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}; see .ci/run")


def eventually(condition, seconds=90):
    """The condition's first true value. The patience is for a busy machine."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.03)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def fetch(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=30) as page:
        return page.read().decode()


def samples(metrics_address):
    families = text_string_to_metric_families(fetch(f"http://{metrics_address}/metrics"))
    return [sample for family in families for sample in family.samples]


def metric(metrics_address, name, **labels):
    """The sum of the series of this name that have these labels."""
    return sum(
        sample.value
        for sample in samples(metrics_address)
        if sample.name == name and labels.items() <= sample.labels.items()
    )


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def _signal(processes, number):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


class ServerProcess:
    """`optrule serve`, set up through its environment variables."""

    def __init__(self, store, *, command=(BIN / "optrule", "serve"), popen=None, **options):
        defaults = {"listen": "127.0.0.1:0", "metrics_listen": "127.0.0.1:0", "worker_niceness": 0}
        options = {"store": store, **defaults, **options}
        popen = dict(popen or {})
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("OPTRULE_")}
        variables = {f"OPTRULE_{name.upper()}": str(value) for name, value in options.items()}
        self._log = tempfile.NamedTemporaryFile("a")  # noqa: SIM115
        environment = popen.pop("env", inherited) | variables
        self.process = psutil.Popen(command, env=environment, stderr=self._log, **popen)
        try:
            started = eventually(self._listening)
        except BaseException:
            self.process.kill()
            raise
        self.address, self.metrics, self.health = map(started.get, ("address", "metrics", "health"))
        self.http = started.get("http")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self._log.close()

    @property
    def log(self):
        return Path(self._log.name).read_text()

    def logged(self, message):
        """The log's entries whose message begins so."""
        entries = [json.loads(line) for line in self.log.split("\n")[:-1] if line.startswith("{")]
        return [entry for entry in entries if entry["message"].startswith(message)]

    def kill(self):
        if self.process.poll() is None:
            self.process.kill()
        self.process.wait()

    def _listening(self):
        assert self.process.poll() is None, self.log
        lines = [line for line in self.log.split("\n")[:-1] if '"listening"' in line]
        return lines and json.loads(lines[0])


def as_user(user, command):
    """Popen's own `user` needs a full fork, which now and then hangs in gRPC's fork handlers."""
    switch = ["setpriv", f"--reuid={user}", f"--regid={user}", "--init-groups"]
    return [*switch, *command] if user else command


class Postgres:
    """A PostgreSQL cluster of its own, from Debian's package."""

    def __init__(self):
        found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
        need(found[-1], "PostgreSQL")
        self._bin = Path(found[-1]).parent
        self._folder = tempfile.mkdtemp(prefix="optrule-postgres-")
        self._user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        if self._user:
            shutil.chown(self._folder, self._user)
        self.port = free_port()
        self._run("initdb", "--username=optrule", "--auth=trust", "--no-sync", "--encoding=UTF8")
        self.start()

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k '' -F"
        self._run("pg_ctl", "start", "--wait", "--log=log", f"--options={options}")

    def stop(self):
        self._run("pg_ctl", "stop", "--wait", "--mode=fast")

    def kill(self):
        """As in a crash, no process gets to write what it has in memory."""
        processes = self._processes()
        _signal(processes, signal.SIGKILL)
        eventually(lambda: all(map(has_ended, processes)))
        Path(self._folder, "data", "postmaster.pid").unlink()

    def _processes(self):
        """Its first process is stopped, so that it starts no others."""
        pid = int(Path(self._folder, "data", "postmaster.pid").read_text().split()[0])
        parent = psutil.Process(pid)
        parent.suspend()
        return [parent, *parent.children()]

    @contextmanager
    def frozen(self):
        """Its processes stand still, while the kernel keeps their connections open."""
        processes = self._processes()
        try:
            _signal(processes, signal.SIGSTOP)
            yield
        finally:
            _signal(processes, signal.SIGCONT)

    def close(self):
        if Path(self._folder, "data", "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self._folder)

    def new_database(self):
        name = f"test_{uuid.uuid4().hex}"
        server = f"optrule@127.0.0.1:{self.port}"
        url = f"postgresql+psycopg://{server}/postgres"
        engine = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
        with engine.connect() as connection:
            connection.exec_driver_sql(f"CREATE DATABASE {name}")
        return f"postgresql://{server}/{name}"

    def _run(self, program, *arguments):
        command = [self._bin / program, "--pgdata=data", *arguments]
        subprocess.run(
            as_user(self._user, command), check=True, capture_output=True, cwd=self._folder
        )
