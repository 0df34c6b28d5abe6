import itertools

import pytest

import optrule as o
from tests.report.cards import card_rule

STOPS = {"1": "Harbour", "2": "Market", "3": "Mill", "4": "School"}
NODES = ["depot", *STOPS]
EDGES = [
    o.Edge(a[0] + b[0], a, b, label=f"{a[0]}{b[0]} Street")
    for a, b in itertools.permutations(NODES, 2)
]
EDGES += [o.Edge("ring", "3", "4", label="Ring Road")]
ROUND = o.Round(EDGES, "depot", [o.Visit(*stop) for stop in STOPS.items()])
MAIN = "d1 12 23 34 4d"


def against_the_main_round(edges, problem=ROUND):
    main, other = (problem.solution_of(items.split()) for items in (MAIN, edges))
    tree = o.Branch(o.Threshold("rain", 1), o.Leaf(main), o.Leaf(other))
    return str(o.Rule(problem, tree, fixed=main))


@pytest.mark.parametrize(
    ("edges", "words"),
    [
        ("d2 21 13 34 4d", "visit Market before Harbour"),
        ("d4 41 12 23 3d", "visit School before Harbour"),
        ("d2 23 31 14 4d", "visit Harbour after Mill"),
        ("d3 32 21 14 4d", "visit Mill, Market and Harbour in this order"),
        ("d4 43 32 21 1d", "visit the stops in reverse order"),
        ("d1 12 23 ring 4d", "from Mill to School go by Ring Road"),
        ("d2 21 13 ring 4d", "visit Market before Harbour; from Mill to School go by Ring Road"),
    ],
)
def test_another_round_is_told_by_its_order_and_its_roads(edges, words):
    text = against_the_main_round(edges)
    assert "picks a round from depot past 4 stops and back." in text
    assert text.endswith(f"Round A: Harbour, Market, Mill, School\nRound B: as A, but {words}")


def test_a_round_is_told_against_one_in_the_same_order():
    orders = (MAIN, "d2 21 13 34 4d", "d2 21 13 ring 4d")
    a, b, c = (o.Leaf(ROUND.solution_of(items.split())) for items in orders)
    tree = o.Branch(o.Threshold("rain", 1), a, o.Branch(o.Threshold("wind", 1), b, c))
    assert str(o.Rule(ROUND, tree)).endswith("C: as B, but from Mill to School go by Ring Road")


def test_a_stop_without_a_name_goes_by_its_street():
    text = against_the_main_round("d2 21 13 34 4d", o.Round(EDGES, "depot", list(STOPS)))
    assert "Round A: d1 Street (1), 12 Street (2), 23 Street (3), 34 Street (4)" in text


def test_a_cards_line_may_change_the_order_or_the_road():
    forks = {0: ["d1 12 23", "d2 21 13"], 3: ["34", ("ring", 30)]}
    assert str(card_rule(ROUND, MAIN, forks)).splitlines()[2:] == [
        "Visit Harbour, Market, Mill and School.",
        "",
        "1. At depot: if d2 Street is faster than d1 Street, take it.",
        "   Visit Market before Harbour. Taken 20%, saves 26.",
        "2. At Mill: if Ring Road is more than 30 faster than 34 Street, take it to School.",
        "   Taken 20%, saves 26.",
    ]


def test_two_detours_in_one_order_are_told_apart_by_their_roads():
    forks = {0: ["d1 12 23 34", "d2 21 13 34", "d2 21 13 ring"]}
    text = " ".join(str(card_rule(ROUND, MAIN, forks)).split())
    assert text.count("Visit Market before Harbour.") == 1
    assert "1b. Ring Road. As 1a, but from Mill by Ring Road to School." in text
