from dataclasses import replace
from html.parser import HTMLParser

import pytest

import optrule as o
from optrule.wording.values import plain
from tests import drives, town
from tests.report import cards, rules
from tests.sdk.display import results


class Cell(HTMLParser):
    """What a notebook shows of an object: its elements, their classes, and its text."""

    def __init__(self, shown):
        super().__init__()
        self.tags = []
        self.classes = []
        self.parts = []
        self.feed(shown._repr_html_())
        self.text = " ".join(self.parts)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.classes.append(dict(attributes).get("class"))

    def handle_data(self, data):
        if data.strip() and self.tags[-1] != "style":
            self.parts.append(data.strip())


@pytest.mark.parametrize("make", [drives.town_signs, cards.town_card])
def test_a_rule_shows_its_words_and_a_line_for_each_way(make):
    cell = Cell(make())
    assert str(make()) in cell.parts
    assert cell.classes.count("route") == 4


def test_a_rule_without_coordinates_shows_its_words_alone():
    assert Cell(town.RULE).parts == [str(town.RULE)]


def test_an_evaluation_shows_its_scores_and_hours():
    cell = Cell(results.evaluation())
    assert (
        "Fixed solution 300 s 0% This rule 280 s 50% Optimum, in hindsight 260 s 100%" in cell.text
    )
    assert "From 07:00, on 6 scenarios, the rule saves 40 s" in cell.parts
    assert (cell.classes.count("saved"), cell.classes.count("lost")) == (1, 1)
    assert "svg" not in Cell(results.evaluation(hours=())).tags


def test_hours_in_which_nothing_can_be_saved_still_have_a_chart():
    flat = o.HourScore(hour=0, scenario_count=1, weight=1, saving=0, optimum_saving=0)
    assert "0 s" in Cell(results.evaluation(hours=[flat])).parts


def test_a_comparison_and_a_tradeoff_show_their_tables():
    text = Cell(results.comparison()).text
    assert "a@1 300 s a@2 280 s" in text
    assert "It is reliably better." in text
    assert "Signs 3 2 75% 65% to 80%" in Cell(results.tradeoff()).text


def test_a_decision_shows_its_solution_and_the_answers_that_led_to_it():
    text = Cell(town.RULE.route({"n1": 20, "time_of_day": "07:00"})).text
    assert "ferry leaf 2" in text
    assert "n1 > 10 Yes 21600 ≤ time_of_day < 32400 Yes" in text
    jammed = dict.fromkeys("abcdefghijkl", 30) | {"b": 400}
    text = Cell(drives.town_signs().route(jammed)).text
    assert "sign 1" in text
    assert "[b, c] − [g, h, i] > 120 Yes: 430 against 90" in text


def test_a_long_batch_shows_its_first_rows():
    cell = Cell(town.RULE.route_batch(o.Scenarios(["n1"], [[5]] * 25)))
    assert cell.tags.count("tr") == 11
    assert "And 15 more; to_frame() has them all." in cell.parts


def test_labels_stay_text():
    tag, formula, quotes, *_ = rules.NASTY
    rule = rules.hostile()
    places = {node: (at, at % 2) for at, node in enumerate(sorted(rule.problem.network.nodes))}
    roads = o.Network(rule.problem.edges, places=places)
    rule = replace(rule, problem=replace(rule.problem, edges=roads), version=1)
    decision = rule.route({quotes: 0, formula: 0, tag: "other"})
    label = " ".join(rules.NASTY)
    for shown in (
        rule,
        decision,
        o.Decisions([decision]),
        results.evaluation(unit=label, warnings=[label]),
        results.comparison(candidate=label, changes=[plain(label)]),
    ):
        cell = Cell(shown)
        assert tag in cell.text
        assert "script" not in cell.tags
        assert "\x1b" not in cell.text
