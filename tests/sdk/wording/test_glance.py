"""What keeps a rule short: shared questions once, differences, and names in place of ids."""

import optrule as o
from optrule.wording.details import details
from optrule.wording.outline import Outline
from tests.report import cards
from tests.report.rules import leaf, linear, trip

ROADS = {
    "m1": (10, 11, "Mill Lane"),
    "m2": (11, 12, "High Street"),
    "m3": (12, 13, "High Street"),
    "m4": (13, 14, "Quay"),
    "r1": (11, 21, ""),
    "r2": (21, 22, "15"),
    "r3": (22, 13, "Ring"),
    "twin": (12, 13, "High Street"),
    "ramp": (11, 12, ""),
}
TOWN = o.ShortestPath(
    [o.Edge(name, str(a), str(b), label=label) for name, (a, b, label) in ROADS.items()], "10", "14"
)


def choosing(problem, *solutions):
    """A rule that has these solutions, the first as its fixed one."""
    solutions = [s if isinstance(s, o.Solution) else o.Solution(s.split()) for s in solutions]
    tree = o.Leaf(solutions[-1])
    for number, solution in enumerate(solutions[-2::-1]):
        tree = o.Branch(o.Threshold("wind", number), o.Leaf(solution), tree)
    return o.Rule(problem, tree, fixed=solutions[0])


def solution_lines(rule):
    return str(rule).split("\n\n")[-1].splitlines()


def test_a_shared_question_is_asked_once_above_a_table_of_answers():
    rain = o.Threshold("rain", 0.5)
    no, yes = o.Branch(rain, leaf("ab"), leaf("cd")), o.Branch(rain, leaf("cd"), leaf("ef"))
    rule = o.Rule(trip(), o.Branch(o.Threshold("a", 60), no, yes, empty_is_yes=True))
    assert "\n".join(str(rule).split("\n\n")[1:3]).splitlines() == [
        "1. Is High Street (a) over 60?",
        "2. Is rain over 0.5?",
        "Question 1    Question 2   Then",
        "no            no or empty  take route A",
        "no            yes          take route B",
        "yes or empty  no or empty  take route B",
        "yes or empty  yes          take route C",
    ]


def test_other_routes_are_told_by_where_they_leave_the_main_one():
    rule = choosing(TOWN, "m1 m2 m3 m4", "m1 r1 r2 r3 m4", "m1 m2 twin m4", "m1 ramp m3 m4")
    assert "picks a route from Mill Lane to Quay." in str(rule)
    assert solution_lines(rule) == [
        "Route A: Mill Lane, High Street, Quay",
        "Route B: as A, but from Mill Lane by road 15 and Ring to Quay",
        "Route C: as A, but from High Street by High Street (twin) to Quay",
        "Route D: as A, but from Mill Lane by an unnamed road to High Street",
    ]
    assert "Mill Lane is node 10.\nQuay is node 14." in details(Outline(rule))


def test_an_edge_over_two_streets_does_not_repeat_its_neighbours():
    labels = ["Ring", "Ring / Quay", "Quay", "Pier / Dock"]
    edges = [o.Edge(label, str(at), str(at + 1), label=label) for at, label in enumerate(labels)]
    rule = o.Rule(o.ShortestPath(edges, "0", "4"), leaf(labels))
    assert solution_lines(rule) == ["Route A: Ring, Quay, Pier / Dock"]


def test_a_broken_stretch_names_its_streets():
    rule = o.Rule(
        TOWN, o.Branch(linear(5, m1=1, m4=1, r2=-1, r3=-1), *[leaf(["m1", "m2", "m3", "m4"])] * 2)
    )
    assert "The stretch over Mill Lane adds up 2 edges on Mill Lane and Quay.\n" in str(rule)
    assert "The stretch over road 15 runs from " in str(rule)


def test_a_comparison_at_two_forks_names_both():
    question = linear(5, b=1, c=1, e=1, g=-1, h=-1, i=-1, k=-1, l=-1)
    trip = o.ShortestPath(cards.town(), "1", "7")
    assert (
        "1. Is High Street + Quay more than 5 slower than Ring + Ferry Lane?\n"
        "   Both run from Mill Lane to Bridge, and from Bridge to Dock Road.\n"
    ) in str(o.Rule(trip, o.Branch(question, leaf("abcdef"), leaf("aghidklf"))))


def test_edges_that_are_named_after_their_nodes_are_listed_as_nodes():
    edges = [o.Edge(ends, *ends.split("-")) for ends in ("1-2", "2-3", "3-4", "2-5", "5-3")]
    rule = choosing(o.ShortestPath(edges, "1", "4"), "1-2 2-3 3-4", "1-2 2-5 5-3 3-4")
    assert solution_lines(rule) == ["Route A: via 2, 3", "Route B: as A, but from 2 by 5 to 3"]


def test_other_sets_are_told_by_their_swaps():
    rule = choosing(o.Selection(3, "abcdef"), "a b c", "a b d", "d e f")
    assert solution_lines(rule)[1:] == ["Set B: as A, but d in place of c", "Set C: d, e, f"]


def test_plans_are_rounded_and_told_by_their_changes():
    model = o.LinearModel([o.Variable(name) for name in "xyz"])
    values = [{"x": 100 / 3, "y": 2.0000000000004, "z": 1}, {"x": 100 / 3, "y": 7}]
    rule = choosing(model, *(o.Solution(list(plan), plan) for plan in values))
    assert solution_lines(rule) == [
        "Plan A: x = 33.3333, y = 2, z = 1",
        "Plan B: as A, but y = 7, z = 0",
    ]
    assert "y = 2.0000000000004" in details(Outline(rule))
