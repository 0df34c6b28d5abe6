"""Two rules on the same scenarios, and whether the second is reliably better."""

from dataclasses import dataclass

import numpy as np

from optrule import Comparison, Criterion, Hub, InvalidInput, Rule, Scenarios, Score, Solution
from optrule.model.comparison import same_task
from optrule.model.options import check_drive
from optrule.model.rule import is_driven
from optrule.model.seen import overlap_warnings
from optrule_service.engine.api.driving import Drive, unit_for
from optrule_service.engine.api.evaluation import criterion_of, drive_for, instance_for
from optrule_service.engine.api.held_out import BLOCKS, FEWEST_ROWS, STUDENT_T_95
from optrule_service.engine.api.scores import score_of
from optrule_service.engine.drive.following import Followed, as_read
from optrule_service.engine.drive.timeline import STILL, Clock
from optrule_service.engine.objective.criteria import measure_for
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.problems.coverage import coverage_warnings
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.tolerances import OBJECTIVE_TIE, SUM_ERROR


@dataclass(frozen=True)
class _Applied:
    """What one rule does, in scenarios or departures that are in the order of time.

    Attributes:
        outcomes: What the criterion sees of each.
        tolerance: Values count as equal when they are this close.
    """

    criterion: Criterion
    score: Score
    followed: Followed
    weights: Floats
    outcomes: Floats
    tolerance: float

    def value(self, kept: Ints | slice) -> float:
        """The criterion's value on some of the rows. Lower is better."""
        measure = measure_for(self.criterion, self.weights[kept] / self.weights[kept].sum())
        return float(measure.value(self.outcomes[kept])) + self.score.preparation_cost


def compare(
    baseline: Rule, candidate: Rule, scenarios: Scenarios, drive: bool | None = None, unit: str = ""
) -> Comparison:
    """Score both rules by the candidate's criterion. `changes` is left for the wording to fill."""
    check_drive(drive)
    _check_comparable(baseline, candidate)
    criterion = criterion_of(candidate)
    rules = baseline, candidate
    drive = any(map(is_driven, rules)) if drive is None else drive
    if drive:
        clock = Clock(unit_for(baseline, unit_for(candidate, unit)), candidate.lead)
        old, new = _driven(baseline, candidate, scenarios, clock)
    elif isinstance(candidate.problem, Hub):
        old, new = _driven(baseline, candidate, scenarios, STILL)
    else:
        old, new = (_as_read(rule, scenarios, criterion) for rule in rules)
    improvement = old.value(slice(None)) - new.value(slice(None))
    reach = _reach(old, new)
    is_beyond_doubt = reach is not None and improvement - reach > old.tolerance
    numbers: dict[Solution, int] = {}
    before, after = (
        np.array([numbers.setdefault(way, len(numbers)) for way in own.solutions])[own.reached]
        for own in (old.followed, new.followed)
    )
    warnings = [warning for rule in rules for warning in coverage_warnings(rule, scenarios)]
    warnings += [warning for rule in rules for warning in overlap_warnings(rule, scenarios)]
    return Comparison(
        baseline=f"{baseline.name}@{baseline.version}",
        candidate=f"{candidate.name}@{candidate.version}",
        criterion=criterion,
        scenario_count=len(new.weights),
        baseline_score=old.score,
        candidate_score=new.score,
        improvement=improvement,
        low=None if reach is None else improvement - reach,
        high=None if reach is None else improvement + reach,
        reliably_better=bool(
            is_beyond_doubt and new.score.infeasible_share <= old.score.infeasible_share + SUM_ERROR
        ),
        changed_share=min(1.0, float(new.weights @ (before != after))),
        warnings=tuple(dict.fromkeys(warnings)),
        driven=drive,
        unit=candidate.unit or baseline.unit or unit,
    )


def _as_read(rule: Rule, scenarios: Scenarios, criterion: Criterion) -> _Applied:
    instance = instance_for(rule, scenarios)
    table = instance.table
    goal = Goal(instance, criterion)
    followed = as_read(rule, table.scenarios, table.rows)
    solutions = np.array(list(map(instance.vector, followed.solutions)))
    costs = (instance.costs @ solutions.T)[goal.everyone, followed.reached]
    outcomes = costs + instance.offset * goal.measure.is_cost - goal.baseline
    score = score_of(goal, solutions, followed.reached)
    tolerance = goal.tolerance(float(goal.measure.value(outcomes)) + score.preparation_cost)
    # Each rule may order rows of equal time in its own way, so the given order decides.
    times = table.scenarios.timestamps
    when = np.zeros(len(table)) if times is None else times[table.rows]
    order = np.lexsort([table.rows, when])
    followed = Followed(followed.solutions, followed.reached[order], followed.taken[:, order])
    return _Applied(criterion, score, followed, instance.weights[order], outcomes[order], tolerance)


def _driven(baseline: Rule, candidate: Rule, scenarios: Scenarios, clock: Clock) -> list[_Applied]:
    """Both rules on the departures that count for the fixed routes of both."""
    criterion = criterion_of(candidate)
    drives: list[Drive] = [drive_for(rule, scenarios, clock) for rule in (baseline, candidate)]
    rows = np.intersect1d(drives[0].departures.rows, drives[1].departures.rows)
    found = []
    for drive in (drive.only(rows) for drive in drives):
        departures = drive.departures
        departures.check_any()
        score = drive.own_score(criterion)
        weights = departures.weights / departures.weights.sum()
        outcomes = drive.outcomes(drive.times, criterion)
        tolerance = OBJECTIVE_TIE * abs(score.value)
        found.append(_Applied(criterion, score, drive.followed, weights, outcomes, tolerance))
    return found


def _check_comparable(baseline: Rule, candidate: Rule) -> None:
    if not same_task(baseline.problem, candidate.problem):
        raise InvalidInput(
            f"the rules cannot be compared: one gives {baseline.problem.words.task}, and the "
            f"other {candidate.problem.words.task}",
            "candidate",
        )
    if baseline.lead != candidate.lead:
        raise InvalidInput(
            f"the rules cannot be compared: their leads are {baseline.lead:g} s and "
            f"{candidate.lead:g} s. Score each with evaluate --lead",
            "candidate",
        )


def _reach(old: _Applied, new: _Applied) -> float | None:
    """Half the width of the improvement's 90% interval.

    Neighbouring rows are near copies, so the standard error is the jackknife's over blocks of
    time. Unlike a mean of the blocks' own differences, that suits every criterion.
    """
    if len(new.weights) < FEWEST_ROWS:
        return None
    in_time = np.arange(len(new.weights))
    rests = [np.setdiff1d(in_time, block) for block in np.array_split(in_time, BLOCKS)]
    improvements = [old.value(rest) - new.value(rest) for rest in rests]
    return STUDENT_T_95 * float(np.sqrt((BLOCKS - 1) * np.var(improvements)))
