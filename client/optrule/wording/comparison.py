"""Two rules side by side, as text."""

from optrule import Comparison, Rule
from optrule.wording.changes import changes
from optrule.wording.score_tables import case_noun
from optrule.wording.scores import criterion_name, value_unit
from optrule.wording.tables import TextTable
from optrule.wording.text import wrapped
from optrule.wording.values import capital, counted, percent, plain, rounded
from optrule.wording.vocabulary import Vocabulary


def comparison_text(found: Comparison, baseline: Rule, candidate: Rule, unit: str) -> str:
    names = Vocabulary(candidate, unit or candidate.unit)
    noun = case_noun(found)
    changed = f"They decide differently in {percent(found.changed_share)} of the {noun}s."
    lines = changes(baseline, candidate, names.unit)
    listed = [wrapped(f"- {line}", hanging="  ") for line in lines]
    return "\n\n".join(
        [
            f"Both rules{', driven,' * found.driven} on {counted(found.scenario_count, noun)}.",
            str(_table(found, names)),
            wrapped(f"{_verdict(found, names)} {changed}"),
            "\n".join(listed) or f"The questions and the {names.words.noun}s are the same.",
        ]
    )


def _table(found: Comparison, names: Vocabulary) -> TextTable:
    scores = [found.baseline_score, found.candidate_score]
    mean = "Mean gain" if names.problem.maximize else "Mean cost"
    columns = {mean: [rounded(score.mean, names.unit) for score in scores]}
    prepared = any(score.preparation_cost for score in scores)
    if prepared or found.criterion.kind != "mean":
        title = capital(criterion_name(found.criterion, names)) + " with preparation" * prepared
        unit = value_unit(found.criterion, names)
        columns[title] = [rounded(score.value, unit) for score in scores]
    if any(score.infeasible_share for score in scores):
        columns["Infeasible"] = [percent(score.infeasible_share) for score in scores]
    rules = map(plain, (found.baseline, found.candidate))
    return TextTable(["", *columns], list(zip(rules, *columns.values(), strict=True)))


def _verdict(found: Comparison, names: Vocabulary) -> str:
    def amount(value: float) -> str:
        figure = rounded(abs(value), value_unit(found.criterion, names), 3)
        return f"{figure} {'worse' if value < 0 else 'better'}"

    name = plain(found.candidate)
    if not found.changed_share and not found.improvement:
        return f"{name} does just as well."
    start = f"{name} is {amount(found.improvement)}"
    if found.low is None or found.high is None:
        return f"{start}, but the scenarios are too few to tell that from chance."
    start += f", with a 90% interval from {amount(found.low)} to {amount(found.high)}."
    if found.reliably_better:
        return f"{start} It is reliably better."
    if found.low > 0:
        return f"{start} It is not reliably better, as it is infeasible more often."
    return f"{start} It is {'reliably worse' if found.high < 0 else 'not reliably better'}."
