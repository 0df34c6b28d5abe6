"""The commands that push to a feed, route by it and train on it."""

import json
import os
import re
import signal
import subprocess
import time
import uuid
from pathlib import Path

import pytest

from tests.cli.conftest import TRIP
from tests.cli.processes import OPTRULE, environment
from tests.rpc.over_http import request
from tests.sdk.files.test_openstreetmap import town
from tests.servers import eventually

ROADS = TRIP.removeprefix("--scenarios train.csv ")
ZONE = "--time-zone Europe/Copenhagen"


@pytest.fixture
def feed():
    """A name that no other test has on the shared server."""
    return f"feed-{uuid.uuid4().hex[:8]}"


def test_the_monthly_job_needs_no_file(cli, feed):
    pushed = cli.json(f"feed put {feed} --scenarios train.csv {ZONE} --keep 36000d")
    assert pushed == {"readingCount": 812 * 99}
    cli(f"feed put {feed} --scenarios test.csv")
    by_file = cli.json(f"train {feed} {TRIP} {ZONE} --depth 0")
    by_feed = cli.json(f"train {feed} {ROADS} --feed {feed} --until 2026-03-30")
    assert by_feed["training"]["fingerprint"] == by_file["training"]["fingerprint"]
    assert by_feed["training"]["feed"]["since"] == "2026-03-02T05:00:00Z"
    assert f"Trained on the feed {feed}, since 2026-03-02" in cli(f"show {feed} --details")

    later = f"--feed {feed} --since 2026-03-30"
    assert cli.json(f"evaluate {feed} {later}") == cli.json(f"evaluate {feed} --scenarios test.csv")
    for span in ("", "--until 2026-03-30"):
        assert "so they flatter it" in cli.run(f"evaluate {feed} --feed {feed} {span}").err
    cli(f"alias {feed}@1 live")
    promoted = cli.run(f"alias {feed} live --if-better {later}")
    assert (promoted.code, promoted.err) == (0, "")
    assert cli.json(f"compare {feed}@1 {feed}@2 {later}")["scenarioCount"] == 406
    assert cli.json(f"tradeoff {ROADS} --feed {feed} --since 2026-04-10 --method greedy")["rows"]
    cli(f"delete {feed}@1")


def test_readings_by_hand_a_file_without_times_and_routing(cli, feed):
    header, row = Path("test.csv").read_text().splitlines()[:2]
    Path("now.csv").write_text("\n".join(line.partition(",")[2] for line in (header, row)))
    os.utime("now.csv", (time.time() - 3600,) * 2)
    assert "older than its maximum age" in cli.run(f"feed put {feed} --scenarios now.csv").err
    stale = cli.run(f"route commute --feed {feed}")
    assert "The feed's readings are 1 h old." in stale.out
    assert "count as empty" in stale.err

    cli(f"feed put {feed} --scenarios now.csv --time 1s")
    fresh = cli.json(f"route commute --feed {feed}")
    assert fresh["solution"] == cli.json("route commute --scenarios now.csv")["solution"]
    edge = fresh["solution"]["items"][1]
    cli(f"feed put {feed} --set e40=180 --set weather=snow --closed {edge}")
    assert cli.json(f"route commute --feed {feed}")["closed"] == [edge]
    shown = cli(f"feed show {feed} --readings")
    assert re.search(rf"99 of 99.*Closed: +{edge}\n.*\ne40 +180\n.*weather +snow", shown, re.DOTALL)
    assert feed in cli("feed list")
    cli(f"feed delete {feed}")
    assert feed not in cli("feed list")


def test_a_long_file_closes_and_opens_edges_and_is_read_in_the_feeds_unit(cli, feed):
    def put(column, value, closed):
        Path("now.csv").write_text(f"edge,{column},closed\ne1,{value},{closed}\ne2,{value},no\n")
        cli(f"feed put {feed} --scenarios now.csv --item-column edge --time 0s")
        shown = cli.json(f"feed show {feed}")
        return shown["format"]["unit"], shown["numbers"]["e1"], shown.get("closed")

    assert put("travel_time_min", 2, "yes") == ("min", 2, ["e1"])
    assert put("travel_time_s", 180, "no") == ("min", 3, None)


def test_a_feed_remembers_its_network_and_that_it_holds_speeds(cli, feed):
    Path("town.osm").write_text(town())
    Path("ways.csv").write_text("way_id,speed_kmh\n11,36\n13,18\n")
    cli(f"feed put {feed} --scenarios ways.csv --edges town.osm --speed-unit km/h")
    Path("ways.csv").write_text("way_id,speed_kmh\n12,50\n")
    cli(f"feed put {feed} --scenarios ways.csv")
    cli(f"feed put {feed} --set 13:backward=9")
    speeds = cli.json(f"feed show {feed}")["numbers"]
    expected = {"1-2": 36, "2-1": 36, "2-4": 18, "4-2": 9, "2-3": 50, "3-2": 50}
    assert speeds == pytest.approx(expected)
    Path("ways.csv").write_text("way_id,travel_time_s\n12,50\n")
    assert "these are travel times" in cli.error(f"feed put {feed} --scenarios ways.csv")
    assert cli.json(f"feed show {feed}")["numbers"] == speeds


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("feed put f", "give --scenarios, or some of --set"),
        ("feed put f --scenarios test.csv --set a=1", "--set cannot be combined"),
        ("feed put f --scenarios test.csv --gaps fill", "--gaps is for training"),
        ("feed put f --scenarios test.csv --time 1min", "--time is for readings that have no"),
        ("feed put f --scenarios test.csv --keep 36000d", "--time-zone"),
        ("feed put f --set a=1 --time-column t", "--time-column needs --scenarios"),
        ("feed put f --set a=1 --max-age 5", "a time with its unit"),
        ("feed put f --set a=1 --undirected", "needs --edges"),
        ("feed show f", "there is no feed 'f'"),
        (f"train t {TRIP} --feed f", "give exactly one of"),
        (f"train t {TRIP} --since 3d", "--since needs --feed"),
        (f"train t {ROADS} --feed f --speed-unit mph", "--speed-unit needs --scenarios"),
        ("alias commute live --feed f", "--feed needs --if-better"),
        ("demo --serve --json", "cannot be combined"),
    ],
)
def test_flags_that_do_not_go_together(cli, line, message):
    assert message in cli.error(line)


def test_the_demo_serves_its_live_page_until_it_is_interrupted(tmp_path):
    command = [*OPTRULE, "demo", "--serve"]
    variables = environment(TMPDIR=tmp_path)
    with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, text=True) as demo:
        try:
            address, query = re.search(r"http://(.*)/live(\?.*)", demo.stdout.readline()).groups()

            def now():
                return json.loads(request(address, "GET", f"/live/now{query}").content)

            first = now()
            assert (first["isQuiet"], first["lines"][0]) == (False, "main")
            assert b"<svg" in request(address, "GET", "/live/rule?rule=commute").content
            eventually(lambda: now()["expected"] != first["expected"])
            demo.send_signal(signal.SIGINT)
            demo.wait(60)
        finally:
            demo.kill()
    assert list(tmp_path.glob("optrule-demo-*")) == []
