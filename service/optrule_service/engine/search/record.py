"""How a search ended, in the user's terms."""

from optrule import Search
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.tree.plan import SearchResult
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
