"""From a search's choice of signs to the rule that users see, with its scores."""

from collections.abc import Sequence
from dataclasses import replace

from optrule import Criterion, Evaluation, Leaf, Options, Rule, Sign, Stop, Stretch
from optrule.model.legs import legs_of
from optrule.model.problems.network import OnNetwork
from optrule_service.engine.api.driving import Drive, clock_for
from optrule_service.engine.api.publishing import means_of
from optrule_service.engine.api.publishing_cards import entered, open_solution
from optrule_service.engine.api.scores import scores
from optrule_service.engine.drive.departures import departures_for
from optrule_service.engine.drive.outlook import fading
from optrule_service.engine.drive.timeline import has_times
from optrule_service.engine.problems.forecast import persistence
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.record import labelled
from optrule_service.engine.search.signs.candidates import Candidate
from optrule_service.engine.search.signs.search import search_signs
from optrule_service.engine.search.tuning import Tuning
from optrule_service.engine.splits.compare import stretch_for
from optrule_service.engine.tree.plan import SearchResult
from optrule_service.engine.util.budget import Budget


def fit_signs(
    instance: Instance, options: Options, size: int, budget: Budget, tuning: Tuning
) -> tuple[Rule, Evaluation, SearchResult]:
    """A rule of at most `size` signs along the fixed route."""
    problem, table = instance.problem, instance.table
    assert isinstance(problem, OnNetwork)
    fixed = open_solution(instance, "the usual route of signs")
    usual = instance.solution(fixed)
    legs = legs_of(problem, usual)
    departures = None
    if clock := clock_for(options, table.scenarios):
        departures = departures_for(problem, table, usual, clock.unit, clock.delay)
        departures.check_any()
    chosen = search_signs(instance, options, size, legs, departures, budget, tuning)
    chosen.sort(key=lambda c: (c[0].leg, legs[c[0].leg].states.index(c[0].usual.states[0]), c[1]))
    signs, stretches = _signs_for(instance, chosen)
    means = means_of(instance)
    rule = Rule(
        problem, Leaf(usual), fixed=usual, stretches=stretches, signs=signs, mean_costs=means
    )
    mean = Criterion.of("mean")
    if clock and departures is not None:
        scored = Drive(rule, table, usual, clock).evaluation(mean)
        trust, half_life = fading(departures)
        rule = replace(rule, persistence=trust, half_life=half_life)
        stop: Stop = "time-limit" if budget.cut_short else "heuristic"
        bound = None if scored.optimum_unproven else scored.optimum.mean
        return _with_figures(rule, scored), scored, SearchResult(fixed, stop, bound)
    scored = scores(instance, rule, fixed, mean)
    regret = scored.rule.mean - scored.optimum.mean
    result = labelled(instance, regret, fixed, 0.0 if size else regret, budget)
    why = "" if has_times(table.scenarios) else ", as the scenarios have no timestamps"
    note = f"It is trained on the costs as they are read, not for the drive{why}."
    rule = replace(_with_figures(rule, scored), persistence=persistence(instance))
    return rule, scored, replace(result, note=note)


def _signs_for(
    instance: Instance, chosen: Sequence[tuple[Candidate, float]]
) -> tuple[list[Sign], list[Stretch]]:
    stretches: dict[str, Stretch] = {}
    signs = []
    for candidate, margin in chosen:
        ways = candidate.usual, candidate.detour
        usual, detour = (entered(stretch_for(instance, way.edges), stretches) for way in ways)
        junction = candidate.usual.nodes[0]
        signs.append(Sign(junction, usual.name, detour.name, margin=margin, leg=candidate.leg))
    return signs, list(stretches.values())


def _with_figures(rule: Rule, scored: Evaluation) -> Rule:
    """Each sign with how often training took its detour, and what those vehicles saved."""
    signs = [
        replace(sign, weight=own.weight, saving=(own.fixed_mean or 0.0) - (own.mean or 0.0))
        for sign, own in zip(rule.signs, scored.signs, strict=True)
    ]
    return replace(rule, signs=signs)
