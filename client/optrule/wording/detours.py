"""What cards and signs have in common in words: a main solution, and numbered ways to leave it."""

from collections.abc import Sequence
from dataclasses import dataclass

from optrule.model.problems.base import Solution
from optrule.wording.conditions import PARTLY_READ, is_partly_read
from optrule.wording.solutions import parts_of
from optrule.wording.stretches import Side
from optrule.wording.values import capital, joined
from optrule.wording.vocabulary import Vocabulary
from optrule.wording.walks import Walk


@dataclass(frozen=True)
class Detour:
    """One way that may replace the main one.

    Attributes:
        label: Its fork's number, with a letter if the fork has several detours: "1" or "2b".
        beyond: The parts in which it differs from the most similar way that is listed before it.
        entry: At a fork with several detours, how this one is listed.
        directions: How to drive it, unless the fork's line says all.
        figures: How often it is taken and what it saves, if the card records that.
    """

    label: str
    side: Side
    beyond: Sequence[Walk]
    entry: str
    directions: str
    figures: str


@dataclass(frozen=True)
class ShownFork:
    """A fork's line. With several detours, a list of the ways follows it, from `entry` on.

    Attributes:
        heading: For the first sign on a leg of a round, that leg and its usual way.
    """

    number: int
    text: str
    main: Side
    entry: str
    detours: Sequence[Detour]
    heading: str = ""

    @property
    def sides(self) -> list[Side]:
        return [self.main, *(detour.side for detour in self.detours)]


class ShownDetours:
    """A main solution and its forks, with all their wording."""

    def __init__(self, main: Solution, forks: Sequence[ShownFork], names: Vocabulary) -> None:
        self._main = main
        self._names = names
        self.forks = forks
        self.detours = [detour for fork in forks for detour in fork.detours]

    @property
    def sides(self) -> dict[str, Side]:
        """Each way under the name of its stretch."""
        return {side.stretch.name: side for fork in self.forks for side in fork.sides}

    @property
    def opening(self) -> str:
        """What to do unless a line says otherwise."""
        streets = self._names.streets
        verb = self._names.words.verb if streets is None else "visit" if streets.stops else "go by"
        return f"{capital(verb)} {joined(parts_of(self._main, self._names))}."

    @property
    def notes(self) -> list[str]:
        """What a reader must know beside the lines."""
        return [PARTLY_READ] * any(map(is_partly_read, self.sides.values()))

    @property
    def detour_noun(self) -> str:
        return "detour" if self._names.streets else "swap"

    def title(self, taken: Sequence[Detour]) -> str:
        """Such as "the main route with detours 1 and 2b"."""
        main = f"the main {self._names.words.noun}"
        labels = [detour.label for detour in taken]
        plural = "s" if len(labels) > 1 else ""
        return f"{main} with {self.detour_noun}{plural} {joined(labels)}" if labels else main
