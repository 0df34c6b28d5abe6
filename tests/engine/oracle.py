"""The best rule by plain enumeration. It shares no code with the engine."""

import math
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement, product

import networkx as nx
import numpy as np

from optrule import Criterion, LinearModel, Scenarios, Selection, ShortestPath
from optrule.model.tree import leaf_numbers


def criterion_value(criterion, costs, optima, weights):
    """Of each row of costs, which are to be minimised."""
    criterion = Criterion.of(criterion)
    if criterion.kind == "mean":
        return costs @ weights
    if criterion.kind == "worst-case":
        return costs.max(axis=1)
    if criterion.kind == "max-regret":
        return (costs - optima).max(axis=1)
    if criterion.kind == "variance":
        return (costs - (costs @ weights)[:, None]) ** 2 @ weights
    excess = [np.maximum(costs - level[:, None], 0) @ weights for level in costs.T]
    return (costs.T + np.array(excess) / (1 - criterion.alpha)).min(axis=0)


def all_solutions(problem, scenarios):
    """Each as a mapping from item to value. Constraints that vary by scenario are left out."""
    if isinstance(problem, Selection):
        return [dict.fromkeys(items, 1) for items in combinations(problem.items, problem.count)]
    if isinstance(problem, ShortestPath):
        graph = nx.MultiDiGraph()
        for edge in problem.edges:
            graph.add_edge(edge.source, edge.target, edge.id)
            if edge.two_way:
                graph.add_edge(edge.target, edge.source, edge.id)
        paths = nx.all_simple_edge_paths(graph, problem.source, problem.target)
        return [{key: 1 for _, _, key in path} for path in paths]
    ranges = [range(int(v.lower), int(v.upper) + 1) for v in problem.variables]
    points = [dict(zip(problem.item_ids, values, strict=True)) for values in product(*ranges)]
    certain = [row for row in problem.constraints if not _varies(row, scenarios)]
    return [x for x in points if all(_holds(row, x, {}) for row in certain)]


def _varies(row, scenarios):
    return any(name.split(":")[1:2] == [row.name] for name in scenarios.columns)


def _holds(row, solution, cells):
    total = sum(
        cells.get(f"coef:{row.name}:{name}", row.coefficients.get(name, 0)) * value
        for name, value in solution.items()
    )
    lower, upper = (
        cells.get(f"rhs:{row.name}", end) if math.isfinite(end) else end
        for end in (row.lower, row.upper)
    )
    return lower - 1e-9 <= total <= upper + 1e-9


@dataclass
class Oracle:
    problem: object
    scenarios: Scenarios
    criterion: str = "mean"
    allowed: float = 0.0

    def __post_init__(self):
        given = self.scenarios.weights
        self.weights = np.ones(len(self.scenarios)) if given is None else given
        self.weights = self.weights / self.weights.sum()
        self.sign = -1 if self.problem.maximize else 1
        self.rows = [
            dict(zip(self.scenarios.columns, r, strict=True)) for r in self.scenarios.values
        ]
        self.solutions = all_solutions(self.problem, self.scenarios)
        self.costs = np.array([[self._cost(x, row) for row in self.rows] for x in self.solutions])
        self.broken = np.array(
            [[self._breaks(x, row) for row in self.rows] for x in self.solutions]
        )
        self.optima = np.where(self.broken, np.inf, self.costs).min(axis=0)

    def best(self, depth, shape="shared", splits=None):
        """The best rule's value in the user's terms; None if no rule is feasible."""
        splits = self.single_splits() if splits is None else splits
        value = min(self.over_leaves(leaves)[0].min() for leaves in _trees(splits, depth, shape))
        return None if value == np.inf else self._reported(value)

    def single_splits(self, names=None):
        splits = {(False,) * len(self.rows)}
        for name in names or self.scenarios.features:
            cells = self.scenarios.features[name]
            if name in self.scenarios.text:
                splits |= {tuple(cells == category) for category in cells}
            else:
                splits |= {tuple(cells > threshold) for threshold in cells}
        return splits

    def over_leaves(self, leaves):
        """For each way to fill the leaves: the value, infinite if infeasible, and the mean."""
        count = max(leaves) + 1
        choices = np.array(list(product(range(len(self.solutions)), repeat=count)))
        return self._values(choices, list(leaves))

    def value_of(self, rule):
        """A trained rule's value, from its printed questions and solutions alone."""
        known = [{k: v for k, v in x.items() if v} for x in self.solutions]
        answers = [leaf.solution for leaf in rule.leaves]
        choice = [known.index({k: s.values.get(k, 1) for k in s.items}) for s in answers]
        values, _ = self._values(np.array([choice]), leaf_numbers(rule.tree, self.scenarios))
        return self._reported(values[0])

    def _values(self, choices, leaves):
        cells = (choices[:, leaves], np.arange(len(leaves)))
        values = criterion_value(self.criterion, self.costs[cells], self.optima, self.weights)
        values = values + self._preparation(choices)
        feasible = self.broken[cells] @ self.weights <= self.allowed + 1e-9
        return np.where(feasible, values, np.inf), self.costs[cells] @ self.weights

    def _preparation(self, choices):
        total = np.zeros(len(choices))
        for item, price in getattr(self.problem, "preparation_costs", {}).items():
            total += price * np.array([item in x for x in self.solutions])[choices].any(axis=1)
        for variable in getattr(self.problem, "variables", ()):
            if variable.first_stage:
                values = np.array([x[variable.name] for x in self.solutions])[choices]
                cost = self.sign * variable.cost * values[:, 0]
                total += np.where((values == values[:, :1]).all(axis=1), cost, np.inf)
        return total

    def _cost(self, solution, row):
        if not isinstance(self.problem, LinearModel):
            return sum(row[item] for item in solution)
        later = [v for v in self.problem.variables if not v.first_stage]
        return self.sign * sum(row.get(v.name, v.cost) * solution[v.name] for v in later)

    def _breaks(self, solution, row):
        rows = getattr(self.problem, "constraints", ())
        closed = any(row.get(f"closed:{item}") for item in solution)
        return closed or not all(_holds(constraint, solution, row) for constraint in rows)

    def _reported(self, value):
        if Criterion.of(self.criterion).kind in ("variance", "max-regret"):
            return value
        return self.sign * value + getattr(self.problem, "offset", 0)


def _trees(splits, depth, shape):
    """The distinct ways in which a tree can group the rows, each as a leaf number for each row."""
    count = len(next(iter(splits)))
    if shape == "shared":
        found = {
            _numbered(list(zip(*levels, [0] * count, strict=True)))
            for levels in combinations_with_replacement(splits, depth)
        }
    elif depth == 0:
        found = {(0,) * count}
    else:
        below = _trees(splits, depth - 1, shape)
        found = {
            _numbered([(yes, (right if yes else left)[row]) for row, yes in enumerate(split)])
            for split, left, right in product(splits, below, below)
        }
    return found


def _numbered(labels):
    numbers = {}
    return tuple(numbers.setdefault(label, len(numbers)) for label in labels)
