"""`greedy` and `refined` for the mean, which need only a nominal solver."""

from optrule import Options
from optrule_service.engine.leaves.nominal import UNSOLVED, mean_regret, solved
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.mean.greedy import greedy
from optrule_service.engine.search.mean.refined import refined
from optrule_service.engine.search.proposals import candidates_for
from optrule_service.engine.search.tuning import Tuning
from optrule_service.engine.tree.plan import SearchResult
from optrule_service.engine.util.budget import Budget


def search_mean(
    instance: Instance, options: Options, depth: int, budget: Budget, tuning: Tuning
) -> SearchResult:
    if depth == 0:
        return SearchResult(solved(instance, UNSOLVED), "optimal")
    candidates = candidates_for(instance, options)
    plan = greedy(instance, candidates, options, depth, budget)
    # No rule beats the scenarios' own optima, nor the greedy rule if that has one single split.
    exhaustive = depth == 1 and options.splits == "single" and not budget.cut_short
    least = mean_regret(instance, plan) if exhaustive else 0.0
    if options.method == "refined" and not budget.spent():
        plan = refined(instance, candidates, options, depth, plan, budget, tuning)
    bound = float(instance.weights @ instance.optima) + least
    if mean_regret(instance, plan) <= least + instance.tolerance(least):
        return SearchResult(plan, "optimal", bound)
    return SearchResult(plan, "time-limit" if budget.cut_short else "heuristic", bound)
