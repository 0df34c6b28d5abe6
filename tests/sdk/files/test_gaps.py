from dataclasses import replace

import numpy as np
import pytest

from optrule import LinearModel, Scenarios, Selection, ShortestPath, Variable
from tests.data import data_path
from tests.sdk.files.samples import RULE, TRIP, as_csv, column, refusal

SOME = "temp,007,1e3,NA\n,1,2,3\n5,,2,\n5,4,2,9\n5,10,2,4\n"


def test_empty_costs_are_counted_and_empty_meta_data_is_not(write):
    assert refusal(write(SOME), problem=TRIP) == (
        "line 3, column '007': the cost is empty or NaN. In all, the file has 2 empty costs in"
        " 2 columns and 1 of 4 rows; use --gaps drop or --gaps fill"
    )


@pytest.mark.parametrize("options", [{}, {"rule": RULE, "gaps": "keep"}])
def test_gaps_stay_gaps_for_routing_and_without_a_problem(write, options):
    assert column(Scenarios.from_file(write(SOME), **options), "007") == [1, None, 4, 10]


def test_drop_takes_rows(write, caplog):
    read = Scenarios.from_file(write(SOME), problem=TRIP, gaps="drop")
    assert (column(read, "007"), column(read, "temp")) == ([1, 4, 10], [None, 5, 5])
    assert "dropped 1 of 4 rows, with 2 empty costs" in caplog.text
    assert TRIP.limited_to(read) == TRIP


def test_drop_gives_up_an_item_that_spoils_most_rows(write, caplog):
    path = write("007,1e3,NA\n1,2,\n1,2,\n1,2,3\n,2,\n")
    problem = replace(TRIP, preparation_costs={"NA": 1, "007": 2})
    read = Scenarios.from_file(path, problem=problem, gaps="drop")
    assert (read.columns, len(read)) == (("007", "1e3"), 3)
    assert "left out 1 item with too many gaps: 'NA'" in caplog.text
    smaller = problem.limited_to(read)
    assert (smaller.item_ids, smaller.preparation_costs) == (("007", "1e3"), {"007": 2})
    assert Selection(1, TRIP.item_ids).limited_to(read).items == ("007", "1e3")


@pytest.mark.parametrize(
    "options",
    [
        {"rule": RULE},
        {"problem": replace(TRIP, target="b")},
        {"problem": LinearModel([Variable("007")])},
    ],
    ids=["a rule's edge", "the only way", "a variable"],
)
def test_an_item_that_is_needed_stays(write, options):
    read = Scenarios.from_file(write("007,1e3,NA\n,2,3\n,2,3\n1,2,3\n"), gaps="drop", **options)
    assert read.values.tolist() == [[1, 2, 3]]
    for gaps in ("drop", "fill"):
        message = refusal(write("007,1e3,NA\n,2,3\n"), gaps=gaps, **options)
        assert message.endswith("'007', which has no reading in any row")


def test_drop_refuses_to_leave_nothing(write):
    path = write("a,b,c\n,1,1\n1,,1\n1,1,\n")
    assert (
        refusal(path, gaps="drop")
        == "every row has an empty cost, so none is left; use --gaps fill"
    )


def test_fill_takes_the_median(write, caplog):
    read = Scenarios.from_file(write(SOME), problem=TRIP, gaps="fill")
    assert (column(read, "007"), column(read, "temp")) == ([1, 4, 4, 10], [None, 5, 5, 5])
    assert "filled 2 empty costs in 2 columns, with the column's median" in caplog.text


@pytest.mark.parametrize("step", [1, -1])
def test_fill_prefers_a_reading_from_the_hour_before(write, step):
    cells = {
        "07:00": "",
        "07:30": 10,
        "08:00": 90,
        "08:30": "",
        "09:00": "",
        "09:30": "",
        "10:00": 20,
    }
    rows = [[f"2024-01-31 {clock}", cell] for clock, cell in cells.items()][::step]
    read = Scenarios.from_file(write(as_csv([["timestamp", "a"], *rows])), gaps="fill")
    assert column(read, "a")[::step] == [20, 10, 90, 90, 90, 20, 20]


@pytest.mark.parametrize("gaps", ["drop", "fill"])
@pytest.mark.parametrize(
    ("folder", "name", "source", "target"),
    [
        ("aarhus-gaps", "scenarios.csv", "2651", "4367"),
        ("overlay-latency", "train.csv", "n0", "n6"),
    ],
)
def test_real_outages_leave_most_of_the_data(folder, name, source, target, gaps):
    trip = ShortestPath.from_file(data_path(folder, "edges.csv"), source=source, target=target)
    raw = Scenarios.from_file(data_path(folder, name))
    read = Scenarios.from_file(data_path(folder, name), problem=trip, gaps=gaps)
    edges = trip.limited_to(read).item_ids
    assert len(edges) > 0.95 * len(trip.edges)
    assert len(read) == len(raw) if gaps == "fill" else len(read) >= len(raw) / 2
    for edge in edges:
        assert np.nanmin(raw.features[edge]) <= read.features[edge].min()
