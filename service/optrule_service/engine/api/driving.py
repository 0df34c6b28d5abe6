"""A rule's scores on the drive, beside the fixed route, a satnav and the earliest arrival."""

from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from optrule import (
    Criterion,
    EndScore,
    Evaluation,
    HourScore,
    InvalidInput,
    LeafScore,
    Options,
    Rule,
    Scenarios,
    Score,
    Solution,
    StopScore,
)
from optrule.model.problems.network import OnNetwork
from optrule.model.rule import signposts_of, usual_ways
from optrule.model.times import seconds_in, seconds_of
from optrule.util.checks import quoted
from optrule_service.engine.api.hours import hours_driven
from optrule_service.engine.drive.departures import Departures
from optrule_service.engine.drive.following import by_signs, driven, excess_of
from optrule_service.engine.drive.pooled import MOST_ENDS, Pooled, departures_for, sample_of
from optrule_service.engine.drive.timeline import Clock, Timeline, has_times, no_drive
from optrule_service.engine.objective.criteria import measure_for
from optrule_service.engine.problems.table import Table
from optrule_service.engine.util.arrays import Floats, Ints, Mask

_WAITING = (
    "some roads are closed at times, and in these scores a vehicle that meets one waits for it to "
    "open; Route would have led it round"
)
_UNCOUNTED = "some roads are closed at times, and these scores take them to be open"
_MOST_LOSERS = 10


def clock_for(options: Options, scenarios: Scenarios) -> Clock | None:
    """How the drive is timed that these options ask for; None if they ask for none."""
    by_default = options.shape == "signs" and has_times(scenarios)
    unit = options.unit or (scenarios.feed.unit if scenarios.feed else "")
    wanted = by_default if options.drive is None else options.drive
    return Clock(unit, seconds_of(options.lead, "lead")) if wanted else None


def unit_for(rule: Rule, given: str) -> str:
    """The unit in which a rule's costs are driven. A caller may give one if the rule has none."""
    if rule.unit and given and seconds_in(given) != seconds_in(rule.unit):
        message = f"the rule's costs are in {quoted(rule.unit)}, not in {quoted(given)}"
        raise InvalidInput(f"{message}; leave out the unit", "unit")
    return rule.unit or given


class Drive:
    """One rule, driven by all departures that count.

    Attributes:
        followed: What the rule tells each departure.
        times: How long each drives.
    """

    def __init__(self, rule: Rule, table: Table, fixed: Solution, clock: Clock) -> None:
        if not isinstance(rule.problem, OnNetwork):
            raise no_drive("only a route or a round can be driven", "drive")
        self._rule = rule
        self._table = table
        self._fixed = fixed
        self._clock = clock
        self._drive(departures_for(rule.problem, table, fixed, clock))

    def _drive(self, departures: Departures) -> None:
        self.departures = departures
        self.followed, self._arrivals = driven(self._rule, self._table.scenarios, departures)
        self.times = departures.times_of(self._arrivals)

    def only(self, rows: Ints) -> Self:
        """The same drive by some of its departures: those that follow these rows."""
        other = copy(self)
        other._drive(self.departures.only(rows))
        return other

    @property
    def saved(self) -> Floats:
        return self.departures.fixed - self.times

    def evaluation(self, criterion: Criterion) -> Evaluation:
        """The scores, without those that `in_full` adds."""
        departures = self.departures
        departures.check_any()
        traffic = departures.traffic
        gaps = departures.gaps
        has_gap = gaps > 0
        is_pooled = isinstance(departures, Pooled)
        leaves = () if self._rule.signs or is_pooled else range(len(self._rule.leaves))
        unpaired = len(self._table) + self._table.unpaired - len(departures)
        fixed = self._score(departures.fixed, criterion, self._preparation([self._fixed]))
        return Evaluation(
            criterion=criterion,
            scenario_count=len(departures),
            rule=self.own_score(criterion),
            fixed=replace(fixed, late_share=self._late_share(departures.fixed_arrivals)),
            optimum=self._score(departures.earliest, criterion),
            gap_closed=self.gap_closed(self.times),
            gap_closed_by_scenario=self._mean(self.saved / np.where(has_gap, gaps, 1), has_gap),
            scenarios_without_gap=int((~has_gap).sum()),
            leaves=tuple(self._group(self.followed.reached == leaf) for leaf in leaves),
            signs=tuple(map(self._group, self.followed.taken)),
            lead=self._clock.delay,
            unpaired_count=0 if is_pooled else unpaired,
            # Under bans, another approach to a stop might have been quicker still.
            optimum_unproven=bool(traffic.problem.network.bans) and len(departures.legs) > 1,
            warnings=tuple(self._warnings()),
            driven=not self._clock.is_still,
            driven_saving=None if self._clock.is_still else self._mean(self.saved),
            stops=tuple(self._stops()),
            end_count=len(departures.parts) if isinstance(departures, Pooled) else 0,
        )

    def in_full(self, scores: Evaluation) -> Evaluation:
        """The scores with what takes longest: the satnavs, or for a hub the trips that lose."""
        if isinstance(self.departures, Pooled):
            return replace(scores, losers=_losers(self._rule, self._table, self.departures))
        once, again = (self.departures.navigated(rerouting=way) for way in (False, True))
        return replace(
            scores,
            live=self._score(once, scores.criterion),
            live_gap_closed=self.gap_closed(once),
            rerouting=self._score(again, scores.criterion),
            rerouting_gap_closed=self.gap_closed(again),
        )

    @property
    def hours(self) -> tuple[HourScore, ...]:
        return hours_driven(self.departures, self._table, self.saved)

    def own_score(self, criterion: Criterion) -> Score:
        leaves = [leaf.solution for leaf in self._rule.leaves]
        score = self._score(self.times, criterion, self._preparation(leaves))
        return replace(score, late_share=self._late_share(self._arrivals))

    def gap_closed(self, times: Floats) -> float | None:
        departures = self.departures
        gap = departures.weights @ departures.gaps
        return float(departures.weights @ (departures.fixed - times) / gap) if gap else None

    def outcomes(self, times: Floats, criterion: Criterion) -> Floats:
        """What a criterion sees of these times: they themselves, or their regrets."""
        of_regret = measure_for(criterion, self.departures.weights).of_regret
        return times - self.departures.earliest if of_regret else times

    def _warnings(self) -> Iterator[str]:
        departures = self.departures
        if departures.traffic.closed:
            yield _UNCOUNTED if self._clock.is_still else _WAITING
        if isinstance(departures, Pooled):
            count = len(usual_ways(self._rule).weights)
            parts = [f"{len(departures.parts):,} of the {count:,} trips"] * (
                len(departures.parts) < count
            )
            parts += [f"one row in {departures.stride} for each trip"] * (departures.stride > 1)
            yield from [f"the scores rest on a sample: {', and '.join(parts)}"] * bool(parts)

    def _stops(self) -> Iterator[StopScore]:
        departures = self.departures
        fixed = departures.late(departures.fixed_arrivals)
        for stop, late in departures.late(self._arrivals).items():
            shares = self._share(late), self._share(fixed[stop])
            yield StopScore(stop=stop, late_share=shares[0], fixed_late_share=shares[1])

    def _late_share(self, arrivals: Floats) -> float | None:
        late = list(self.departures.late(arrivals).values())
        return self._share(np.any(late, axis=0)) if late else None

    def _share(self, who: Mask) -> float:
        weights = self.departures.weights
        return min(1.0, float(weights[who].sum() / weights.sum()))

    def _score(self, times: Floats, criterion: Criterion, preparation: float = 0.0) -> Score:
        weights = self.departures.weights
        value = measure_for(criterion, weights / weights.sum()).value(
            self.outcomes(times, criterion)
        )
        return Score(
            value=float(value) + preparation,
            mean=float(weights @ times / weights.sum()),
            total=float(weights @ times),
            preparation_cost=preparation,
        )

    def _preparation(self, solutions: list[Solution]) -> float:
        prices = getattr(self._rule.problem, "preparation_costs", {})
        used = {edge for solution in solutions if prices for edge in solution.items}
        return float(sum(price for edge, price in prices.items() if edge in used))

    def _group(self, who: Mask) -> LeafScore:
        departures = self.departures
        return LeafScore(
            scenario_count=int(who.sum()),
            weight=self._share(who),
            mean=self._mean(self.times, who),
            fixed_mean=self._mean(departures.fixed, who),
            optimum_mean=self._mean(departures.earliest, who),
        )

    def _mean(self, values: Floats, who: Mask | slice = slice(None)) -> float | None:
        weights = self.departures.weights[who]
        return float(weights @ values[who] / weights.sum()) + 0.0 if len(weights) else None


def _losers(rule: Rule, table: Table, pooled: Pooled) -> tuple[EndScore, ...]:
    """The trips that take longer with the signs. These need no search, so each has all rows."""
    ways = usual_ways(rule)
    excess = excess_of(rule, table.scenarios)
    found = []
    for end in sample_of(ways.weights, MOST_ENDS):
        leg = signposts_of(rule).on(ways.way(end))  # type: ignore[arg-type]
        if leg.posts and len(own := Departures(pooled.traffic, [leg.usual])):
            times = own.times_of(by_signs([leg], excess, own)[1])
            mean, fixed = np.average([times, own.fixed], axis=1, weights=own.weights).tolist()
            found += [EndScore(node=end, mean=mean, fixed_mean=fixed)] * (mean > fixed * (1 + 1e-9))
    return tuple(sorted(found, key=lambda end: end.fixed_mean - end.mean)[:_MOST_LOSERS])


def with_driven_saving(
    scores: Evaluation, rule: Rule, table: Table, fixed: Solution, unit: str
) -> Evaluation:
    """Scores on the costs as read, with what a driver saves if the traffic changes on the way."""
    if not isinstance(rule.problem, OnNetwork) or not has_times(table.scenarios):
        return scores
    with suppress(InvalidInput):  # the rows allow no drive
        if scores.fixed.mean <= Timeline(table, unit, table.lead).interval:
            return scores
        drive = Drive(rule, table, fixed, Clock(unit, table.lead))
        if len(drive.departures):
            saving = float(np.average(drive.saved, weights=drive.departures.weights)) + 0.0
            return replace(scores, driven_saving=saving)
    return scores
