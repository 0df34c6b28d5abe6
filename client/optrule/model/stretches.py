"""Stretches: the groups of edges or items whose totals a rule compares."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

from optrule.model.questions import Linear, Sides, Term
from optrule.util.checks import check_finite, check_ids, set_fields

STRETCH = "stretch:"


@dataclass(frozen=True)
class Stretch:
    """Edges or items whose costs a comparison adds up.

    Attributes:
        name: The name under which a caller may send its total, in place of its readings.
        items: The edges in travel order, or the items.
        terms: The readings of those that have one.
        constant: The default costs of the others, added up.
    """

    name: str
    items: Sequence[str]
    terms: Sequence[Term]
    _: KW_ONLY
    constant: float = 0.0

    def __post_init__(self) -> None:
        set_fields(self, items=tuple(self.items), terms=tuple(self.terms))
        check_ids([self.name], "stretch", "name")
        check_ids([term.feature for term in self.terms], "feature", "terms")
        check_finite(self.constant, "a stretch's constant", "constant")


def stretch_of(
    items: Sequence[str], readings: Mapping[str, Term], constants: Mapping[str, float]
) -> Stretch:
    """The stretch of these items, each of which has either a reading or a constant cost.

    Its name follows from its items. So when a new version of a rule has other stretches, a total
    that is sent under an old name cannot pass for a new one's. One item is its own stretch.
    """
    counts = Counter(item for item in items if item in readings)
    terms = [
        Term(readings[item].feature, float(count), estimate=readings[item].estimate)
        for item, count in counts.items()
    ]
    digest = hashlib.sha256(json.dumps(sorted(items)).encode()).hexdigest()
    name = terms[0].feature if len(items) == len(terms) == 1 else STRETCH + digest[:8]
    constant = sum(constants[item] for item in items if item not in readings)
    return Stretch(name, items, terms, constant=float(constant))


def difference(first: Stretch, second: Stretch) -> list[Term]:
    """The terms of one total less another. Readings that the two share cancel."""
    terms = {term.feature: term for term in first.terms}
    for term in second.terms:
        own = terms[term.feature].coefficient if term.feature in terms else 0.0
        terms[term.feature] = Term(term.feature, own - term.coefficient, estimate=term.estimate)
    return [term for term in terms.values() if term.coefficient]


def threshold_of(first: Stretch, second: Stretch, margin: float) -> float:
    """What the difference of the readings must pass for that of the totals to pass the margin."""
    return margin - (first.constant - second.constant)


def comparison(first: Stretch, second: Stretch, margin: float) -> Linear:
    """The question whether the first total is more than the margin over the second."""
    threshold = threshold_of(first, second, margin)
    return Linear(
        difference(first, second), threshold, sides=Sides(first.name, second.name, margin)
    )
