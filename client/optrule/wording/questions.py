"""Questions in words. Every number in them is exactly the one that the rule uses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import assert_never

from optrule.model.questions import AnyQuestion, Category, Linear, Threshold, Window
from optrule.model.scenarios import SECONDS_A_DAY
from optrule.wording.stretches import Side, extent, sides_of
from optrule.wording.values import DAYS, clock, exact, is_clock, is_weekday, joined, plain
from optrule.wording.vocabulary import Vocabulary

MOST_DAYS_NAMED = 3


@dataclass(frozen=True)
class Phrase:
    """A question in words.

    Attributes:
        notes: What a reader must know to answer it.
        sides: For a comparison, the groups of readings that it adds up, in the text's order.
        is_reversed: Whether the text asks the opposite, so that its "yes" is the question's "no".
            "Is B at least 4 s slower than A?" is easier than whether A - B is over -4.
    """

    text: str
    notes: Sequence[str] = ()
    sides: Sequence[Side] = ()
    is_reversed: bool = False


def phrase(question: AnyQuestion, names: Vocabulary) -> Phrase:
    match question:
        case Threshold() | Window():
            return Phrase(_day(question, names) or _time(question, names) or _size(question, names))
        case Category():
            return Phrase(f'Is {names.name(question.feature)} "{plain(question.category)}"?')
        case Linear():
            return _comparison(question, names) or _formula(question, names)
        case _:
            assert_never(question)


def _day(question: Threshold | Window, names: Vocabulary) -> str | None:
    if not is_weekday(names.readings[question.feature]):
        return None
    days = [day for at, day in enumerate(DAYS, 1) if question.ask({question.feature: at})[0]]
    if len(days) in (0, len(DAYS)):
        return None
    if len(days) > MOST_DAYS_NAMED:
        return f"Is it a day from {days[0]} to {days[-1]}?"
    return f"Is it {joined(days, 'or')}?"


def _time(question: Threshold | Window, names: Vocabulary) -> str | None:
    if not is_clock(names.readings[question.feature]):
        return None
    if isinstance(question, Threshold):
        is_time = 0 <= question.threshold < SECONDS_A_DAY
        return f"Is it later than {clock(question.threshold)}?" if is_time else None
    # An end of the window that lies at midnight, or beyond, excludes no time of day.
    start, end = (0 < at < SECONDS_A_DAY for at in (question.start, question.end))
    if start and end:
        return f"Is it from {clock(question.start)} until {clock(question.end)}?"
    if start or end:
        since, until = f"{clock(question.start)} or later", f"before {clock(question.end)}"
        return f"Is it {since if start else until}?"
    return None


def _size(question: Threshold | Window, names: Vocabulary) -> str:
    name, unit = names.name(question.feature), names.unit_of(question.features)
    if isinstance(question, Window):
        start, end = exact(question.start, unit), exact(question.end, unit)
        return f"Is {name} at least {start}, but below {end}?"
    return f"Is {name} over {exact(question.threshold, unit)}?"


def _comparison(question: Linear, names: Vocabulary) -> Phrase | None:
    """None unless the question only adds costs and takes costs away."""
    plus = [term.feature for term in question.terms if term.coefficient == 1]
    minus = [term.feature for term in question.terms if term.coefficient == -1]
    if len(plus) + len(minus) < len(question.terms) or not names.items.issuperset(plus + minus):
        return None
    limit = question.threshold
    is_reversed = bool(plus and minus) and limit < 0
    a, b = sides_of(minus, plus, names) if is_reversed else sides_of(plus, minus, names)
    if not minus:
        text = f"Is {a.name} over {exact(limit, names.unit)}?"
    elif not plus:
        text = f"Is {b.name} under {exact(-limit, names.unit)}?"
    else:
        margin = f"{'at least' if is_reversed else 'more than'} {exact(abs(limit), names.unit)} "
        text = f"Is {a.name} {margin if limit else ''}{names.words.more} than {b.name}?"
    sides = [side for side in (a, b) if side.features]
    return Phrase(text, extent(sides, names), sides, is_reversed)


def _formula(question: Linear, names: Vocabulary) -> Phrase:
    parts = []
    for term in question.terms:
        factor = "" if abs(term.coefficient) == 1 else f"{exact(abs(term.coefficient))} * "
        parts.append(f"{'-' if term.coefficient < 0 else '+'} {factor}{names.name(term.feature)}")
    formula = " ".join(parts)
    formula = formula[2:] if formula[0] == "+" else f"-{formula[2:]}"
    readings = [names.readings[name] for name in question.features]
    notes = [f"{r.name} is in seconds since midnight." for r in readings if is_clock(r)]
    notes += [f"{r.name} counts from Monday as 1." for r in readings if is_weekday(r)]
    return Phrase(f"Is {formula} over {exact(question.threshold)}?", notes)
