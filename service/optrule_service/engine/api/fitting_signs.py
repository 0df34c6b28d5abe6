"""From a search's choice of signs to the rule that users see, with its scores."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optrule import Criterion, Evaluation, Leaf, Options, Rule, Sign, Solution, Stop, Stretch
from optrule.model.legs import legs_of
from optrule.model.stretches import stretch_of
from optrule_service.engine.api.driving import Drive, clock_for
from optrule_service.engine.api.publishing import means_of
from optrule_service.engine.api.publishing_cards import entered, open_solution
from optrule_service.engine.api.scores import scores
from optrule_service.engine.drive.outlook import fading
from optrule_service.engine.drive.pooled import departures_for
from optrule_service.engine.drive.timeline import STILL, Clock, has_times
from optrule_service.engine.drive.traffic import traffic_for
from optrule_service.engine.problems.forecast import persistence
from optrule_service.engine.problems.hub import HubInstance
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.on_network import NetworkInstance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.search.record import labelled
from optrule_service.engine.search.signs.candidates import Candidate
from optrule_service.engine.search.signs.hubs import search_hub
from optrule_service.engine.search.signs.search import search_signs
from optrule_service.engine.search.signs.trees import UsualTree
from optrule_service.engine.search.tuning import Tuning
from optrule_service.engine.splits.linear import terms_of
from optrule_service.engine.tree.plan import SearchResult
from optrule_service.engine.util.budget import Budget


def fit_signs(
    instance: Instance, options: Options, size: int, budget: Budget, tuning: Tuning
) -> tuple[Rule, Evaluation, SearchResult]:
    """A rule of at most `size` signs along the fixed route, or along the usual ways of a hub."""
    if isinstance(instance, HubInstance):
        return _fit_hub(instance, options, size, budget, tuning)
    assert isinstance(instance, NetworkInstance)
    table = instance.table
    fixed = open_solution(instance, "the usual route of signs")
    usual = instance.solution(fixed)
    legs = legs_of(instance.problem, usual)
    departures = None
    if clock := clock_for(options, table.scenarios):
        departures = departures_for(instance.problem, table, usual, clock)
        departures.check_any()
    chosen = search_signs(instance, options, size, legs, departures, budget, tuning)
    chosen.sort(key=lambda c: (c[0].leg, legs[c[0].leg].states.index(c[0].usual.states[0]), c[1]))
    rule = _rule_with(instance, usual, chosen)
    if clock:
        return _driven(rule, table, clock, budget)
    mean = Criterion.of("mean")
    scored = scores(instance, rule, fixed, mean)
    regret = scored.rule.mean - scored.optimum.mean
    result = labelled(instance, regret, fixed, 0.0 if size else regret, budget)
    rule = replace(_with_figures(rule, scored), persistence=persistence(instance))
    return rule, scored, replace(result, note=_not_driven(table))


def _fit_hub(
    instance: HubInstance, options: Options, size: int, budget: Budget, tuning: Tuning
) -> tuple[Rule, Evaluation, SearchResult]:
    hub = instance.problem
    table = instance.table
    clock = clock_for(options, table.scenarios) or STILL
    traffic = traffic_for(hub, table, clock)
    tree = UsualTree(hub, traffic)
    usual = tree.solution()
    departures_for(hub, table, usual, clock).check_any()
    chosen = search_hub(instance, options, size, traffic, tree, budget, tuning) if size else []
    # Signs are numbered as a vehicle meets them: towards the place, or away from it.
    distance = tree.distance_of
    chosen.sort(key=lambda c: (distance(c[0].usual) * (1 if hub.outward else -1), c[1]))
    return _driven(_rule_with(instance, usual, chosen), table, clock, budget)


def _driven(
    rule: Rule, table: Table, clock: Clock, budget: Budget
) -> tuple[Rule, Evaluation, SearchResult]:
    budget.report("Scoring the signs")
    drive = Drive(rule, table, rule.leaves[0].solution, clock)
    scored = drive.evaluation(Criterion.of("mean"))
    trust, half_life = (None, None) if clock.is_still else fading(drive.departures)
    rule = replace(_with_figures(rule, scored), persistence=trust, half_life=half_life)
    stop: Stop = "time-limit" if budget.cut_short else "heuristic"
    bound = None if scored.optimum_unproven else scored.optimum.mean
    note = _not_driven(table) if clock.is_still else ""
    return rule, scored, SearchResult(np.empty(0), stop, bound, note=note)


def _not_driven(table: Table) -> str:
    why = "" if has_times(table.scenarios) else ", as the scenarios have no timestamps"
    return f"It is trained on the costs as they are read, not for the drive{why}."


def _rule_with(
    instance: Instance, usual: Solution, chosen: Sequence[tuple[Candidate, float]]
) -> Rule:
    stretches: dict[str, Stretch] = {}
    signs = []
    for candidate, margin in chosen:
        ways = candidate.usual, candidate.detour
        own, detour = (entered(_stretch(instance, way.edges), stretches) for way in ways)
        junction = candidate.usual.nodes[0]
        signs.append(Sign(junction, own.name, detour.name, margin=margin, leg=candidate.leg))
    named = list(stretches.values())
    means = means_of(instance)
    return Rule(
        instance.problem, Leaf(usual), fixed=usual, stretches=named, signs=signs, mean_costs=means
    )


def _stretch(instance: Instance, edges: Sequence[str]) -> Stretch:
    """Each edge has a reading of its own, or else its default cost."""
    problem = instance.problem
    read = instance.table.readings_of(edges)
    terms = terms_of(instance.table, ((name, 1.0) for name in read.values()))
    unread = (edge for edge in edges if edge not in read)
    constants = {edge: float(problem.default_costs[problem.positions[edge]]) for edge in unread}
    return stretch_of(edges, dict(zip(read, terms, strict=True)), constants)


def _with_figures(rule: Rule, scored: Evaluation) -> Rule:
    """Each sign with how often training took its detour, and what those vehicles saved."""
    signs = [
        replace(sign, weight=own.weight, saving=(own.fixed_mean or 0.0) - (own.mean or 0.0))
        for sign, own in zip(rule.signs, scored.signs, strict=True)
    ]
    return replace(rule, signs=signs)
