"""Answering a question about a sum, whose readings may be absent, or come as stretches' totals."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from optrule.model.questions import Linear, Term, weighted_sum
from optrule.model.stretches import Stretch
from optrule.routing.feed import LiveReadings


class SumAnswer(NamedTuple):
    """`yes` and `empty` are those of `Question.ask`. With anything `absent`, they are no answer.

    `excess` is by how much the sum is over its threshold.
    """

    yes: bool = False
    empty: bool = False
    absent: Sequence[str] = ()
    estimated: Sequence[str] = ()
    totals: Sequence[float] = ()
    excess: float = 0.0


def answer_sum(
    question: Linear, stretches: Mapping[str, Stretch], live: LiveReadings, *, lenient: bool
) -> SumAnswer:
    """Answer from the stretches' totals as far as they are given, and else from the terms.

    Args:
        lenient: Whether an absent reading may count as its estimate, as an empty one does.
    """
    read = live.get
    sides = question.sides
    both = [stretches[sides.first], stretches[sides.second]] if sides else []
    sent: list[Any] = [read(side.name) if _has_own_name(side) else None for side in both]
    # Most calls send both totals, and are spared all the rest.
    if sides and None not in sent and (value := sent[0] - sent[1]) == value:
        return SumAnswer(value > sides.margin, False, (), (), sent, value - sides.margin)
    if sides and sent == [None, None] and (found := _from_all_terms(question, both, live)):
        return found
    terms = question.terms
    if by_totals := any(total is not None for total in sent):
        terms = [t for side, total in zip(both, sent, strict=True) for t in _needed(side, total)]
    values = {term.feature: read(term.feature) for term in terms}
    # An empty total stands for empty readings on all of its edges.
    excused = {
        t.feature for s, total in zip(both, sent, strict=True) if total is not None for t in s.terms
    }
    absent = [name for name, value in values.items() if value is None and name not in excused]
    if absent and not lenient:
        return SumAnswer(absent=absent)
    unknown = [name for name, value in values.items() if value is None or value != value]
    values |= dict.fromkeys(unknown, math.nan)
    totals = [_total(side, total, values, read) for side, total in zip(both, sent, strict=True)]
    if by_totals and sides:
        too_few = 2 * len(set(unknown).intersection(question.features)) > len(question.terms)
        value, limit = math.nan if too_few else totals[0] - totals[1], sides.margin
    else:
        value, limit = weighted_sum(question.terms, values), question.threshold
    if value != value:
        return SumAnswer(empty=True, absent=absent)
    return SumAnswer(value > limit, estimated=unknown, totals=totals, excess=value - limit)


def _from_all_terms(
    question: Linear, both: Sequence[Stretch], live: LiveReadings
) -> SumAnswer | None:
    """The answer to a comparison of which every reading is known; None if any is not."""
    if not live.look_at([term.feature for side in both for term in side.terms]):
        return None
    totals = [_sum(side.constant, side.terms, live.known) for side in both]
    if math.isnan(totals[0] + totals[1]):
        return None
    value = _sum(0.0, question.terms, live.known)
    return SumAnswer(value > question.threshold, False, (), (), totals, value - question.threshold)


def _sum(total: float, terms: Sequence[Term], values: Mapping[str, float]) -> float:
    for term in terms:
        total += term.coefficient * values[term.feature]
    return total


def _has_own_name(stretch: Stretch) -> bool:
    """Whether a stretch's total is a reading of its own. That of a single item is not."""
    return len(stretch.terms) != 1 or stretch.terms[0].feature != stretch.name


def _needed(stretch: Stretch, sent: float | None) -> Sequence[Term]:
    return stretch.terms if sent is None or sent != sent else ()


def _total(
    stretch: Stretch, sent: float | None, values: Mapping[str, float], read: Callable[[str], Any]
) -> float:
    if sent is not None and sent == sent:
        return sent
    total = stretch.constant
    for term in stretch.terms:
        # An edge that both stretches share cancels, so the question has not read it.
        value = values[term.feature] if term.feature in values else read(term.feature)
        if value is None or value != value:
            value = math.nan if term.estimate is None else term.estimate
        total += term.coefficient * value
    return total
