"""The detours that a card may choose from: the parts in which good solutions leave the main one."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import combinations
from typing import Any

import numpy as np

from optrule import InvalidInput, Solution
from optrule.model.problems.network import OnNetwork
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.util.arrays import Floats

# A solution that leaves the main one in several places also offers this many of them as one detour.
_MOST_JOINED = 4
#: A way as its edges, and the nodes or the states that they pass.
_Marked = tuple[Sequence[str], Sequence[Any]]


@dataclass(frozen=True, order=True)
class Detour:
    """Items that replace those of the main solution from position `start` to before `end`."""

    start: int
    end: int
    items: tuple[str, ...]

    def widened(self, main: Sequence[str], start: int, end: int) -> "Detour":
        """The same change, as a replacement for a longer part of the main solution."""
        return Detour(start, end, (*main[start : self.start], *self.items, *main[self.end : end]))


def spliced(main: Sequence[str], detours: Iterable[Detour]) -> list[str]:
    """The main solution with these detours, which must not overlap."""
    items = list(main)
    for detour in sorted(detours, reverse=True):
        items[detour.start : detour.end] = detour.items
    return items


def joined(main: Sequence[str], detours: Sequence[Detour]) -> Detour:
    """One detour that takes all of these, which are in order and do not overlap."""
    start, end = detours[0].start, detours[-1].end
    items = spliced(main, detours)
    return Detour(start, end, tuple(items[start : len(items) - len(main) + end]))


def is_feasible(instance: Instance, items: Sequence[str]) -> bool:
    """Whether these items are a solution, and use no edge that was ever closed."""
    problem = instance.problem
    try:
        problem.check(Solution(items))
    except InvalidInput:
        return False
    return not instance.uncertain or not instance.infeasible(vector_of(instance, items)[None]).any()


def vector_of(instance: Instance, items: Sequence[str]) -> Floats:
    places = [instance.places[item] for item in items]
    return np.bincount(places, minlength=len(instance.items)).astype(float)


def detours_to(instance: Instance, main: Solution, others: Iterable[Solution]) -> list[Detour]:
    """The changes that lead from the main solution towards these, the commonest first."""
    problem = instance.problem
    if not isinstance(problem, OnNetwork):
        counts = Counter(item for other in others for item in other.items)
        spare = [item for item, _ in counts.most_common() if item not in main.items]
        return [Detour(at, at + 1, (item,)) for item in spare for at in range(len(main.items))]
    # Ways are spliced where their states are equal, so that no splice makes a banned turn.
    marks: Any = problem.states_on if problem.network.bans else problem.nodes_on
    return detours_between((main.items, marks(main)), ((o.items, marks(o)) for o in others))


def detours_between(main: _Marked, others: Iterable[_Marked]) -> list[Detour]:
    """The parts in which some ways leave the main one, the commonest first."""
    edges, marks = main
    matcher = SequenceMatcher(None, b=marks, autojunk=False)
    found: Counter[Detour] = Counter()
    for other, own_marks in others:
        matcher.set_seq1(own_marks)
        parts = list(_differences(matcher, edges, other)) if other != edges else []
        found.update(parts)
        for first, last in combinations(range(len(parts)), 2):
            if last - first < _MOST_JOINED or last - first == len(parts) - 1:
                found[joined(edges, parts[first : last + 1])] += 1
    return [
        detour for detour, _ in found.most_common() if detour.items and detour.start < detour.end
    ]


def _differences(
    matcher: "SequenceMatcher[Any]", main: Sequence[str], other: Sequence[str]
) -> Iterator[Detour]:
    """Where the edges differ between two successive nodes that both solutions pass."""
    shared = [(a + n, b + n) for a, b, size in matcher.get_matching_blocks() for n in range(size)]
    inner = [(a, b) for a, b in shared if 0 < a < len(other) and 0 < b < len(main)]
    before = 0, 0
    for at in [*inner, (len(other), len(main))]:
        if (items := tuple(other[before[0] : at[0]])) != tuple(main[before[1] : at[1]]):
            yield Detour(before[1], at[1], items)
        before = at


def always_open(instance: Instance) -> Instance:
    """The instance in which no good solution uses an edge that was ever closed."""
    if not instance.uncertain:
        return instance
    closed = vector_of(instance, instance.closures(np.arange(len(instance))))
    prohibitive = 2 * np.abs(instance.costs).sum(axis=1, keepdims=True) + 1
    return instance.with_costs(instance.costs + closed * prohibitive)
