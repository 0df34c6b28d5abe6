"""What training and evaluation report. `protos/optrule/v1/results.proto` defines each field."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from optrule.model.criteria import Criterion
from optrule.model.options import Solver
from optrule.model.problems.base import Solution

Stop = Literal["optimal", "heuristic", "time-limit"]
Approach = Literal["fixed", "single", "compare", "min-sum-min", "optimum"]


@dataclass(frozen=True, kw_only=True)
class Search:
    """How a search ended. "optimal" means proven; no result of its form can beat `bound`."""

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
    """The costs of one way to decide. `value` is the criterion's, with the preparation cost."""

    value: float
    mean: float
    total: float
    preparation_cost: float = 0.0
    infeasible_share: float = 0.0


@dataclass(frozen=True, kw_only=True)
class LeafScore:
    """The scenarios that reach one leaf. The means are None if none does."""

    scenario_count: int
    weight: float
    mean: float | None = None
    fixed_mean: float | None = None
    optimum_mean: float | None = None


@dataclass(frozen=True, kw_only=True)
class MinSumMin:
    """A few solutions, of which each scenario takes its best, with no rule to say which."""

    solutions: Sequence[Solution]
    mean: float
    gap_closed: float | None = None
    search: Search


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """A rule beside the fixed solution and each scenario's optimum.

    `gap_closed` is (fixed - rule) / (fixed - optimum) on weighted totals, and None where there is
    no gap. `gap_closed_by_scenario` averages that ratio over the scenarios that have a gap.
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


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """The gap closed on held-out blocks of time, with a 90% interval from `low` to `high`."""

    gap_closed: float | None = None
    low: float | None = None
    high: float | None = None
    block_count: int = 0


@dataclass(frozen=True, kw_only=True)
class TradeoffRow:
    """One way to decide, with the readings it needs and the gap it closes on held-out data."""

    approach: Approach
    depth: int | None = None
    reading_count: int
    held_out: Estimate


@dataclass(frozen=True, kw_only=True)
class Tradeoff:
    """What more questions and more readings buy."""

    rows: Sequence[TradeoffRow]


@dataclass(frozen=True, kw_only=True)
class Progress:
    """How far some long work has come. `fraction` is None where that is not known."""

    stage: str
    fraction: float | None = None
    warning: str = ""
