import os
import subprocess
import sys
from dataclasses import fields

import pytest
import typer

import optrule as o
from optrule_service.cli.serve import serve
from optrule_service.rpc.settings import Settings
from tests.servers import BIN
from tests.town import RULE


@pytest.mark.parametrize("arguments", [["--help"], ["list"], ["route", "town", "--set", "n1=4"]])
def test_light_commands_import_no_solver(server, tmp_path, arguments):
    with o.Client(server.address) as client:
        client.put_rule(RULE)
    environment = {"OPTRULE_STORE": str(tmp_path / "store.db"), "PYTHONPROFILEIMPORTTIME": "1"}
    command = [sys.executable, BIN / "optrule", *arguments]
    run = subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.decode().splitlines()}
    assert "optrule" in imported
    assert imported.isdisjoint({"numba", "ortools", "pandas", "alembic", "distributed"})


def serve_options():
    app = typer.Typer(add_completion=False)
    app.command()(serve)
    return typer.main.get_command(app).params


def test_every_setting_is_an_option_and_an_environment_variable():
    options = serve_options()
    assert {option.name for option in options} == {f.name for f in fields(Settings)} | {"log_level"}
    for option in options:
        assert option.envvar == "OPTRULE_" + option.opts[0][2:].upper().replace("-", "_")
