"""What `route`, `show`, `report` and `export` make of cards and of live feeds."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import optrule as o
from tests.cli.conftest import TRIP
from tests.report import cards, rules


@pytest.fixture
def store(cli, request):
    """Stores a rule, and gives its name."""

    def store(rule):
        rule.save("rule.json")
        cli(f"import rule.json --name {request.node.name}")
        return request.node.name

    return store


def test_route_takes_totals_and_reports_them_with_the_nodes(cli, store):
    rule = cards.town_card()
    totals = zip(rule.stretches, [200, 139, 90, 95, 70], strict=True)
    readings = " ".join(f"--set {stretch.name}={total}" for stretch, total in totals)
    name = store(rule)
    assert cli(f"route {name} {readings} --unit s --list-nodes").splitlines()[:6] == [
        "Take the main route with detour 1: Mill Lane, Elm Avenue, Ring, Bridge, Quay, Dock Road",
        "Edges: a, g, h, i, d, e, f",
        "Nodes: 1, 2, 8, 9, 4, 5, 6, 7",
        "",
        f"By rule {name}@1:",
        "  Is High Street more than 60 s slower than Ring? Yes: 200 s against 139 s.",
    ]


def test_route_names_estimated_terms_and_sums_up_the_warnings(cli, store):
    name = store(cards.town_card(dict.fromkeys(cards.ROADS, 30)))
    Path("live.csv").write_text("b,c,e,g,h,i,j,k,l\n" + "9,9,9,,9,9,9,9,9\n" * 2 + "9," * 8 + "9\n")
    result = cli.run(f"route {name} --scenarios live.csv")
    assert [line.endswith("[estimated: g]") for line in result.out.splitlines()] == [1, 1, 0]
    (warning,) = result.err.splitlines()
    assert warning.startswith("warning: in 2 of 3 rows, 'g' has no reading")
    one = cli.run(f"route {name} --set g= " + " ".join(f"--set {edge}=9" for edge in "bcehijkl"))
    assert "Estimated: Elm Avenue (g)." in " ".join(one.out.split())
    assert one.err.startswith("warning: 'g' has no reading")


def test_route_takes_speeds_by_hand(cli, store):
    feed = o.Feed(speed_unit="km/h", lengths={"a": 350})
    name = store(replace(rules.simple(o.Threshold("a", 36)), feed=feed))
    assert "over 36 s (slower than 35 km/h)? Yes." in cli(
        f"route {name} --set a=34 --speed-unit km/h"
    )
    assert "? No." in cli(f"route {name} --set a=40 --speed-unit km/h")
    assert "--gaps needs --scenarios" in cli.error(f"route {name} --set a=40 --gaps fill")


def test_a_card_in_every_form(cli, store):
    name = store(cards.town_card())
    assert "stretch:" not in cli(f"show {name}")
    assert "stretch:" in cli(f"show {name} --details")
    for form in ("tree", "table", "mermaid", "graphviz"):
        assert "with detours 1 and 2a" in cli(f"show {name} --format {form}")
    assert "--details needs" in cli.error(f"show {name} --details --json")
    assert "<svg" in cli(f"report {name} -o -")
    assert '"stretch:' in cli(f"export {name} --format sql --totals")


def test_geojson_takes_the_rules_own_coordinates_or_a_files(cli, store):
    cli(f"export {store(cards.town_card())} -o town.geojson")
    assert (
        json.loads(Path("town.geojson").read_text())["features"][0]["properties"]["kind"] == "route"
    )
    assert "FeatureCollection" in cli("export commute --format geojson --nodes nodes.csv")
    assert "--nodes needs --format geojson" in cli.error("export commute --nodes nodes.csv")


def test_export_takes_the_limits_on_its_node_file(cli):
    Path("wide.csv").write_text(Path("nodes.csv").read_text() + "\n" * (2 << 20))
    export = "export commute --format geojson --nodes wide.csv"
    assert "--max-file-mb" in cli.error(f"{export} --max-file-mb 1")
    assert "--max-cells" in cli.error(f"{export} --max-cells 3")
    assert "FeatureCollection" in cli(f"{export} --max-file-mb 3")
    assert "--max-file-mb needs --nodes" in cli.error("export commute --max-file-mb 3")


def test_export_passes_on_no_terminal_escape_from_the_name_of_a_stretch(cli):
    rule = cards.town_card()
    rule.save("town.json")
    name = rule.stretches[0].name
    Path("town.json").write_text(Path("town.json").read_text().replace(name, f"{name}\\u001b[2J"))
    cli("import town.json --name escapes")
    refusal = cli.error("export escapes --format sql --totals")
    assert "has a control character" in refusal
    assert "\x1b" not in refusal + cli("export escapes --format sql")


def test_if_better_warns_of_rows_that_are_some_of_the_training_rows(cli):
    for depth in (0, 1):
        cli(f"train overlap {TRIP} --depth {depth}")
    cli("alias overlap@1 live")
    Path("some.csv").write_text("".join(Path("train.csv").read_text().splitlines(True)[:101]))
    warned = cli.run("alias overlap@2 live --if-better --scenarios some.csv").err
    assert "100 of these 100 rows lie in the time that overlap@2 was trained on" in warned
    assert not cli.run("compare overlap@1 overlap@2 --scenarios test.csv").err
