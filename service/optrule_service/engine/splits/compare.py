"""Is one group of items dearer than another? The groups are where two good solutions differ."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from optrule import AnyQuestion, Linear, Sides, Stretch
from optrule.model.stretches import stretch_of
from optrule_service.engine.problems.instance import Instance, ValuedInstance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.splits.feature import Feature, gap
from optrule_service.engine.splits.linear import WeightedSum, terms_of
from optrule_service.engine.splits.round_numbers import shortest_decimal
from optrule_service.engine.util.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Comparison(WeightedSum):
    """A sum that is one stretch's total less another's.

    Attributes:
        counts: For each item, how often it is in the first stretch, or minus that in the second.
        solutions: Two whose items give the stretches their order.
    """

    instance: Instance = field(compare=False)
    counts: Floats = field(compare=False)
    solutions: Sequence[Floats] = field(compare=False)

    @cached_property
    def stretches(self) -> Sequence[Stretch]:
        """Both stretches; none if one would have no items."""
        found = [self._stretch(self.counts), self._stretch(-self.counts)]
        return found if all(stretch.items for stretch in found) else ()

    def _stretch(self, counts: Floats) -> Stretch:
        instance, places = self.instance, np.flatnonzero(counts > 0).tolist()
        holder = max(self.solutions, key=lambda solution: solution[places].sum())
        order = {item: n for n, item in enumerate(instance.solution(holder).items)}
        items = [instance.items[place] for place in places for _ in range(int(counts[place]))]
        return stretch_for(instance, sorted(items, key=lambda item: order.get(item, len(order))))

    def question(self, table: Table, no: Mask, yes: Mask) -> AnyQuestion:
        """The limit for the readings is the round number, as that is the one printed."""
        if self.stretches:
            first, second = self.stretches
            offset = first.constant - second.constant
            low, high = gap(self.sums(table), no, yes)
            margin = shortest_decimal(low, high) + offset
            if low <= margin - offset < high:
                sides = Sides(first.name, second.name, margin)
                return Linear(self.terms, margin - offset, sides=sides)
        return super().question(table, no, yes)


def stretch_for(instance: Instance, items: Sequence[str], unread: Iterable[str] = ()) -> Stretch:
    """The stretch of these items. One that has no reading, or is `unread`, has its mean cost."""
    places = {item: instance.places[item] for item in items}
    read = {i: instance.readings[at] for i, at in places.items() if at in instance.readings}
    read = {item: name for item, name in read.items() if item not in unread}
    terms = terms_of(instance.table, ((name, 1.0) for name in read.values()))
    constants = {i: instance.usual_cost(at) for i, at in places.items() if i not in read}
    return stretch_of(items, dict(zip(read, terms, strict=True)), constants)


def comparisons(
    instance: Instance,
    pairs: Iterable[tuple[Floats, Floats]],
    readings: Iterable[str],
    lengths: Sequence[int],
) -> list[Feature]:
    """For each pair of solutions, the comparison of the parts in which they differ.

    With `lengths`, each is also offered cut down to that many readings.
    """
    allowed, readable = set(readings), np.zeros(len(instance.items), dtype=bool)
    readable[[place for place, name in instance.readings.items() if name in allowed]] = True
    constant = np.array([item not in instance.table.scenarios.features for item in instance.items])
    found = []
    for pair in pairs:
        counts = pair[0] - pair[1]
        counts = np.sign(counts) if isinstance(instance, ValuedInstance) else counts
        places = np.flatnonzero(counts * readable)
        # Edges with default costs belong to a stretch only if it is whole.
        whole = not isinstance(instance, ValuedInstance) and not counts[~readable & ~constant].any()
        found.append(_comparison(instance, counts, places, pair, whole=whole))
        if shorter := [length for length in lengths if length < len(places)]:
            telling = _most_telling(instance, counts, places, max(shorter))
            found += [_comparison(instance, counts, np.sort(telling[:n]), pair) for n in shorter]
    return [feature for feature in found if len(feature.terms) > 1]


def _comparison(
    instance: Instance, counts: Floats, places: Ints, pair: Sequence[Floats], *, whole: bool = False
) -> Comparison:
    # A comparison and its mirror image are the same splits, so the first item always counts plus.
    counts = counts * np.sign(counts[places[:1]]).sum()
    if not whole:
        counts = np.where(np.isin(np.arange(len(counts)), places), counts, 0.0)
    ordered = places[np.argsort(-counts[places], kind="stable")]
    names = map(instance.readings.__getitem__, ordered.tolist())
    terms = terms_of(instance.table, zip(names, counts[ordered].tolist(), strict=True))
    return Comparison(terms, instance, counts, pair)


def _most_telling(instance: Instance, counts: Floats, places: Ints, count: int) -> Ints:
    """The items, one by one, that leave the least of the comparison's variance unread."""
    terms = instance.as_read[:, places] * counts[places]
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
