"""Long tables and speeds."""

import csv

import numpy as np
import pytest

from optrule import InvalidInput, Scenarios, Selection
from tests.data import data_path
from tests.sdk.files.samples import TRIP, column, content, refusal

WIDE = "timestamp,temp,007,1e3,NA\n2024-01-31 08:00,5,1,2,3\n2024-01-31 08:15,6,4,5,6\n"
LONG = """\
when,sensor,temp,seconds
2024-01-31 08:15,007,6,4
2024-01-31 08:15,1E3,6,5
2024-01-31 08:15,NA,6,6
2024-01-31 08:00,NA,5,3
2024-01-31 08:00,NA,5,3
2024-01-31 08:00,1E3,5,2
2024-01-31 08:00,007,5,1
"""


def test_a_long_table_reads_like_the_wide_one(write):
    wide = content(Scenarios.from_file(write(WIDE)))
    assert content(Scenarios.from_file(write(LONG), problem=TRIP)) == wide
    text = LONG.replace("1E3", "1e3")
    assert content(Scenarios.from_file(write(text), item_column="sensor")) == wide
    alone = Scenarios.from_file(write(text.replace("sensor", "edge")))
    assert (content(alone), alone.meta) == (wide, ("temp",))


def test_scenarios_may_be_named_in_place_of_timed(write):
    text = "scenario,item,cost,weight\ns10,a,1,3\ns10,b,2,3\ns9,a,3,1\ns9,b,4,1\n"
    read = Scenarios.from_file(write(text), problem=Selection(1))
    assert (read.columns, read.values.tolist()) == (("a", "b"), [[3, 4], [1, 2]])
    assert (read.weights.tolist(), read.meta) == ([1, 3], ())


def test_a_list_of_current_readings_is_one_scenario(write):
    read = Scenarios.from_file(write("edge,seconds\nNA,3\n007,1\n1e3,2\n"), problem=TRIP)
    assert [column(read, edge) for edge in TRIP.item_ids] == [[1], [2], [3]]


def test_a_wide_table_may_have_a_category_called_segment(write):
    read = Scenarios.from_file(write("timestamp,segment,a\n2024-01-01,x,1\n2024-01-02,y,2\n"))
    assert read.text == {"segment": ("x", "y")}


def test_the_hour_that_the_clocks_repeat_is_two_scenarios(write):
    text = "timestamp,item,cost\n2024-10-27T02:30+02:00,a,1\n2024-10-27T02:30+01:00,a,2\n"
    assert column(Scenarios.from_file(write(text), item_column="item"), "a") == [1, 2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("NA,5,3\n2", "NA,5,9\n2", "line 5, column 'seconds': the value is 9, but line 6 has 3"),
        ("007,6,4", "007,7,4", "this table has one reading a row; name the column of values"),
        ("007,6,4", "007,6,jam", "line 2, column 'seconds': 'jam' is not a number"),
        ("007,6,4", ",6,4", "line 2, column 'sensor': the reading belongs to no item"),
        ("2024-01-31 08:15,007", ",007", "line 2: the reading has no timestamp"),
        (
            "2024-01-31 08:15,007,6,4\n",
            "",
            "line 2: the scenario that starts here has no row",
        ),
        ("seconds", "Speed (mph)", "column 'Speed (mph)': these are speeds, not costs"),
    ],
)
def test_faults_in_long_tables(write, old, new, message):
    assert refusal(write(LONG.replace(old, new, 1)), problem=TRIP).startswith(message)


def test_the_npmrds_export():
    path = data_path("as-exported", "npmrds-readings.csv")
    read = Scenarios.from_file(path)
    rows = {f"{stamp}Z": row for row, stamp in enumerate(read.timestamps)}
    readings = list(csv.reader(path.read_text().splitlines()))[1:]
    assert np.isfinite(read.values).sum() == len(readings)
    assert all(read.features[code][rows[at]] == float(value) for code, at, value in readings)


@pytest.mark.parametrize(
    ("unit", "speed", "header", "length", "seconds"),
    [
        ("km/h", 36, "length_m", 1000, 100),
        ("m/s", 20, "Length (km)", 0.5, 25),
        ("mph", 30, "miles", 2, 240),
        ("mph", 60, "length_ft", 5280, 60),
    ],
)
def test_speeds_become_seconds(write, unit, speed, header, length, seconds):
    lengths = write(f"edge,{header}\na,{length}\n", "edges.csv")
    wide = f"temp,A\n5,{speed}\n"
    long = f"edge,temp,speed\na,5,{speed}\n"
    for text, item_column in ((wide, None), (long, "edge")):
        read = Scenarios.from_file(
            write(text), speed_unit=unit, lengths=lengths, item_column=item_column
        )
        assert (column(read, "temp"), column(read, "a")) == ([5], [pytest.approx(seconds)])


def test_units_must_be_stated(write):
    path, lengths = write("a\n36\n"), write("edge,length\na,1\n", "edges.csv")
    with pytest.raises(InvalidInput, match="state the unit of the lengths with --length-unit"):
        Scenarios.from_file(path, speed_unit="km/h", lengths=lengths)
    read = Scenarios.from_file(path, speed_unit="km/h", lengths=lengths, length_unit="km")
    assert column(read, "a") == [100]
    with pytest.raises(InvalidInput, match="use --lengths"):
        Scenarios.from_file(path, speed_unit="km/h")
    with pytest.raises(InvalidInput, match="use --speed-unit"):
        Scenarios.from_file(path, lengths=lengths)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\n5\n0\n", "line 3, column 'a': the cost is empty"),
        ("a\n5\n-1\n", "line 3, column 'a': the speed is negative"),
        ("a,b\n5,5\n", "--lengths has no length for 'b'"),
    ],
)
def test_speeds_that_give_no_time(write, text, message):
    options = {"problem": Selection(1), "speed_unit": "m/s", "lengths": {"a": 10}}
    assert refusal(write(text), **options).startswith(message)
