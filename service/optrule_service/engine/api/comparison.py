"""Two rules on the same scenarios, and whether the second is reliably better."""

import numpy as np

from optrule import Comparison, Criterion, InvalidInput, Rule, Scenarios
from optrule.model.comparison import same_task
from optrule_service.engine.api.evaluation import criterion_of, decisions, instance_for, score_of
from optrule_service.engine.api.held_out import BLOCKS, FEWEST_ROWS, STUDENT_T_95, in_time_order
from optrule_service.engine.objective.criteria import measure_for
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.problems.coverage import coverage_warnings
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.tolerances import SUM_ERROR


class _Applied:
    """What one rule does. Its arrays are in the order of the scenarios as they were given."""

    def __init__(self, rule: Rule, scenarios: Scenarios, criterion: Criterion) -> None:
        instance = instance_for(rule, scenarios)
        solutions, reached = decisions(instance, rule.tree)
        self.warnings = coverage_warnings(rule, instance.table.scenarios)
        self.goal = goal = Goal(instance, criterion)
        self.score = score_of(goal, solutions, reached)
        order = np.argsort(instance.table.rows)
        self.rows: Ints = instance.table.rows[order]
        self.weights: Floats = instance.weights[order]
        self.leaves: Ints = reached[order]
        costs = (instance.costs @ solutions.T)[goal.everyone, reached]
        offset = instance.offset * goal.measure.is_cost
        self._outcomes = (costs + offset - goal.baseline)[order]

    def value(self, kept: Ints | slice) -> float:
        """The criterion's value on some of the rows. Lower is better."""
        weights = self.weights[kept] / self.weights[kept].sum()
        measure = measure_for(self.goal.measure.criterion, weights)
        return float(measure.value(self._outcomes[kept])) + self.score.preparation_cost


def compare(baseline: Rule, candidate: Rule, scenarios: Scenarios) -> Comparison:
    """Score both rules by the candidate's criterion. `changes` is left for the wording to fill."""
    _check_comparable(baseline, candidate)
    criterion = criterion_of(candidate)
    old, new = (_Applied(rule, scenarios, criterion) for rule in (baseline, candidate))
    value = old.value(slice(None))
    improvement = value - new.value(slice(None))
    reach = _reach(old, new)
    is_beyond_doubt = reach is not None and improvement - reach > old.goal.tolerance(value)
    differs = np.array(
        [[a.solution != b.solution for b in candidate.leaves] for a in baseline.leaves]
    )
    return Comparison(
        baseline=f"{baseline.name}@{baseline.version}",
        candidate=f"{candidate.name}@{candidate.version}",
        criterion=criterion,
        scenario_count=len(new.rows),
        baseline_score=old.score,
        candidate_score=new.score,
        improvement=improvement,
        low=None if reach is None else improvement - reach,
        high=None if reach is None else improvement + reach,
        reliably_better=bool(
            is_beyond_doubt and new.score.infeasible_share <= old.score.infeasible_share + SUM_ERROR
        ),
        changed_share=min(1.0, float(new.weights @ differs[old.leaves, new.leaves])),
        warnings=tuple(dict.fromkeys([*old.warnings, *new.warnings])),
    )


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
    if len(new.rows) < FEWEST_ROWS:
        return None
    table = new.goal.instance.table
    in_time = np.searchsorted(new.rows, table.rows[in_time_order(table, "test")])
    rests = [np.setdiff1d(in_time, block) for block in np.array_split(in_time, BLOCKS)]
    improvements = [old.value(rest) - new.value(rest) for rest in rests]
    return STUDENT_T_95 * float(np.sqrt((BLOCKS - 1) * np.var(improvements)))
