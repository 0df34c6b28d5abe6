"""Questions in words. Every number in them is exactly the one that the rule uses."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from optrule.model.questions import Category, Linear, Question, Threshold, Window
from optrule.model.scenarios import SECONDS_A_DAY
from optrule.wording.terms import Terms
from optrule.wording.values import DAYS, capital, clock, exact, is_clock, is_weekday, joined, plain

MOST_NAMES_IN_A_QUESTION = 3


@dataclass(frozen=True)
class Sum:
    """Readings to add up, under the name by which a question calls them."""

    name: str
    features: Sequence[str]

    def __str__(self) -> str:
        return f"{capital(self.name)} is {' + '.join(map(plain, self.features))}."


@dataclass(frozen=True)
class Phrase:
    """A question, and what a reader must know to answer it."""

    text: str
    notes: Sequence[Sum | str] = ()


def phrase(question: Question, terms: Terms) -> Phrase:
    if isinstance(question, Linear):
        return _linear(question, terms)
    if isinstance(question, Category):
        return Phrase(f'Is {terms.name(question.feature)} "{plain(question.category)}"?')
    assert isinstance(question, Threshold | Window)
    return Phrase(_day(question, terms) or _time(question, terms) or _number(question, terms))


def _day(question: Threshold | Window, terms: Terms) -> str | None:
    if not is_weekday(terms.readings[question.feature]):
        return None
    days = [day for at, day in enumerate(DAYS, 1) if question.ask({question.feature: at})[0]]
    if len(days) in (0, len(DAYS)):
        return None
    if len(days) > MOST_NAMES_IN_A_QUESTION:
        return f"Is it a day from {days[0]} to {days[-1]}?"
    return f"Is it {joined(days, 'or')}?"


def _time(question: Threshold | Window, terms: Terms) -> str | None:
    ends = [question.start, question.end] if isinstance(question, Window) else [question.threshold]
    if not is_clock(terms.readings[question.feature]) or ends[0] < 0 or ends[-1] > SECONDS_A_DAY:
        return None
    if isinstance(question, Window):
        return f"Is it {clock(question.start)} or later, but before {clock(question.end)}?"
    return f"Is it later than {clock(question.threshold)}?"


def _number(question: Threshold | Window, terms: Terms) -> str:
    name, unit = terms.name(question.feature), terms.unit_of(question.features)
    if isinstance(question, Window):
        start, end = exact(question.start, unit), exact(question.end, unit)
        return f"Is {name} at least {start}, but below {end}?"
    return f"Is {name} over {exact(question.threshold, unit)}?"


def _linear(question: Linear, terms: Terms) -> Phrase:
    plus = [term.feature for term in question.terms if term.coefficient == 1]
    minus = [term.feature for term in question.terms if term.coefficient == -1]
    if len(plus) + len(minus) < len(question.terms) or not terms.items.issuperset(plus + minus):
        return _formula(question, terms)
    first, second = _side(plus, minus, "first", terms), _side(minus, plus, "second", terms)
    notes = [side for side in (first, second) if isinstance(side, Sum)]
    a, b = (side.name if isinstance(side, Sum) else side for side in (first, second))
    limit, margin = question.threshold, exact(abs(question.threshold), terms.unit)
    if not minus:
        text = f"Is {a} over {exact(limit, terms.unit)}?"
    elif not plus:
        text = f"Is {b} under {exact(-limit, terms.unit)}?"
    elif limit > 0:
        text = f"Is {a} more than {margin} {terms.more} than {b}?"
    elif limit == 0:
        text = f"Is {a} {terms.more} than {b}?"
    else:
        text = f"Is {a} {terms.more} than {b}, or {terms.less} by less than {margin}?"
    return Phrase(text, notes)


def _side(own: list[str], other: list[str], place: str, terms: Terms) -> Sum | str:
    """One side of a comparison: a name that needs no more words, or a sum to spell out."""
    if len(own) <= 1 or (not terms.is_trip and len(own) <= MOST_NAMES_IN_A_QUESTION):
        return " + ".join(map(terms.name, own))
    kind = terms.group
    here, there = (
        Counter(street for edge in side for street in terms.streets.get(edge, ()))
        for side in (own, other)
    )
    if streets := here - there:
        return Sum(f"the stretch over {streets.most_common(1)[0][0]}", own)
    return Sum(f"the {place} {kind}" if other else f"the {kind}", own)


def _formula(question: Linear, terms: Terms) -> Phrase:
    parts = []
    for term in question.terms:
        factor = "" if abs(term.coefficient) == 1 else f"{exact(abs(term.coefficient))} * "
        parts.append(f"{'-' if term.coefficient < 0 else '+'} {factor}{terms.name(term.feature)}")
    formula = " ".join(parts)
    formula = formula[2:] if formula[0] == "+" else f"-{formula[2:]}"
    readings = [terms.readings[name] for name in question.features]
    notes = [f"{r.name} is in seconds since midnight." for r in readings if is_clock(r)]
    notes += [f"{r.name} counts from Monday as 1." for r in readings if is_weekday(r)]
    return Phrase(f"Is {formula} over {exact(question.threshold)}?", notes)
