"""One search at one depth, from an instance to a finished rule."""

from dataclasses import replace

from optrule import Criterion, Options, Rule, Training
from optrule_service.engine.api.evaluation import scores
from optrule_service.engine.api.publishing import (
    readings_seen,
    shared_means,
    stretches_named,
    tree_for,
)
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.dispatch import Searcher
from optrule_service.engine.search.record import search_record
from optrule_service.engine.search.tuning import TUNED, Tuning
from optrule_service.engine.util.budget import Budget


def fit(
    instance: Instance, options: Options, depth: int, budget: Budget, tuning: Tuning = TUNED
) -> Rule:
    instance.solver.budget = budget
    searcher = Searcher(instance, options, depth, budget, tuning)
    goal, fixed, result = searcher.goal, searcher.fixed_solution, searcher.result()
    tree = tree_for(instance, result.plan, fixed, shared=options.shape == "shared")
    scored = scores(instance, tree, fixed, Criterion.of(options.criterion))
    notes = [result.note, _note_on_fixed(searcher) if depth else ""]
    result = replace(result, note=" ".join(filter(None, notes)))
    search = search_record(goal, result, scored.rule.value, budget)
    fingerprint = instance.table.scenarios.fingerprint
    return Rule(
        instance.problem,
        tree,
        fixed=instance.solution(fixed),
        readings=readings_seen(instance.table, tree),
        feed=instance.table.scenarios.feed,
        stretches=stretches_named(result.plan, tree),
        mean_costs=shared_means(instance),
        training=Training(options=options, fingerprint=fingerprint, scores=scored, search=search),
    )


def _note_on_fixed(searcher: Searcher) -> str:
    proven = searcher.fixed.stop == "optimal"
    if searcher.goal.merit_of(searcher.fixed_solution).excess:
        return (
            f"No single solution {'exists' if proven else 'was found'} that keeps the uncertain "
            "constraints, so the fixed solution breaks them too often."
        )
    return "" if proven else "The fixed solution is the best found, and not proven to be the best."
