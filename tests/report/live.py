"""Rules with what a live feed needs, and rows of readings on which every reader must agree."""

import random

import optrule as o
from optrule.model.questions import NO_CATEGORY, NO_NUMBER
from optrule.model.stretches import comparison, stretch_of
from tests.report.cards import ROADS, card_rule, town, town_card
from tests.report.rules import leaf, trip

SPELLINGS = [
    *("1", "1.0", "1.000", "True", " true", "TRUE", "10", "1.01", "01", "0", "false", "0.0"),
    *("2.5", "2.50", "2.05", "25", "Ærø", "ÆRØ", "ærø", "dry", " Dry ", "007", "7"),
]


def chain(*questions):
    """A tree whose leaf tells every answer, with empty readings going each way in turn."""
    tree = leaf("ab")
    for level, question in enumerate(questions):
        tree = o.Branch(question, tree, tree, empty_is_yes=level % 2 == 0)
    return tree


def rows_of(values, count):
    chance = random.Random(3)
    return [{n: chance.choice([*v, None]) for n, v in values.items()} for _ in range(count)]


def estimates_and_codes():
    """Sums with estimates for all or some terms, "is it empty?", and codes for no reading."""
    some = [o.Term("a", 1, estimate=2), o.Term("b", 2), o.Term("rain", -1, estimate=0.5)]
    every = [
        o.Term(name, sign, estimate=2) for name, sign in zip("abcd", (1, 1, -1, -1), strict=True)
    ]
    sums = [
        o.Linear(terms, limit) for terms, limit in ((every, 0), (every, 1), (some, 5), (some, 6))
    ]
    tree = chain(o.Threshold("e", NO_NUMBER), o.Window("c", -5, 2), o.Threshold("d", -3), *sums)
    values = {name: [1, 2, 3, -1, 0] for name in ("a", "b", "c", "d", "e", "rain")}
    return o.Rule(trip(), tree, feed=o.Feed(no_data=[-1, 0])), rows_of(values, 400)


def categories():
    asked = [o.Category("x", category) for category in ("True", "0.0", "2.5", "10", "Ærø", "007")]
    tree = chain(o.Category("x", NO_CATEGORY), *asked)
    return o.Rule(trip(), tree), [{"x": text} for text in (*SPELLINGS, None)]


def card_by_edges():
    estimates = dict.fromkeys(ROADS, 30)
    return town_card(estimates), rows_of({edge: [0, 10, 30, 60] for edge in "bceghijkl"}, 300)


def card_by_totals():
    return _with_totals(town_card(dict.fromkeys(ROADS, 30)))


def card_with_an_unmeasured_detour():
    return _with_totals(town_card(dict.fromkeys(ROADS, 30), town(k=5.0, l=5.0, h=20.0)))


def card_with_equal_differences():
    """The last way differs from the second just as the third does from the first."""
    forks = {1: ["b c d e", "g h i d e", "b c d j", "g h i d j"]}
    trip = o.ShortestPath(town(), "1", "7")
    return _with_totals(card_rule(trip, "a b c d e f", forks, dict.fromkeys(ROADS, 30)))


def tree_by_totals():
    """Stretches of equal length, either of which may be estimated, and a negative margin."""
    terms = {edge: o.Term(edge, 1.0, estimate=20) for edge in "abcdef"}
    ab, cd, ef = (stretch_of(edges, terms, {}) for edges in ("ab", "cd", "ef"))
    tree = chain(comparison(ab, cd, -30), comparison(cd, ef, 0), comparison(ab, ef, 30))
    return _with_totals(o.Rule(trip(), tree, stretches=[ab, cd, ef]))


def _with_totals(rule):
    names = [stretch.name for stretch in rule.stretches if stretch.terms]
    return rule, rows_of({name: [0, 30, 40, 60, 90, 120] for name in names}, 400)


BY_READINGS = [estimates_and_codes, categories, card_by_edges]
BY_TOTALS = [
    card_by_totals,
    card_with_an_unmeasured_detour,
    card_with_equal_differences,
    tree_by_totals,
]
