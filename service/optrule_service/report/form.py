"""The page's form: its fields, and the rule as data for the script that answers them."""

from dataclasses import asdict, dataclass
from typing import Any, assert_never

from optrule import AnyQuestion, Category, Linear, Reading, Threshold, Window
from optrule.model.tree import categorical_features
from optrule.routing.categories import Spellings
from optrule.util.names import category_key
from optrule.wording.outline import Outline, Shown, ShownLeaf, readings_by_stretch
from optrule.wording.stretches import Side
from optrule.wording.values import capital, clock, is_clock, is_weekday, rounded
from optrule_service.report.route_map import MAIN
from optrule_service.report.totals import no_data_codes, totals_of


@dataclass(frozen=True)
class Field:
    """A place to type one reading, or one stretch's total."""

    name: str
    label: str
    kind: str = "number"
    hint: str = ""
    typical: str = ""
    categories: tuple[str, ...] = ()


def fields_of(outline: Outline) -> list[Field]:
    """One field for each stretch, and one for each reading that a question asks for by itself."""
    sides = {side.stretch.name: (number, side) for number, side in reversed(outline.sides)}
    names = readings_by_stretch(outline.rule)
    return [
        _total_field(*sides[name], outline)
        if name in outline.names.stretches and name in sides
        else _field(outline.names.readings[name], outline)
        for name in sorted(names, key=lambda name: sides[name][0] if name in sides else 0)
    ]


def script_data(outline: Outline, fields: list[Field]) -> dict[str, Any]:
    """What page.js needs. The tree gives each question as its position in a list."""
    rule, questions = outline.rule, dict[AnyQuestion, int]()
    forks = outline.card.forks if outline.card else ()
    fork_at = [fork.number for fork in forks for _ in fork.detours]

    def as_data(node: Shown, level: int) -> dict[str, Any]:
        if isinstance(node, ShownLeaf):
            return _leaf(node, outline)
        return {
            "number": fork_at[level] if forks else node.number,
            "question": questions.setdefault(node.branch.question, len(questions)),
            "emptyIsYes": node.branch.empty_is_yes,
            "isReversed": node.phrase.is_reversed,
            "no": as_data(node.no, level + 1),
            "yes": as_data(node.yes, level + 1),
        }

    tree, codes, spellings = as_data(outline.root, 0), no_data_codes(rule), Spellings(rule)
    return {
        "tree": tree,
        "questions": [_question(question, outline, spellings) for question in questions],
        "fields": [{"name": field.name, "codes": codes.get(field.name, ())} for field in fields],
    }


def _leaf(leaf: ShownLeaf, outline: Outline) -> dict[str, Any]:
    lines = [leaf.lettered.letter]
    if outline.card:
        lines = [MAIN, *(detour.label for detour in outline.card.taken(leaf.number))]
    answer = f"{capital(leaf.action)}: {leaf.lettered.full}"
    return {"leaf": leaf.number, "lines": lines, "answer": answer}


def _question(question: AnyQuestion, outline: Outline, spellings: Spellings) -> dict[str, Any]:
    match question:
        case Threshold():
            return {"kind": "threshold", **asdict(question)}
        case Window():
            return {"kind": "window", **asdict(question)}
        case Category():
            key = category_key(question.category) if spellings.is_loose(question) else None
            return {"kind": "category", "key": key, **asdict(question)}
        case Linear(sides=None):
            return {"kind": "sum", **asdict(question)}
        case Linear():
            totals = list(map(asdict, totals_of(question, outline.rule)))
            margin = question.sides and question.sides.margin
            return {"kind": "comparison", "totals": totals, "margin": margin}
        case _:
            assert_never(question)


def _total_field(number: int, side: Side, outline: Outline) -> Field:
    names, stretch = outline.names, side.stretch
    typical: float | None = stretch.constant
    for term in stretch.terms:
        reading = names.readings.get(term.feature)
        usual = reading.median if reading and reading.median is not None else term.estimate
        typical = None if typical is None or usual is None else typical + term.coefficient * usual
    label = f"{number}. {capital(side.name)}"
    if typical is None:
        return Field(stretch.name, label)
    hint = f"usually {rounded(typical, names.unit, digits=3)}"
    return Field(stretch.name, label, hint=hint, typical=rounded(typical, digits=3))


def _field(reading: Reading, outline: Outline) -> Field:
    name, names = reading.name, outline.names
    median, low, high = reading.median, reading.low, reading.high
    if name in categorical_features(outline.rule.tree):
        typical = "".join(reading.categories[:1])
        return Field(name, names.name(name), "category", "", typical, tuple(reading.categories))
    if is_weekday(reading):
        return Field(name, "Day of the week", "weekday", typical=str(round(median or 1)))
    if is_clock(reading):
        typical = "" if median is None else clock(median // 60 * 60)
        return Field(name, "Time of day", "clock", "such as 07:30", typical)
    hint = ""
    if low is not None and high is not None:
        hint = f"{rounded(low)} to {rounded(high, names.unit_of([name]))}"
    return Field(
        name, names.name(name), hint=hint, typical="" if median is None else rounded(median)
    )
