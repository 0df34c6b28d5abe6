"""One search at one depth, from an instance to a finished rule."""

from dataclasses import replace

from optrule import Criterion, Options, Rule, Search, Training
from optrule_service.engine import methods
from optrule_service.engine.budget import Budget
from optrule_service.engine.evaluation import scores
from optrule_service.engine.finish import readings_seen, tree_for
from optrule_service.engine.instance import Instance
from optrule_service.engine.plan import Fork


def fit(instance: Instance, options: Options, depth: int, budget: Budget) -> Rule:
    outcome = methods.search(instance, options, depth, budget)
    fixed = methods.search(instance, replace(options, method="greedy"), 0, Budget()).plan
    assert not isinstance(fixed, Fork)
    tree = tree_for(instance, outcome.plan, fixed, shared=options.shape == "shared")
    scored = scores(instance, tree, fixed, Criterion.of(options.criterion))
    search = Search(
        stop=outcome.stop,
        objective=scored.rule.value,
        note=outcome.note,
        solver=outcome.solver,
        nominal_solves=instance.solves,
        seconds=budget.elapsed,
    )
    fingerprint = instance.table.scenarios.fingerprint
    return Rule(
        instance.problem,
        tree,
        fixed=instance.solution(fixed),
        readings=readings_seen(instance.table, tree),
        training=Training(options=options, fingerprint=fingerprint, scores=scored, search=search),
    )
