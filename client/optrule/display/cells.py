"""Rules and results as HTML for a notebook. It has no script, and users' labels stay text."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import jinja2

from optrule.display.colours import line_colours
from optrule.display.drawn import own_places
from optrule.display.hour_chart import HourChart
from optrule.display.route_map import RouteMap
from optrule.display.templates import environment
from optrule.model.comparison import Comparison
from optrule.model.decisions import Decision
from optrule.model.results import Evaluation
from optrule.model.rule import Rule
from optrule.model.tradeoff import Tradeoff
from optrule.wording.comparison import comparison_heading, comparison_table, conclusion
from optrule.wording.decision_tables import batch_table, fact_table, step_table
from optrule.wording.decisions import summed_up
from optrule.wording.outline import Outline
from optrule.wording.score_tables import (
    case_noun,
    score_notes,
    score_table,
    sign_table,
)
from optrule.wording.text import in_words
from optrule.wording.tradeoffs import tradeoff_table
from optrule.wording.values import counted, plain
from optrule.wording.vocabulary import ScoreWords

MOST_ROWS = 10


def rule_html(rule: Rule) -> str:
    outline = Outline(rule)
    places = own_places(outline)
    return _cell(
        text=in_words(outline),
        map=None if places is None else RouteMap(outline, places),
        outline=outline,
        names=outline.names,
        colours=line_colours(outline),
    )


def decision_html(decision: Decision) -> str:
    rule = f"{plain(decision.rule)}@{decision.version}"
    return _cell(
        heading=f"Decision by {rule}" if decision.version else "Decision",
        tables=[fact_table(decision), step_table(decision)],
        warnings=decision.warnings,
    )


def decisions_html(decisions: Sequence[Decision]) -> str:
    rest = len(decisions) - MOST_ROWS
    return _cell(
        heading=counted(len(decisions), "decision"),
        tables=[batch_table(decisions[:MOST_ROWS])],
        warnings=summed_up(decisions, "to_frame()"),
        notes=[f"And {rest} more; to_frame() has them all."] if rest > 0 else [],
    )


def evaluation_html(scores: Evaluation) -> str:
    on_roads = scores.driven or scores.driven_saving is not None
    words = ScoreWords(
        unit=scores.unit,
        noun="route" if on_roads else "solution",
        on_roads=on_roads,
        has_signs=bool(scores.signs),
    )
    return _cell(
        heading=f"Scores on {counted(scores.scenario_count, case_noun(scores))}",
        tables=[score_table(scores, words), sign_table(scores, scores.unit)],
        warnings=scores.warnings,
        notes=[" ".join(score_notes(scores, words))],
        hours=HourChart(scores, words) if scores.hours else None,
    )


def comparison_html(found: Comparison) -> str:
    words = ScoreWords(unit=found.unit, amount="time" if found.driven else "value")
    return _cell(
        heading=f"{comparison_heading(found)} {conclusion(found, words)}",
        tables=[comparison_table(found, words)],
        warnings=found.warnings,
        notes=found.changes,
    )


def tradeoff_html(tradeoff: Tradeoff) -> str:
    return _cell(tables=[tradeoff_table(tradeoff)])


def _cell(*, warnings: Sequence[str] = (), **parts: Any) -> str:
    absent = dict.fromkeys(("heading", "text", "tables", "notes", "map", "hours"), ())
    return _template().render(absent | parts, warnings=list(map(plain, warnings)))


@cache
def _template() -> jinja2.Template:
    return environment().get_template("cell.html")
