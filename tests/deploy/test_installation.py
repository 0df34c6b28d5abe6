"""The product, installed outside the checkout in each of the ways that users have."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest

from optrule_service.cli.demo import save_city
from tests.cli.processes import OPTRULE, environment
from tests.servers import need
from tests.town import NORTH, RULE

pytestmark = [pytest.mark.install, pytest.mark.timeout(900)]

ROOT = Path(__file__).parents[2]
TRAIN = ["train", "commute", "--scenarios=train.csv", "--edges=edges.csv"]
TRAIN += ["--from=depot", "--to=harbour", "--json"]
# Those that lean most on the SDK's dependencies, and need no service.
SDK_TESTS = ["tests/sdk/proto", "tests/sdk/routing/test_router.py"]
SDK_TESTS += [f"tests/sdk/files/test_{name}.py" for name in ("frames", "graphs", "text", "times")]


def run(*command, **how):
    done = subprocess.run(command, capture_output=True, text=True, **how)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def test_from_a_git_url(tmp_path):
    """The dependencies are this environment's. The image's test has fresh ones, and trains."""
    need((ROOT / ".git").exists(), "a git checkout")
    venv.create(tmp_path / "env")
    pip = [sys.executable, "-m", "pip", "--python", tmp_path / "env/bin/python"]
    run(*pip, "install", "--no-deps", f"git+{ROOT.as_uri()}")
    (packages,) = tmp_path.glob("env/lib/python*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    how = {"cwd": tmp_path, "env": os.environ | {"OPTRULE_STORE": str(tmp_path / "store.db")}}
    where = run(tmp_path / "env/bin/python", "-c", "import optrule; print(optrule.__file__)", **how)
    assert where.startswith(str(packages))
    tracked = run(
        "git", "ls-tree", "-r", "--name-only", "HEAD", "client/optrule", "service", cwd=ROOT
    )
    assert [
        name for name in tracked.split() if not (packages / name.partition("/")[2]).exists()
    ] == []
    optrule = tmp_path / "env/bin/optrule"
    RULE.save(tmp_path / "rule.json")
    assert json.loads(run(optrule, "import", "rule.json", "--json", **how))["version"] == 1
    decision = json.loads(run(optrule, "route", "town", "--set=n1=4", "--json", **how))
    assert tuple(decision["solution"]["items"]) == NORTH.items


def lowest_versions():
    requirements = tomllib.loads((ROOT / "client/pyproject.toml").read_text())["project"]
    return [requirement.replace(">=", "==") for requirement in requirements["dependencies"]]


@pytest.mark.parametrize("pins", [lowest_versions(), []], ids=["lowest", "newest"])
def test_the_sdk_alone_needs_no_solver(tmp_path, server, client, pins):
    client.put_rule(RULE)
    python = tmp_path / "env/bin/python"
    venv.create(tmp_path / "env")
    tools = ["pytest", "pytest-timeout", "hypothesis"]
    pip = [sys.executable, "-m", "pip", "--python", python]
    run(*pip, "install", "--no-compile", ROOT / "client", *pins, *tools)
    (tmp_path / "now.csv").write_text("n1,n2\n4,5\n")
    script = f"""
import importlib.util, optrule
assert not any(map(importlib.util.find_spec, ["numba", "ortools", "optrule_service"]))
now = optrule.Scenarios.from_file("now.csv")
with optrule.Client("{server.address}") as client:
    rule = client.get_rule("town")
    assert client.route_batch(rule, now) == rule.route_batch(now)
    assert client.upload_scenarios(now).name == now.fingerprint
    assert client.list_operations() == []
assert str(rule)
print(*rule.route_batch(now)[0].solution.items)
"""
    assert tuple(run(python, "-c", script, cwd=tmp_path).split()) == NORTH.items
    alone = ["--confcutdir=tests/sdk", "-p", "no:cacheprovider", f"--basetemp={tmp_path}/tests"]
    run(python, "-m", "pytest", *alone, *SDK_TESTS, cwd=ROOT)


def test_the_node_example_needs_only_the_copied_protos(tmp_path, server):
    need(shutil.which("npm"), "Node.js and npm")
    shutil.copytree(ROOT / "examples/node", tmp_path / "node", ignore=lambda *_: ["node_modules"])
    run(sys.executable, ROOT / "scripts/protos.py", tmp_path / "protos")
    run("npm", "install", "--ignore-scripts", "--no-audit", cwd=tmp_path / "node")
    printed = run("node", "route.js", tmp_path / "protos", server.address, cwd=tmp_path / "node")
    assert printed.splitlines() == ["a costs 1.5: buy from a", "a costs 8.5: buy from b"]


def test_a_command_says_that_it_waits_for_the_compiler(tmp_path):
    save_city(tmp_path)
    variables = environment(OPTRULE_STORE=tmp_path / "store.db", NUMBA_CACHE_DIR=tmp_path / "new")
    how = {"cwd": tmp_path, "env": variables, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*OPTRULE, *TRAIN], **how) as command:
        assert command.stderr.readline().startswith("note: compiling the engine")
        command.terminate()
