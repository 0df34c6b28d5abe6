"""Seeded small instances, with ties, unequal weights and, where allowed, negative costs."""

from dataclasses import replace

import numpy as np

from optrule import (
    Constraint,
    Edge,
    LinearModel,
    Options,
    Scenarios,
    Selection,
    ShortestPath,
    Variable,
)
from optrule_service import engine

CRITERIA = ["mean", "worst-case", "variance", "cvar:0.6", "max-regret"]
ROWS = 6


def train(problem, scenarios, **options):
    return engine.train(problem, scenarios, Options(**options))


def with_columns(scenarios, **columns):
    values = np.column_stack([scenarios.values, *columns.values()])
    return replace(scenarios, columns=[*scenarios.columns, *columns], values=values)


def _scenarios(rng, names, low, rows=ROWS):
    values = rng.integers(low, 7, (rows, len(names)))
    return Scenarios(names, values, weights=rng.integers(1, 4, rows))


def selection(rng, rows=ROWS):
    return Selection(2, list("abcd")), _scenarios(rng, list("abcd"), -3, rows)


def route(rng, rows=ROWS):
    """With a two-way edge, parallel edges, a loop, and a cycle that a route can leave detached."""
    ends = ["sa", "sb", "ab", "at", "bt", "st", "st", "aa", "ac", "cd", "dc", "dt"]
    edges = [Edge(f"e{n}", *pair, two_way=pair == "ab") for n, pair in enumerate(ends)]
    problem = ShortestPath(edges, "s", "t")
    scenarios = _scenarios(rng, problem.item_ids, 0, rows)
    scenarios.values[:, 5:7] += 3
    return problem, scenarios


def knapsack(rng, rows=ROWS):
    """Maximised, with an offset, a variable that goes up to 2 and one with no column."""
    variables = [Variable(name, upper=1 + (name == "a"), integer=True, cost=2) for name in "abcd"]
    room = Constraint("room", {"a": 2, "b": 3, "c": 2, "d": 1}, upper=5)
    load = Constraint("load", dict.fromkeys("abcd", 1), lower=2)
    problem = LinearModel(variables, [room, load], maximize=True, offset=10)
    return problem, _scenarios(rng, list("abc"), -3, rows)


def closed_edges(rng):
    problem, scenarios = route(rng)
    closed = {f"closed:e{edge}": rng.random(ROWS) < 0.4 for edge in (0, 1, 5)}
    return problem, with_columns(scenarios, **closed)


def varied_room(rng):
    problem, scenarios = knapsack(rng)
    return problem, with_columns(scenarios, **{"rhs:room": rng.integers(3, 8, ROWS)})


def varied_sizes(rng):
    problem, scenarios = knapsack(rng)
    sizes = {f"coef:room:{name}": rng.integers(0, 5, ROWS) for name in "ab"}
    return problem, with_columns(scenarios, **sizes)


def prepared_selection(rng):
    problem, scenarios = selection(rng)
    prices = dict(zip("abc", rng.integers(0, 4, 3) / 2, strict=True))
    return replace(problem, preparation_costs=prices), scenarios


def prepared_route(rng):
    problem, scenarios = route(rng)
    prices = dict(zip(problem.item_ids, rng.integers(0, 3, len(problem.edges)) / 4, strict=True))
    return replace(problem, preparation_costs=prices), scenarios


def first_stage(rng):
    """Take two items. Each of a and b needs a licence, bought beforehand."""
    variables = [Variable(name, upper=1, integer=True) for name in "abcd"]
    rows = [Constraint("two", dict.fromkeys("abcd", 1), lower=2, upper=2)]
    for name in "ab":
        price = float(rng.integers(1, 5)) / 2
        variables += [Variable(f"may_{name}", upper=1, integer=True, cost=price, first_stage=True)]
        rows += [Constraint(f"licence_{name}", {name: 1, f"may_{name}": -1}, upper=0)]
    return LinearModel(variables, rows), _scenarios(rng, list("abcd"), -3)


def meta_data(rng):
    problem, scenarios = selection(rng)
    scenarios = with_columns(scenarios, rain=rng.integers(0, 3, ROWS))
    return problem, replace(scenarios, text={"period": rng.choice(["AM", "PM", "night"], ROWS)})
