"""What the page and a query must know to answer as the router does."""

from collections.abc import Sequence
from dataclasses import dataclass

from optrule import Linear, Rule
from optrule.model.stretches import Stretch
from optrule.routing.feed import FeedReader


@dataclass(frozen=True)
class Total:
    """One side of a comparison, for a reader that has only the stretches' totals.

    Attributes:
        reading: The stretch's name; None if it has nothing to read, and always is `estimate`.
        estimate: What it counts as if it is empty and the other side is not. None if too little
            is known then, so that the question is empty.
    """

    reading: str | None
    estimate: float | None


def totals_of(question: Linear, first: Stretch, second: Stretch) -> tuple[Total, Total]:
    return _total(first, second, question), _total(second, first, question)


def no_data_codes(rule: Rule) -> dict[str, Sequence[float]]:
    """For each reading that may hold a code for no reading, the codes."""
    if not rule.feed or not rule.feed.no_data:
        return {}
    names = [*(reading.name for reading in rule.readings), *(s.name for s in rule.stretches)]
    return dict.fromkeys(filter(FeedReader(rule).is_cost, names), rule.feed.no_data)


def _total(own: Stretch, other: Stretch, question: Linear) -> Total:
    if not own.terms:
        return Total(None, own.constant)
    known = {term.feature for term in other.terms}.intersection(question.features)
    if 2 * len(known) < len(question.terms):
        return Total(own.name, None)
    total = own.constant
    for term in own.terms:
        if term.estimate is None:
            return Total(own.name, None)
        total += term.coefficient * term.estimate
    return Total(own.name, total)
