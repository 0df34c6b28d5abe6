"""The product, installed outside the checkout in each of the ways that users have."""

import glob
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import pytest

import optrule as o
from tests.servers import ServerProcess, need
from tests.town import NORTH, RULE

pytestmark = [pytest.mark.install, pytest.mark.timeout(900)]

ROOT = Path(__file__).parents[2]
TRAIN = ["train", "commute", "--scenarios=train.csv", "--edges=edges.csv"]
TRAIN += ["--from=depot", "--to=harbour", "--json"]


def run(*command, **how):
    done = subprocess.run(command, capture_output=True, text=True, **how)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def assert_demo_and_train_work(optrule, **how):
    assert "harbour" in run(optrule, "demo", "--save", ".", **how)
    assert json.loads(run(optrule, *TRAIN, **how))["version"] == 1


def dockerfile(root):
    """Each instruction's arguments, with the image's folders moved under `root`."""
    text = (ROOT / "deploy" / "Dockerfile").read_text().replace("\\\n", " ")
    text = re.sub(r"/opt/optrule|/var/lib/optrule", lambda path: f"{root}{path[0]}", text)
    found = {}
    for word, arguments in re.findall(r"^([A-Z]+) (.*)", text, re.MULTILINE):
        found.setdefault(word, []).append(arguments)
    return found


def build_image(root):
    steps, work = dockerfile(root), root / "src"
    for copy in steps["COPY"][:-1]:  # the last is from one stage to the next
        *sources, target = copy.split()
        (work / target).mkdir(parents=True, exist_ok=True)
        for source in (ROOT / name for name in sources):
            if source.is_dir():
                junk = shutil.ignore_patterns("__pycache__")
                shutil.copytree(source, work / target, ignore=junk, dirs_exist_ok=True)
            else:
                shutil.copy(source, work / target)
    (root / "bin").mkdir()
    (root / "bin" / "python").symlink_to("/usr/bin/python3")  # one that any user may run
    for command in steps["RUN"]:
        path = {"PATH": f"{root}/bin:/usr/bin:/bin"}
        run("sh", "-c", command, cwd=work, env=os.environ | path, umask=0o022)
    return steps


def test_the_images_steps_build_a_wheel_that_runs_as_its_user():
    need(os.geteuid() == 0 and glob.glob("/usr/lib/python3*/ensurepip"), "root and python3-venv")
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        root.chmod(0o755)
        steps = build_image(root)
        user, group = map(int, steps["USER"][0].split(":"))
        environment = dict(pair.split("=") for pair in steps["ENV"][0].split())
        how = {"user": user, "group": group, "extra_groups": [], "env": environment}
        how["cwd"] = steps["VOLUME"][0]
        assert_demo_and_train_work("optrule", **how)

        command = json.loads(steps["ENTRYPOINT"][0]) + json.loads(steps["CMD"][0])
        server = ServerProcess(environment["OPTRULE_STORE"], command=command, popen=how)
        with server, o.Client(server.address) as client:
            assert server.process.uids().effective == user != 0
            assert client.route("commute", {}, on_missing="fallback").solution.items


def test_from_a_git_url(tmp_path):
    """The dependencies are this environment's; the image's test installs them afresh."""
    need((ROOT / ".git").exists(), "a git checkout")
    run(sys.executable, "-m", "venv", tmp_path / "env")
    run(tmp_path / "env/bin/pip", "install", "--no-deps", f"git+{ROOT.as_uri()}")
    (packages,) = tmp_path.glob("env/lib/python*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    how = {"cwd": tmp_path, "env": os.environ | {"OPTRULE_STORE": str(tmp_path / "store.db")}}
    where = run(tmp_path / "env/bin/python", "-c", "import optrule; print(optrule.__file__)", **how)
    assert where.startswith(str(packages))
    assert_demo_and_train_work(tmp_path / "env/bin/optrule", **how)


def test_the_sdk_alone_needs_no_solver(tmp_path, server, client):
    client.put_rule(RULE)
    run(sys.executable, "-m", "venv", tmp_path / "env")
    run(tmp_path / "env/bin/pip", "install", "--no-compile", ROOT / "client")
    (tmp_path / "now.csv").write_text("n1,n2\n4,5\n")
    script = f"""
import importlib.util, optrule
assert not any(map(importlib.util.find_spec, ["numba", "ortools", "optrule_service"]))
with optrule.Client("{server.address}") as client:
    rule = client.get_rule("town")
assert str(rule)
print(*rule.route_batch(optrule.Scenarios.from_file("now.csv"))[0].solution.items)
"""
    printed = run(tmp_path / "env/bin/python", "-c", script, cwd=tmp_path)
    assert tuple(printed.split()) == NORTH.items
