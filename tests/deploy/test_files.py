import json
import re
import shutil
import subprocess
import urllib.parse
from pathlib import Path

import pytest
import yaml

import optrule as o
from tests.drives import town_signs
from tests.rpc.test_start_up import serve_options
from tests.servers import BIN, eventually, fetch, free_port, need
from tests.town import TRIP, history

DEPLOY = Path(__file__).parents[2] / "deploy"
PROMETHEUS = DEPLOY / "prometheus"


@pytest.mark.parametrize(
    "command",
    [
        [BIN / "hadolint", "Dockerfile"],
        [BIN / "kubernetes-validate", "--strict", "kubernetes/optrule.yaml"],
        ["promtool", "check", "config", "prometheus/prometheus.yml"],
        ["promtool", "test", "rules", "prometheus/alerts_test.yml"],
    ],
)
def test_each_file_passes_its_checker(command):
    need(shutil.which(command[0]), command[0])
    run = subprocess.run(command, cwd=DEPLOY, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize("name", ["Dockerfile", "compose.yaml", "kubernetes/optrule.yaml"])
def test_every_variable_is_one_that_serve_reads(name):
    known = {option.envvar for option in serve_options()}
    used = set(re.findall(r"OPTRULE_[A-Z_]+", (DEPLOY / name).read_text()))
    assert used
    assert used <= known


def test_compose_mounts_files_that_exist():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"].values()
    mounts = [volume.split(":")[0] for one in services for volume in one.get("volumes", ())]
    assert [mount for mount in mounts if not (DEPLOY / mount).exists()] == ["postgres"]


def test_compose_builds_the_image_once():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    assert [name for name, service in services.items() if "build" in service] == ["optrule"]


def expressions():
    (group,) = yaml.safe_load((PROMETHEUS / "alerts.yml").read_text())["groups"]
    panels = json.loads((DEPLOY / "grafana" / "dashboard.json").read_text())["panels"]
    asking = group["rules"] + [target for panel in panels for target in panel["targets"]]
    return [one["expr"].replace("$rule", ".*") for one in asking]


def test_prometheus_finds_every_metric_that_the_dashboard_and_the_alerts_name(serve, tmp_path):
    need(shutil.which("prometheus"), "Prometheus")
    server, address = serve(metrics_listen="127.0.0.1:0"), f"127.0.0.1:{free_port()}"
    with o.Client(server.address) as client:
        client.route_batch(client.train("town", TRIP, history(), method="greedy"), history())
        client.route(client.put_rule(town_signs(), name="signs"), {}, on_missing="fallback")
        client.put_readings("city", {"n1": 4})
        client.route(client.put_rule(town_signs(), name="signs"), {}, on_missing="fallback")
    config = (PROMETHEUS / "prometheus.yml").read_text().replace("optrule:9464", server.metrics)
    (tmp_path / "prometheus.yml").write_text(config.replace("15s", "1s"))
    shutil.copy(PROMETHEUS / "alerts.yml", tmp_path)

    def query(expression):
        try:
            page = fetch(f"http://{address}/api/v1/query?query={urllib.parse.quote(expression)}")
        except OSError:
            return None
        return json.loads(page)["data"]["result"]

    flags = ["--config.file=prometheus.yml", "--storage.tsdb.path=data", "--log.level=error"]
    command = ["prometheus", *flags, f"--web.listen-address={address}"]
    with subprocess.Popen(command, cwd=tmp_path) as prometheus:
        try:
            eventually(lambda: query("up == 1"))
            names = re.findall(r"\b(?:optrule|grpc_server|process)_\w+", " ".join(expressions()))
            assert len(set(names)) > 10
            assert [one for one in expressions() if "job=" in one] == []
            assert [name for name in names if not query(name)] == []
            assert [one for one in expressions() if query(one) is None] == []
        finally:
            prometheus.kill()
