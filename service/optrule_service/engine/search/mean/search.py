"""`greedy` and `refined` for the mean, which need only a nominal solver."""

from optrule import Options
from optrule_service.engine.leaves.nominal import UNSOLVED, mean_regret, solved
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.mean.greedy import greedy
from optrule_service.engine.search.mean.refined import greedy_on_pool, refined, shortlist
from optrule_service.engine.search.proposals import candidates_for
from optrule_service.engine.search.record import labelled
from optrule_service.engine.search.tuning import Tuning
from optrule_service.engine.splits.candidates import allowed_readings
from optrule_service.engine.tree.plan import SearchResult
from optrule_service.engine.util.budget import Budget


def search_mean(
    instance: Instance, options: Options, depth: int, budget: Budget, tuning: Tuning
) -> SearchResult:
    if depth == 0:
        return SearchResult(solved(instance, UNSOLVED), "optimal")
    least = 0.0
    if options.method == "refined" and not _scan_pays(instance, options, tuning):
        candidates = candidates_for(instance, options, tuning, shortlist(instance, options, tuning))
        plan = solved(instance, UNSOLVED)
    else:
        candidates = candidates_for(instance, options, tuning)
        plan = greedy(instance, candidates, options, depth, budget)
        if not instance.solver.proven and not budget.spent():
            plan = greedy_on_pool(instance, candidates, options, depth, budget, tuning)
        # No rule beats the scenarios' own optima, nor the greedy rule if that has one single split.
        elif depth == 1 and options.splits == "single" and not budget.cut_short:
            least = 0.0 if instance.narrowed else mean_regret(instance, plan)
    if options.method == "refined" and not budget.spent():
        plan = refined(instance, candidates, options, depth, plan, budget, tuning)
    return labelled(instance, mean_regret(instance, plan), plan, least, budget)


def _scan_pays(instance: Instance, options: Options, tuning: Tuning) -> bool:
    """Whether the exact greedy is quick enough to serve as one of `refined`'s starts."""
    work = instance.costs.size * len(allowed_readings(instance, options))
    few_rows = len(instance) < tuning.many_rows
    return (few_rows and instance.solver.fast) or (
        instance.solver.cheap_scan and work <= tuning.scan_work
    )
