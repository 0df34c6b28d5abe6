"""The decision log, and replaying its lines offline."""

import json
import os
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

import optrule as o
from optrule_service.rpc import decision_log
from tests.drives import town_signs
from tests.report.cards import ROADS
from tests.servers import eventually, metric, need
from tests.town import RULE, history

CALM = dict.fromkeys(ROADS, 30.0)
METRICS = {"metrics_listen": "127.0.0.1:0"}


def lines_of(path, count):
    eventually(lambda: path.exists() and path.read_text().count("\n") >= count)
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_each_line_replays_offline_to_its_answer(serve, tmp_path):
    path = tmp_path / "decisions.jsonl"
    with o.Client(serve(decision_log=path).address) as client:
        lengths = o.Feed(speed_unit="km/h", lengths=dict.fromkeys(ROADS, 300))
        signs = client.put_rule(town_signs(feed=lengths), name="signs")
        tree = client.put_rule(RULE)
        long_ago = datetime.now(UTC) - timedelta(hours=1)
        client.put_readings("city", {"g": 5, "n1": 50}, time=long_ago, format=o.Feed(unit="s"))
        client.put_readings(
            "city", {name: 31 for name in ROADS if name != "g"} | {"b": 400, "n1": 11}
        )
        decisions = [
            client.route(signs, feed="city"),
            client.route(signs, feed="city"),
            client.route(signs, {"e": 3}, feed="city", at="4", nodes=True, speed_unit="km/h"),
            client.route(signs, CALM | {"unused": 1, "e": None}, at="9", came_by="h"),
            client.route(signs, dict.fromkeys(ROADS, 36), speed_unit="km/h", closed=["e"]),
            client.route(signs, feed="city", at=(1.4, 0.0)),
            client.route(tree, feed="city"),
            client.route(tree, {"n1": 50, "s1": 1}, on_missing="fallback"),
            *client.route_stream(tree, [{"n1": 11, "timestamp": "2026-03-02T07:00"}]),
            *client.route_batch(tree, history(4), on_missing="fallback"),
            *client.route_batch(signs, feed="city", at=["1", "5"]),
        ]
        client.put_readings("city", closed=["d", "j"])
        client.put_readings("city", opened=["d"], readings={"e": 500})
        decisions.append(client.route(signs, feed="city"))
    lines = lines_of(path, len(decisions))
    for line, decision in zip(lines, decisions, strict=True):
        rule = {"signs": signs, "town": tree}[line["rule"]]
        replayed = rule.route(line["readings"], **line["options"])
        feeds_own = line.get("feed", {}).get("warnings", [])
        assert (line["version"], line["answer"]["solution"]["items"]) == (
            1,
            list(decision.solution.items),
        )
        assert (*feeds_own, *replayed.warnings) == decision.warnings
        for name in ("solution", "steps", "nodes", "settled", "fallback", "closed", "at"):
            assert getattr(replayed, name) == getattr(decision, name)
        assert replayed.expected_cost == pytest.approx(decision.expected_cost)
    assert lines[0]["feed"]["warnings"]
    assert lines[2]["options"]["at"] == "4"
    assert lines[5]["options"]["at"] == "1.4,0.0"
    assert "unused" not in lines[3]["readings"]
    assert decisions[-1].closed == ("j",)


def test_a_rotated_file_is_opened_anew(serve, tmp_path):
    path = tmp_path / "decisions.jsonl"
    with o.Client(serve(decision_log=path).address) as client:
        client.put_rule(RULE)
        for reading in (3, 4):
            client.route("town", {"n1": reading})
            assert [line["readings"] for line in lines_of(path, 1)] == [{"n1": reading}]
            path.rename(tmp_path / "earlier")


def outcomes(server):
    name = "optrule_decision_log_lines_total"
    return [metric(server.metrics, name, outcome=outcome) for outcome in ("written", "dropped")]


def test_a_full_disk_drops_lines_and_counts_them(serve):
    need(Path("/dev/full").exists(), "/dev/full")
    server = serve(decision_log=Path("/dev/full"), **METRICS)
    with o.Client(server.address) as client:
        client.route_batch(client.put_rule(RULE), history(7), on_missing="fallback")
    eventually(lambda: outcomes(server) == [0, 7])


def test_a_disk_that_stands_still_holds_up_no_call(serve, tmp_path, monkeypatch):
    monkeypatch.setattr(decision_log, "MOST_WAITING_BYTES", 20_000)
    os.mkfifo(path := tmp_path / "pipe")
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        server = serve(decision_log=path, **METRICS)
        with o.Client(server.address, timeout=10) as client:
            client.put_rule(RULE)
            # These lines are more than a pipe holds, so the writer stands still within them.
            client.route_batch("town", history(1000), on_missing="fallback")
            for _ in range(50):
                client.route("town", {"n1": 4})
        assert outcomes(server)[1] == 50
        eventually(lambda: [pipe.read(), outcomes(server)][1] == [1000, 50])


def test_a_log_that_cannot_be_opened_stops_the_start(serve, tmp_path):
    with pytest.raises(o.FailedPrecondition, match="cannot write the decision log"):
        serve(decision_log=tmp_path / "no folder" / "log")
