"""Is one group of items dearer than another? The groups are where two good solutions differ."""

from collections.abc import Iterable, Sequence

import numpy as np

from optrule import Term
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.splits.feature import Feature
from optrule_service.engine.splits.linear import WeightedSum
from optrule_service.engine.util.arrays import Floats, Ints


def comparisons(
    instance: Instance, differences: Floats, readings: Iterable[str], lengths: Sequence[int]
) -> list[Feature]:
    """For each difference of two solutions, the comparison of its two sides.

    With `lengths`, each is also offered cut down to that many readings.
    """
    readable = np.isin(instance.items, list(readings))
    found = []
    for difference in differences:
        signs = np.sign(difference) * readable
        places = np.flatnonzero(signs)
        found.append(_comparison(instance, signs, places))
        if shorter := [length for length in lengths if length < len(places)]:
            telling = _most_telling(instance, signs, places, max(shorter))
            found += [_comparison(instance, signs, np.sort(telling[:n])) for n in shorter]
    return [feature for feature in found if len(feature.terms) > 1]


def _comparison(instance: Instance, signs: Floats, places: Ints) -> WeightedSum:
    # A comparison and its mirror image are the same splits, so the first item always counts plus.
    terms = [Term(instance.items[at], float(signs[at] * signs[places[0]])) for at in places]
    return WeightedSum(tuple(sorted(terms, key=lambda term: -term.coefficient)))


def _most_telling(instance: Instance, signs: Floats, places: Ints, count: int) -> Ints:
    """The items, one by one, that leave the least of the comparison's variance unread."""
    terms = instance.costs[:, places] * signs[places]
    terms -= instance.weights @ terms
    terms /= np.abs(terms).max() or 1.0
    covariance = terms.T * instance.weights @ terms
    unread = np.ones(len(places), dtype=bool)
    order = []
    for _ in range(count):
        gains = 2 * covariance @ unread - covariance.diagonal()
        order.append(np.argmax(np.where(unread, gains.round(12), -np.inf)))
        unread[order[-1]] = False
    return places[order]
