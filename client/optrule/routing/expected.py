"""What an answer should cost, by the readings that were sent and the usual costs of the rest.

    expected = sum over the items of (usual + trust * (reading - usual))

The trust in a reading is the rule's persistence, halved for each half-life until its road is
reached. An item with no reading has its usual cost.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule.model.options import forecast_of
from optrule.model.problems.base import Solution
from optrule.model.problems.visits import Visit, leaving
from optrule.model.rule import Rule
from optrule.model.stretches import STRETCH, Stretch
from optrule.model.times import seconds_in
from optrule.routing.feed import LiveReadings
from optrule.routing.usual import usual_by_item, usual_costs

Floats = NDArray[np.float64]
#: By the name of a reading or a total: how much its deviation counts, and its usual value.
Shares = dict[str, tuple[float, float]]

_MOST_KEPT = 8


class Quote:
    """The expected cost of one solution, as a function of the readings.

    Args:
        leaves: The leaves whose training scenarios give the usual costs.
        stays: On a round, each stop that is left, after the number of edges that lead to it.

    Attributes:
        names: The readings and the totals that count.
    """

    def __init__(
        self,
        rule: Rule,
        solution: Solution,
        leaves: Sequence[int],
        stays: Sequence[tuple[int, Visit]] = (),
    ) -> None:
        self._rule = rule
        self._stays = stays
        self._leaves = leaves
        positions = rule.problem.positions
        usual = usual_costs(rule, leaves)[[positions[item] for item in solution.items]]
        amounts = np.array([solution.values.get(item, 1.0) for item in solution.items])
        # An item whose usual cost is unknown counts as 0, and its reading is needed.
        is_known = ~np.isnan(usual)
        self._needed = {reading_for(rule, item) for item in compress(solution.items, ~is_known)}
        usual = np.where(is_known, usual, 0.0)
        self._usual = math.fsum(usual * amounts) + getattr(rule.problem, "offset", 0.0)
        self._items = solution.items
        self._each = usual
        self._trust = amounts * np.where(is_known, _trust(rule, usual, stays), 1.0)
        self._own = self._by_reading(usual)
        items = set(solution.items)
        self._totals = {
            stretch.name: stretch
            for stretch in rule.stretches
            if stretch.name.startswith(STRETCH) and not items.isdisjoint(stretch.items)
        }
        self.names = {*self._own, *self._totals}
        self._shares: dict[tuple[str, ...], Shares] = {(): self._own}

    def cost(self, live: LiveReadings) -> float | None:
        """The cost for one scenario; None if some item has neither a reading nor a usual cost."""
        values = live.numbers(self.names)
        totals = tuple([name for name in self._totals if name in values])
        shares = self._shares.get(totals) or self._with_totals(totals)
        if self._needed and any(name in shares and name not in values for name in self._needed):
            return None
        parts = [s[0] * (value - s[1]) for name, value in values.items() if (s := shares.get(name))]
        try:
            # Unlike `sum`, this gives the same result whatever the order of the readings.
            cost = self._usual + math.fsum(parts)
        except (OverflowError, ValueError):
            return None
        return cost if math.isfinite(cost) else None

    def cost_after(self, edges: Sequence[str], live: LiveReadings) -> float | None:
        """The same with some edges before the solution, which make its readings count for less."""
        usual = usual_by_item(self._rule)
        reached = list(accumulate(map(usual.__getitem__, edges)))
        if (own := self.cost(live)) is None:
            return None
        trust = 1.0 if self._rule.persistence is None else self._rule.persistence
        rate = 0.5 ** (1 / self._rule.half_life) if self._rule.half_life else 1.0
        cost = reached[-1] + self._usual + rate ** reached[-1] * (own - self._usual)
        ends = dict(zip(edges, reached, strict=True))
        for edge, value in sorted(live.numbers(ends.keys()).items()):
            cost += trust * rate ** (ends[edge] - usual[edge] / 2) * (value - usual[edge])
        return cost if math.isfinite(cost) else None

    def arrivals(self, live: LiveReadings, *, from_the_start: bool) -> list[float]:
        """The expected time until each stop that is left; none if some cost is unknown.

        Time windows count from the round's start, so waiting for one is known only there.
        """
        if not self._stays or (whole := self.cost(live)) is None:
            return []
        seconds = _seconds(self._rule)
        driving = np.append(0.0, np.cumsum(self._by_item(live, whole)))
        found = []
        clock = 0.0
        passed = 0
        for count, visit in self._stays:
            clock += float(driving[count] - driving[passed])
            found.append(clock)
            stay = visit if from_the_start else replace(visit, opens=None)
            clock = float(leaving(stay, clock, seconds))
            passed = count
        return found

    def _by_item(self, live: LiveReadings, whole: float) -> Floats:
        """Each item's part of the whole cost. The edges of a total share what it says in excess."""
        values = live.numbers(self.names)
        pairs = zip(self._items, self._each.tolist(), strict=True)
        read = np.array([values.get(reading_for(self._rule, item), usual) for item, usual in pairs])
        costs = self._each + self._trust * (read - self._each)
        summed = {
            item for name in values.keys() & self._totals for item in self._totals[name].items
        }
        shares = np.array([item in summed for item in self._items]) * np.abs(self._each)
        return costs + (whole - costs.sum()) * shares / (shares.sum() or 1.0)

    def costs(self, columns: Mapping[str, Floats], rows: NDArray[np.intp]) -> Floats:
        """The costs for some rows of a batch that has no totals; NaN where they are unknown."""
        found = np.full(len(rows), self._usual if self._needed <= columns.keys() else np.nan)
        with np.errstate(over="ignore", invalid="ignore"):
            for name in sorted(self._own.keys() & columns.keys()):
                share, usual = self._own[name]
                cells = columns[name][rows]
                unread = np.nan if name in self._needed else 0.0
                found += np.where(np.isfinite(cells), share * (cells - usual), unread)
        return np.where(np.isfinite(found), found, np.nan)

    def _by_reading(self, usual: Floats) -> Shares:
        """A round may drive an edge twice, and then its reading counts twice."""
        shares: Shares = {}
        for item, trust, cost in zip(
            self._items, self._trust.tolist(), usual.tolist(), strict=True
        ):
            name = reading_for(self._rule, item)
            shares[name] = shares.get(name, (0.0, 0.0))[0] + trust, cost
        return shares

    def _with_totals(self, names: tuple[str, ...]) -> Shares:
        """The shares if these totals are sent, which then stand for the readings of their edges.

        Totals may overlap. So their deviations are spread over the edges by least squares, in
        proportion to the edges' usual costs.
        """
        stretches = [self._totals[name] for name in names]
        usual = _usual_readings(self._rule, self._leaves, stretches)
        counts = np.array([[_count(stretch, name) for name in usual] for stretch in stretches])
        costs = np.nan_to_num(list(usual.values()))
        shares = {name: share for name, share in self._own.items() if name not in usual}
        if len(costs):
            spread = counts * np.where(costs == 0, 1.0, np.abs(costs))
            trust = np.array([self._own.get(name, (0.0,))[0] for name in usual])
            factors = np.linalg.pinv(spread @ counts.T) @ spread @ trust
            for stretch, factor, total in zip(stretches, factors, counts @ costs, strict=True):
                shares[stretch.name] = float(factor), float(total) + stretch.constant
        if len(self._shares) < _MOST_KEPT:
            self._shares[names] = shares
        return shares


def reading_for(rule: Rule, item: str) -> str:
    """The reading that stands for an item's cost: its forecast if the rule names one."""
    forecasts: Any = rule.training and rule.training.options.forecasts
    return (forecasts and forecast_of(item, forecasts)) or item


def until_reached(usual: Floats, stays: Iterable[tuple[int, Visit]], seconds: float) -> Floats:
    """For edges of these costs in travel order, the time until a vehicle is half way along each."""
    reached = np.cumsum(usual) - usual / 2
    for count, visit in stays:
        reached[count:] += visit.stop_time / seconds
    return reached


def _seconds(rule: Rule) -> float:
    """The seconds in the unit of the costs, which is taken to be a second unless it is known."""
    return seconds_in(rule.unit or "s") or 1.0


def _trust(rule: Rule, usual: Floats, stays: Sequence[tuple[int, Visit]]) -> Floats:
    trust = np.full(len(usual), 1.0 if rule.persistence is None else rule.persistence)
    if rule.half_life is None:
        return trust
    return trust * 0.5 ** (
        until_reached(usual, stays, _seconds(rule) if stays else 1.0) / rule.half_life
    )


def _usual_readings(
    rule: Rule, leaves: Sequence[int], stretches: Sequence[Stretch]
) -> dict[str, float]:
    """The usual value of each reading that these stretches add up."""
    costs = usual_costs(rule, leaves)
    positions = rule.problem.positions
    read = {term.feature for stretch in stretches for term in stretch.terms}
    items = (item for stretch in stretches for item in stretch.items if item in positions)
    named = ((reading_for(rule, item), item) for item in items)
    return {name: float(costs[positions[item]]) for name, item in named if name in read}


def _count(stretch: Stretch, name: str) -> float:
    return next((term.coefficient for term in stretch.terms if term.feature == name), 0.0)
