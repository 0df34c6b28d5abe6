"""Scenarios, prepared once for any number of problems."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule import InvalidInput, Scenarios
from optrule.model.scenarios import numeric_column
from optrule.util.checks import listed, quoted
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import ROWS_A_TASK, by_rows, spans

# Sums and squares of larger costs could overflow.
LARGEST_COST = 1e150
_PLACE = "scenarios"


class Table:
    """The scenarios that have weight, in an order that depends on their content alone.

    That order is what makes a rule independent of the order of the rows in a file. It follows
    time where there are timestamps.

    Attributes:
        scenarios: The scenarios as they were given.
        rows: For each of the table's rows, its place in `scenarios`.
        weights: The rows' weights, which sum to 1.
        total_weight: The sum of the weights as they were given.
        shared: Results that every problem on this table can use, by a key of their maker's choice.
    """

    def __init__(self, scenarios: Scenarios) -> None:
        given = np.ones(len(scenarios)) if scenarios.weights is None else scenarios.weights
        if not given.any():
            raise InvalidInput("the weights sum to zero", "scenarios.weights")
        if given.max() > LARGEST_COST:
            raise InvalidInput(f"row {given.argmax() + 1}: too large a weight", "scenarios.weights")
        _check_finite(scenarios)
        order = _canonical_order(scenarios, given)
        self.scenarios = scenarios
        self.rows: Ints = order[given[order] > 0]
        self.total_weight = float(given[self.rows].sum())
        self.weights: Floats = given[self.rows] / self.total_weight
        self.shared: dict[Any, Any] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, feature: str) -> NDArray[Any]:
        return self.scenarios.features[feature][self.rows]

    def costs(self, names: Sequence[str], what: str) -> Floats:
        """These columns as a matrix, which must be full of finite numbers. Do not change it."""
        if absent := [name for name in names if name not in self.scenarios.features]:
            raise InvalidInput(f"the scenarios have no column for {what} {listed(absent)}", _PLACE)
        key = ("costs", tuple(names))
        if key not in self.shared:
            self.shared[key] = self._checked_costs(names)
        return self.shared[key]

    def fault(self, cells: NDArray[np.bool_], names: Sequence[str], cause: str) -> InvalidInput:
        """An error that names the first marked cell of a matrix with these columns."""
        rows, columns = np.nonzero(cells)
        first = self.rows[rows].argmin()
        row, name = self.rows[rows[first]], names[columns[first]]
        value = self.scenarios.features[name][row]
        more = f" (and {len(rows) - 1} more cells)" if len(rows) > 1 else ""
        return InvalidInput(f"row {row + 1}, column {quoted(name)}: {value} {cause}{more}", _PLACE)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.scenarios.columns)}

    def _checked_costs(self, names: Sequence[str]) -> Floats:
        if all(name in self._places for name in names):
            places = np.array([self._places[name] for name in names], dtype=np.intp)
            values, size = self.scenarios.values, (len(self), len(places))
            costs = by_rows(lambda part: values[self.rows[part]].take(places, axis=1), *size)
        else:
            costs = np.column_stack([numeric_column(self.scenarios, n) for n in names])[self.rows]
        if costs.size and not max(costs.max(), -costs.min()) <= LARGEST_COST:
            if (empty := np.isnan(costs)).any():
                cause = "is an empty cost; read the file with --gaps drop or --gaps fill"
                raise self.fault(empty, names, cause)
            cause = f"is no cost; a cost must be a finite number, of size {LARGEST_COST:g} at most"
            raise self.fault(~(np.abs(costs) <= LARGEST_COST), names, cause)
        return costs


def _check_finite(scenarios: Scenarios) -> None:
    """The router refuses an infinite reading, so no rule may be trained or scored on one."""
    for rows in spans(len(scenarios), ROWS_A_TASK):
        for row, column in np.argwhere(np.isinf(scenarios.values[rows])):
            name, value = quoted(scenarios.columns[column]), scenarios.values[rows][row, column]
            raise InvalidInput(
                f"row {rows.start + row + 1}, column {name}: {value} is no cost or reading; it "
                "must be a finite number, or empty",
                _PLACE,
            )


def _canonical_order(scenarios: Scenarios, weights: Floats) -> Ints:
    """By time, then by the columns in the order of their names, as far as it takes to part ties."""
    keys: list[Any] = [] if scenarios.timestamps is None else [scenarios.timestamps]
    keys += [np.array(scenarios.text[name]) for name in sorted(scenarios.text)]
    keys += [*(scenarios.features[name] for name in sorted(scenarios.columns)), weights]
    count = 8
    while True:
        order = np.lexsort(keys[:count][::-1])
        tied = np.ones(len(order) - 1, dtype=bool)
        for key in (key[order] for key in keys[:count]):
            tied &= (key[1:] == key[:-1]) | (key[1:] != key[1:])
        if count >= len(keys) or not tied.any():
            return order
        count *= 8
