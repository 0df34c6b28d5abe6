"""The best few solutions when each scenario simply takes its best, with no rule to say which."""

import numpy as np

from optrule import InvalidInput, Search
from optrule.model.options import MinSumMinMethod
from optrule_service.engine.leaves.formulation import check_size, formulation_for
from optrule_service.engine.leaves.good_solutions import solution_pool
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.mip.assignment import AssignmentProgram
from optrule_service.engine.search.record import search_record
from optrule_service.engine.tree.layout import groups_of
from optrule_service.engine.tree.plan import SearchResult
from optrule_service.engine.util.arrays import Floats, distinct_rows
from optrule_service.engine.util.budget import Budget

_POOL = 64


def best_few(
    instance: Instance, count: int, method: MinSumMinMethod, budget: Budget
) -> tuple[Floats, Search]:
    """At most `count` distinct solutions with the least mean cost, and how the search ended."""
    goal = Goal(instance, "mean")
    if not goal.plain:
        raise InvalidInput(
            "min-sum-min takes no uncertain constraints or preparation costs; evaluate without it",
            "min_sum_min",
        )
    solutions = _local_search(instance, count, budget)
    regret = _regret(instance, solutions)
    if count == 1 or regret <= instance.tolerance(regret):
        result = SearchResult(solutions, "optimal")
    elif method == "mip":
        result = _by_program(goal, count, solutions, budget)
    else:
        result = SearchResult(
            solutions, "time-limit" if budget.cut_short else "heuristic", goal.least
        )
    if not instance.solver.proven:
        result = SearchResult(result.plan, "heuristic", note="Not every nominal solve was proven.")
    assert isinstance(result.plan, np.ndarray)
    solutions = distinct_rows(result.plan[np.unique(instance.regrets(result.plan).argmin(1))])[0]
    objective = goal.reported(goal.least + _regret(instance, solutions))
    return solutions, search_record(goal, result, objective, budget)


def _regret(instance: Instance, solutions: Floats) -> float:
    return float(instance.weights @ instance.regrets(solutions).min(axis=1))


def _local_search(instance: Instance, count: int, budget: Budget) -> Floats:
    """While it pays, swap in solutions from a pool, or fit each to the scenarios that take it."""
    pool = solution_pool(instance, count + _POOL)
    solutions = pool[:count]
    if len(own := distinct_rows(instance.own_solutions)[0]) <= count:
        return own
    while not budget.spent():
        budget.report("Finding the best few solutions")
        regret = _regret(instance, solutions)
        groups = groups_of(instance.regrets(solutions).argmin(axis=1))
        centred = instance.best_on_average(groups)
        pool = distinct_rows(np.concatenate([pool, centred]))[0]
        moves = [_filled(instance, centred, pool, count), _swapped(instance, solutions, pool)]
        best = min(moves, key=lambda move: _regret(instance, move))
        if _regret(instance, best) >= regret - instance.tolerance(regret):
            break
        solutions = best
    return solutions


def _filled(instance: Instance, solutions: Floats, pool: Floats, count: int) -> Floats:
    """With whichever of the pool add most, up to the count."""
    regrets = instance.regrets(pool)
    while len(solutions) < count:
        now = instance.regrets(solutions).min(axis=1, initial=np.inf, keepdims=True)
        solutions = np.vstack(
            [solutions, pool[(instance.weights @ np.minimum(regrets, now)).argmin()]]
        )
    return solutions


def _swapped(instance: Instance, solutions: Floats, pool: Floats) -> Floats:
    """With each solution in turn replaced by the pool's best companion for the others."""
    for _ in range(len(solutions)):
        solutions = _filled(instance, solutions[1:], pool, len(solutions))
    return solutions


def _by_program(goal: Goal, count: int, start: Floats, budget: Budget) -> SearchResult:
    instance, form = goal.instance, formulation_for(goal)
    if form is None:
        raise InvalidInput("this problem has no MIP; use the heuristic", "min_sum_min")
    assignments = len(instance) * count
    entries = assignments * len(instance.items)
    check_size(entries, assignments, "use the heuristic", "min_sum_min", budget)
    budget.report("Solving the MIP for the best few solutions")
    program = AssignmentProgram(form, count)
    # The solutions have no order, so number them as the scenarios first take them.
    program.fix(program.reaches[np.triu_indices(len(instance), 1, count)], 0)
    taken, leaves = distinct_rows(start[instance.regrets(start).argmin(axis=1)])
    solver = program.solver(None)
    answer = program.solve_from(leaves, taken[leaves], solver, budget)
    found = [start] if answer.values is None else [start, program.solutions(answer.values)]
    best = min(found, key=lambda solutions: _regret(instance, solutions))
    value, bound = goal.least + _regret(instance, best), max(goal.least, program.bound(answer))
    if abs(value - bound) <= form.slack(value):
        return SearchResult(best, "optimal", solver=solver)
    stopped = answer.status == "stopped" and budget.remaining < np.inf
    return SearchResult(
        best, "time-limit" if stopped else "heuristic", min(bound, value), solver=solver
    )
