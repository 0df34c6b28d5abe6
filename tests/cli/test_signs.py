"""Signs and the drive on the command line, in the simulated city."""

import json
import re
from pathlib import Path

from tests.cli.conftest import TRIP

SIGNS = f"{TRIP} --nodes nodes.csv --shape signs --depth 4"


def squeezed(text):
    return " ".join(text.split())


def test_signs_are_trained_scored_and_asked_on_the_way(cli):
    printed = cli(f"train signs {SIGNS}")
    assert re.search(r"\d\. At depot: if Ring Road is over \d+ s faster than Quayside", printed)
    scores = cli("evaluate signs --scenarios test.csv")
    rows = ("Fixed route", "This rule", "Routing once", "Rerouting at every", "Earliest arrival")
    assert all(row in scores for row in rows)
    assert "on 392 departures" in scores
    assert "Optimum, in hindsight" in cli("evaluate signs --scenarios test.csv --no-drive")

    answer = cli("route signs --at n55 --set e50=61")
    assert "Take the main route from n55: Quayside, Harbour Road" in answer
    assert "Expected cost: " in answer
    lon, lat = re.search(r"^n55,(.*),(.*)$", Path("nodes.csv").read_text(), re.MULTILINE).groups()
    assert cli.json(f"route signs --at {lon},{lat}")["at"] == "n55"
    assert "the vehicle is off the rule's roads" in cli("route signs --at n24")
    rows = cli("route signs --scenarios test.csv --json").splitlines()
    assert len({json.loads(row)["expectedCost"] for row in rows}) > 100
    assert "[expected: " in cli("route signs --scenarios test.csv --at n55")


def test_every_command_that_scores_takes_the_drive(cli):
    cli(f"train driven {TRIP} --depth 0")
    cli("alias driven live")
    cli(f"train driven {TRIP} --shape detours")
    assert "asks the rule once" in squeezed(cli("evaluate driven --scenarios test.csv --drive"))
    assert "Both rules, driven, on 392" in cli(
        "compare driven@1 driven --scenarios test.csv --drive"
    )
    promoted = cli.json("alias driven live --if-better --scenarios test.csv --drive")
    assert (promoted["comparison"]["driven"], promoted["alias"]["version"]) == (True, 2)
    assert "392 held-out departures" in cli("report driven --scenarios test.csv --drive -o -")
    table = cli(f"tradeoff {TRIP} --test test.csv --drive --features costs")
    assert all(word in table for word in ("gap closed, driven", "Signs", "Rerouting"))


def test_a_trip_that_outlasts_the_interval_gets_no_false_promise(cli):
    """In minutes, the city's trips take six hours, and its rows come every half hour."""
    assert "use --shape signs" in squeezed(cli(f"train slow {TRIP} --shape detours --unit min"))
    scores = squeezed(cli("evaluate slow --scenarios test.csv"))
    assert re.search(r"For a vehicle that really drives it, this rule \w+ [\d.]+ min", scores)
    assert "really drives" not in squeezed(cli("evaluate commute --scenarios test.csv"))


def test_signs_are_exported_where_they_can_be_and_refused_where_not(cli):
    cli(f"train shown {SIGNS}")
    features = json.loads(cli("export shown --format geojson"))["features"]
    assert [f["properties"]["kind"] for f in features[:3]] == ["route", "detour", "detour"]
    cli("export shown -o shown.json")
    cli("import shown.json --name again")
    assert cli("show again").split("\n\n")[1:] == cli("show shown").split("\n\n")[1:]
    assert "would read them all at departure" in cli.error("export shown --format sql")
    assert "signs are no tree" in cli.error("show shown --format mermaid")


def test_flags_of_the_drive_that_would_do_nothing_are_refused(cli):
    assert "only signs are trained for the drive" in cli.error(f"train x {TRIP} --drive")
    assert "--drive needs --scenarios" in cli.error("report commute --drive")
    assert "--no-drive needs --if-better" in cli.error("alias commute live --no-drive")
    assert "'EUR'; to use the costs" in cli.error(f"train x {SIGNS} --unit EUR")
