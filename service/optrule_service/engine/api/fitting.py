"""One search at one depth, from an instance to a finished rule."""

from dataclasses import replace

import numpy as np

from optrule import Criterion, Evaluation, Options, Rule, Training
from optrule.model.seen import periods_of
from optrule_service.engine.api.fitting_signs import fit_signs
from optrule_service.engine.api.publishing import (
    readings_seen,
    shared_means,
    stretches_named,
    tree_for,
    with_figures,
)
from optrule_service.engine.api.publishing_cards import card_for, open_solution
from optrule_service.engine.api.scores import decisions, scores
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
    search = {"detours": _card, "signs": _signs}.get(options.shape, _tree)
    rule, scored, result = search(instance, options, depth, budget, tuning)
    criterion, scenarios = Criterion.of(options.criterion), instance.table.scenarios
    result = result if instance.solver.proven else unproven(result, options)
    record = search_record(Goal(instance, criterion), result, scored.rule.value, budget)
    return replace(
        rule,
        readings=readings_seen(instance.table, rule),
        feed=scenarios.feed,
        training=Training(
            options=options,
            fingerprint=scenarios.fingerprint,
            scores=scored,
            search=record,
            periods=periods_of(scenarios),
        ),
    )


def _tree(
    instance: Instance, options: Options, depth: int, budget: Budget, tuning: Tuning
) -> tuple[Rule, Evaluation, SearchResult]:
    searcher = Searcher(instance, options, depth, budget, tuning)
    fixed, result = searcher.fixed_solution, searcher.result()
    tree = tree_for(instance, result.plan, fixed, shared=options.shape == "shared")
    stretches = stretches_named(result.plan, tree)
    notes = [result.note, _note_on_fixed(searcher) if depth else ""]
    rule = Rule(instance.problem, tree, fixed=instance.solution(fixed), stretches=stretches)
    rule = replace(rule, mean_costs=shared_means(instance), persistence=persistence(instance))
    scored = scores(instance, rule, fixed, Criterion.of(options.criterion))
    return rule, scored, replace(result, note=" ".join(filter(None, notes)))


def _card(
    instance: Instance, options: Options, size: int, budget: Budget, tuning: Tuning
) -> tuple[Rule, Evaluation, SearchResult]:
    check_problem(instance, options)
    fixed = open_solution(instance, "a card's main route")
    target = target_of(instance, options, tuning)
    plan = search_card(target, options, size, fixed, budget, tuning)
    instance.solves += 0 if target is instance else target.solves
    card, stretches, tree = card_for(instance, plan)
    tree = with_figures(instance, tree, fixed)
    rule = Rule(instance.problem, tree, fixed=card.main, stretches=stretches, card=card)
    rule = replace(rule, mean_costs=shared_means(instance), persistence=persistence(instance))
    solutions, reached = decisions(instance, rule)
    regret = float(instance.weights @ instance.regrets(solutions)[np.arange(len(reached)), reached])
    scored = scores(instance, rule, fixed, Criterion.of(options.criterion))
    return rule, scored, labelled(instance, regret, fixed, 0.0 if size else regret, budget)


def _signs(
    instance: Instance, options: Options, size: int, budget: Budget, tuning: Tuning
) -> tuple[Rule, Evaluation, SearchResult]:
    check_problem(instance, options)
    return fit_signs(instance, options, size, budget, tuning)


def _note_on_fixed(searcher: Searcher) -> str:
    proven = searcher.fixed.stop == "optimal"
    if searcher.goal.merit_of(searcher.fixed_solution).excess:
        return (
            f"No single solution {'exists' if proven else 'was found'} that keeps the uncertain "
            "constraints, so the fixed solution breaks them too often."
        )
    return "" if proven else "The fixed solution is the best found, and not proven to be the best."
