import inspect
import json
import re
from dataclasses import fields
from pathlib import Path

import pandas as pd

import optrule as o
from optrule.model.read_options import ReadOptions
from optrule_service.cli.reading import Reader
from optrule_service.cli.settings import Form, Settings
from tests.cli.conftest import TRIP

KNAPSACK = """Maximize
 obj: a + b - 0.5 van
Subject To
 room: a + b - van <= 0
Binaries
 a b van
End
"""


def leaf_items(node):
    if "leaf" in node:
        return [node["leaf"]["solution"].get("items", [])]
    return leaf_items(node["branch"]["no"]) + leaf_items(node["branch"]["yes"])


def test_every_option_and_every_reader_keyword_is_a_flag():
    flags = {f.name for f in fields(Form) + fields(Settings)} ^ {"forecast", "forecasts", "unit"}
    assert flags == {f.name for f in fields(o.Options)}
    keywords = inspect.signature(o.Scenarios.from_file).parameters.keys()
    assert ReadOptions.__annotations__.keys() == keywords - {"path"}
    assert {field.name for field in fields(Reader)} == keywords - {"path", "problem", "rule"}


def test_training_prints_the_stored_rule(cli, city_server):
    printed = cli(f"train printed {TRIP} --unit s")
    with o.Client(city_server) as client:
        assert printed == client.get_rule("printed").describe(unit="s") + "\n"
    assert re.search(r"Is Ring Road \(e3\) over [\d.]+ s\?", printed)


def test_the_options_reach_the_rule(cli):
    flags = "--depth 1 --method greedy --shape per-node --features meta,e3 --no-windows"
    rule = cli.json(f"train flags {TRIP} {flags} --max-readings 1 --time-limit 100")
    assert rule["training"]["options"] == {
        "depth": 1,
        "method": "METHOD_GREEDY",
        "criterion": {"kind": "CRITERION_KIND_MEAN"},
        "shape": "SHAPE_PER_NODE",
        "splits": "SPLITS_SINGLE",
        "features": ["meta", "e3"],
        "windows": False,
        "maxReadings": 1,
        "timeLimit": 100,
    }


def test_auto_depth_prints_the_held_out_estimate(cli):
    line = f"train auto {TRIP} --depth auto --estimate --method greedy --features e3"
    printed = " ".join(cli(line).split())
    assert re.search(r"Held out, .* of the gap closed \(90% interval: ", printed)


def test_a_repeated_request_id_makes_one_version(cli):
    versions = [cli.json(f"train once {TRIP} --request-id {id_}")["version"] for id_ in "aab"]
    assert versions == [1, 1, 2]


def test_a_selection_with_meta_data_and_preparation_costs(cli):
    Path("items.csv").write_text("007,b,temp\n1,9,0\n9,2,5\n")
    Path("setup.csv").write_text("item,cost\nb,100\n")
    line = "train pick --scenarios items.csv --select 1 --meta temp"
    assert sorted(leaf_items(cli.json(line)["tree"])) == [["007"], ["b"]]
    dear = cli.json(f"{line} --preparation-costs setup.csv --method mip")
    assert leaf_items(dear["tree"]) == [["007"]]


def test_a_model_with_a_first_stage_variable(cli):
    Path("load.lp").write_text(KNAPSACK)
    Path("gains.csv").write_text("a,b\n9,1\n1,8\n")
    printed = cli(
        "train load --scenarios gains.csv --model load.lp --first-stage 'v*' --method mip"
    )
    assert "a plan for the most gain" in printed
    assert "Plan A: a = 1, van = 1" in printed
    assert "Plan B: as A, but b = 1, a = 0" in printed


def test_gaps_are_refused_or_reported(cli):
    table = pd.read_csv("train.csv")
    table.loc[5, "e3"] = None
    table["e98"] = None
    table.to_csv("train.csv", index=False)
    assert "--gaps" in cli.error(f"train gaps {TRIP}")
    result = cli.run(f"train gaps {TRIP} --gaps fill --json")
    assert result.err.startswith("warning: train.csv: ")
    assert len(json.loads(result.out)["problem"]["shortestPath"]["edges"]) == 97


def test_speeds_take_their_lengths_from_the_edge_file(cli):
    Path("roads.csv").write_text("edge,source,target,length_m\na,s,t,1000\nb,s,t,2000\n")
    Path("speeds.csv").write_text("a,b\n36,36\n")
    line = "train speeds --scenarios speeds.csv --edges roads.csv --from s --to t --speed-unit km/h"
    assert cli.json(line)["training"]["scores"]["rule"]["mean"] == 100


def test_edges_and_scenarios_may_share_a_workbook(cli):
    with pd.ExcelWriter("all.xlsx") as book:
        edges = pd.DataFrame({"edge": ["a", "b"], "source": "t", "target": "s"})
        edges.to_excel(book, sheet_name="roads", index=False)
        pd.DataFrame({"a": [5], "b": [3]}).to_excel(book, sheet_name="times", index=False)
    files = "--scenarios all.xlsx --sheet times --edges all.xlsx --edges-sheet roads"
    rule = cli.json(f"train book {files} --from s --to t --undirected")
    assert leaf_items(rule["tree"]) == [["b"]]


def test_a_bad_trip_does_not_fail_the_others(cli):
    Path("pairs.csv").write_text("source,target\ndepot,moon\ndepot,harbour\nharbour,depot\n")
    result = cli.run("train trip --scenarios train.csv --edges edges.csv --pairs pairs.csv --json")
    assert result.code == 1
    assert result.err == "error: trip/depot/moon: the graph has no node 'moon'\n"
    assert [(r["name"], r.get("version")) for r in json.loads(result.out)["results"]] == [
        ("trip/depot/moon", None),
        ("trip/depot/harbour", 1),
        ("trip/harbour/depot", 1),
    ]


def test_background_training_from_an_uploaded_set(cli):
    name = cli("scenario-sets upload train.csv").strip()
    assert name in cli("scenario-sets list")
    trip = TRIP.replace("--scenarios train.csv", f"--scenario-set {name}")
    operation = cli(f"train later {trip} --detach").strip()
    assert "later@1" in cli(f"operations wait {operation}")
    assert re.search(f"{operation} .* done +1 of 1", cli("operations list"))
    listed = {one["name"]: one for one in cli.json("operations list")["operations"]}
    assert listed[operation]["response"]["results"][0]["name"] == "later"
    cli(f"scenario-sets delete {name}")
    assert name not in cli("scenario-sets list --json")


def test_an_operation_can_be_cancelled(cli):
    operation = cli.json(f"train endless {TRIP} --method exact --depth 6 --detach")["name"]
    waited = cli.run(f"operations wait {operation} --timeout 0.1")
    assert "still running" in waited.err
    cli(f"operations cancel {operation}")
    assert "cancelled" in cli.run(f"operations wait {operation}").err
