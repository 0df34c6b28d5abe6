import json
import os
import shlex
import shutil
from dataclasses import dataclass

import pytest

import optrule as o
from optrule_service.cli.app import run
from optrule_service.cli.demo import save_city
from optrule_service.rpc.server import running
from optrule_service.rpc.settings import Settings

TRIP = "--scenarios train.csv --edges edges.csv --from depot --to harbour"


@dataclass
class Result:
    code: int
    out: str
    err: str


class CommandLine:
    """Runs commands in this process, which spares each one Python's start-up."""

    def __init__(self, capsys):
        self._capsys = capsys

    def run(self, line):
        return Result(run(shlex.split(line)), *self._capsys.readouterr())

    def __call__(self, line):
        result = self.run(line)
        assert result.code == 0, result.err
        return result.out

    def json(self, line):
        return json.loads(self(f"{line} --json"))

    def error(self, line):
        """The one line with which a command fails."""
        result = self.run(line)
        assert result.code != 0
        assert not result.out
        (message,) = result.err.splitlines()
        assert message.startswith("error: ")
        assert "unexpected" not in message
        return message


@pytest.fixture(scope="session")
def city(tmp_path_factory):
    folder = tmp_path_factory.mktemp("city")
    save_city(folder)
    return folder


@pytest.fixture(scope="package")
def city_server(city, runner, tmp_path_factory):
    """The address of a server that has the rule `commute`, which no test changes."""
    store = str(tmp_path_factory.mktemp("server") / "store.db")
    settings = Settings(store=store, listen="127.0.0.1:0", metrics_listen="off", drain_seconds=0)
    with running(settings, runner) as where:
        trip = o.ShortestPath.from_file(city / "edges.csv", source="depot", target="harbour")
        with o.Client(where.address) as client:
            client.train("commute", trip, o.Scenarios.from_file(city / "train.csv"))
        yield where.address


@pytest.fixture
def cli(city, city_server, tmp_path, monkeypatch, capsys):
    """The command line, on that server, in a folder with the city's files."""
    monkeypatch.chdir(shutil.copytree(city, tmp_path / "city"))
    for name in [name for name in os.environ if name.startswith("OPTRULE_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("OPTRULE_SERVER", city_server)
    monkeypatch.setenv("OPTRULE_STORE", str(tmp_path / "own.db"))
    return CommandLine(capsys)
