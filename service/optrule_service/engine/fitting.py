"""One search at one depth, from an instance to a finished rule."""

from dataclasses import replace

from optrule import Criterion, Options, Rule, Training
from optrule_service.engine.budget import Budget
from optrule_service.engine.evaluation import scores
from optrule_service.engine.finish import readings_seen, tree_for
from optrule_service.engine.instance import Instance
from optrule_service.engine.methods import Searcher
from optrule_service.engine.record import search_record


def fit(instance: Instance, options: Options, depth: int, budget: Budget) -> Rule:
    searcher = Searcher(instance, options, depth, budget)
    goal, fixed, outcome = searcher.goal, searcher.fixed_solution, searcher.outcome()
    tree = tree_for(instance, outcome.plan, fixed, shared=options.shape == "shared")
    scored = scores(instance, tree, fixed, Criterion.of(options.criterion))
    notes = [outcome.note, _note_on_fixed(searcher) if depth else ""]
    outcome = replace(outcome, note=" ".join(filter(None, notes)))
    search = search_record(goal, outcome, scored.rule.value, budget)
    fingerprint = instance.table.scenarios.fingerprint
    return Rule(
        instance.problem,
        tree,
        fixed=instance.solution(fixed),
        readings=readings_seen(instance.table, tree),
        training=Training(options=options, fingerprint=fingerprint, scores=scored, search=search),
    )


def _note_on_fixed(searcher: Searcher) -> str:
    proven = searcher.fixed.stop == "optimal"
    if searcher.goal.standing_of(searcher.fixed_solution).excess:
        return (
            f"No single solution {'exists' if proven else 'was found'} that keeps the uncertain "
            "constraints, so the fixed solution breaks them too often."
        )
    return "" if proven else "The fixed solution is the best found, and not proven to be the best."
