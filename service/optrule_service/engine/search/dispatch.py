"""Which search answers which options."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from optrule import InvalidInput, Options
from optrule_service.engine.compatibility import check_problem
from optrule_service.engine.leaves.best import MODEST, with_ties_broken
from optrule_service.engine.leaves.by_program import UNLIMITED
from optrule_service.engine.leaves.formulation import formulation_for
from optrule_service.engine.leaves.nominal import mean_regret, solved
from optrule_service.engine.leaves.pool import Pool
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.problems.forecast import forecast
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.exact.search import search_exact, warn_if_long
from optrule_service.engine.search.general.search import best_single, search_pool
from optrule_service.engine.search.mean.search import search_mean
from optrule_service.engine.search.mip.search import check_mip, search_mip
from optrule_service.engine.search.proposals import candidates_for
from optrule_service.engine.search.record import labelled, unproven
from optrule_service.engine.search.tuning import AS_A_START, TUNED, Tuning
from optrule_service.engine.splits.candidates import allowed_readings
from optrule_service.engine.tree.margins import widened
from optrule_service.engine.tree.plan import Plan, SearchResult, SplitNode, simplified, with_leaves
from optrule_service.engine.util.arrays import Floats
from optrule_service.engine.util.budget import Budget

# Shares of the time that is left.
_FOR_THE_FIXED = 0.3
_FOR_THE_START = 0.5
_FOR_THE_SEARCH = 0.9


class Searcher:
    """The fixed solution and the rule of one request, which share a goal, a pool and the time."""

    def __init__(
        self,
        instance: Instance,
        options: Options,
        depth: int,
        budget: Budget,
        tuning: Tuning = TUNED,
    ) -> None:
        allowed_readings(instance, options)
        check_problem(instance, options)
        self.goal = Goal(instance, options.criterion, options.allowed_violations)
        self._instance, self._options, self._depth, self._budget = instance, options, depth, budget
        self._proving = options.method in ("exact", "mip")
        self._tuning = AS_A_START if self._proving else tuning
        self._effort = UNLIMITED if self._proving else MODEST
        if options.method == "mip":
            check_mip(self.goal, options, depth, budget)
        _check_feasible_alone(self.goal)
        self._pool = None if self.goal.plain else Pool(self.goal)
        if options.method == "exact" and depth:
            warn_if_long(self.goal, self._pool, options, depth, budget)

    @cached_property
    def fixed(self) -> SearchResult:
        """The best single solution. If none is feasible often enough, one that comes close."""
        if self._pool is None:
            return SearchResult(self._instance.best_on_average([self.goal.everyone])[0], "optimal")
        self._budget.report("Finding the fixed solution")
        budget = _part(self._budget, _FOR_THE_FIXED if self._depth else 1.0)
        found = best_single(self._pool, budget.share(_FOR_THE_SEARCH), self._effort)
        return replace(found, plan=self._finished(found.plan, budget))

    @property
    def fixed_solution(self) -> Floats:
        assert not isinstance(self.fixed.plan, SplitNode)
        return self.fixed.plan

    def result(self) -> SearchResult:
        """The rule, with the best bound that is known."""
        goal, found = self.goal, self._found()
        _ = goal.least  # its solves count towards what is proven
        merit = goal.merit_of(found.plan)
        if merit.excess:
            raise _no_rule(self._options, self._depth, found, merit.excess + goal.allowed)
        if not self._instance.solver.proven:
            return unproven(found, self._options)
        bound = max(goal.least, -np.inf if found.bound is None else found.bound)
        if found.stop == "optimal" or goal.cutoff(merit) <= goal.least:
            note = found.note if found.stop == "optimal" else ""
            return replace(found, stop="optimal", bound=merit.value, note=note)
        return replace(found, bound=min(bound, merit.value) if bound > -np.inf else None)

    def _found(self) -> SearchResult:
        options, depth = self._options, self._depth
        if not depth and options.method != "mip":
            return self.fixed
        if not self._proving:
            return self._heuristic(options, self._budget)
        # Under exact and mip, refined is only a start, and may take part of the time.
        start = self._heuristic(
            replace(options, method="refined"), _part(self._budget, _FOR_THE_START)
        )
        budget = _part(self._budget, _FOR_THE_SEARCH if self._pool else 1.0)
        if not self._instance.solver.proven:  # both proofs prune by the scenarios' optima
            return start
        if options.method == "mip":
            form = self._pool.formulation if self._pool else formulation_for(self.goal)
            assert form is not None
            found = search_mip(form, options, depth, start.plan, budget)
            if start.stop == "optimal" and found.stop != "optimal":
                found = replace(start, solver=found.solver)
        elif start.stop == "optimal":
            found = start
        else:
            found = search_exact(self.goal, self._pool, options, depth, start.plan, budget)
        return replace(found, plan=self._finished(found.plan, self._budget))

    def _heuristic(self, options: Options, budget: Budget) -> SearchResult:
        if self._pool is None:
            instance, target = self._instance, target_of(self._instance, options, self._tuning)
            if target is instance or not self._depth:
                return search_mean(instance, options, self._depth, budget, self._tuning)
            # Trials on held-out blocks repeat this search, so it does without the exact greedy.
            quick = replace(self._tuning, scan_work=0)
            plan = search_mean(target, options, self._depth, budget, quick).plan
            instance.solves += target.solves
            return labelled(instance, mean_regret(instance, plan), plan, 0.0, budget)
        if not self._depth:
            return self.fixed
        fixed = self.fixed_solution
        candidates = candidates_for(self._instance, options, self._tuning)
        found = search_pool(
            self._pool, options, self._depth, fixed, candidates, _part(budget, _FOR_THE_SEARCH)
        )
        return replace(found, plan=self._finished(found.plan, budget))

    def _finished(self, plan: Plan, budget: Budget) -> Plan:
        """An equally good plan, with the leaves and the margins that should do best on new data."""
        instance, options = self._instance, self._options
        if self._pool is None:
            plan = solved(instance, plan)
        else:
            groups, solutions = self.goal.parts(plan)
            solutions = with_ties_broken(self._pool, groups, solutions, budget, self._effort)
            plan = with_leaves(plan, iter(solutions))
        plan = simplified(plan, self.goal.everyone)
        if options.method == "greedy" or not isinstance(plan, SplitNode):
            return plan
        return widened(instance, candidates_for(instance, options, self._tuning), plan, options)


def target_of(instance: Instance, options: Options, tuning: Tuning) -> Instance:
    """The instance to fit a rule to: under `refined` with a lead, that of the forecast costs."""
    forecasting = instance.table.looks_ahead and options.method == "refined" and tuning.forecast
    return forecast(instance) if forecasting and len(instance) >= tuning.many_rows else instance


def _part(budget: Budget, fraction: float) -> Budget:
    """A share of the time left, for a step whose progress is worth showing."""
    return Budget(
        budget.remaining * fraction, lambda p: budget.report(p.stage, p.fraction, p.warning)
    )


def _check_feasible_alone(goal: Goal) -> None:
    """Refuse scenarios in which nothing is feasible, if they weigh more than may be violated."""
    instance = goal.instance
    if not instance.uncertain:
        return
    hopeless = instance.hopeless
    if instance.weights @ hopeless > goal.allowed:
        raise InvalidInput(
            f"row {instance.table.rows[hopeless].min() + 1}: no solution keeps this scenario's "
            f"constraints; such rows have {instance.weights @ hopeless:.3g} of the weight, so "
            "remove them, or set allowed_violations at least that high",
            "scenarios",
        )


def _no_rule(options: Options, depth: int, found: SearchResult, violated: float) -> InvalidInput:
    proven = found.stop == "optimal"
    what = "exists" if proven else "was found"
    further = "" if proven else ", allow more time, or use the method exact"
    return InvalidInput(
        f"no rule of depth {depth} {what} that keeps the uncertain constraints; one breaks them on "
        f"{violated:.3g} of the weight, so raise allowed_violations or the depth{further}",
        "options.allowed_violations",
    )
