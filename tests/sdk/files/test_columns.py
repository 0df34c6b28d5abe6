"""Which column is a cost, a feature, a category or a row id."""

from dataclasses import replace

import pytest

from optrule import Constraint, Edge, LinearModel, Scenarios, Selection, Variable
from tests.data import data_path
from tests.sdk.files.samples import RULE, TRIP, as_csv, column, refusal


def test_headers_are_matched_to_ids_in_any_case(write):
    path = write(" na ,1E3,007,Temp,Closed: na\n1,2,3,4,yes\n")
    read = Scenarios.from_file(path, problem=TRIP, meta=["temp"])
    assert read.columns == ("NA", "1e3", "007", "temp", "closed:NA")
    assert read.values.tolist() == [[1, 2, 3, 4, 1]]
    assert read.meta == ("temp",)


def test_ids_that_differ_only_in_case_are_not_guessed(write):
    problem = Selection(1, ["ab", "AB"])
    assert column(Scenarios.from_file(write("AB,ab\n1,2\n"), problem=problem), "ab") == [2]
    assert refusal(write("Ab,aB\n1,2\n"), problem=problem).startswith("there is no column for item")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("7,1e3,NA\n1,2,3\n", "there is no column for edge '007'; the columns that name no edge"),
        ("007,1e3,NA\n1,2,3\n1,jam,3\n", "line 3, column '1e3': 'jam' is not a number"),
        ("007,1e3,NA\n1,jam,3\n", "line 2, column '1e3': 'jam' is not a number"),
        ("007,1e3,NA\n1,2,3\n1,NaN,3\n", "line 3, column '1e3': the cost is empty or NaN"),
        ("007,1e3,NA\n1,2,3\n1,2,-inf\n", "line 3, column 'NA': the value is infinite"),
        ("007,1e3,NA,weight\n1,2,3,-1\n", "line 2, column 'weight': the weight -1 is negative"),
        ("007,1e3,NA,weight\n1,2,3,\n", "line 2, column 'weight': a finite number is needed"),
        ("007,1e3,NA,weight\n1,2,3,0\n", "column 'weight': the weights sum to zero"),
        ("007,1e3,NA,weight,Weight\n1,2,3,1,2\n", "duplicate column 'weight', 'Weight'"),
        ("007,1e3,NA,weekday\n1,2,3,0\n", "line 2, column 'weekday': weekdays run from 1"),
        ("007,1e3,NA,closed:NA\n1,2,3,maybe\n", "line 2, column 'closed:NA': 'maybe' is not"),
    ],
)
def test_faults_are_named_by_line_and_column(write, text, message):
    assert refusal(write(text), problem=TRIP).startswith(message)


def test_negative_costs_need_a_graph_without_cycles(write):
    path = write("007,1e3,NA,back\n1,2,3,4\n1,-2,3,4\n")
    assert column(Scenarios.from_file(path, problem=TRIP), "1e3") == [2, -2]
    ring = replace(TRIP, edges=[*TRIP.edges, Edge("back", "c", "a")])
    assert refusal(path, problem=ring).startswith("line 3, column '1e3': the cost -2 is negative")


@pytest.mark.parametrize("cells", [["1", "2", "calm"], ["$1", "$2", "$3"], ["1 s", "2 s", "3 s"]])
def test_numbers_do_not_slip_into_being_categories(write, cells):
    path = write(as_csv([["a", "wind"], *[["1", cell] for cell in cells]]))
    assert "is not a number; if the column holds categories" in refusal(path)
    assert column(Scenarios.from_file(path, categories=["wind"]), "wind") == cells


def test_codes_stay_text(write):
    read = Scenarios.from_file(write("zone,land,padded,a\n007,NA,01,1\n7,DK,2.5,2\n"))
    assert read.text == {"zone": ("007", "7"), "land": ("NA", "DK")}
    assert column(read, "padded") == [1, 2.5]


def test_categories_that_look_alike_are_pointed_out(write, caplog):
    assert column(Scenarios.from_file(write("p,a\nAM,1\nam,2\n")), "p") == ["AM", "am"]
    assert "'AM', 'am' in column 'p' are different categories" in caplog.text


@pytest.mark.parametrize(
    ("name", "cells", "is_id"),
    [
        ("Unnamed: 0", [0, 0, 1], True),
        ("ID", [17, 4, 9], True),
        ("Row No.", [1, 2, 3], True),
        ("index", [*range(20), *range(20)], True),
        ("scenario", ["d1_AM", "d1_PM"], True),
        ("remark", list("abcdefgh"), True),
        ("scenario", ["rain", "dry", "rain"], False),
        ("NO", [3.5, 4.25, 7], False),
        ("zone_id", [1, 2, 1], False),
        ("hour", list(range(24)), False),
    ],
)
def test_row_ids(write, name, cells, is_id):
    path = write(as_csv([[name, "a"], *[[cell, 5] for cell in cells]]))
    assert (name not in Scenarios.from_file(path).features) == is_id
    assert name in Scenarios.from_file(path, meta=[name]).features


def test_an_item_may_have_a_special_name(write):
    names = ["id", "weight", "timestamp"]
    read = Scenarios.from_file(write(as_csv([names, [1, 2, 3]])), problem=Selection(1, names))
    assert (read.columns, read.weights, read.timestamps) == (tuple(names), None, None)


def test_a_flag_must_name_a_column(write):
    assert (
        refusal(write("a,b\n1,2\n"), meta=["c"]) == "--meta: there is no column 'c', only 'a', 'b'"
    )


def test_routing_needs_only_the_rules_readings(write, caplog):
    path = write("ZONE,na,1e3,weight\n7,,jam,\nnord,70,2,\n")
    read = Scenarios.from_file(path, rule=RULE, gaps="keep")
    assert column(read, "zone") == ["7", "Nord"]
    assert column(read, "NA") == [None, 70]
    assert "ignored column '1e3'" in caplog.text
    path = write("zone,NA\n7,jam\n")
    assert refusal(path, rule=RULE, gaps="keep") == "line 2, column 'NA': 'jam' is not a number"


def test_weekdays_and_times_of_day_in_words(write):
    read = Scenarios.from_file(write("Weekday,time_of_day\nMon,07:30\nsunday,5:15 pm\n"))
    assert (column(read, "weekday"), column(read, "time_of_day")) == ([1, 7], [27_000, 62_100])


def test_uncertain_constraints(write, caplog):
    model = LinearModel([Variable("x"), Variable("y")], [Constraint("Cap", {"x": 1}, upper=1)])
    read = Scenarios.from_file(write("X,RHS:cap,coef:CAP:X\n1,2,3\n"), problem=model)
    assert read.columns == ("x", "rhs:Cap", "coef:Cap:x")
    assert refusal(write("x,rhs:Cap\n1,\n"), problem=model).startswith("line 2, column 'rhs:Cap'")
    read = Scenarios.from_file(write("a,closed:a\n1,TRUE\n1,\n1,false\n"))
    assert column(read, "closed:a") == [1, 0, 0]
    assert "took 1 empty cell in 'closed:a' to mean open" in caplog.text


def test_england_has_a_row_id_a_number_and_a_category():
    read = Scenarios.from_file(data_path("england-motorways", "train.csv"))
    assert (read.columns[:2], list(read.text), len(read)) == (("day", "e1"), ["period"], 297)
