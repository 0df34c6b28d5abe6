"""Each fault gives one clear line and a non-zero exit, and stores nothing."""

import json
import re
from pathlib import Path

import pytest

import optrule as o
from optrule_service.cli import catalog
from tests.report import rules

EDGES = "edge,source,target\na,s,t\nb,s,t\nc,t,s\nd,u,s\n"
TIMES = "a,b,c,d\n1,2,3,4\n2,1,3,4\n"
TRAIN = "train bad --scenarios times.csv"
TRIP = f"{TRAIN} --edges roads.csv --from s --to t"


@pytest.fixture
def refusal(cli):
    def refuse(line, edges=EDGES, times=TIMES):
        Path("roads.csv").write_text(edges)
        Path("times.csv").write_text(times)
        message = cli.error(line)
        assert cli.json("list bad") == {"rules": []}
        return message

    return refuse


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (TRIP.replace("--to t", "--to x"), "no node 'x'"),
        (TRIP.replace("--to t", "--to u"), "no (path|route).*'s'.*'u'"),
        (f"{TRAIN} --select 5", "5 of 4"),
        (f"{TRIP} --depth 9", "depth.*0 to 8"),
        (f"{TRIP} --depth -1", "depth.*0 to 8"),
        (f"{TRIP} --depth deep", "depth.*0 to 8 or auto"),
        (f"{TRIP} --criterion cvar", "alpha"),
        (f"{TRIP} --method best", "--method.*greedy"),
        (f"{TRIP} --features wind", "'wind'"),
        (f"{TRIP} --select 1", "exactly one of --edges, --select, --model"),
        (f"{TRIP} --pairs pairs.csv", "--from cannot be combined with --pairs"),
        (f"{TRIP} --first-stage a", "needs --model"),
        (f"{TRIP} --detach --store own.db", "needs --server"),
        (f"{TRAIN} --edges roads.csv", "needs --from and --to"),
        (f"{TRAIN} --select 1 --default-cost a", "--default-cost needs --edges"),
        (f"{TRIP} --maximize", "--maximize needs --select"),
        (f"{TRIP} --no-data none", "--no-data needs numbers such as -1,0, not 'none'"),
        (f"{TRIP} --max-cells 5", "roads.csv.*limit of 5 cells"),
        (f"{TRAIN} --stops s,t", "--stops needs --from"),
        (f"{TRAIN} --stops s,t --select 1", "--select cannot be combined with --stops"),
        (f"{TRAIN} --edges roads.csv --from s --stops t,x", "unknown stop.*'x'"),
        (f"{TRAIN} --edges roads.csv --from s --stops t,t", "duplicate stop 't'"),
        (f"{TRAIN} --edges roads.csv --from s --stops ''", "stops is empty"),
        (f"{TRAIN} --edges roads.csv --from s --stops absent.csv", "absent.csv: cannot be read"),
        (f"{TRAIN} --model roads.csv", "roads.csv"),
        ("train bad --select 1", "--scenarios"),
        ("train bad --select 1 --scenarios absent.csv", "absent.csv"),
        ("train bad --select 1 --scenario-set any --meta a", "--meta needs --scenarios"),
        ("show nobody", "'nobody'"),
        ("show commute@7", "commute.*7|7.*commute"),
        ("delete nobody", "'nobody'"),
        ("route commute", "needs the reading 'e3'"),
        ("route commute --set e3=slow", "'e3'.*'slow'"),
        ("route commute --set e3", "NAME=VALUE"),
        ("route commute --set e3=1 --set e3=2", "twice"),
        ("route commute --set e3=1 --closed nowhere", "'nowhere'"),
        ("evaluate commute --scenarios times.csv", "'e1'"),
        ("evaluate commute --scenarios test.csv --time-limit 1", "needs --min-sum-min"),
        ("export commute -o absent/rule.json", "absent/rule.json: No such file"),
        ("import times.csv", "times.csv: not a rule file"),
        ("list --colour", "--colour.*optrule list --help"),
        ("operations", "optrule operations --help"),
    ],
)
def test_bad_arguments(refusal, line, cause):
    assert re.search(cause, refusal(line))


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ("a,c,d\n1,2,3\n", "'b'"),
        ("a,b,c,d,a\n1,2,3,4,5\n", "'a'"),
        ("a,b,c,d\n", "no rows"),
        (f"{TIMES}1,2,3\n", "line 4"),
        (f"{TIMES}1,2,3,4,5\n", "line 4"),
        (f"{TIMES}1,NaN,3,4\n", "line 4.*'b'"),
        (f"{TIMES}1,inf,3,4\n", "line 4.*'b'"),
        (f"{TIMES}1,slow,3,4\n", "line 4.*'b'"),
        (f"{TIMES}1,-2,3,4\n", "line 4.*'b'.*negative"),
        ("a,b,c,d,weight\n1,2,3,4,-1\n", "weight"),
        ("a,b,c,d,weight\n1,2,3,4,0\n", "weight"),
    ],
)
def test_bad_scenarios(refusal, times, cause):
    assert re.search(cause, refusal(TRIP, times=times))


def test_duplicate_edges(refusal):
    assert "duplicate edge 'a'" in refusal(TRIP, edges=f"{EDGES}a,s,u\n")


@pytest.mark.parametrize(
    ("node", "cause"),
    [({}, "must be one of leaf, branch"), ({"leaf": {"solution": {"items": ["a"]}}}, "infeasible")],
)
def test_bad_rule_files(refusal, node, cause):
    rules.simple(o.Threshold("a", 1)).save("rule.json")
    document = json.loads(Path("rule.json").read_text())
    document["rule"]["tree"]["branch"]["yes"] = node
    Path("rule.json").write_text(json.dumps(document))
    assert cause in refusal("import rule.json --name bad")


def test_a_bug_is_one_line_too(cli, monkeypatch):
    monkeypatch.setattr(catalog, "_rule_row", lambda _: 1 / 0)
    result = cli.run("list")
    assert result.code == 1
    assert re.fullmatch(r"error: unexpected ZeroDivisionError: .*OPTRULE_DEBUG.*\n", result.err)
