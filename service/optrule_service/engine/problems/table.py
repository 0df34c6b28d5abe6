"""Scenarios, prepared once for any number of problems."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule import InvalidInput, Scenarios
from optrule.model.options import forecast_of
from optrule.model.scenarios import numeric_column
from optrule.util.checks import listed, natural_order, quoted
from optrule_service.engine.problems.pairing import partners
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import ROWS_A_TASK, compiled, in_parallel, spans

# Sums and squares of larger costs could overflow.
LARGEST_COST = 1e150
_PLACE = "scenarios"


class Table:
    """The scenarios that have weight, in an order that depends on their content alone.

    That order is what makes a rule independent of the order of the rows in a file. It follows
    time where there are timestamps.

    A row has *readings*, which questions see, and *costs*, which its solution pays. With a lead,
    the costs are those of a later scenario. With forecasts, the readings are other columns.

    Attributes:
        scenarios: The scenarios as they were given.
        rows: For each of the table's rows, the scenario that has its readings.
        paid: The scenario that has its costs.
        unpaired: How many scenarios are left out, as none follows them by the lead.
        held_out: The scenarios that `only` has left out.
        weights: The rows' weights, which sum to 1.
        total_weight: The sum of the weights as they were given.
        shared: Results that every problem on this table can use, by a key of their maker's choice.
    """

    def __init__(
        self,
        scenarios: Scenarios,
        lead: float = 0.0,
        forecasts: Mapping[str, str] | None = None,
        field: str = "options.lead",
    ) -> None:
        given = np.ones(len(scenarios)) if scenarios.weights is None else scenarios.weights
        if given.max() > LARGEST_COST:
            raise InvalidInput(f"row {given.argmax() + 1}: too large a weight", "scenarios.weights")
        _check_finite(scenarios)
        scenarios = _without_codes(scenarios, forecasts) if forecasts else scenarios
        later = partners(scenarios, lead, field) if lead else np.arange(len(scenarios))
        order = _canonical_order(scenarios, given)
        rows = order[(given[order] > 0) & (later[order] >= 0)]
        if not len(rows):
            raise InvalidInput("the weights sum to zero", "scenarios.weights")
        self.scenarios, self.lead, self.forecasts = scenarios, lead, forecasts or {}
        self.unpaired = int(((later < 0) & (given > 0)).sum())
        self.held_out: Ints = rows[:0]
        self._take(rows, later[rows], given[rows])

    def _take(self, rows: Ints, paid: Ints, weights: Floats) -> None:
        self.rows, self.paid, self._given = rows, paid, weights
        self.total_weight = float(weights.sum())
        self.weights: Floats = weights / self.total_weight
        self.shared: dict[Any, Any] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, feature: str) -> NDArray[Any]:
        return self.scenarios.features[feature][self.rows]

    def columns(self, names: Sequence[str]) -> dict[str, NDArray[Any]]:
        """Readings that will be asked for again and again, as the terms of sums are."""
        kept = self.shared.setdefault("columns", {})
        return {
            name: kept[name] if name in kept else kept.setdefault(name, self[name])
            for name in names
        }

    def only(self, positions: Ints) -> Table:
        """The table of some of these rows."""
        part, kept = copy(self), np.sort(positions)
        part._take(self.rows[kept], self.paid[kept], self._given[kept])
        part.held_out = np.union1d(self.held_out, np.delete(self.rows, kept))
        return part

    def of_rows(self, rows: Ints) -> Table:
        """A table to read the costs of any scenarios from, in this order, each its own."""
        if np.array_equal(rows, self.paid):
            return self
        other = copy(self)
        other._take(rows, rows, np.ones(len(rows)))
        return other

    @property
    def looks_ahead(self) -> bool:
        """Whether the readings differ from the costs."""
        return bool(self.lead or self.forecasts)

    @property
    def meta(self) -> set[str]:
        """The columns that are no costs: those declared so, and the forecasts of others."""
        names = self.scenarios.columns if self.forecasts else ()
        forecasts = {name: forecast_of(name, self.forecasts) for name in names}
        return {*self.scenarios.meta, *(f for name, f in forecasts.items() if f and f != name)}

    def reading_of(self, item: str) -> str | None:
        """The column that says most about an item's cost when the decision is made, if any does."""
        columns = self.scenarios.features
        if item not in columns:
            return None
        if self.forecasts and (forecast := forecast_of(item, self.forecasts)) in columns:
            return forecast
        return item if self.lead or not self.forecasts else None

    def readings_of(self, items: Iterable[str]) -> dict[str, str]:
        """By item, its `reading_of`, for those that have one."""
        return {item: name for item in items if (name := self.reading_of(item)) is not None}

    def readings(self, names: Sequence[str]) -> Floats:
        """These columns as a matrix, in which an empty cell is its column's median."""
        found = self._matrix(names, self.rows)
        for column in np.flatnonzero(np.isnan(found).any(axis=0)).tolist():
            empty = np.isnan(found[:, column])
            found[empty, column] = self.usual(names[column])
        return found

    def usual(self, name: str) -> float:
        """The median of a column's readings, which is one of them; 0 if all are empty."""
        if ("usual", name) not in self.shared:
            values = numeric_column(self.scenarios, name)[self.rows]
            values = np.sort(values[~np.isnan(values)])
            self.shared["usual", name] = float(values[len(values) // 2]) if len(values) else 0.0
        return self.shared["usual", name]

    def costs(self, names: Sequence[str], what: str) -> Floats:
        """These columns as a matrix, which must be full of finite numbers. Do not change it."""
        if absent := [name for name in names if name not in self.scenarios.features]:
            raise InvalidInput(f"the scenarios have no column for {what} {listed(absent)}", _PLACE)
        # Only the matrix with the most columns is cached. The next trip will ask for that one too,
        # while its corridor will have other columns.
        widest, costs = self.shared.get("costs", ((), None))
        if costs is None or tuple(names) != widest:
            costs = self._checked_costs(names)
            if len(names) >= len(widest):
                self.shared["costs"] = tuple(names), costs
        return costs

    def fault(self, cells: NDArray[np.bool_], names: Sequence[str], cause: str) -> InvalidInput:
        """An error that names the first marked cell of a matrix of costs with these columns."""
        rows, columns = np.nonzero(cells)
        first = self.paid[rows].argmin()
        row, name = self.paid[rows[first]], names[columns[first]]
        value = self.scenarios.features[name][row]
        more = f" (and {len(rows) - 1} more cells)" if len(rows) > 1 else ""
        return InvalidInput(f"row {row + 1}, column {quoted(name)}: {value} {cause}{more}", _PLACE)

    @cached_property
    def names(self) -> Sequence[str]:
        """Of all features, with `e2` before `e10`."""
        return sorted(self.scenarios.features, key=natural_order)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.scenarios.columns)}

    def _matrix(self, names: Sequence[str], rows: Ints) -> Floats:
        if not all(name in self._places for name in names):
            return np.column_stack([numeric_column(self.scenarios, name) for name in names])[rows]
        places = np.array([self._places[name] for name in names], dtype=np.intp)
        values, found = self.scenarios.values, np.empty((len(rows), len(places)))
        in_parallel(
            lambda part: _gather(values, rows[part], places, found[part]),
            spans(len(rows), ROWS_A_TASK),
        )
        return found

    def _checked_costs(self, names: Sequence[str]) -> Floats:
        costs = self._matrix(names, self.paid)
        if costs.size and not max(costs.max(), -costs.min()) <= LARGEST_COST:
            if (empty := np.isnan(costs)).any():
                cause = "is an empty cost; read the file with --gaps drop or --gaps fill"
                raise self.fault(empty, names, cause)
            cause = f"is no cost; a cost must be a finite number, of size {LARGEST_COST:g} at most"
            raise self.fault(~(np.abs(costs) <= LARGEST_COST), names, cause)
        return costs


@compiled
def _gather(values: Floats, rows: Ints, columns: Ints, found: Floats) -> None:
    """`values[rows][:, columns]`, without a copy of whole rows, which are long on a city."""
    for row in range(len(rows)):
        for column in range(len(columns)):
            found[row, column] = values[rows[row], columns[column]]


def _without_codes(scenarios: Scenarios, forecasts: Mapping[str, str]) -> Scenarios:
    """Empty the no-data codes in the forecasts, which a file's reader did not know for costs."""
    if not (scenarios.feed and scenarios.feed.no_data):
        return scenarios
    names = {forecast_of(name, forecasts) for name in scenarios.columns}
    coded = np.isin(scenarios.values, scenarios.feed.no_data)
    coded &= np.array([name in names for name in scenarios.columns])
    if not coded.any():
        return scenarios
    return replace(scenarios, values=np.where(coded, np.nan, scenarios.values))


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
