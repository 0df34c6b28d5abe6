"""Scores, estimates and the end of a search, in words."""

from optrule.model.criteria import Criterion
from optrule.model.problems.hub import Hub
from optrule.model.results import Estimate, Evaluation, Score, Search
from optrule.model.training import Training
from optrule.wording.values import counted, exact, percent, plain, rounded
from optrule.wording.vocabulary import ScoreWords, Vocabulary

_STOPS = {
    "optimal": "proven optimal",
    "heuristic": "heuristic, not proven optimal",
    "time-limit": "stopped at the time limit, not proven optimal",
}


def training_record(training: Training, names: Vocabulary) -> list[str]:
    """What a reader should know of a rule's training, a paragraph each."""
    record = [_training_scores(training.scores, names)]
    if training.estimate is not None:
        record.append(_held_out(training.estimate))
    record += _warning_of_the_drive(training, names)
    unit = value_unit(training.scores.criterion, names.scoring)
    return [*record, f"Search ({training.options.method}): {search_end(training.search, unit)}"]


def short_record(training: Training, names: Vocabulary) -> list[str]:
    """The same for a card or signs, which must stay short."""
    scores, search = training.scores, training.search
    gain = names.saving(
        (scores.fixed.mean - scores.rule.mean) * (-1 if names.problem.maximize else 1)
    )
    gap = "" if scores.gap_closed is None else f": {percent(scores.gap_closed)} of the gap"
    if gap and scores.optimum_unproven:
        gap += " to the best found"
    if scores.driven:  # a driver reads this, so it is shorter still
        how = "search cut short" if search.stop == "time-limit" else search.stop
        record = [f"Training{_over_ends(scores, names)}: {gain}{gap.replace(':', ',', 1)} ({how})."]
        ending = _note(search).strip()
    else:
        cases = _cases(scores, "training ") + _over_ends(scores, names)
        record = [f"On {cases} it {gain} on average{gap}."]
        ending = f"Search: {_STOPS[search.stop]}.{_note(search)}"
    if training.estimate is not None:
        record.append(_held_out(training.estimate))
    return [" ".join([*record, ending]).strip(), *_warning_of_the_drive(training, names)]


def _over_ends(scores: Evaluation, names: Vocabulary) -> str:
    """A hub's figures are pooled, and promise nothing for any one trip."""
    if not isinstance(names.problem, Hub):
        return ""
    return f" over {counted(scores.end_count, names.problem.end_noun)}"


def _warning_of_the_drive(training: Training, names: Vocabulary) -> list[str]:
    scores = training.scores
    if scores.driven or scores.driven_saving is None:
        return []
    advice = "leave out --no-drive" if training.options.shape == "signs" else "use --shape signs"
    return [f"Driven, it {names.saving(scores.driven_saving)}. To train for the drive, {advice}."]


def _cases(scores: Evaluation, kind: str = "") -> str:
    return counted(scores.scenario_count, kind + ("drive" if scores.driven else "scenario"))


def criterion_name(criterion: Criterion, words: ScoreWords) -> str:
    return {
        "mean": f"mean {words.amount}",
        "worst-case": f"worst {words.amount}",
        "variance": "variance",
        "cvar": f"CVaR {exact(criterion.alpha or 0)}",
        "max-regret": "max regret",
    }[criterion.kind]


def value_unit(criterion: Criterion, words: ScoreWords) -> str:
    return "" if criterion.kind == "variance" else words.unit


def interval(estimate: Estimate) -> str:
    if estimate.low is None or estimate.high is None:
        return ""
    return f"{percent(estimate.low)} to {percent(estimate.high)}"


def search_end(search: Search, unit: str) -> str:
    facts = [_STOPS[search.stop]]
    if search.solver:
        facts.append(f"solver {search.solver}")
    if search.bound is not None:
        facts.append(f"bound {rounded(search.bound, unit)}")
    if search.gap is not None:
        facts.append(f"gap to the bound {percent(search.gap)}")
    return f"{'; '.join(facts)}.{_note(search)}"


def _note(search: Search) -> str:
    return f" Note: {plain(search.note).removesuffix('.')}." if search.note else ""


def _training_scores(scores: Evaluation, names: Vocabulary) -> str:
    unit = value_unit(scores.criterion, names.scoring)
    rule, fixed, optimum = (
        rounded(score.value, unit) + _extras(score, names)
        for score in (scores.rule, scores.fixed, scores.optimum)
    )
    if scores.gap_closed is None:
        gap = "There is no gap to close"
    else:
        mean = criterion_name(Criterion.of("mean"), names.scoring)
        measure = "" if scores.criterion.kind == "mean" else f", by the {mean}"
        gap = f"Gap closed in training{measure}: {percent(scores.gap_closed)}"
    best = "best found, not proven optimal" if scores.optimum_unproven else "optimum"
    case = "drive" if scores.driven else "scenario"
    why = "did not end within the rows" if scores.driven else "had no later row"
    unpaired = f" ({scores.unpaired_count} more {why})" if scores.unpaired_count else ""
    return (
        f"Training scores, on {_cases(scores)}{_over_ends(scores, names)}{unpaired}: "
        f"{criterion_name(scores.criterion, names.scoring)} {rule}, against {fixed} for the fixed "
        f"{names.words.noun} and {optimum} for each {case}'s {best}. {gap}."
    )


def _extras(score: Score, names: Vocabulary) -> str:
    extras = []
    if score.preparation_cost:
        extras.append(f"with {rounded(score.preparation_cost, names.unit)} for preparation")
    if score.infeasible_share:
        extras.append(f"infeasible in {percent(score.infeasible_share)}")
    return f" ({', '.join(extras)})" if extras else ""


def _held_out(estimate: Estimate) -> str:
    start = f"Held out, on {counted(estimate.block_count, 'block')} of time"
    if estimate.gap_closed is None:
        return f"{start}: there is no gap to close."
    span = f" (90% interval: {interval(estimate)})" if interval(estimate) else ""
    return f"{start}: {percent(estimate.gap_closed)} of the gap closed{span}."
