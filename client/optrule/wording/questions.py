"""Questions in words. Every number in them is exactly the one that the rule uses."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import assert_never

from optrule.model.feed import PACES
from optrule.model.questions import (
    AnyQuestion,
    Category,
    Linear,
    Term,
    Threshold,
    Window,
    asks_if_empty,
)
from optrule.model.scenarios import SECONDS_A_DAY
from optrule.model.stretches import Stretch
from optrule.wording.conditions import PARTLY_READ, cleaned, is_partly_read
from optrule.wording.stretches import Side, extent, sides_of
from optrule.wording.values import (
    DAYS,
    clock,
    duration,
    exact,
    is_clock,
    is_weekday,
    joined,
    plain,
    rounded,
)
from optrule.wording.vocabulary import Vocabulary

MOST_DAYS_NAMED = 3


@dataclass(frozen=True)
class Phrase:
    """A question in words.

    Attributes:
        notes: What a reader must know to answer it.
        sides: For a comparison, its stretches, in the text's order.
        is_reversed: Whether the text asks the opposite, so that its "yes" is the question's "no".
            "Is B at least 4 s slower than A?" is easier than whether A - B is over -4.
    """

    text: str
    notes: Sequence[str] = ()
    sides: Sequence[Side] = ()
    is_reversed: bool = False


def identity(question: AnyQuestion) -> Hashable:
    """What two questions share if they read alike. Equal sums may compare different stretches."""
    return question, question.sides if isinstance(question, Linear) else None


def phrase(question: AnyQuestion, names: Vocabulary, named: Mapping[str, Side]) -> Phrase:
    """A question in words. `named` has the stretches whose names are settled, as on a card."""
    if asks_if_empty(question):
        return Phrase(f"Is the reading of {names.name(question.features[0])} empty?")
    match question:
        case Threshold() | Window():
            return Phrase(_day(question, names) or _time(question, names) or _size(question, names))
        case Category():
            return Phrase(f'Is {names.name(question.feature)} "{plain(question.category)}"?')
        case Linear():
            return _comparison(question, names, named) or _formula(question, names)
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
    # If one end of the window is at midnight or beyond, that end rules out no time of day, and need
    # not be mentioned.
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
    return f"Is {name} over {exact(question.threshold, unit)}{_as_speed(question, names)}?"


def _as_speed(question: Threshold, names: Vocabulary) -> str:
    """For a rule that was trained on speeds, the threshold in the feed's own unit."""
    feed = names.feed
    length = feed.lengths.get(names.item_of.get(question.feature, "")) if feed else None
    if not (feed and feed.speed_unit and length and question.threshold > 0):
        return ""
    speed = length * PACES[feed.speed_unit] / question.threshold
    caveat = "" if math.isclose(float(rounded(speed, digits=3)), speed) else ", rounded"
    return f" (slower than {rounded(speed, feed.speed_unit, digits=3)}{caveat})"


def compared(question: Linear, names: Vocabulary) -> tuple[Stretch, Stretch, float] | None:
    """A sum's two stretches and the limit for their readings' difference.

    None unless it only adds and takes away costs. The limit has the costs of the items without
    readings folded into it.
    """
    if sides := question.sides:
        return names.stretches[sides.first], names.stretches[sides.second], question.threshold
    if all(abs(term.coefficient) == 1 and term.feature in names.item_of for term in question.terms):
        return _terms_with(1, question, names), _terms_with(-1, question, names), question.threshold
    return None


def _comparison(question: Linear, names: Vocabulary, named: Mapping[str, Side]) -> Phrase | None:
    if not (found := compared(question, names)):
        return None
    first, second, limit = found
    is_reversed = bool(first.terms and second.terms) and limit < 0
    if is_reversed:
        first, second = second, first
    is_named = named.keys() >= {first.name, second.name}
    a, b = (named[first.name], named[second.name]) if is_named else sides_of(first, second, names)
    limit = cleaned(limit, first, second)
    amount = duration if is_named else exact
    if not second.terms:
        text = f"Is {a.name} over {amount(limit, names.unit)}?"
    elif not first.terms:
        text = f"Is {b.name} under {amount(-limit, names.unit)}?"
    else:
        margin = f"{'at least' if is_reversed else 'more than'} {amount(abs(limit), names.unit)} "
        text = f"Is {a.name} {margin if limit else ''}{names.words.more} than {b.name}?"
    shown = [side for side in (a, b) if side.stretch.items]
    notes = extent([side for side in shown if side.stretch.terms], names)
    return Phrase(text, notes + [PARTLY_READ] * any(map(is_partly_read, shown)), shown, is_reversed)


def _terms_with(sign: int, question: Linear, names: Vocabulary) -> Stretch:
    """One side of a comparison that names no stretches, as those of a version 1 rule file."""
    terms = [
        Term(term.feature, 1.0, estimate=term.estimate)
        for term in question.terms
        if term.coefficient == sign
    ]
    name = " + ".join(term.feature for term in terms) or "nothing"
    return Stretch(name, [names.item_of[term.feature] for term in terms], terms)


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
