"""Decisions for whole columns of readings at once. Only the unusual rows are decided one by one."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optrule.errors import OptruleError, in_row
from optrule.model.decisions import Decision
from optrule.model.questions import Linear
from optrule.model.rule import Rule
from optrule.model.scenarios import TIME_OF_DAY, WEEKDAY, Scenarios
from optrule.model.stretches import STRETCH
from optrule.model.tree import Leaf, Node, answer
from optrule.routing import readings as read
from optrule.routing.categories import Spellings
from optrule.routing.doubts import Doubts
from optrule.routing.feed import FeedReader
from optrule.routing.plans import Plan
from optrule.routing.trees import ROOT

_NO_PATH = 0

Row = Mapping[str, Any]


class Decided(NamedTuple):
    """The answers to a batch.

    Attributes:
        decisions: The distinct decisions.
        indexes: For each row, the position of its own.
        costs: For each row, its expected cost, or NaN.
    """

    decisions: list[Decision]
    indexes: NDArray[np.intp]
    costs: NDArray[np.float64]


class Batch:
    """Scenarios in the terms of one rule.

    Attributes:
        columns: Those that the rule asks about, as far as they are there.
        may_be_speeds: Whether nobody has said that they were speeds.
        utc: Whether their clock is that of UTC.
    """

    def __init__(
        self, rule: Rule, reader: FeedReader, scenarios: Scenarios, speed_unit: str
    ) -> None:
        self._rule, self._reader = rule, reader
        self.may_be_speeds = not speed_unit and not (scenarios.feed and scenarios.feed.speed_unit)
        self._scenarios = scenarios = reader.scenarios(scenarios, speed_unit)
        self.utc = scenarios.timestamps is not None and bool(
            scenarios.feed and scenarios.feed.time_zone == "UTC"
        )
        self.columns = {
            name: read.column(scenarios, name, categorical=name in reader.categorical)
            for name in (reading.name for reading in rule.readings)
            if name in scenarios.features
        }
        for name in reader.categorical & self.columns.keys():
            self.columns[name] = Spellings(rule).column(name, self.columns[name])
        self._closures = [name for name in scenarios.features if read.is_closure(name)]

    def __len__(self) -> int:
        return len(self._scenarios)

    def decide(
        self,
        doubts: Doubts,
        by_path: Callable[[int], Plan | None] | None,
        by_row: Callable[[int, Row, Row], tuple[Decision, float | None]],
    ) -> Decided:
        """Decide all rows.

        Args:
            by_path: Gives the answer for a path through the tree, or None if its rows need a closer
                look. Without it, all rows do.
            by_row: Gives the decision and its expected cost for a row's number, its readings, and
                its closures among them.
        """
        positions: dict[Decision, int] = {}
        indexes = np.full(len(self), -1)
        costs = np.full(len(self), np.nan)
        for plan, rows in self._plain_rows(doubts, by_path) if by_path else ():
            indexes[rows] = positions.setdefault(plan.decision, len(positions))
            names = plan.quote.names & self._scenarios.features.keys()
            costs[rows] = plan.quote.costs({name: self._costs(name) for name in names}, rows)
        for number in np.flatnonzero(indexes < 0).tolist():
            row = _Row(self._scenarios.features, number)
            try:
                decision, cost = by_row(number, row, {name: row[name] for name in self._closures})
            except OptruleError as error:
                raise in_row(error, number + 1) from None
            indexes[number] = positions.setdefault(decision, len(positions))
            costs[number] = np.nan if cost is None else cost
        return Decided(list(positions), indexes, costs)

    def _plain_rows(
        self, doubts: Doubts, by_path: Callable[[int], Plan | None]
    ) -> Iterator[tuple[Plan, NDArray[np.intp]]]:
        paths = self._paths(doubts)
        order = np.argsort(paths, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(paths[order])) + 1):
            if (path := int(paths[rows[0]])) != _NO_PATH and (plan := by_path(path)):
                yield plan, rows

    def _costs(self, name: str) -> NDArray[np.float64]:
        return read.column(self._scenarios, name)

    def _paths(self, doubts: Doubts) -> NDArray[np.intp]:
        """Each row's path to its leaf. Rows that need a closer look get `_NO_PATH`."""
        scenarios, columns = self._scenarios, self.columns
        paths = np.full(len(scenarios), ROOT)
        totals = self._rule.stretches and any(n.startswith(STRETCH) for n in scenarios.features)
        if totals or (self.utc and doubts.zoneless):
            return paths * _NO_PATH
        with np.errstate(invalid="ignore", over="ignore"):
            self._descend(self._rule.tree, np.arange(len(scenarios)), paths)
        for name, cells in columns.items():
            paths[doubts.rows(name, cells)] = _NO_PATH
            if name not in self._reader.categorical:
                paths[np.isinf(cells)] = _NO_PATH
        for name in self._reader.clocks & columns.keys():
            paths[read.off_the_clock(name, columns[name])] = _NO_PATH
        if WEEKDAY in columns and TIME_OF_DAY in scenarios.text:
            paths[list(map(read.is_next_day, scenarios.text[TIME_OF_DAY]))] = _NO_PATH
        for name in self._closures:
            paths[abs(read.column(scenarios, name)) > 0] = _NO_PATH
        return paths

    def _descend(self, node: Node, rows: NDArray[np.intp], paths: NDArray[np.intp]) -> None:
        if isinstance(node, Leaf) or not len(rows):
            return
        if not self.columns.keys() >= set(node.question.features):
            paths[rows] = _NO_PATH
            return
        readings = {name: self.columns[name][rows] for name in node.question.features}
        yes, empty = answer(node, readings)
        paths[rows] = paths[rows] * 4 + empty * 2 + yes
        plain = np.ones(len(rows), dtype=bool)
        if isinstance(node.question, Linear):  # a step names the terms that were estimated
            plain = empty | ~np.isnan(sum(readings.values()))
            paths[rows[~plain]] = _NO_PATH
        self._descend(node.no, rows[plain & ~yes], paths)
        self._descend(node.yes, rows[plain & yes], paths)


class _Row(Mapping[str, Any]):
    """One row of some columns, without a copy, as a city's feed has thousands."""

    def __init__(self, columns: Mapping[str, NDArray[Any]], number: int) -> None:
        self._columns, self._number = columns, number

    def __getitem__(self, name: str) -> Any:
        return self._columns[name].item(self._number)

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)
