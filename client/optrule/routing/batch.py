"""Decisions for whole columns of readings at once. Only the unusual rows are decided one by one."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule.errors import OptruleError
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

#: The path of no steps. `router.py` says how paths are numbered.
ROOT = 1
_NO_PATH = 0

Row = Mapping[str, Any]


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

    def decide(
        self,
        doubts: Doubts,
        by_path: Callable[[int], Decision | None],
        by_row: Callable[[Row, Row], Decision],
    ) -> tuple[list[Decision], NDArray[np.intp]]:
        """The distinct decisions, and for each row the position of its own.

        Args:
            by_path: Gives the decision for a path, or None if its rows need a closer look.
            by_row: Gives the decision for a row's readings, and its closures among them.
        """
        paths = self._paths(doubts)
        positions: dict[Decision, int] = {}
        of_path = np.full(paths.max() + 1, -1)
        for path in np.flatnonzero(np.bincount(paths)).tolist():
            if path != _NO_PATH and (decision := by_path(path)):
                of_path[path] = positions.setdefault(decision, len(positions))
        indexes = of_path[paths]
        for number in np.flatnonzero(indexes < 0).tolist():
            row = _Row(self._scenarios.features, number)
            try:
                decision = by_row(row, {name: row[name] for name in self._closures})
            except OptruleError as error:
                raise type(error)(f"row {number + 1}: {error}", "scenarios") from None
            indexes[number] = positions.setdefault(decision, len(positions))
        return list(positions), indexes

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
