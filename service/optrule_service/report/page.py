"""A rule as one HTML page that needs no other file and no network."""

import base64
import hashlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from importlib import resources
from typing import Any, assert_never

import jinja2

from optrule import AnyQuestion, Category, Evaluation, Linear, Reading, Rule, Threshold, Window
from optrule.model.tree import categorical_features, leaves_of
from optrule.routing.categories import Spellings
from optrule.wording.outline import Outline, Shown, ShownBranch, ShownLeaf
from optrule.wording.scores import training_record
from optrule.wording.values import (
    DAYS,
    capital,
    clock,
    counted,
    is_clock,
    is_weekday,
    rounded,
)
from optrule_service.report.route_map import RouteMap
from optrule_service.report.scores import leaf_table, score_notes, score_table

# Told apart with any colour vision. Every route has its letter too, for a printer without colour.
COLOURS = ("#0b62a4", "#c2500a", "#00795a", "#a83c82", "#6b5b00", "#4a3fb5", "#00778c", "#5c5c5c")
MOST_LEAVES_ABREAST = 5


@dataclass(frozen=True)
class Field:
    """A place to type one reading."""

    name: str
    label: str
    kind: str
    hint: str
    typical: str
    categories: tuple[str, ...]


def as_page(
    rule: Rule,
    *,
    unit: str = "",
    coordinates: Mapping[str, tuple[float, float]] | None = None,
    scores: Evaluation | None = None,
    scored_on_training: bool = False,
) -> str:
    """The page. It has a map if `coordinates` place the nodes, and the `scores` if given."""
    outline, script = Outline(rule, unit), _asset("page.js")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"capital": capital, "counted": counted, "leaves": leaves_of}
    environment.tests["branch"] = lambda node: isinstance(node, ShownBranch)
    letters = [lettered.letter for lettered in outline.lettered.values()]
    return environment.from_string(_asset("page.html")).render(
        outline=outline,
        names=outline.names,
        colours={letter: COLOURS[at % len(COLOURS)] for at, letter in enumerate(letters)},
        abreast=len(outline.leaves) <= MOST_LEAVES_ABREAST,
        map=None if coordinates is None else RouteMap(outline, coordinates),
        fields=[_field(reading, outline) for reading in rule.readings],
        scores=scores,
        scored_on_training=scored_on_training,
        tables=scores and (score_table(outline, scores), leaf_table(outline, scores)),
        score_notes=scores and score_notes(outline, scores),
        record=training_record(rule.training, outline.names) if rule.training else [],
        days=DAYS,
        tree=_as_data(outline.root, Spellings(rule)),
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


def _field(reading: Reading, outline: Outline) -> Field:
    name, names = reading.name, outline.names
    label, kind, typical, hint = names.name(name), "number", "", ""
    median, low, high = reading.median, reading.low, reading.high
    if name in categorical_features(outline.rule.tree):
        kind, typical = "category", "".join(reading.categories[:1])
    elif is_weekday(reading):
        label, kind, typical = "Day of the week", "weekday", str(round(median or 1))
    elif is_clock(reading):
        label, kind, hint = "Time of day", "clock", "such as 07:30"
        typical = "" if median is None else clock(median // 60 * 60)
    else:
        typical = "" if median is None else rounded(median)
        if low is not None and high is not None:
            hint = f"{rounded(low)} to {rounded(high, names.unit_of([name]))}"
    return Field(name, label, kind, hint, typical, tuple(reading.categories))


def _as_data(node: Shown, spellings: Spellings) -> dict[str, Any]:
    """The tree for the page's script."""
    if isinstance(node, ShownLeaf):
        lettered = node.lettered
        answer = f"{capital(node.action)}: {lettered.full}"
        return {"leaf": node.number, "letter": lettered.letter, "answer": answer}
    question = node.branch.question
    return {
        "number": node.number,
        "kind": _kind(question),
        "isReversed": node.phrase.is_reversed,
        "question": asdict(question) | {"loose": spellings.is_loose(question)},
        "emptyIsYes": node.branch.empty_is_yes,
        "no": _as_data(node.no, spellings),
        "yes": _as_data(node.yes, spellings),
    }


def _kind(question: AnyQuestion) -> str:
    match question:
        case Threshold():
            return "threshold"
        case Window():
            return "window"
        case Category():
            return "category"
        case Linear():
            return "linear"
        case _:
            assert_never(question)
