"""The search for a list of signs: they are added one by one, and may then be exchanged."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

import numpy as np

from optrule_service.engine.search.signs.offers import Following, Offers
from optrule_service.engine.util.arrays import Floats
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.tolerances import OBJECTIVE_TIE

#: Signs as candidates' numbers, in rising order, each with its margin.
Signs = tuple[tuple[int, float], ...]


class ListSearch:
    """Finds the signs that save most on all ways together.

    Args:
        margins: Candidates by the margins that each may have, which rise.
        fits: Whether some candidates may stand in one rule.
        min_leaf: The fewest vehicles that must take each detour.
    """

    def __init__(
        self,
        ways: Sequence[Offers],
        margins: Floats,
        fits: Callable[[Sequence[int]], bool],
        min_leaf: int,
    ) -> None:
        self._ways = ways
        self._margins = margins
        self._fits = fits
        self._min_leaf = min_leaf
        self._places = [{n: at for at, n in enumerate(c.numbers.tolist())} for c in ways]
        # A change of one sign leaves most ways of a large rule as they were.
        self._outcome = lru_cache(maxsize=64 * len(ways))(self._outcome_on)
        self._gains = lru_cache(maxsize=4 * len(ways))(self._gains_on)

    def greedy(self, size: int, budget: Budget) -> Signs:
        """Signs that are added one by one, each time the one that adds most."""
        return self._grown((), size, budget)

    def exchanged(self, signs: Signs, size: int, budget: Budget) -> Signs:
        """A list that no exchange of one sign improves. A sign may return with a new margin."""
        before = None
        while signs != before:
            before = signs
            for out, _ in before:
                rival = self._grown(tuple(sign for sign in signs if sign[0] != out), size, budget)
                signs = rival if self._is_better(rival, signs) else signs
        return signs

    def saved(self, signs: Signs) -> float:
        return sum(self._outcome(*way)[0] for way in self._on_each(signs))

    def _grown(self, signs: Signs, size: int, budget: Budget) -> Signs:
        while len(signs) < size and not budget.spent():
            longer = next(self._additions(signs), signs)
            if not self._is_better(longer, signs):
                break
            signs = longer
        return signs

    def _is_better(self, one: Signs, other: Signs) -> bool:
        return self.saved(one) > self.saved(other) * (1 + OBJECTIVE_TIE)

    def _additions(self, signs: Signs) -> Iterator[Signs]:
        """The lists with one more sign that save more, the best first."""
        table = np.zeros((2, *self._margins.shape))
        for way, own in self._on_each(signs):
            table[:, self._ways[way].numbers] += self._gains(way, own)
        # Unless the user asks for more, a sign may rest on imagined jams alone.
        gains = np.where((table[1] >= self._min_leaf) | (self._min_leaf == 1), table[0], 0.0)
        gains[[number for number, _ in signs]] = 0.0
        best = gains.max(axis=1)
        for number in np.argsort(-best, kind="stable")[: np.count_nonzero(best > 0)].tolist():
            margin = float(self._margins[number, gains[number].argmax()])
            longer = tuple(sorted([*signs, (number, margin)]))
            if self._fits([number for number, _ in longer]) and self._all_taken(longer):
                yield longer

    def _all_taken(self, signs: Signs) -> bool:
        """A new sign may leave an earlier one too few vehicles."""
        counts = dict.fromkeys((number for number, _ in signs), 0)
        for way, own in self._on_each(signs) if self._min_leaf > 1 else ():
            for (number, _), count in zip(own, self._outcome(way, own)[1], strict=True):
                counts[number] += count
        return self._min_leaf == 1 or min(counts.values()) >= self._min_leaf

    def _on_each(self, signs: Signs) -> Iterator[tuple[int, Signs]]:
        for way, places in enumerate(self._places):
            yield way, tuple(sign for sign in signs if sign[0] in places)

    def _following(self, way: int, signs: Signs) -> Following:
        chosen = [self._places[way][number] for number, _ in signs]
        return Following(self._ways[way], chosen, [margin for _, margin in signs])

    def _outcome_on(self, way: int, signs: Signs) -> tuple[float, list[int]]:
        following = self._following(way, signs)
        return following.saved, following.counts.tolist()

    def _gains_on(self, way: int, signs: Signs) -> Floats:
        return self._following(way, signs).gains(self._margins[self._ways[way].numbers])
