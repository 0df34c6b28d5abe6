"""One search at one depth, from an instance to a finished rule."""

from dataclasses import replace

import numpy as np

from optrule import Criterion, InvalidInput, Options, Rule, Training
from optrule_service.engine.api.evaluation import decisions, scores
from optrule_service.engine.api.publishing import (
    readings_seen,
    shared_means,
    stretches_named,
    tree_for,
    with_figures,
)
from optrule_service.engine.api.publishing_cards import card_for
from optrule_service.engine.compatibility import check_problem
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.problems.forecast import persistence
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.detours.search import search_card
from optrule_service.engine.search.dispatch import Searcher, target_of
from optrule_service.engine.search.record import labelled, search_record, unproven
from optrule_service.engine.search.tuning import TUNED, Tuning
from optrule_service.engine.tree.plan import SearchResult
from optrule_service.engine.util.budget import Budget


def fit(
    instance: Instance, options: Options, depth: int, budget: Budget, tuning: Tuning = TUNED
) -> Rule:
    instance.solver.budget = budget
    search = _card if options.shape == "detours" else _tree
    rule, result = search(instance, options, depth, budget, tuning)
    assert rule.fixed is not None
    criterion, scenarios = Criterion.of(options.criterion), instance.table.scenarios
    scored = scores(instance, rule.tree, instance.vector(rule.fixed), criterion)
    result = result if instance.solver.proven else unproven(result, options)
    record = search_record(Goal(instance, criterion), result, scored.rule.value, budget)
    return replace(
        rule,
        readings=readings_seen(instance.table, rule.tree),
        feed=scenarios.feed,
        mean_costs=shared_means(instance),
        persistence=persistence(instance),
        training=Training(
            options=options, fingerprint=scenarios.fingerprint, scores=scored, search=record
        ),
    )


def _tree(
    instance: Instance, options: Options, depth: int, budget: Budget, tuning: Tuning
) -> tuple[Rule, SearchResult]:
    searcher = Searcher(instance, options, depth, budget, tuning)
    fixed, result = searcher.fixed_solution, searcher.result()
    tree = tree_for(instance, result.plan, fixed, shared=options.shape == "shared")
    stretches = stretches_named(result.plan, tree)
    notes = [result.note, _note_on_fixed(searcher) if depth else ""]
    rule = Rule(instance.problem, tree, fixed=instance.solution(fixed), stretches=stretches)
    return rule, replace(result, note=" ".join(filter(None, notes)))


def _card(
    instance: Instance, options: Options, size: int, budget: Budget, tuning: Tuning
) -> tuple[Rule, SearchResult]:
    check_problem(instance, options)
    everyone = np.arange(len(instance))
    fixed = instance.best_on_average([everyone])[0]
    if instance.infeasible(fixed[None]).any():
        raise InvalidInput(
            "a card's main route must be open in every scenario, and none is; use the shape shared "
            "or per-node, whose questions can ask about closures",
            "options.shape",
        )
    target = target_of(instance, options, tuning)
    plan = search_card(target, options, size, fixed, budget, tuning)
    instance.solves += 0 if target is instance else target.solves
    card, stretches, tree = card_for(instance, plan)
    tree = with_figures(instance, tree, fixed)
    solutions, reached = decisions(instance, tree)
    regret = float(instance.weights @ instance.regrets(solutions)[everyone, reached])
    rule = Rule(instance.problem, tree, fixed=card.main, stretches=stretches, card=card)
    return rule, labelled(instance, regret, fixed, 0.0 if size else regret, budget)


def _note_on_fixed(searcher: Searcher) -> str:
    proven = searcher.fixed.stop == "optimal"
    if searcher.goal.merit_of(searcher.fixed_solution).excess:
        return (
            f"No single solution {'exists' if proven else 'was found'} that keeps the uncertain "
            "constraints, so the fixed solution breaks them too often."
        )
    return "" if proven else "The fixed solution is the best found, and not proven to be the best."
