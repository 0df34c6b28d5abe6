"""The search for a card: detours are added one by one, and then exchanged while that pays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

import numpy as np

from optrule import Options, Solution
from optrule_service.engine.leaves.good_solutions import proposed_solutions
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.detours.candidates import (
    Detour,
    always_open,
    detours_to,
    is_feasible,
    joined,
    spliced,
    vector_of,
)
from optrule_service.engine.search.detours.forks import Offers
from optrule_service.engine.search.detours.margins import folded, margins_for
from optrule_service.engine.search.tuning import Tuning
from optrule_service.engine.splits.candidates import allowed_readings
from optrule_service.engine.util.arrays import Floats
from optrule_service.engine.util.budget import Budget


@dataclass(frozen=True)
class CardPlan:
    """A main solution and its forks, each a list of detours with their margins."""

    main: Solution
    forks: Sequence[Sequence[tuple[Detour, float]]]


def search_card(
    instance: Instance, options: Options, size: int, fixed: Floats, budget: Budget, tuning: Tuning
) -> CardPlan:
    """A card of at most `size` detours from the fixed solution."""
    main = instance.solution(fixed)
    if not size:
        return CardPlan(main, ())
    budget.report("Choosing the detours")
    others = list(map(instance.solution, proposed_solutions(always_open(instance))))
    return _Search(instance, options, main, others, budget, tuning).run(size)


class _Search:
    """Lists of detours from one main solution, each list as the detours' numbers."""

    def __init__(
        self,
        instance: Instance,
        options: Options,
        main: Solution,
        others: Sequence[Solution],
        budget: Budget,
        tuning: Tuning,
    ) -> None:
        self._instance, self._options, self._main = instance, options, main
        self._budget, self._tuning = budget, tuning
        self._allowed = set(allowed_readings(instance, options))
        self._detours: list[Detour] = []
        self._readings: list[set[str]] = []
        self._margins = np.empty(0)
        nothing = np.empty((0, len(instance)))
        self._offers = Offers(np.empty(0, int), np.empty(0, int), nothing, nothing)
        self._seen: set[Detour] = set()
        self._is_feasible = cache(self._check)
        self._offer(detours_to(instance, main, others))

    def run(self, size: int) -> CardPlan:
        chosen = self._grown([], size)
        if self._options.method == "refined":
            alone = self._offers.savings_with_each([])
            firsts = np.argsort(-alone, kind="stable")[: self._tuning.card_starts].tolist()
            starts = [chosen, *(self._grown([n], size) for n in firsts if self._fits([n]))]
            lists = [
                self._exchanged(list(start), size) for start in dict.fromkeys(map(tuple, starts))
            ]
            chosen = max(lists, key=self._saved)
            while not self._budget.spent() and self._offer(self._suggested_by(chosen)):
                before, chosen = chosen, self._exchanged(chosen, size)
                if chosen == before:
                    break
        forks = [
            [(self._detours[n], float(self._margins[n])) for n in fork]
            for fork in self._offers.forks(chosen)
        ]
        return CardPlan(self._main, forks)

    def _saved(self, chosen: Sequence[int]) -> float:
        return float(self._offers.savings(chosen).sum())

    def _grown(self, chosen: list[int], size: int) -> list[int]:
        while len(chosen) < size and (longer := self._best_addition(chosen, self._saved(chosen))):
            chosen = longer
        return chosen

    def _exchanged(self, chosen: list[int], size: int) -> list[int]:
        """A list that no exchange of one or two detours improves, and that needs all of its own."""
        while not self._budget.spent():
            saved, tolerance = self._saved(chosen), self._tolerance(chosen)
            ones = [[n for n in chosen if n != out] for out in chosen]
            twos = [[n for n in chosen if n not in out] for out in combinations(chosen, 2)]
            shorter = (r for r in ones if self._saved(r) >= saved - tolerance and self._fits(r))
            if (rest := next(shorter, None)) is not None:
                chosen = self._grown(rest, size)
                continue
            rivals = (self._grown(rest, size) for rest in ones + twos if self._fits(rest))
            better = next(
                (rival for rival in rivals if self._saved(rival) > saved + tolerance), None
            )
            if better is None:
                break
            chosen = better
        return chosen

    def _tolerance(self, chosen: Sequence[int]) -> float:
        return self._instance.tolerance(self._saved(chosen))

    def _best_addition(self, chosen: list[int], saved: float) -> list[int] | None:
        totals = self._offers.savings_with_each(chosen)
        enough = saved + 2 * self._instance.tolerance(saved)
        for detour in np.argsort(-totals, kind="stable").tolist():
            if totals[detour] <= enough:
                break
            # The totals above let the new way lose every tie. On the card it may come before its
            # rivals, and then it wins ties.
            longer = [*chosen, detour]
            if detour not in chosen and self._saved(longer) > enough and self._fits(longer):
                return longer
        return None

    def _fits(self, chosen: Sequence[int]) -> bool:
        """Whether the list keeps to the options, and gives a solution whichever ways are taken."""
        options, forks = self._options, self._offers.forks(chosen)
        readings = set().union(*(self._readings[detour] for detour in chosen))
        if len(readings) > (options.max_readings or np.inf):
            return False
        for fork in forks if options.min_leaf > 1 else ():
            if (
                np.bincount(self._offers.taken(fork), minlength=len(fork) + 1).min()
                < options.min_leaf
            ):
                return False
        ways = product(*([-1, *fork] for fork in forks))
        taken = sorted(({*way} - {-1} for way in ways), key=len)
        return all(self._is_feasible(frozenset(detours)) for detours in taken)

    def _check(self, taken: frozenset[int]) -> bool:
        items = spliced(self._main.items, [self._detours[detour] for detour in taken])
        return is_feasible(self._instance, items)

    def _suggested_by(self, chosen: Sequence[int]) -> list[Detour]:
        """Two detours as one, and the changes that are best where each way is taken."""
        instance, main = self._instance, self._main
        pairs = combinations(sorted(self._detours[detour] for detour in chosen), 2)
        both = [joined(main.items, pair) for pair in pairs if pair[0].end <= pair[1].start]
        ways = [self._offers.taken(fork) for fork in self._offers.forks(chosen)]
        groups = [np.flatnonzero(way == taken) for way in ways for taken in np.unique(way)]
        best = list(instance.best_on_average(groups)) if groups else []
        return both + detours_to(instance, main, map(instance.solution, best))

    def _rounded(self, margins: Floats, changes: Floats) -> Floats:
        """The margins, raised a little so that they print short with the constants folded in."""
        instance = self._instance
        unread = np.setdiff1d(np.flatnonzero(changes.any(axis=0)), list(instance.readings))
        constants = -changes[:, unread] @ (instance.weights @ instance.costs[:, unread])
        return np.maximum(folded(margins, constants) + constants, margins)

    def _offer(self, detours: Sequence[Detour]) -> bool:
        """Add the new detours that may be asked about and ever pay. Says whether there were any."""
        instance, main, tuning = self._instance, self._main.items, self._tuning
        new = [detour for detour in dict.fromkeys(detours) if detour not in self._seen]
        self._seen.update(new := new[: tuning.detours_tried])
        changes = np.zeros((len(new), len(instance.items)))
        for change, detour in zip(changes, new, strict=True):
            change += vector_of(instance, detour.items)
            change -= vector_of(instance, main[detour.start : detour.end])
        used = np.flatnonzero(changes.any(axis=0))
        paid = changes[:, used] @ instance.costs[:, used].T
        read = (
            changes[:, used] @ instance.as_read[:, used].T if instance.table.looks_ahead else paid
        )
        # Totals that are equal but for rounding are a tie, which the main way wins.
        read = np.where(np.abs(read) > instance.noise, read, 0.0)
        margins = self._rounded(margins_for(instance, read, paid), changes)
        read, paid = read + margins[:, None], paid * instance.weights
        alone = -(paid * (read < 0)).sum(axis=1)
        kept = []
        for number in np.argsort(-alone, kind="stable")[: np.count_nonzero(alone > 0)].tolist():
            places = np.flatnonzero(changes[number]).tolist()
            readings = {instance.readings[at] for at in places if at in instance.readings}
            sound = readings and readings <= self._allowed
            if sound and is_feasible(instance, spliced(main, [new[number]])):
                kept.append(number)
                self._detours.append(new[number])
                self._readings.append(readings)
            if len(kept) == tuning.detours_kept:
                break
        old = self._offers
        self._margins = np.append(self._margins, margins[kept])
        self._offers = Offers(
            np.array([detour.start for detour in self._detours], dtype=int),
            np.array([detour.end for detour in self._detours], dtype=int),
            np.concatenate([old.read, read[kept]]),
            np.concatenate([old.paid, paid[kept]]),
        )
        return bool(kept)
