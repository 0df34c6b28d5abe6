"""How a search ended, in the user's terms."""

from dataclasses import replace

from optrule import Options, Search
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.tree.plan import Plan, SearchResult
from optrule_service.engine.util.budget import Budget


def search_record(goal: Goal, result: SearchResult, objective: float, budget: Budget) -> Search:
    """`objective` is recomputed from the result, and already in the user's terms."""
    bound = gap = None
    if result.stop == "optimal":
        bound, gap = objective, 0.0
    elif result.bound is not None:
        bound = goal.reported(result.bound)
        gap = abs(objective - bound) / (max(abs(objective), abs(bound)) or 1.0)
    return Search(
        stop=result.stop,
        objective=objective,
        bound=bound,
        gap=gap,
        note=result.note,
        solver=result.solver,
        nominal_solves=goal.instance.solves,
        seconds=budget.elapsed,
    )


def labelled(
    instance: Instance, regret: float, plan: Plan, least: float, budget: Budget
) -> SearchResult:
    """A heuristic's plan of this mean regret, where no rule of its form has less than `least`."""
    bound = float(instance.weights @ instance.optima) + least
    if regret <= least + instance.tolerance(least):
        return SearchResult(plan, "optimal", bound)
    return SearchResult(plan, "time-limit" if budget.cut_short else "heuristic", bound)


def unproven(result: SearchResult, options: Options) -> SearchResult:
    """A result without its claims, as some of the nominal solves under it were not proven."""
    timed = options.time_limit is not None or result.stop == "time-limit"
    note = (
        "Some nominal solves were not proven optimal, so neither the fixed solution nor each "
        "scenario's optimum is, and there is no bound."
    )
    return replace(result, stop="time-limit" if timed else "heuristic", bound=None, note=note)
