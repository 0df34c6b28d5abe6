"""Users' files, through the command line to the rule's value."""

import json
from pathlib import Path

import pytest

TWO = "edge,source,target,length_m\nbridge,A,B,1000\ntunnel,A,B,1500\n"
ROADS = "edge,source,target,travel_time\nramp,A,B,10\nbridge,B,C,60\ntunnel,B,C,90\nside,A,C,95\n"
TIMES = "bridge,tunnel\n60,90\n200,90\n"
A_TO_B = "--edges e.csv --from A --to B"
LINE = "u,v,x1,y1,x2,y2\nD,A,10,56,10.01,56\nA,B,10.01,56,10.02,56\n"


@pytest.fixture
def files():
    def write(**texts):
        for name, text in texts.items():
            Path(f"{name}.csv").write_text(text)

    return write


def mean(cli, flags):
    return cli.json(f"train files --scenarios s.csv {flags}")["training"]["scores"]["rule"]["mean"]


@pytest.mark.parametrize(
    ("edges", "scenarios", "flags", "expected"),
    [
        (ROADS, TIMES, "--from B --to C", 75),
        (ROADS, TIMES, "--from B --to C --gaps drop", 75),
        (ROADS, TIMES, "--from A --to C --default-cost travel_time", 82.5),
        (
            TWO,
            "bridge,tunnel\n100,90\n-1,90\n0,90\n",
            "--from A --to B --no-data -1,0 --gaps fill",
            90,
        ),
        (
            "u,v\nA,B\nB,C\nA,C\n",
            "A-B,B-A,B-C,C-B,A-C,C-A\n1,5,1,5,6,3\n",
            "--from C --to A --undirected",
            3,
        ),
        ("id,u,v,cost,reverse_cost\np,1,2,5,-1\nq,1,2,-1,4\n", "p,q\n5,4\n", "--from 1 --to 2", 5),
        (LINE, "D-A,A-B\n3,4\n", "--from 10.001,56 --to 10.02,56", 7),
        (LINE, "D-A,A-B\n3,4\n", "--from D --stops A,B --undirected", 14),
        (LINE, "D-A,A-B,B-A\n3,4,1\n", "--from D --stops B --to A --undirected", 8),
    ],
)
def test_graphs_and_their_feeds(cli, files, edges, scenarios, flags, expected):
    files(e=edges, s=scenarios)
    assert mean(cli, f"--edges e.csv {flags}") == expected


@pytest.mark.parametrize("gaps", ["", "--gaps fill"])
def test_the_error_names_the_flag_and_the_likely_columns(cli, files, gaps):
    files(e=ROADS, s=TIMES)
    message = cli.error(f"train none --scenarios s.csv --edges e.csv --from A --to C {gaps}")
    assert message.endswith("with --default-cost (e.csv has 'travel_time')")


def test_several_files_are_joined(cli, files):
    files(e=TWO, s="bridge,tunnel\n60,90\n60,90\n60,90\n", t="tunnel,bridge\n90,120\n")
    assert mean(cli, f"--scenarios t.csv {A_TO_B} --depth 0") == 75


def test_no_repeated_flag_is_dropped_in_silence(cli, files):
    files(e=TWO, s=TIMES)
    line = f"train twice --scenarios s.csv {A_TO_B}"
    assert "--edges takes one file, but is given 2 times" in cli.error(f"{line} --edges s.csv")
    result = cli.run(f"{line} --depth 1 --depth=0 --json --json")
    assert result.err == "warning: --depth is given 2 times; only the last counts\n"
    assert "leaf" in json.loads(result.out)["tree"]
    stops = "train van --scenarios s.csv --edges e.csv --from A --stops e.csv --stops s.csv"
    assert "--stops takes ids or one file" in cli.error(stops)
    assert "--format is given 2 times" in cli.run("show twice --format tree --format table").err


def test_a_rule_reads_later_files_as_it_read_its_own(cli, files):
    files(e=TWO, s="bridge,tunnel\n60,60\n60,60\n10,60\n")
    assert mean(cli, f"{A_TO_B} --speed-unit km/h") == 70
    for command in ("route", "evaluate"):
        assert "use --speed-unit km/h" in cli.error(f"{command} files --scenarios s.csv")
    assert cli.json("evaluate files --scenarios s.csv --speed-unit km/h")["rule"]["mean"] == 70


def test_a_category_may_be_spelled_otherwise_later(cli, files):
    rows = "holiday,bridge,tunnel\n{},200,90\n{},60,90\n{},60,90\n"
    files(e=TWO, s=rows.format(True, False, "false"), t=rows.format(1, 0, 0.0))
    assert mean(cli, f"{A_TO_B} --features meta") == 70
    assert cli.json("evaluate files --scenarios t.csv")["rule"]["mean"] == 70


@pytest.mark.parametrize(("flag", "expected"), [("", 20), ("--maximize", 42.5)])
def test_the_best_hour_of_a_day(cli, files, flag, expected):
    prices = {"02.03.2026 00": 40, "02.03.2026 01": 30, "03.03.2026 00": 10, "03.03.2026 01": 45}
    files(s="Start;Preis\n" + "".join(f"{hour}:00;{price},0\n" for hour, price in prices.items()))
    assert mean(cli, f"--select 1 {flag}") == expected
    assert cli.json("evaluate files --scenarios s.csv")["rule"]["mean"] == expected


def test_a_round_with_stops_from_a_file(cli, files):
    files(e=LINE, s="D-A,A-B\n3,4\n", p="name,lat,lon\nMarket,56,10.01\nHarbour,56,10.0201\n")
    result = cli.run(
        "train van --scenarios s.csv --edges e.csv --from D --stops p.csv --undirected"
    )
    assert "2 places: each lies on the map within 6 m, the furthest being 'Harbour'" in result.err
    assert result.out.index("Market") < result.out.index("Harbour")


def test_a_round_from_stop_to_stop(cli, files):
    slow = {"07": "DA", "08": "DB"}
    files(
        s="timestamp,origin,destination,time\n"
        + "".join(
            f"2026-03-02 {hour}:00,{a},{b},{50 if a + b == jam else 10 * (a != b)}\n"
            for hour, jam in slow.items()
            for a in "DAB"
            for b in "DAB"
        )
    )
    assert mean(cli, "--from D --stops A,B") == 30
    answers = cli("route files --scenarios s.csv --json").splitlines()
    assert [json.loads(at)["solution"]["stops"] for at in answers] == [["B", "A"], ["A", "B"]]


def test_a_route_that_is_told_by_its_nodes_says_so(cli, files):
    files(e="u,v\n101,102\n102,103\n101,103\n", s="101-102,102-103,101-103\n4,4,10\n90,4,10\n")
    out = cli("train files --scenarios s.csv --edges e.csv --from 101 --to 103")
    assert "Route A: 101-103\nRoute B: via 102\n" in out


def test_a_live_timestamp_is_read_in_the_rules_zone(cli, files):
    rows = "2026-03-02 07:00,60,90\n2026-03-02 08:00,200,90\n"
    files(e=TWO, s=f"timestamp,bridge,tunnel\n{rows}")
    assert mean(cli, f"{A_TO_B} --features time_of_day --time-zone Europe/Berlin") == 75
    line = "route files --set timestamp=2026-03-09T07:00Z"
    for flag in ("", "--time-zone Europe/Berlin"):
        assert cli.json(f"{line} {flag}")["solution"]["items"] == ["tunnel"]
    assert "the rule's own zone (Europe/Berlin)" in cli.error(f"{line} --time-zone Asia/Tokyo")


def test_a_score_on_a_feed_that_lost_an_edge_says_so(cli, files):
    files(e=ROADS, s="weekday,bridge,tunnel\n1,60,90\n2,200,90\n", t="bridge\n60\n")
    flags = "--edges e.csv --from A --to C --default-cost travel_time --depth 0"
    result = cli.run(f"train files --scenarios s.csv {flags}")
    assert result.err.endswith("2 took a default cost\n")
    assert "in training" not in cli.run("evaluate files --scenarios s.csv").err
    assert "the default cost there: 'tunnel'\n" in cli.run("evaluate files --scenarios t.csv").err


def test_the_graph_is_no_scenario(cli, files):
    Path("all").mkdir()
    files(**{"all/e": ROADS, "all/_e": ROADS, "all/s": TIMES})
    line = "train files --scenarios all --from B --to C --edges"
    assert "the graph e.csv is among the scenarios" in cli.error(f"{line} all/e.csv")
    Path("all/e.csv").unlink()
    assert cli.json(f"{line} all/_e.csv")["training"]["scores"]["rule"]["mean"] == 75


def test_turn_bans_and_u_turns_reach_training_and_the_way_around_a_closure(cli, files):
    roads = "edge,source,target,two_way\na,S,J,no\nb,J,T,no\nc,J,C,yes\nd,C,T,no\n"
    files(e=roads, s="a,b,c,d\n1,1,5,3\n", bans="from_edge,to_edge\na,b\n")
    files(live="a,b,c,d,closed:d\n1,1,5,3,yes\n")
    flags = "--edges e.csv --from S --to T --turn-bans bans.csv"
    assert mean(cli, flags) == 9
    assert "a, c, c, b" in cli("route files --scenarios live.csv")
    assert mean(cli, f"{flags} --u-turns nowhere") == 9
    result = cli.run("route files --scenarios live.csv")
    assert "no open route" in result.out + result.err
    assert "needs --edges" in cli.error(
        "train files --scenarios s.csv --select 1 --u-turns nowhere"
    )
