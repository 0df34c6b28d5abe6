"""Detour cards: a main solution, and the forks at which another way may be better.

The forks replace separate parts of the main solution, so each is decided by itself. A card is
applied as the tree that asks, fork by fork, whether each detour beats the best way so far.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

from optrule.errors import InvalidInput
from optrule.model.options import MAX_DEPTH
from optrule.model.problems.base import Problem, Solution
from optrule.model.stretches import Stretch, comparison
from optrule.model.tree import Branch, Leaf, Node
from optrule.util.checks import check_finite, check_whole, quoted, set_fields


@dataclass(frozen=True)
class Way:
    """One way from a fork to where its ways meet again. In a selection, it is one item.

    Attributes:
        stretch: The name of its stretch.
        margin: It must beat the main way by more than this.
        weight: The share of the training weight that takes it.
        saving: How much better than the main way it is then, on average.
    """

    stretch: str
    _: KW_ONLY
    margin: float = 0.0
    weight: float = 0.0
    saving: float = 0.0

    def __post_init__(self) -> None:
        for name in ("margin", "weight", "saving"):
            check_finite(getattr(self, name), f"a way's {name}", name)
        if self.margin < 0:
            raise InvalidInput(f"a way's margin cannot be {self.margin}", "margin")


@dataclass(frozen=True)
class Fork:
    """A choice among ways. The least total plus margin wins, and of equals the earlier way.

    Attributes:
        start: The position in the main solution's items where the ways part.
        ways: The main solution's own way, and then the detours that may replace it.
    """

    start: int
    ways: Sequence[Way]

    def __post_init__(self) -> None:
        set_fields(self, ways=tuple(self.ways))
        check_whole(self.start, "start", 0)
        if len(self.ways) < 2 or self.ways[0].margin:
            raise InvalidInput("a fork needs the main way, with no margin, and a detour", "ways")


@dataclass(frozen=True)
class Card:
    """A rule as a main solution and a short list.

    Attributes:
        main: What to do unless a detour is better.
        forks: The forks, in the order of `main`. No two replace the same item.
    """

    main: Solution
    forks: Sequence[Fork] = ()

    def __post_init__(self) -> None:
        set_fields(self, forks=tuple(self.forks))
        if (count := sum(len(fork.ways) - 1 for fork in self.forks)) > MAX_DEPTH:
            raise InvalidInput(f"the card has {count} detours; the limit is {MAX_DEPTH}", "forks")


def tree_of(card: Card, stretches: Mapping[str, Stretch], problem: Problem) -> Node:
    """The tree that gives the card's answers. Its leaves hold nothing but their solutions."""
    _check_forks(card, stretches)

    def node(taken: tuple[int, ...], best: int, rival: int) -> Node:
        if len(taken) == len(card.forks):
            return Leaf(problem.solution_of(_spliced(card, stretches, taken)))
        ways = card.forks[len(taken)].ways
        if rival == len(ways):
            return node((*taken, best), 0, 1)
        old, new = stretches[ways[best].stretch], stretches[ways[rival].stretch]
        margin = round(ways[rival].margin - ways[best].margin, 12)
        question = comparison(*((new, old) if problem.maximize else (old, new)), margin)
        return Branch(question, node(taken, best, rival + 1), node(taken, rival, rival + 1))

    return node((), 0, 1)


def _spliced(card: Card, stretches: Mapping[str, Stretch], taken: Sequence[int]) -> list[str]:
    items = list(card.main.items)
    for fork, way in reversed(list(zip(card.forks, taken, strict=True))):
        replaced = len(stretches[fork.ways[0].stretch].items)
        items[fork.start : fork.start + replaced] = stretches[fork.ways[way].stretch].items
    return items


def _check_forks(card: Card, stretches: Mapping[str, Stretch]) -> None:
    end = 0
    for number, fork in enumerate(card.forks, start=1):
        for way in fork.ways:
            if way.stretch not in stretches:
                raise InvalidInput(f"the rule has no stretch {quoted(way.stretch)}", "card")
        own = stretches[fork.ways[0].stretch].items
        if fork.start < end or card.main.items[fork.start : fork.start + len(own)] != own:
            raise InvalidInput(
                f"the first way of fork {number} must be a part of the main solution that starts "
                "at the fork, and lies beyond the forks before",
                "card",
            )
        end = fork.start + len(own)
