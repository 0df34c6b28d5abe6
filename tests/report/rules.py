"""Rules written by hand, and readings that lie on and just beside their thresholds."""

import math
import random

import optrule as o

NASTY = [
    "<script>alert(1)</script>",
    "=1+1",
    'a "b" \\N &amp; [red]c[/red]',
    "x'); DROP TABLE t; --",
    "\x1b[2J\nnew\u202eline",
    "%%{init: {}}%% `a` $$b$$ fa:fa-car #35;",
]


def trip(labels=("High Street", "High Street", "Mill Lane", "Mill Lane", "Quay", "Quay")):
    """Three routes from s to t: a and b, c and d, e and f."""
    ends = ["s1", "1t", "s2", "2t", "s3", "3t"]
    edges = [o.Edge(i, *e, label=name) for i, e, name in zip("abcdef", ends, labels, strict=True)]
    return o.ShortestPath(edges, "s", "t")


PLACES = {"s": (0, 0), "t": (2, 0), "1": (1, 1), "2": (1, 0), "3": (1, -1)}


def leaf(items, **figures):
    return o.Leaf(o.Solution(items), **figures)


def linear(threshold, **coefficients):
    return o.Linear([o.Term(*term) for term in coefficients.items()], threshold)


def simple(question, problem=None):
    tree = o.Branch(question, leaf("ab", weight=0.75), leaf("cd", weight=0.25, saving=12.5))
    return o.Rule(problem or trip(), tree, fixed=o.Solution("ab"), name="commute")


def every_question():
    """A rule with each kind of question, and empty readings going both ways."""
    ab, cd, ef = leaf("ab"), leaf("cd"), leaf("ef")
    formula = o.Branch(linear(0.6, a=0.1, rain=-2.5, b=0.2), ab, ef, empty_is_yes=True)
    compare = o.Branch(linear(-0.3, a=1, c=-1, b=1, d=-1), cd, formula)
    weekend = o.Branch(o.Threshold("weekday", 5.5), ab, cd, empty_is_yes=True)
    morning = o.Branch(o.Window("time_of_day", 21_600, 32_430), weekend, ef, empty_is_yes=True)
    period = o.Branch(o.Category("period", "it's AM"), morning, cd, empty_is_yes=True)
    night = o.Branch(o.Category("period", "007"), compare, ef)
    return o.Rule(trip(), o.Branch(o.Threshold("e", 0.1 + 0.2), night, period), name="every")


def hostile():
    """A rule in which every text that a user chooses is trouble for some format."""
    tag, formula, quotes, query, control, diagram = NASTY
    edges = [
        o.Edge(quotes, tag, "m", label=tag),
        o.Edge(formula, "m", control, label=diagram),
        o.Edge("__proto__", tag, control, label=control),
    ]
    over, direct = leaf([quotes, formula]), leaf(["__proto__"])
    inner = o.Branch(o.Category(tag, query), over, direct)
    tree = o.Branch(o.Threshold(quotes, 1), inner, o.Branch(o.Threshold(formula, 2), over, direct))
    readings = [o.Reading(tag, categories=[query, tag])]
    return o.Rule(o.ShortestPath(edges, tag, control), tree, name=tag, readings=readings)


def borderline_readings(count):
    """Readings for `every_question`. None is an empty one."""
    edge = 0.1 + 0.2
    values = {
        **{name: [0.1, 0.2, 0.3, 0.4, 2.0] * 2 for name in "abcd"},
        "e": [0.3, edge, math.nextafter(edge, 1), 1e300],
        "rain": [0.0, 0.0, -0.216, -1.0],
        "weekday": [1, 5, 6, 7],
        "time_of_day": [21_599, 21_600, 32_429, 32_430],
        "period": ["it's AM", "007", "7", "unseen", "it's am"],
    }
    chance = random.Random(1)
    return [{n: chance.choice([*v, None]) for n, v in values.items()} for _ in range(count)]
