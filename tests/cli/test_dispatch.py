"""Hubs, rounds in a given order and plans on the command line, in the simulated city."""

import json
import re
import runpy
from pathlib import Path

from tests.cli.test_signs import squeezed

CITY = "--scenarios train.csv --edges edges.csv --nodes nodes.csv"
EXAMPLE = Path(__file__).parents[2] / "examples" / "plan_and_signs.py"


def numbers(text):
    return re.findall(r"(?m)^(\d+)\. At ", text)


def test_one_rule_serves_every_origin_and_shows_each_its_own_signs(cli):
    whole = cli(f"train port {CITY} --to harbour --origins all --shape signs --depth 8")
    assert "route from every origin to harbour" in whole
    own = cli("show port --at n12 --details")
    assert "Go by Ring Road and Harbour Road." in own
    assert set() < set(numbers(own)) < set(numbers(whole))
    assert "pooled over 29 origins" in cli("evaluate port --scenarios test.csv")
    assert "Line of " in cli("route port --at n55 --on-missing fallback --geometry polyline")
    assert "say which origin with at (--at)" in cli.error("route port")
    assert "leave out to" in cli.error("show port --to n12")
    page = cli("report port --at n12 -o -")
    assert re.findall(r'class="fork entry" data-line="(\d+)"', page) == numbers(own)
    assert cli("report port --scenarios test.csv -o -").count('class="marker"') == 8
    features = json.loads(cli("export port --format geojson"))["features"]
    assert sum(feature["properties"]["kind"] == "detour" for feature in features) == 8
    cli(f"train port {CITY} --to harbour --origins all --shape signs --depth 0")
    assert "Dropped question" in cli("compare port@1 port@2 --scenarios test.csv")
    assert "Go the usual way" in cli("report port -o -")


def test_one_rule_serves_a_file_of_destinations(cli):
    Path("shops.csv").write_text("node,weight\nharbour,3\nn16,1\n")
    printed = cli(f"train out {CITY} --from depot --destinations shops.csv --shape signs")
    assert "route from depot to 2 destinations" in printed
    answer = cli.json("route out --to n16 --on-missing fallback --list-nodes")
    assert (answer["nodes"][0], answer["nodes"][-1]) == ("depot", "n16")
    assert "Go by" in cli("show out --to harbour")


def test_a_round_keeps_its_order_and_is_asked_leg_by_leg(cli):
    Path("stops.csv").write_text("name,node,tw_end\nBakery,n55,6min\nSchool,n12,\nMill,harbour,\n")
    flags = "--from depot --stops stops.csv --keep-order --stop-time 5min --to last --shape signs"
    printed = cli(f"train van {CITY} {flags} --depth 4")
    assert "Visit Bakery, School and Mill." in printed
    assert re.search(r"\nFrom \w+ to \w+: go by .*\n\d\. At ", printed)
    assert re.search(r"1\. Bakery +[\d.]+% +[\d.]+%", cli("evaluate van --scenarios test.csv"))
    answer = squeezed(cli("route van --stops-done 1 --on-missing fallback --geometry geojson"))
    assert re.search(r"Expected arrivals: School in [\d.]+ s, Mill in", answer)
    assert "stops_done cannot be 4" in cli.error("route van --stops-done 4")


def test_one_bad_van_does_not_fail_the_others(cli):
    Path("plan.csv").write_text("vehicle,sequence,stop\na,1,n55\na,2,n12\nb,1,n99\n")
    result = cli.run(f"train fleet {CITY} --plan plan.csv --from depot --shape detours")
    assert result.code != 0
    assert "plan.csv, line 4: unknown stop" in result.out + result.err
    assert "Visit " in cli("show fleet/a")


def test_flags_that_do_not_go_together(cli):
    faults = {
        "--from depot --to harbour --keep-order": "--keep-order needs --stops or --plan",
        "--origins all --shape signs": "--origins needs --to",
        "--from depot --to harbour --origins all": "--from cannot be combined with --origins",
        "--to harbour --origins all": "is signs; use the shape signs",
        "--plan plan.csv --origins all": "--origins cannot be combined with --plan",
        "--from depot --stops n12 --stop-time 5": "must be a time with its unit",
    }
    for flags, message in faults.items():
        assert message in cli.error(f"train bad {CITY} {flags}")


def test_the_example_plans_three_vans_and_trains_their_signs(cli):
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    rules = [cli.json(f"show vans/van{number}") for number in (1, 2, 3)]
    assert sum(len(rule["problem"]["round"]["stops"]) for rule in rules) == 10
    assert any(rule.get("signs") for rule in rules)
