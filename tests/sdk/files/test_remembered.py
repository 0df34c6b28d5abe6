"""No-data codes, categories' spellings, and what a rule remembers of how its data was read."""

from dataclasses import replace

import pandas as pd
import pytest

import optrule as o
from optrule import Feed, InvalidInput, Scenarios, Selection
from tests.sdk.files.samples import column, costs, refusal, trip_of

TWO = trip_of("bridge:A>B tunnel:A>B", "A", "B")
LENGTHS = {"bridge": 1000, "tunnel": 1500}
FEED = Feed(speed_unit="km/h", lengths=LENGTHS, time_zone="Europe/Berlin", no_data=[-1])


def rule_with(question, reading, feed=None):
    leaves = [o.Leaf(o.Solution([edge])) for edge in TWO.item_ids]
    return o.Rule(TWO, o.Branch(question, *leaves), readings=[reading], feed=feed)


RULE = rule_with(o.Threshold("bridge", 200), o.Reading("bridge", low=60, high=360), FEED)


def test_scenarios_say_how_they_were_read(write):
    path = write("timestamp,bridge,tunnel\n2026-03-02T06:00Z,60,60\n")
    options = {"speed_unit": "km/h", "lengths": {"bridge": 1, "tunnel": 1.5, "ferry": 9}}
    options |= {"length_unit": "km", "time_zone": "Europe/Berlin", "no_data": [-1]}
    assert Scenarios.from_file(path, problem=TWO, **options).feed == FEED
    assert Scenarios.from_file(path).feed == Feed(time_zone="UTC")
    assert Scenarios.from_file(write("timestamp,a\n2026-03-02T06:00,1\n")).feed is None


def test_an_offset_names_no_zone_but_a_frame_may(write, caplog, tmp_path):
    assert Scenarios.from_file(write("timestamp,a\n2026-03-02T06:00+01:00,1\n")).feed is None
    assert "name theirs with --time-zone" in caplog.text
    frame = pd.DataFrame({"a": [1]}, pd.DatetimeIndex(["2026-03-02 06:00"], tz="Asia/Tokyo"))
    frame.to_parquet(tmp_path / "file")
    for read in (Scenarios.from_frame(frame), Scenarios.from_file(tmp_path / "file")):
        assert (read.feed.time_zone, column(read, "time_of_day")) == ("Asia/Tokyo", [21_600])


def test_a_rule_brings_its_zone_codes_and_lengths(write):
    path = write("timestamp,bridge,tunnel\n2026-07-01T06:00Z,10,60\n2026-07-01T07:00Z,-1,30\n")
    read = Scenarios.from_file(path, rule=RULE, speed_unit="km/h", gaps="keep")
    assert costs(read) == {"bridge": [360, None], "tunnel": [90, 180]}
    assert (column(read, "time_of_day"), read.feed) == ([28_800, 32_400], FEED)
    with pytest.raises(InvalidInput, match="use --lengths"):
        Scenarios.from_file(path, rule=replace(RULE, feed=None), speed_unit="km/h")


def test_unmarked_values_are_seconds_unless_they_look_like_speeds(write):
    read = Scenarios.from_file(write("bridge,tunnel\n60,90\n360,90\n"), rule=RULE)
    assert (column(read, "bridge"), read.feed.speed_unit) == ([60, 360], None)
    path = write("bridge,tunnel\n60,60\n60,60\n10,60\n")
    assert refusal(path, rule=RULE).endswith("use --speed-unit km/h")


@pytest.mark.parametrize(
    "speeds", [{}, {"speed_unit": "m/s", "lengths": {"bridge": 9, "tunnel": 9}}]
)
def test_codes_are_gaps_in_costs_alone(write, speeds):
    path = write("rain,bridge,tunnel\n0,3,3\n-1,-1,3\n0,0,3\n")
    read = Scenarios.from_file(path, problem=TWO, no_data=[-1, 0], gaps="fill", **speeds)
    assert costs(read) == {"rain": [0, -1, 0], "bridge": [3, 3, 3], "tunnel": [3, 3, 3]}


@pytest.mark.parametrize(
    ("problem", "cell", "warns"),
    [
        *[(TWO, cell, True) for cell in (0, -1, 999, 9999, 65535)],
        *[(TWO, cell, False) for cell in (99, 5000)],
        *[(Selection(1), cell, cell == -999) for cell in (0, -1, -999)],
    ],
)
def test_likely_codes_draw_a_warning(write, caplog, problem, cell, warns):
    Scenarios.from_file(write(f"bridge,tunnel\n100,90\n{cell},90\n"), problem=problem)
    note = f"in line 3, column 'bridge'; if that stands for no reading, use --no-data {cell}\n"
    assert (note in caplog.text, len(caplog.records)) == (warns, warns)


def test_refusals_of_negative_values_name_the_flag(write):
    path = write("bridge,tunnel\n-1,90\n")
    assert "--no-data -1" in refusal(path, problem=TWO, speed_unit="km/h", lengths=LENGTHS)
    assert "--no-data -1" in refusal(path, problem=trip_of("bridge:A>B tunnel:B>A", "A", "B"))


@pytest.mark.parametrize(
    ("cells", "categories"),
    [
        ("True true 1 False 0 1.0 True", "True True True 0 0 True True"),
        ("1 1.0 1 5A x y z", "1 1 1 5A x y z"),
        ("007 7 07 1e3 1000", "007 7 07 1e3 1000"),
    ],
)
def test_one_value_is_one_category_in_training(write, cells, categories):
    path = write("kind,a\n" + "".join(f"{cell},1\n" for cell in cells.split()))
    assert column(Scenarios.from_file(path), "kind") == categories.split()


def test_later_files_are_spelled_as_the_rule_has_it(write):
    path = write("holiday,bridge\n1,5\nfalse,5\n0.0,5\n")
    reading = o.Reading("holiday", categories=["False", "True"])
    read = Scenarios.from_file(path, rule=rule_with(o.Category("holiday", "True"), reading))
    assert column(read, "holiday") == ["True", "False", "False"]
    read = Scenarios.from_file(
        path, rule=rule_with(o.Threshold("holiday", 0.5), o.Reading("holiday"))
    )
    assert column(read, "holiday") == [1, 0, 0]
