"""The page's form: its fields, and the rule as data for the script that answers them."""

from collections.abc import Hashable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, assert_never

from optrule import AnyQuestion, Category, Linear, Reading, Threshold, Window
from optrule.display.drawn import MAIN
from optrule.model.rule import questions_in
from optrule.model.stretches import Stretch
from optrule.model.tree import categorical_features
from optrule.routing.categories import Spellings
from optrule.util.names import category_key
from optrule.wording.outline import Outline, Shown, ShownLeaf
from optrule.wording.questions import compared, identity
from optrule.wording.stretches import Side
from optrule.wording.values import capital, clock, is_clock, is_weekday, rounded
from optrule_service.report.totals import no_data_codes, totals_of

# A longer sum is typed as two totals, even in a rule that names no stretches.
MOST_FIELDS_OF_A_SUM = 4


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
    if outline.names.is_whole_hub:  # Which signs count depends on the trip.
        return []
    sides = {side.stretch.name: (number, side) for number, side in reversed(outline.sides)}
    questions = [
        shown.branch.question for shown in sorted(outline.branches, key=lambda s: s.number)
    ]
    fields = []
    for question in [
        post.question for leg in outline.names.legs for post in leg.posts
    ] or questions:
        if _by_totals(question, outline):
            stretches = (side.stretch for side in outline.phrase(question).sides)
            fields += [_total_field(*sides[own.name], outline) for own in stretches if own.terms]
        else:
            fields += [_field(outline.names.readings[name], outline) for name in question.features]
    return list({field.name: field for field in fields}.values())


def _by_totals(question: AnyQuestion, outline: Outline) -> tuple[Stretch, Stretch, float] | None:
    """The stretches and the limit, if the page asks for the sums of their readings."""
    if not isinstance(question, Linear):
        return None
    is_long = len(question.terms) > MOST_FIELDS_OF_A_SUM
    if not (found := compared(question, outline.names) if question.sides or is_long else None):
        return None
    # The printed limit allows for the edges without readings, so the fields leave those out.
    return replace(found[0], constant=0.0), replace(found[1], constant=0.0), found[2]


def script_data(outline: Outline, fields: list[Field]) -> dict[str, Any]:
    """What page.js needs. The tree gives each question as its position in a list."""
    rule = outline.rule
    posts = [post.question for leg in outline.names.legs for post in leg.posts]
    questions = {
        identity(asked): asked for asked in (posts if outline.signs else questions_in(rule))
    }
    positions = {key: position for position, key in enumerate(questions)}
    forks = outline.card.forks if outline.card else ()
    fork_at = [fork.number for fork in forks for _ in fork.detours]

    def as_data(node: Shown, level: int) -> dict[str, Any]:
        if isinstance(node, ShownLeaf):
            return _leaf(node, outline)
        return {
            "number": fork_at[level] if forks else node.number,
            "question": positions[identity(node.branch.question)],
            "emptyIsYes": node.branch.empty_is_yes,
            "isReversed": node.phrase.is_reversed,
            "no": as_data(node.no, level + 1),
            "yes": as_data(node.yes, level + 1),
        }

    codes, spellings = no_data_codes(rule), Spellings(rule)
    return {
        "tree": as_data(outline.root, 0),
        "signs": _signs(outline, positions),
        "questions": [_question(question, outline, spellings) for question in questions.values()],
        "fields": [{"name": field.name, "codes": codes.get(field.name, ())} for field in fields],
    }


def _signs(outline: Outline, positions: Mapping[Hashable, int]) -> list[dict[str, Any]]:
    """The signs in travel order, each with its two positions along the whole usual route."""
    found = []
    passed = 0
    for leg in outline.names.legs:
        for post in leg.posts:
            ends = {"start": passed + post.start, "end": passed + post.end}
            question = positions[identity(post.question)]
            found.append({"number": post.number + 1, "question": question, **ends})
        passed += len(leg.usual.edges)
    return found


def _leaf(leaf: ShownLeaf, outline: Outline) -> dict[str, Any]:
    lines = [MAIN if outline.signs else leaf.lettered.letter]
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
        case Linear():
            if not (found := _by_totals(question, outline)):
                return {"kind": "sum", **asdict(question)}
            totals = list(map(asdict, totals_of(question, *found[:2])))
            return {"kind": "comparison", "totals": totals, "margin": found[2]}
        case _:
            assert_never(question)


def _total_field(number: int, side: Side, outline: Outline) -> Field:
    names, stretch = outline.names, side.stretch
    typical: float | None = 0.0
    for term in stretch.terms:
        reading = names.readings.get(term.feature)
        usual = reading.median if reading and reading.median is not None else term.estimate
        typical = None if typical is None or usual is None else typical + term.coefficient * usual
    detours = outline.detours.detours if outline.detours else ()
    mark = next((detour.label for detour in detours if detour.side is side), number)
    label = side.name if side.is_spelt_out else capital(side.name)
    label = label if side.name == f"detour {mark}" else f"{mark}. {label}"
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
