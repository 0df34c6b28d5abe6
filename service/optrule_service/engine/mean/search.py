"""The methods that need only a nominal solver."""

from optrule import Options
from optrule_service.engine.budget import Budget
from optrule_service.engine.instance import Instance
from optrule_service.engine.mean.greedy import greedy
from optrule_service.engine.plan import Outcome
from optrule_service.engine.splits.proposals import candidates_for


def search_mean(instance: Instance, options: Options, depth: int, budget: Budget) -> Outcome:
    candidates = candidates_for(instance, options)
    plan = greedy(instance, candidates, options, depth, budget)
    if budget.cut_short:
        return Outcome(plan, "time-limit")
    return Outcome(
        plan,
        "optimal" if depth == 0 or (depth == 1 and options.splits == "single") else "heuristic",
    )
