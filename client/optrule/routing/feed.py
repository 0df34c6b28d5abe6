"""Reading live data as a rule's training data was read: its codes, speeds, zone and spellings."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Set
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from optrule.errors import InvalidInput
from optrule.model.feed import SECONDS, Feed
from optrule.model.options import forecast_of
from optrule.model.problems.network import OnNetwork
from optrule.model.rule import Rule
from optrule.model.scenarios import TIME_OF_DAY, WEEKDAY, Scenarios
from optrule.model.stretches import STRETCH, Stretch
from optrule.model.times import between_zones
from optrule.model.tree import categorical_features
from optrule.routing import readings as read
from optrule.routing.categories import Spellings
from optrule.routing.speeds import as_seconds, check_speed_unit
from optrule.util.checks import listed, quoted
from optrule.util.units import unit_in, without_unit
from optrule.wording.values import is_clock, is_weekday


class FeedReader:
    """Turns what callers send into the values that one rule's questions compare.

    Attributes:
        categorical: The readings that are categories.
        clocks: The readings that count weekdays from Monday as 1, or seconds since midnight.
        asks_closures: Whether any reading is a `closed:EDGE`.
    """

    def __init__(self, rule: Rule) -> None:
        self._rule, self._feed = rule, rule.feed or Feed()
        self._items = rule.problem.positions
        self._totals = {s.name: s for s in rule.stretches if s.name.startswith(STRETCH)}
        self._forecasts = forecast_items(rule)
        self._spellings = Spellings(rule)
        self.categorical = categorical_features(rule.tree)
        self._special = {*self.categorical, WEEKDAY, TIME_OF_DAY}
        self.clocks = {r.name for r in rule.readings if is_clock(r) or is_weekday(r)}
        self.asks_closures = any(read.is_closure(reading.name) for reading in rule.readings)

    def value(self, name: str, readings: Mapping[str, Any], speed_unit: str | None) -> Any:
        """One reading, or None if it is absent.

        A `speed_unit` of "" says that the costs are in the feed's own numbers, but are no speeds.
        None says that they have been converted already.
        """
        try:
            value = readings[name]
        except KeyError:
            if (value := read.from_timestamp(name, readings, self._feed.time_zone)) is None:
                return None
        is_plain = type(value) is float and not speed_unit and name not in self._special
        if is_plain and math.isfinite(value) and value not in self._feed.no_data:
            return value
        if name in self.categorical:
            return self._spellings.of(name, read.category(name, value))
        if name in (WEEKDAY, TIME_OF_DAY):
            return self._time(name, value, readings)
        number = read.number(name, value)
        if speed_unit is None or not self.is_cost(name):
            return number
        if number in self._feed.no_data:
            return math.nan
        return float(self._seconds(name, number, speed_unit)) if speed_unit else number

    def read_into(
        self,
        known: dict[str, Any],
        names: Iterable[str],
        readings: Mapping[str, Any],
        speed_unit: str | None,
    ) -> bool:
        """Add the `value` of each name, up to the first that is absent. Says whether none is.

        A sign may add up a hundred readings, so a plain number is taken without a further call.
        """
        special, codes = self._special, self._feed.no_data
        for name in names:
            if name in known:
                continue
            try:
                value = None if speed_unit or name in special else readings[name]
            except KeyError:
                value = None
            is_plain = type(value) is float and math.isfinite(value) and value not in codes
            if not is_plain and (value := self.value(name, readings, speed_unit)) is None:
                return False
            known[name] = value
        return True

    def costs(self, readings: Mapping[str, Any], speed_unit: str | None) -> dict[str, float]:
        """By item, the costs that the readings give, forecast, or imply by a stretch's total."""
        columns = {name: name for name in readings if name in self._items}
        columns |= {item: name for name, item in self._forecasts.items() if name in readings}
        found = {item: self.value(name, readings, speed_unit) for item, name in columns.items()}
        costs = {item: cost for item, cost in found.items() if not math.isnan(cost)}
        for name, stretch in self._totals.items():
            if name in readings and not math.isnan(total := self.value(name, readings, speed_unit)):
                costs |= self._shared_out(stretch, total, costs)
        return costs

    def scenarios(self, scenarios: Scenarios, speed_unit: str = "") -> Scenarios:
        """The scenarios in the rule's own terms. What a file's reader did is not done again."""
        theirs = scenarios.feed or Feed()
        if speed_unit and theirs.speed_unit:
            raise InvalidInput(
                "the speeds of these scenarios are seconds already; leave out speed_unit",
                "speed_unit",
            )
        if theirs.speed_unit:
            _refuse_totals(self._totals.keys() & scenarios.features)
        elif speed_unit or self._feed.no_data:
            scenarios = replace(scenarios, values=self._converted(scenarios, speed_unit))
        feed = replace(self._feed, unit=unit_of(self._rule))
        return self._spellings.applied_to(like_training(scenarios, feed, self.is_cost))

    def _time(self, name: str, value: Any, readings: Mapping[str, Any]) -> float:
        found = read.time(name, value, on_clock=name in self.clocks)
        is_day = name == WEEKDAY and name in self.clocks and name in readings
        return found % 7 + 1 if is_day and read.is_next_day(readings.get(TIME_OF_DAY)) else found

    def _converted(self, scenarios: Scenarios, speed_unit: str) -> Any:
        if speed_unit:
            check_speed_unit(self._rule, speed_unit)
        values = scenarios.values.copy()
        for name, cells in zip(scenarios.columns, values.T, strict=True):
            if self.is_cost(name):
                cells[np.isin(cells, self._feed.no_data)] = np.nan
                if speed_unit:
                    cells[:] = self._seconds(name, cells, speed_unit)
        return values

    def is_cost(self, name: str) -> bool:
        """Whether a reading is a cost, a forecast or a total. Only those may hold no-data codes."""
        return name in self._items or name in self._totals or name in self._forecasts

    def _seconds(self, name: str, speeds: Any, speed_unit: str) -> Any:
        _refuse_totals(self._totals.keys() & {name})
        return as_seconds(self._rule, name, speeds, speed_unit)

    def _shared_out(
        self, stretch: Stretch, total: float, known: Mapping[str, float]
    ) -> dict[str, float]:
        """Costs for the items that have none, in their usual proportions, to make up a total."""
        terms = {self._forecasts.get(t.feature, t.feature): t for t in stretch.terms}
        usual = {item: term.estimate or 0.0 for item, term in terms.items() if item not in known}
        counted = {**known, **usual}
        rest = total - stretch.constant - sum(t.coefficient * counted[i] for i, t in terms.items())
        sizes = {item: abs(cost) or 1.0 for item, cost in usual.items()}
        whole = sum(terms[item].coefficient * size for item, size in sizes.items())
        least = 0.0 if isinstance(self._rule.problem, OnNetwork) else -math.inf
        return {item: max(least, usual[item] + rest * size / whole) for item, size in sizes.items()}


def forecast_items(rule: Rule) -> dict[str, str]:
    """By the name of its forecast, each item that may have one."""
    if not (forecasts := rule.training and rule.training.options.forecasts):
        return {}
    return {name: item for item in rule.problem.item_ids if (name := forecast_of(item, forecasts))}


def _refuse_totals(names: Collection[str]) -> None:
    if names:
        raise InvalidInput(
            f"{listed(sorted(names))}: a stretch's total is a time, so it cannot come with "
            "speed_unit; send all readings as seconds, or the speeds of its edges",
            "speed_unit",
        )


def unit_of(rule: Rule) -> str:
    """The unit of time of a rule's costs, or "" if it has none that is known."""
    return (rule.feed and rule.feed.unit) or unit_in(rule.unit)


def like_training(scenarios: Scenarios, feed: Feed, is_cost: Callable[[str], bool]) -> Scenarios:
    """Scenarios in a feed's zone and unit. They must not be from a column that it passed over."""
    scenarios = in_zone(scenarios, feed.time_zone)
    if (theirs := scenarios.feed) is None:
        return scenarios
    taken = without_unit(theirs.value_column)
    if taken in map(without_unit, feed.other_columns) and feed.value_column in theirs.other_columns:
        raise InvalidInput(
            f"the scenarios hold the column {quoted(theirs.value_column)}, and the rule was trained"
            f" on {quoted(feed.value_column)}; read them with rule=, or with that value column",
            "scenarios",
        )
    unit = theirs.unit or ("s" if theirs.speed_unit else "")
    if not unit or feed.unit in ("", unit):
        return scenarios
    values = scenarios.values.copy()
    costs = [is_cost(name) for name in scenarios.columns]
    values[:, costs] = values[:, costs] * SECONDS[unit] / SECONDS[feed.unit]
    return replace(scenarios, values=values, feed=replace(theirs, unit=feed.unit))


def in_zone(scenarios: Scenarios, zone: str | None) -> Scenarios:
    """The scenarios by the clocks of a zone. Times of no known zone are taken to be in it."""
    feed = scenarios.feed
    if scenarios.timestamps is None or not zone or not feed or feed.time_zone in (None, zone):
        return scenarios
    times = between_zones(scenarios.timestamps, str(feed.time_zone), zone)
    return replace(scenarios, timestamps=times, feed=replace(feed, time_zone=zone))


class LiveReadings:
    """One scenario's readings, each converted when a question first looks at it.

    Args:
        speed_unit: As for `FeedReader.value`.
        closures: The `closed:EDGE` readings, if they are at hand without a look at all the rest.
        may_be_speeds: Whether readings that were converted already may still be undeclared speeds.
        utc: Whether their clock is that of UTC.

    Attributes:
        known: The readings that have been looked at.
    """

    __slots__ = (
        "_closures",
        "_reader",
        "_readings",
        "_speed_unit",
        "_utc",
        "known",
        "may_be_speeds",
    )

    def __init__(
        self,
        reader: FeedReader,
        readings: Mapping[str, Any],
        speed_unit: str | None,
        closures: Mapping[str, Any] | None = None,
        *,
        may_be_speeds: bool = False,
        utc: bool = False,
    ) -> None:
        self._reader, self._readings, self._speed_unit = reader, readings, speed_unit
        self._closures = readings if closures is None else closures
        self.may_be_speeds = may_be_speeds or speed_unit == ""
        self._utc = utc
        self.known: dict[str, Any] = {}

    def get(self, name: str) -> Any:
        """A reading, or None if it is absent."""
        if (value := self.known.get(name)) is None:
            value = self._reader.value(name, self._readings, self._speed_unit)
            if value is not None:
                self.known[name] = value
        return value

    def look_at(self, names: Iterable[str]) -> bool:
        """Put many readings into `known`, and say whether all of them are there."""
        return self._reader.read_into(self.known, names, self._readings, self._speed_unit)

    def costs(self) -> dict[str, float]:
        return self._reader.costs(self._readings, self._speed_unit)

    def numbers(self, names: Set[str]) -> dict[str, float]:
        """Those of these readings that were sent as numbers. No question has to have seen them."""
        sent = self._readings
        known = self.known
        found = {name: known[name] for name in names & known.keys()}
        if len(sent) > len(known) or WEEKDAY in known:
            # A caller may send a few readings or a city's, so the shorter list is gone through.
            shorter, longer = (sent, names) if len(sent) <= len(names) else (names, sent)
            for name in [name for name in shorter if name not in known and name in longer]:
                with suppress(InvalidInput):
                    found[name] = self._reader.value(name, sent, self._speed_unit)
        return {name: at for name, at in found.items() if type(at) is float and at == at}

    def has_utc_clock(self) -> bool:
        """Whether a question took the weekday or the time of day from a timestamp in UTC."""
        if self._speed_unit is None:
            return self._utc and not self.known.keys().isdisjoint([WEEKDAY, TIME_OF_DAY])
        if all(name in self._readings for name in self.known):
            return False
        return str(self._readings[read.TIMESTAMP]).strip().upper().endswith(("Z", "+00:00"))

    def closed(self) -> list[str]:
        """The edges that `closed:EDGE` readings close."""
        # If the questions have read everything, and need no closure, there is none. The count
        # misleads where one timestamp has stood for two readings.
        all_read = len(self._readings) <= len(self.known) and WEEKDAY not in self.known
        if all_read and not self._reader.asks_closures:
            return []
        return read.closed_by(self._closures)

    def open(self) -> list[str]:
        """The edges that such readings say are open."""
        marks = [name for name in self._closures if read.is_closure(name)]
        return [
            mark[len(read.CLOSED) :]
            for mark in marks
            if not read.number(mark, self._closures[mark])
        ]
