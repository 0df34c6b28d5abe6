"""From readings to a decision.

A way through the tree is a number: after a leading 1, two bits for each step, `empty` and `yes`.
It is cheap to find for one scenario and for whole columns, and a rule has few of them, so each
way's `Decision` is built once.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput, OptruleError
from optrule.model.decisions import Decision, OnMissing, Step
from optrule.model.rule import Rule
from optrule.model.scenarios import TIME_OF_DAY, WEEKDAY, Scenarios
from optrule.model.tree import Branch, Leaf, Node, answer, categorical_features, leaves_of
from optrule.routing import readings as read
from optrule.routing.categories import Spellings
from optrule.routing.fallback import Fallback
from optrule.util.checks import check_choice, listed
from optrule.wording.values import is_clock, is_weekday

_CHOICES = get_args(OnMissing)
_ROOT = 1
_NO_WAY = 0


class Router:
    """Applies one rule. It may be shared between threads."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self._categorical = categorical_features(rule.tree)
        self._spellings = Spellings(rule)
        self._clocks = {r.name for r in rule.readings if is_clock(r) or is_weekday(r)}
        self._items = frozenset(rule.problem.item_ids)
        self._decisions: dict[int, Decision] = {}
        self._fallback = Fallback(rule)

    def route(
        self,
        readings: Mapping[str, Any],
        *,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
    ) -> Decision:
        """The decision for one scenario. It needs only the readings on its own way."""
        check_choice(on_missing, _CHOICES, "on_missing")
        return self.decide(dict(readings), on_missing, read.closed_ids(closed))[0]

    def route_batch(
        self, scenarios: Any, *, on_missing: OnMissing = "error", closed: Iterable[str] = ()
    ) -> Sequence[Decision]:
        """A decision for each row of `Scenarios` or of a pandas frame."""
        check_choice(on_missing, _CHOICES, "on_missing")
        if not isinstance(scenarios, Scenarios):
            scenarios = Scenarios.from_frame(scenarios, rule=self.rule, gaps="keep")
        decisions, indexes = self.decide_batch(scenarios, on_missing, read.closed_ids(closed))
        return [decisions[index] for index in indexes.tolist()]

    def decide(
        self, readings: Mapping[str, Any], on_missing: str, closed: Sequence[str]
    ) -> tuple[Decision, Mapping[str, Any]]:
        """The decision, and the readings that it looked at."""
        known: dict[str, Any] = {}
        node, way = self.rule.tree, _ROOT
        while type(node) is Branch and not (missing := self._look_up(node, readings, known)):
            yes, empty = answer(node, known)
            node, way = node.yes if yes else node.no, way * 4 + empty * 2 + yes
        # Is any reading left over? The count misleads where one timestamp has stood for two.
        if len(readings) > len(known) or WEEKDAY in known:
            closed = [*closed, *read.closed_by(readings)]
        if closed:
            self._check_closed(closed)
        if isinstance(node, Leaf):
            decision = self._decisions.get(way) or self._decision(way)
            if closed and not set(closed).isdisjoint(node.solution.items):
                decision = self._fall_back(decision, [node], readings, closed)
            return decision, known
        if on_missing != "fallback":
            raise InvalidInput(f"the rule needs the reading {listed(missing)}", "readings")
        leaves = self._reachable(node, readings, known)
        decision = replace(self._decision(way), missing=tuple(missing))
        return self._fall_back(decision, leaves, readings, closed), known

    def decide_batch(
        self,
        scenarios: Scenarios,
        on_missing: str,
        closed: Sequence[str],
        check: Callable[[], None] = lambda: None,
    ) -> tuple[list[Decision], NDArray[np.intp]]:
        """The distinct decisions, and for each row the position of its own.

        Fallbacks take long, so `check` is called before each, and may raise to stop.
        """
        self._check_closed(closed)
        ways = self._ways(scenarios)
        for way in np.flatnonzero(np.bincount(ways)).tolist() if closed else ():
            if way != _NO_WAY and not set(closed).isdisjoint(self._decision(way).solution.items):
                ways[ways == way] = _NO_WAY
        positions: dict[Decision, int] = {}
        by_way = np.bincount(ways)
        for way in np.flatnonzero(by_way).tolist():
            if way != _NO_WAY:
                by_way[way] = positions.setdefault(self._decision(way), len(positions))
        indexes = by_way[ways]
        for row in np.flatnonzero(ways == _NO_WAY).tolist():
            check()
            decision = self._decide_row(scenarios, row, on_missing, closed)
            indexes[row] = positions.setdefault(decision, len(positions))
        return list(positions), indexes

    def columns(self, scenarios: Scenarios) -> dict[str, NDArray[Any]]:
        """The columns that the rule asks about, as far as they are there."""
        columns = {
            name: read.column(scenarios, name, categorical=name in self._categorical)
            for name in (reading.name for reading in self.rule.readings)
            if name in scenarios.features
        }
        for name in self._categorical & columns.keys():
            columns[name] = self._spellings.column(name, columns[name])
        return columns

    def _look_up(
        self, branch: Branch, readings: Mapping[str, Any], known: dict[str, Any]
    ) -> list[str]:
        """Add the readings that a branch needs to `known`, and return the absent ones."""
        missing = []
        for name in branch.question.features:
            try:
                value = readings[name]
            except KeyError:
                if (value := read.from_timestamp(name, readings)) is None:
                    missing.append(name)
                    continue
            if name in self._categorical:
                known[name] = self._spellings.of(name, read.category(name, value))
            elif name in (WEEKDAY, TIME_OF_DAY):
                known[name] = read.time(name, value, on_clock=name in self._clocks)
            else:
                known[name] = read.number(name, value)
        return missing

    def _reachable(
        self, node: Node, readings: Mapping[str, Any], known: dict[str, Any]
    ) -> list[Leaf]:
        if isinstance(node, Leaf):
            return [node]
        sides = [node.no, node.yes]
        if not self._look_up(node, readings, known):
            sides = [sides[answer(node, known)[0]]]
        return [leaf for side in sides for leaf in self._reachable(side, readings, known)]

    def _decision(self, way: int) -> Decision:
        """The rule's own answer. A way that stops short of a leaf gets the first one below."""
        if way not in self._decisions:
            node, steps, leaf = self.rule.tree, [], 0
            for shift in range(way.bit_length() - 3, -1, -2):
                assert isinstance(node, Branch)
                empty, yes = map(bool, divmod(way >> shift & 3, 2))
                steps.append(Step(node.question, yes, empty))
                leaf += len(leaves_of(node.no)) if yes else 0
                node = node.yes if yes else node.no
            decision = Decision(
                leaves_of(node)[0].solution,
                steps=tuple(steps),
                rule=self.rule.name,
                version=self.rule.version,
                leaf=leaf if isinstance(node, Leaf) else None,
            )
            self._decisions.setdefault(way, decision)  # another thread may have been quicker
        return self._decisions[way]

    def _fall_back(
        self,
        decision: Decision,
        leaves: Sequence[Leaf],
        readings: Mapping[str, Any],
        closed: Sequence[str],
    ) -> Decision:
        used = {item for leaf in leaves for item in leaf.solution.items}
        return replace(
            decision,
            solution=self._fallback.solve(leaves, readings, frozenset(closed)),
            fallback=True,
            closed=tuple(sorted(used.intersection(closed))),
        )

    def _check_closed(self, closed: Iterable[str]) -> None:
        if unknown := [item for item in closed if item not in self._items]:
            raise InvalidInput(f"cannot close {listed(unknown)}: no such edge or item", "closed")

    def _ways(self, scenarios: Scenarios) -> NDArray[np.intp]:
        """Each row's way to its leaf. Rows that need a closer look get `_NO_WAY`."""
        columns = self.columns(scenarios)
        ways = np.full(len(scenarios), _ROOT)

        def descend(node: Node, rows: NDArray[np.intp]) -> None:
            if isinstance(node, Leaf) or not len(rows):
                return
            if not columns.keys() >= set(node.question.features):
                ways[rows] = _NO_WAY
                return
            yes, empty = answer(node, {n: columns[n][rows] for n in node.question.features})
            ways[rows] = ways[rows] * 4 + empty * 2 + yes
            descend(node.no, rows[~yes])
            descend(node.yes, rows[yes])

        with np.errstate(invalid="ignore", over="ignore"):
            descend(self.rule.tree, np.arange(len(scenarios)))
        for name in columns.keys() - self._categorical:
            ways[np.isinf(columns[name])] = _NO_WAY
        for name in self._clocks & columns.keys():
            ways[read.off_the_clock(name, columns[name])] = _NO_WAY
        for name in scenarios.features:
            if read.is_closure(name):
                ways[abs(read.column(scenarios, name)) > 0] = _NO_WAY
        return ways

    def _decide_row(
        self, scenarios: Scenarios, row: int, on_missing: str, closed: Sequence[str]
    ) -> Decision:
        readings = {name: cells.item(row) for name, cells in scenarios.features.items()}
        try:
            return self.decide(readings, on_missing, closed)[0]
        except OptruleError as error:
            raise type(error)(f"row {row + 1}: {error}", "scenarios") from None
