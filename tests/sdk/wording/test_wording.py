import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optrule as o
from optrule.model.questions import NO_CATEGORY, NO_NUMBER
from optrule.wording.details import details
from optrule.wording.outline import Outline
from tests.report.rules import hostile, leaf, linear, simple, trip

numbers = st.floats(-1e308, 1e308)


def asked(rule, unit=""):
    return rule.describe(unit=unit).splitlines()[2].removeprefix("1. ")


def trained(rule, search=None, criterion="mean", **more):
    rule_score = o.Score(value=95, mean=90, total=900, preparation_cost=5, infeasible_share=0.1)
    fixed, optimum = (o.Score(value=value, mean=value, total=10 * value) for value in (100, 80))
    scores = o.Evaluation(
        criterion=o.Criterion.of(criterion),
        scenario_count=10,
        rule=rule_score,
        fixed=fixed,
        optimum=optimum,
        gap_closed=0.5,
    )
    search = search or o.Search(stop="heuristic", objective=95)
    training = o.Training(options=o.Options(), fingerprint="", scores=scores, search=search, **more)
    return " ".join(str(replace(rule, training=training)).split())


def test_a_rule_prints_as_questions_and_streets():
    assert simple(o.Threshold("b", 410)).describe(unit="s") == (
        "Rule commute picks a route from s to t. It asks at most 1 question and needs 1 reading.\n"
        "\n"
        "1. Is High Street (b) over 410 s?\n"
        "   No or empty: take route A (75% of scenarios; the fixed route).\n"
        "   Yes: take route B (25% of scenarios; saves 12.5 s on average).\n"
        "\n"
        "Route A: High Street\n"
        "Route B: Mill Lane"
    )


@pytest.mark.parametrize(
    ("question", "words"),
    [
        (o.Threshold("temp", -3), "Is temp over -3?"),
        (o.Window("a", 1, 2.5), "Is High Street (a) at least 1 s, but below 2.5 s?"),
        (o.Threshold("a", NO_NUMBER), "Is the reading of High Street (a) empty?"),
        (o.Category("period", NO_CATEGORY), "Is the reading of period empty?"),
        (o.Category("period", "AM"), 'Is period "AM"?'),
        (o.Threshold("time_of_day", 27_000), "Is it later than 07:30?"),
        (o.Threshold("time_of_day", 27_005), "Is it later than 07:30:05?"),
        (o.Threshold("time_of_day", 27_000.1), "Is it later than 07:30:00.1?"),
        (o.Threshold("time_of_day", -1), "Is time_of_day over -1?"),
        (o.Window("time_of_day", 21_600, 32_400), "Is it from 06:00 until 09:00?"),
        (o.Window("time_of_day", 25_200, 86_400), "Is it 07:00 or later?"),
        (o.Window("time_of_day", 0, 25_200), "Is it before 07:00?"),
        (o.Threshold("weekday", 5), "Is it Saturday or Sunday?"),
        (o.Threshold("weekday", 1.5), "Is it a day from Tuesday to Sunday?"),
        (o.Window("weekday", 1, 2), "Is it Monday?"),
        (o.Threshold("weekday", 7), "Is weekday over 7?"),
        (linear(40, a=1, c=-1), "Is High Street (a) more than 40 s slower than Mill Lane (c)?"),
        (linear(0, c=-1, a=1), "Is High Street (a) slower than Mill Lane (c)?"),
        (
            linear(-4, a=1, c=-1),
            "Is Mill Lane (c) at least 4 s slower than High Street (a)?",
        ),
        (linear(9, a=1, b=1), "Is the stretch over High Street over 9 s?"),
        (linear(-9, a=-1, b=-1), "Is the stretch over High Street under 9 s?"),
        (linear(1, a=-0.25, temp=1), "Is -0.25 * High Street (a) + temp over 1?"),
        (linear(1, wind=1, temp=-1), "Is wind - temp over 1?"),
    ],
)
def test_a_question_in_words(question, words):
    assert asked(simple(question), "s") == words


def test_a_comparison_says_where_its_stretches_run_and_leaves_their_ids_to_the_details():
    rule = simple(linear(40, b=1, c=-1, a=1, d=-1))
    assert (
        "1. Is High Street more than 40 slower than Mill Lane?\n   Both run from s to t.\n"
    ) in str(rule)
    assert details(Outline(rule)).splitlines()[1:] == [
        "In 1: High Street is a + b.",
        "In 1: Mill Lane is c + d.",
        "Route A: High Street. Edges: a, b",
        "Route B: Mill Lane. Edges: c, d",
    ]


@pytest.mark.parametrize("empty_is_yes", [False, True])
def test_a_question_that_is_asked_the_other_way_round_swaps_its_answers(empty_is_yes):
    tree = o.Branch(linear(-4, a=1, c=-1), leaf("ab"), leaf("cd"), empty_is_yes=empty_is_yes)
    rule = o.Rule(trip(), tree)
    _, no, yes = str(rule).split("\n\n")[1].splitlines()
    assert (no[-2], yes[-2]) == ("B", "A")
    assert rule.route({"a": 10, "c": 14}).solution.items == ("a", "b")  # at least 4 slower: A
    assert rule.route({"a": 10, "c": 13.9}).solution.items == ("c", "d")
    letter = "A" if rule.route({"a": None, "c": 1}).solution.items == ("a", "b") else "B"
    assert f"or empty: take route {letter}." in str(rule)


def test_stretches_without_a_street_of_their_own_are_still_told_apart():
    rule = simple(linear(0, a=1, b=1, c=-1, d=-1), trip(["Ring"] * 6))
    assert asked(rule) == "Is the first stretch slower than the second stretch?"


def test_a_selection_compares_groups():
    problem = o.Selection(2, "abcdef")
    assert (
        asked(simple(linear(3, a=1, b=1, c=-1), problem)) == "Is a + b more than 3 dearer than c?"
    )
    assert "The first group is a + b + d + e + f." in str(
        simple(linear(3, a=1, b=1, d=1, e=1, f=1, c=-1), problem)
    )


@settings(derandomize=True, max_examples=150, deadline=None)
@given(numbers, numbers.filter(lambda factor: abs(factor) != 1))
def test_printed_numbers_are_the_numbers_used(threshold, factor):
    assert float(asked(simple(o.Threshold("x", threshold))).split()[-1][:-1]) == threshold
    printed = re.fullmatch(
        r"Is (\S+) \* x over (\S+)\?", asked(simple(linear(threshold, x=factor)))
    )
    assert tuple(map(float, printed.groups())) == (factor, threshold)


@pytest.mark.parametrize(("name", "low", "high"), [("time_of_day", 0, 23.5), ("weekday", 0, 6)])
def test_a_column_that_counts_otherwise_is_not_read_as_the_clock(name, low, high):
    rule = replace(simple(o.Threshold(name, 4.5)), readings=[o.Reading(name, low=low, high=high)])
    assert asked(rule) == f"Is {name} over 4.5?"


def test_routes_over_the_same_streets_look_different():
    text = str(simple(o.Threshold("a", 1), trip(["Ring"] * 6)))
    assert text.endswith("Route A: Ring; over Ring (a)\nRoute B: Ring; over Ring (c)")


def test_links_between_streets_do_not_lengthen_a_route():
    labels = ["Ring", "Ring to Quay", "Road to Nowhere", "", "", ""]
    text = str(simple(o.Threshold("b", 1), trip(labels)))
    assert "Is Ring to Quay (b) over 1?" in text
    assert text.endswith("Route A: Ring, Quay\nRoute B: Road to Nowhere")


def test_a_maximised_model_shows_values_and_gains():
    model = o.LinearModel([o.Variable("x"), o.Variable("y")], maximize=True)
    plan = o.Leaf(o.Solution(["x", "y"], {"x": 2, "y": 0.5}), weight=0.5, saving=3)
    idle = leaf([], weight=0.5, saving=-1)
    text = str(o.Rule(model, o.Branch(o.Threshold("x", 1), plan, idle, empty_is_yes=True)))
    assert "No: follow plan A (50% of scenarios; gains 3 on average)." in text
    assert "Yes or empty: follow plan B (50% of scenarios; loses 1 on average)." in text
    assert text.endswith("Plan A: x = 2, y = 0.5\nPlan B: every variable is 0")


def test_a_rule_without_questions():
    text = str(o.Rule(trip(), leaf("ef"), fixed=o.Solution("ab")))
    assert "needs no reading.\n\nAlways take route A.\n" in text
    assert text.endswith("Route A: Quay\nThe fixed route: High Street")


def test_training_scores_are_labelled_and_the_estimate_has_its_interval():
    estimate = o.Estimate(gap_closed=0.4, low=-0.051, high=0.6, block_count=5)
    text = trained(simple(o.Threshold("a", 1)), criterion="cvar:0.9", estimate=estimate)
    assert "Training scores, on 10 scenarios: CVaR 0.9 95 (with 5 for preparation, " in text
    assert "infeasible in 10%), against 100 for the fixed route and 80 for" in text
    assert "5 blocks of time: 40% of the gap closed (90% interval: -5.1% to 60%)." in text


@pytest.mark.parametrize(
    ("search", "words"),
    [
        (
            {"stop": "optimal", "bound": 95, "gap": 0},
            "proven optimal; bound 95; gap to the bound 0%.",
        ),
        ({"stop": "heuristic", "note": "a pool"}, "heuristic, not proven optimal. Note: a pool."),
        (
            {"stop": "time-limit", "gap": 1e-6},
            "stopped at the time limit, not proven optimal; gap to the bound under 0.1%.",
        ),
    ],
)
def test_the_end_of_the_search_is_stated(search, words):
    text = trained(simple(o.Threshold("a", 1)), o.Search(objective=95, **search))
    assert text.endswith(f"Search (refined): {words}")


def test_control_characters_are_spelt_out():
    text = str(hostile())
    assert "\\u001b[2J\\u000anew\\u202eline" in text
    assert text.replace("\n", "").isprintable()


def test_a_rule_that_was_trained_on_speeds_knows_its_unit_and_gives_the_speed_too():
    feed = o.Feed(speed_unit="km/h", lengths={"a": 350})
    exact, inexact = (replace(simple(o.Threshold("a", limit)), feed=feed) for limit in (36, 37))
    assert asked(exact) == "Is High Street (a) over 36 s (slower than 35 km/h)?"
    assert asked(inexact) == "Is High Street (a) over 37 s (slower than 34.1 km/h, rounded)?"


def test_a_rule_prints_its_lead_its_unit_and_what_its_forecasts_are_of():
    score = o.Score(value=1, mean=1, total=1)
    ways = {"rule": score, "fixed": score, "optimum": score}
    scores = o.Evaluation(
        criterion=o.Criterion(),
        scenario_count=9,
        lead=900,
        unpaired_count=3,
        optimum_unproven=True,
        **ways,
    )
    options = o.Options(unit="min", forecasts={"*": "fc_*"})
    search = o.Search(stop="heuristic", objective=1)
    training = o.Training(options=options, fingerprint="", scores=scores, search=search)
    text = " ".join(str(replace(simple(o.Threshold("fc_a", 2)), training=training)).split())
    assert "It is trained for a lead of 15 min." in text
    assert "Is the forecast for High Street (fc_a) over 2 min?" in text
    assert "on 9 scenarios (3 more had no later row)" in text
    assert "each scenario's best found, not proven optimal." in text
