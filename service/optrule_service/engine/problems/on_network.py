"""What trips and rounds share: edges with readings or default costs, and closures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optrule import InvalidInput, Solution
from optrule.errors import NEEDS_DEFAULT_COST
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.two_way import with_ways_back
from optrule.util.checks import listed, natural_order
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.problems.uncertain import CLOSED, UncertainConstraint
from optrule_service.engine.util.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class EdgeCosts:
    """The costs of all edges that have any, without a copy of the constant ones for each row.

    Attributes:
        items: The edges' ids, in natural order.
        measured: Scenarios by the edges that have a column.
        columns: For each edge, its column in `measured`, or -1.
        defaults: For each edge without a column, its cost; 0 for the others.
    """

    items: Sequence[str]
    measured: Floats
    columns: Ints
    defaults: Floats

    @classmethod
    def of(cls, problem: OnNetwork, table: Table) -> "EdgeCosts":
        """An edge with neither a column nor a default is left out, if no solution can use it."""
        features, edges = table.scenarios.features, problem.network.by_id
        bare = {e.id for e in problem.edges if e.default_cost is None and e.id not in features}
        if bare and (needed := bare & problem.usable_edges()):
            raise InvalidInput(
                f"the scenarios have no column for edge {listed(sorted(needed, key=natural_order))}"
                "; give such edges a default cost (--default-cost)",
                "scenarios",
                NEEDS_DEFAULT_COST,
            )
        items = [item for item in problem.network.sorted_ids if item not in bare]
        has_column = np.array([item in features for item in items], dtype=bool)
        measured = table.costs([item for item in items if item in features], "edge")
        defaults = [0.0 if item in features else edges[item].default_cost for item in items]
        columns = np.where(has_column, has_column.cumsum() - 1, -1)
        return cls(items, measured, columns, np.array(defaults, dtype=float))

    def matrix(self, edges: Ints | slice = slice(None), rows: slice = slice(None)) -> Floats:
        """Scenarios by these edges. Do not change it."""
        columns, measured = self.columns[edges], self.measured[rows]
        if len(columns) == len(self.items) == measured.shape[1]:
            return measured
        costs = np.tile(self.defaults[edges], (len(measured), 1))
        costs[:, columns >= 0] = measured[:, columns[columns >= 0]]
        return costs

    def means(self, weights: Floats) -> Floats:
        return np.append(weights @ self.measured, 0.0)[self.columns] + self.defaults

    def check_signs(self, table: Table, cause: str) -> None:
        """Refuse negative costs, for this cause."""
        if self.measured.min(initial=0) < 0:
            names = [item for item, at in zip(self.items, self.columns, strict=True) if at >= 0]
            raise table.fault(self.measured < 0, names, f"is negative, {cause}")
        if negative := [self.items[at] for at in np.flatnonzero(self.defaults < 0).tolist()]:
            message = f"the default cost of {listed(negative)} is negative, {cause}"
            raise InvalidInput(message, "problem")


class NetworkInstance(Instance):
    """A problem whose items are edges, which columns `closed:EDGE` may close."""

    problem: OnNetwork
    _closed: Mask  # scenarios by the edges of `_closable`
    _closable: Ints
    _closes: Ints  # for each of those, the columns that close it, twice if there is only one

    def add_closures(self) -> None:
        """A column may also name an edge that is no item, as it has no cost and needs none."""
        table, items = self.table, self.problem.network.sorted_ids
        named = [item for item in items if CLOSED + item in table.scenarios.features]
        self.constraint_columns = [CLOSED + item for item in named]
        columns: dict[int, list[int]] = {}
        for column, item in enumerate(named):
            for edge in with_ways_back([item], self.places):
                if edge in self.places:
                    columns.setdefault(self.places[edge], []).append(column)
        places = sorted(columns)
        self._closable = np.array(places, dtype=int)
        self._closes = np.array([(columns[at][0], columns[at][-1]) for at in places], dtype=int)
        self._closed = self._closed_by(table.costs(self.constraint_columns, "closure"))
        never = np.zeros(len(table))
        self.uncertain = [
            UncertainConstraint(np.array([place]), closed[:, None].astype(float), never)
            for place, closed in zip(places, self._closed.T, strict=True)
        ]

    def vector(self, solution: Solution) -> Floats:
        """How often each edge is driven."""
        places = np.array([self.places[item] for item in solution.items], dtype=int)
        return np.bincount(places, minlength=len(self.items)).astype(float)

    def counts(self, vector: Floats) -> dict[str, int]:
        """The same by id, for the edges that are driven at all."""
        return {self.items[at]: round(vector[at]) for at in np.flatnonzero(vector).tolist()}

    def best_entries(self, edges: EdgeCosts, rows: slice) -> tuple[Ints, Ints, Floats]:
        """These rows' best solutions under other costs, as the rows, edges and counts they use."""
        solutions = self.solver.solve(edges.matrix(rows=rows))
        row, column = np.nonzero(solutions)
        return row + rows.start, column, solutions[row, column]

    def closures(self, rows: Ints) -> list[str]:
        return [self.items[at] for at in self._closable[self._closed[rows].any(axis=0)].tolist()]

    def best_on_average(self, groups: Sequence[Ints]) -> Floats:
        if not self.uncertain:
            return super().best_on_average(groups)
        costs = np.array([self.mean_costs(rows) for rows in groups])
        return self._around(costs, np.array([self._closed[rows].any(axis=0) for rows in groups]))

    def live_solutions(self) -> Floats:
        """They avoid the edges that were read as closed."""
        if not self.uncertain:
            return super().live_solutions()
        return self._around(
            self.as_read.copy(), self._closed_by(self.table.readings(self.constraint_columns))
        )

    def _closed_by(self, cells: Floats) -> Mask:
        return (cells != 0)[:, self._closes.reshape(-1, 2)].any(axis=2)

    def _around(self, costs: Floats, closed: Mask) -> Floats:
        """Solve with a price on each closed edge that is over that of any whole solution."""
        legs = len(self.problem.landmarks) - 1
        price = 2 * legs * np.abs(costs).sum(axis=1, keepdims=True)
        costs[:, self._closable] += closed * np.where(price > 0, price, 1)
        return self.solve(costs)
