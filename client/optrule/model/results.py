"""What training and evaluation report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from optrule.model.criteria import Criterion
from optrule.model.options import Solver
from optrule.model.problems.base import Solution

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Stop = Literal["optimal", "heuristic", "time-limit"]
Approach = Literal[
    "fixed", "single", "compare", "min-sum-min", "optimum", "detours", "live", "signs", "rerouting"
]


@dataclass(frozen=True, kw_only=True)
class Search:
    """How a search ended.

    Attributes:
        stop: Why it stopped. "optimal" means proven.
        objective: The value of what it found, recomputed from the result.
        bound: A proven limit that no result of this form can beat, where one is known.
        gap: The distance from objective to bound, relative to the larger of the two in size.
        note: What a reader should know about the result, in words.
        solver: The MIP solver that it ran, if any.
        nominal_solves: How many nominal problems it solved.
        seconds: How long it took.
    """

    stop: Stop
    objective: float
    bound: float | None = None
    gap: float | None = None
    note: str = ""
    solver: Solver | None = None
    nominal_solves: int = field(default=0, compare=False)
    seconds: float = field(default=0.0, compare=False)


@dataclass(frozen=True, kw_only=True)
class Score:
    """The costs of one way to decide.

    Attributes:
        value: The criterion's value, with the preparation cost.
        mean: The weighted mean of the scenarios' costs.
        total: Their weighted total.
        preparation_cost: The cost that is paid once, whatever the scenario.
        infeasible_share: The share of the weight on which it breaks an uncertain constraint.
        late_share: Under a drive with time windows, the share with at least one late stop.
    """

    value: float
    mean: float
    total: float
    preparation_cost: float = 0.0
    infeasible_share: float = 0.0
    late_share: float | None = None


@dataclass(frozen=True, kw_only=True)
class LeafScore:
    """The scenarios that reach one leaf. The means are None if none does.

    Attributes:
        scenario_count: How many they are.
        weight: Their share of the weight.
        mean: The mean cost of the leaf's solution in them.
        fixed_mean: That of the fixed solution.
        optimum_mean: That of their own optima.
    """

    scenario_count: int
    weight: float
    mean: float | None = None
    fixed_mean: float | None = None
    optimum_mean: float | None = None


@dataclass(frozen=True, kw_only=True)
class StopScore:
    """How often a vehicle comes to one stop after its closing time.

    Attributes:
        stop: The stop's position in the round's `stops`.
        late_share: The share of the weight that is late with the rule.
        fixed_late_share: The share that is late on the fixed roads.
    """

    stop: int
    late_share: float
    fixed_late_share: float


@dataclass(frozen=True, kw_only=True)
class EndScore:
    """The trips of one origin or destination of a hub.

    Attributes:
        node: Its node.
        mean: Their mean cost with the rule.
        fixed_mean: Their mean cost on the usual way.
    """

    node: str
    mean: float
    fixed_mean: float


@dataclass(frozen=True, kw_only=True)
class HourScore:
    """What a rule saves on the fixed solution in one hour of the day.

    Attributes:
        hour: The local hour in which the trips start, from 0 to 23.
        scenario_count: How many scenarios, or departures, fall into it.
        weight: Their share of the weight.
        saving: By how much the rule is better than the fixed solution, on average. It is negative
            if the rule is worse.
        optimum_saving: The same for each scenario's optimum.
    """

    hour: int
    scenario_count: int
    weight: float
    saving: float
    optimum_saving: float


@dataclass(frozen=True, kw_only=True)
class MinSumMin:
    """A few solutions, of which each scenario takes its best, with no rule to say which.

    Attributes:
        solutions: The solutions.
        mean: Their weighted mean cost.
        gap_closed: The gap that they close; None where there is no gap.
        search: How the search for them ended.
    """

    solutions: Sequence[Solution]
    mean: float
    gap_closed: float | None = None
    search: Search


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """A rule beside the fixed solution and each scenario's optimum.

    Attributes:
        criterion: The rule's criterion.
        scenario_count: How many scenarios were scored.
        rule: The rule's answers.
        fixed: The best single solution on the training data.
        optimum: Each scenario's own best solution.
        gap_closed: (fixed - rule) / (fixed - optimum), on weighted totals; None without a gap.
        gap_closed_by_scenario: The mean of that ratio over the scenarios that have a gap.
        scenarios_without_gap: How many scenarios that mean leaves out.
        leaves: The figures of each leaf, by number.
        min_sum_min: On request, the best few solutions with no rule to choose among them.
        lead: The seconds from each scenario's readings to the costs that were paid.
        unpaired_count: How many rows were left out, as no row follows them by the lead, or their
            drive has no end.
        live: With a lead or forecasts, live routing: the best solution for the readings.
        live_gap_closed: The gap that live routing closes.
        optimum_unproven: Whether `optimum` rests on solves that were not proven optimal. Then it
            is only the best found, and the gap closed may be too high.
        warnings: Columns that the scores ignore, readings for which they took a default cost, and
            rows from the time that the rule was trained on.
        driven: Whether the scores are those of the drive. A scenario is then a departure that
            counts, `live` is routing once at departure, `optimum` is the earliest arrival, and
            `lead` is the feed's delay. On a round, those two keep the fixed round's order of stops.
        rerouting: Under a drive, routing again at every new row. Training scores leave it out.
        rerouting_gap_closed: The gap that it closes.
        driven_saving: The time that the rule saves a vehicle which drives it, on average. It is
            given under a drive, and also wherever the rows allow one and the trip takes longer
            than the feed's interval.
        signs: For each sign, the figures of the scenarios that take its detour.
        stops: Under a drive, how often each stop is late that has a closing time.
        end_count: For a hub, how many origins or destinations the scores are pooled over.
        losers: Those of them that lose most against their usual way, the worst first; ten at most.
        hours: The saving in each hour of the day that has a scenario; empty without timestamps.
        unit: The unit of the costs, if it is known. Training scores have neither this nor `hours`,
            so the two do not count when evaluations are compared.
    """

    criterion: Criterion
    scenario_count: int
    rule: Score
    fixed: Score
    optimum: Score
    gap_closed: float | None = None
    gap_closed_by_scenario: float | None = None
    scenarios_without_gap: int = 0
    leaves: Sequence[LeafScore] = ()
    min_sum_min: MinSumMin | None = None
    lead: float = 0.0
    unpaired_count: int = 0
    live: Score | None = None
    live_gap_closed: float | None = None
    optimum_unproven: bool = False
    warnings: Sequence[str] = ()
    driven: bool = False
    rerouting: Score | None = None
    rerouting_gap_closed: float | None = None
    driven_saving: float | None = None
    signs: Sequence[LeafScore] = ()
    stops: Sequence[StopScore] = ()
    end_count: int = 0
    losers: Sequence[EndScore] = ()
    hours: Sequence[HourScore] = field(default=(), compare=False)
    unit: str = field(default="", compare=False)

    def to_frame(self) -> pd.DataFrame:
        """Put the scores in a table.

        Returns:
            A row for each way to decide, with the fields of its `Score` and its `gap_closed`.
        """
        from optrule.display.frames import evaluation_frame

        return evaluation_frame(self)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the saving by hour of the day.

        Args:
            ax: The matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes.

        Raises:
            FailedPrecondition: The scores have no `hours`, or matplotlib is not installed.
        """
        from optrule.display.plots import plot_evaluation

        return plot_evaluation(self, ax)

    def _repr_html_(self) -> str:
        from optrule.display.cells import evaluation_html

        return evaluation_html(self)


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """The gap closed on held-out blocks of time.

    Attributes:
        gap_closed: Over all blocks; None where they have no gap.
        low: The lower end of a 90% interval.
        high: Its upper end.
        block_count: How many blocks were held out.
    """

    gap_closed: float | None = None
    low: float | None = None
    high: float | None = None
    block_count: int = 0


@dataclass(frozen=True, kw_only=True)
class Progress:
    """How far some long work has come.

    Attributes:
        stage: What is being done, in words.
        fraction: The share that is done, where that is known.
        warning: What the person waiting should know, such as that it may take very long.
    """

    stage: str
    fraction: float | None = None
    warning: str = ""
