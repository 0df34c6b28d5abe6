"""Two rules side by side, in words."""

from optrule.model.comparison import Comparison
from optrule.model.rule import Rule
from optrule.wording.changes import changes
from optrule.wording.score_tables import case_noun, criterion_columns
from optrule.wording.scores import value_unit
from optrule.wording.tables import TextTable
from optrule.wording.text import wrapped
from optrule.wording.values import counted, percent, plain, rounded
from optrule.wording.vocabulary import ScoreWords, Vocabulary


def comparison_text(found: Comparison, baseline: Rule, candidate: Rule, unit: str) -> str:
    words = Vocabulary(candidate, unit).scoring
    lines = changes(baseline, candidate, words.unit)
    listed = [wrapped(f"- {line}", hanging="  ") for line in lines]
    return "\n\n".join(
        [
            comparison_heading(found),
            str(comparison_table(found, words)),
            wrapped(conclusion(found, words)),
            "\n".join(listed) or f"The questions and the {words.noun}s are the same.",
        ]
    )


def comparison_heading(found: Comparison) -> str:
    cases = counted(found.scenario_count, case_noun(found))
    return f"Both rules{', driven,' * found.driven} on {cases}."


def comparison_table(found: Comparison, words: ScoreWords) -> TextTable:
    scores = [found.baseline_score, found.candidate_score]
    columns = {f"Mean {words.amount}": [rounded(score.mean, words.unit) for score in scores]}
    columns |= criterion_columns(scores, found.criterion, words)
    rules = map(plain, (found.baseline, found.candidate))
    return TextTable(["", *columns], list(zip(rules, *columns.values(), strict=True)))


def conclusion(found: Comparison, words: ScoreWords) -> str:
    changed = f"{percent(found.changed_share)} of the {case_noun(found)}s"
    return f"{_verdict(found, words)} They decide differently in {changed}."


def _verdict(found: Comparison, words: ScoreWords) -> str:
    def amount(value: float) -> str:
        figure = rounded(abs(value), value_unit(found.criterion, words), 3)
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
