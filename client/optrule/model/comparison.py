"""Two rules side by side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from optrule.model.criteria import Criterion
from optrule.model.problems import Hub, Problem, Selection
from optrule.model.problems.network import OnNetwork
from optrule.model.results import Score

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Two rules on the same scenarios.

    Attributes:
        baseline: The rule in use, as `NAME@VERSION`.
        candidate: The rule that might replace it.
        criterion: The candidate's criterion, by which both are valued.
        scenario_count: How many scenarios were scored.
        baseline_score: The baseline's costs.
        candidate_score: The candidate's costs.
        improvement: By how much the candidate's value is better; negative if it is worse.
        low: The lower end of its 90% interval over blocks of time; None with too few scenarios.
        high: The upper end.
        reliably_better: Whether the whole interval is above 0, and the candidate is infeasible no
            more often.
        changed_share: The share of the weight on which the two decide differently.
        changes: What changed in the questions and the solutions, in words.
        warnings: Those of each rule's `Evaluation`.
        driven: Whether the scores are those of the drive. A scenario is then a departure.
        unit: The unit of the costs, if it is known.
    """

    baseline: str
    candidate: str
    criterion: Criterion
    scenario_count: int
    baseline_score: Score
    candidate_score: Score
    improvement: float
    low: float | None = None
    high: float | None = None
    reliably_better: bool
    changed_share: float
    changes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    driven: bool = False
    unit: str = ""

    def to_frame(self) -> pd.DataFrame:
        """Put the scores in a table.

        Returns:
            A row for each rule, with the fields of its `Score`. The candidate's row also has the
            `improvement`, its interval and the verdict.
        """
        from optrule.display.frames import comparison_frame

        return comparison_frame(self)

    def _repr_html_(self) -> str:
        from optrule.display.cells import comparison_html

        return comparison_html(self)


def same_task(one: Problem, other: Problem) -> bool:
    """Whether one's solutions can stand for the other's. A network may gain or lose edges."""
    return type(one) is type(other) and _task(one) == _task(other)


def _task(problem: Problem) -> object:
    if isinstance(problem, Hub):
        return problem.place, problem.outward, set(problem.ends)
    if isinstance(problem, OnNetwork):
        first, *between, last = problem.landmarks
        return first, set(between), last
    return problem.maximize, problem.count if isinstance(problem, Selection) else None
