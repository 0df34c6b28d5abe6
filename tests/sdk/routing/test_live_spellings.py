"""One reading gives one answer, whether it comes live, in a frame, in scenarios or in a file."""

import pandas as pd
import pytest

import optrule as o
from optrule_service import engine

TRIP = o.ShortestPath([o.Edge("bridge", "a", "b"), o.Edge("tunnel", "a", "b")], "a", "b")
BRIDGE, TUNNEL = (o.Leaf(o.Solution([edge])) for edge in TRIP.item_ids)


def rule_asking(question, **reading):
    readings = [o.Reading(question.feature, **reading)]
    return o.Rule(TRIP, o.Branch(question, TUNNEL, BRIDGE), readings=readings)


def edges(decisions):
    return [decision.solution.items[0] for decision in decisions]


def test_a_category_matches_in_any_letter_case():
    rule = rule_asking(o.Category("holiday", "FALSE"), categories=("FALSE", "TRUE"))
    live = [rule.route({"holiday": value}) for value in (False, "false ", True, "perhaps")]
    assert edges(live) == ["bridge", "bridge", "tunnel", "tunnel"]
    assert edges(rule.route_batch(pd.DataFrame({"holiday": [False, True]}))) == ["bridge", "tunnel"]
    days = o.Scenarios(TRIP.item_ids, [[1, 2], [2, 1]], text={"holiday": ["False", "True"]})
    assert edges(rule.route_batch(days)) == ["bridge", "tunnel"]
    assert engine.evaluate(rule, days).rule.mean == 1


def test_categories_that_differ_only_in_case_stay_apart():
    rule = rule_asking(o.Category("line", "a"), categories=("A", "a"))
    assert edges(rule.route({"line": line}) for line in "aA") == ["bridge", "tunnel"]


@pytest.mark.parametrize(
    ("name", "value"), [("weekday", 0), ("weekday", 8), ("time_of_day", -5), ("time_of_day", 9e4)]
)
def test_a_time_out_of_range_is_refused(name, value):
    rule = rule_asking(o.Threshold(name, 5.5))
    with pytest.raises(o.InvalidInput, match=f"'{name}' must be a number"):
        rule.route({name: value})
    with pytest.raises(o.InvalidInput, match="row 2"):
        rule.route_batch(o.Scenarios([name], [[3], [value]]))


def test_a_clock_time_is_refused_where_training_counted_hours():
    rule = rule_asking(o.Threshold("time_of_day", 10), low=7, high=13)
    assert edges([rule.route({"time_of_day": 7.5})]) == ["tunnel"]
    with pytest.raises(o.InvalidInput, match="units of its own"):
        rule.route({"time_of_day": "07:30"})
    with pytest.raises(o.InvalidInput, match="units of its own"):
        rule.route_batch(pd.DataFrame({"time_of_day": ["07:30"]}))


def test_a_closure_counts_in_any_letter_case():
    rule = rule_asking(o.Threshold("tunnel", 5))
    assert edges([rule.route({"tunnel": 9, "Closed:bridge": 1})]) == ["tunnel"]
    assert edges(rule.route_batch(o.Scenarios(["tunnel", "Closed:bridge"], [[9, 1]]))) == ["tunnel"]


@pytest.mark.parametrize(
    "text",
    [
        "tunnel\n9\n\n9\n",
        "timestamp,bridge,tunnel\n2026-01-05 07:00,1,9\n,,\n2026-01-06 07:00,1,9\n,,\n",
    ],
)
def test_a_row_of_empty_readings_gets_its_answer(tmp_path, text):
    rule, path = rule_asking(o.Threshold("tunnel", 5)), tmp_path / "live.csv"
    path.write_text(text)
    rows = o.Scenarios.from_file(path, rule=rule, gaps="keep")
    assert edges(rule.route_batch(rows)) == ["bridge", "tunnel", "bridge"]


def test_a_time_past_midnight_is_of_the_next_weekday_at_every_door():
    rule = rule_asking(o.Threshold("weekday", 6.5), low=1, median=4, high=7)
    frame = pd.DataFrame({"weekday": [6, 6, 7], "time_of_day": ["23:59", "24:30", "25:00:00"]})
    as_text = o.Scenarios(["weekday"], frame[["weekday"]], text={"time_of_day": frame.time_of_day})
    live = [rule.route(row) for row in frame.to_dict("records")]
    for decisions in (live, rule.route_batch(frame), rule.route_batch(as_text)):
        assert edges(decisions) == ["tunnel", "bridge", "tunnel"]
