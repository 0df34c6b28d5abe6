"""A detour card in words: the main solution, and a line for each fork."""

from collections.abc import Iterator, Sequence
from string import ascii_lowercase

from optrule.model.card import Card, Fork
from optrule.model.problems.base import Solution
from optrule.model.stretches import threshold_of
from optrule.wording.conditions import cleaned, instruction
from optrule.wording.detours import Detour, ShownDetours, ShownFork
from optrule.wording.directions import other_order, other_route, other_way, turns
from optrule.wording.solutions import difference
from optrule.wording.streets import Streets
from optrule.wording.stretches import Side, way_name
from optrule.wording.values import capital, duration, joined, plain
from optrule.wording.vocabulary import Vocabulary
from optrule.wording.walks import Walk, departures, where_apart

_FEW_EDGES = 8


class ShownCard(ShownDetours):
    """A card with all its wording."""

    def __init__(self, card: Card, names: Vocabulary) -> None:
        self._names = names
        self._better = names.words.more if names.problem.maximize else names.words.less
        self._earlier: list[ShownFork] = []
        for number, fork in enumerate(card.forks, start=1):
            self._earlier.append(self._fork(number, fork))
        super().__init__(card.main, self._earlier, names)

    def taken(self, leaf: int) -> list[Detour]:
        """The detours of a leaf, whose number's bits say of each whether it beat those before."""
        beats = (leaf >> shift & 1 for shift in reversed(range(len(self.detours))))
        winners = ([detour for detour in fork.detours if next(beats)] for fork in self.forks)
        return [found[-1] for found in winners if found]

    def _fork(self, number: int, fork: Fork) -> ShownFork:
        letters = ascii_lowercase[: len(fork.ways) - 1] if len(fork.ways) > 2 else [""]
        labels = [f"{number}{letter}" for letter in letters]
        main, *others = self._sides(fork, labels)
        detours: list[Detour] = []
        for label, side, way in zip(labels, others, fork.ways[1:], strict=True):
            like = self._most_like(side, main, detours)
            base = like.side if like else main
            parts = departures(base.walk, side.walk) if base.walk and side.walk else []
            detour = Detour(
                label=label,
                side=side,
                beyond=[taken for _, taken in parts if taken.edges],
                entry=self._entry(label, side, main, way.margin),
                directions=self._directions(fork, base, side, like.label if like else ""),
                figures=self._names.use(way.weight, way.saving),
            )
            detours.append(detour)
        text = self._line(fork, main, detours)
        if main.walk and self._names.streets:
            text = f"{self._where(number, main.walk, self._names.streets)}: {text}"
        usual = f"the main {self._names.words.noun}"
        entry = main.name if main.name == usual else f"{main.name}, as in {usual}"
        if not main.stretch.terms:
            entry += f", counted as {self._amount(cleaned(main.stretch.constant, main.stretch))}"
        return ShownFork(number, capital(text), main, entry, detours)

    def _entry(self, label: str, side: Side, main: Side, margin: float) -> str:
        name = "" if side.name == f"detour {label}" else side.name
        if self._names.streets is None and len(side.stretch.items) > 1:
            name = difference(
                Solution(main.stretch.items), Solution(side.stretch.items), self._names
            )
            name = name or side.name
        return ", ".join(filter(None, [name, self._handicap(side, main, margin)]))

    def _handicap(self, side: Side, main: Side, margin: float) -> str:
        """What to add to a way's readings. The main way's count as they are, if it has any."""
        added = side.stretch.constant + margin * (-1 if self._names.problem.maximize else 1)
        added -= main.stretch.constant if main.stretch.terms else 0.0
        added = cleaned(added, side.stretch, main.stretch)
        if not side.stretch.terms:
            return f"counted as {self._amount(added)}"
        how = self._names.words.more if added > 0 else self._names.words.less
        return f"counted {self._amount(abs(added))} {how}" if added else ""

    def _most_like(self, side: Side, main: Side, earlier: Sequence[Detour]) -> Detour | None:
        """The earlier detour of which a way is a variant; None if it is better told by itself."""
        edges, usual = set(side.stretch.items), set(main.stretch.items)
        twins = [d for d in earlier if self._order(d.side) == self._order(side)]
        best = min(twins, key=lambda d: len(edges.difference(d.side.stretch.items)), default=None)
        if best is None or self._order(side):
            return best
        rest = edges.difference(best.side.stretch.items)
        return best if rest - usual and 2 * len(rest) <= len(edges - usual) else None

    def _order(self, side: Side) -> str:
        """How a way changes the order of a round's stops; "" if it does not."""
        streets, walk = self._names.streets, side.walk
        if streets is None or walk is None:
            return ""
        whole = streets.routes[0]
        changed = whole.by(streets.network, walk.behind + walk.edges + walk.ahead)
        return other_order(whole, changed, streets)

    def _line(self, fork: Fork, main: Side, detours: Sequence[Detour]) -> str:
        streets, best = self._names.streets, f"{self._better.removesuffix('er')}est"
        if len(detours) > 1:
            walk = main.walk  # which may be a whole round, and so have no goal to name
            goal = (
                f" to {streets.end_of(walk)}" if streets and walk and len({*walk.ends}) > 1 else ""
            )
            return f"take the {best} of these{goal}, the first if equal:"
        then = "take {}" if streets and main.walk else "take {} in its place"
        if streets is None and len(main.stretch.items) > 1 and detours[0].side.stretch.terms:
            then = "take those in their place"
        detour = detours[0].side
        pair = (detour, main) if self._names.problem.maximize else (main, detour)
        margin = threshold_of(pair[0].stretch, pair[1].stretch, fork.ways[1].margin)
        text = instruction(main, detour, margin, self._names, then)
        if streets and main.walk and not detours[0].directions:
            text += f" to {streets.end_of(main.walk)}"
        return f"{text}."

    def _where(self, number: int, walk: Walk, streets: Streets) -> str:
        before = self._earlier[-1].main.walk if self._earlier else None
        touches = before is not None and len(before.behind + before.edges) == len(walk.behind)
        # A driver who took the detour before does not come by the main route's street.
        if touches and streets.are_named and walk.nodes[0] not in streets.stops:
            return f"where {number - 1} ends"
        place = streets.start_of(walk)
        passed = streets.visits(streets.routes[0].nodes[: len(walk.behind) + 1])[-1:]
        return f"after {passed[0]}, at {place}" if passed not in ([], [place]) else f"at {place}"

    def _directions(self, fork: Fork, base: Side, side: Side, like: str) -> str:
        """How a way differs from `base`: the main way, or else the detour labelled `like`."""
        streets = self._names.streets
        if streets is None or base.walk is None or side.walk is None:
            return ""
        if like:
            return f"As {like}, but {other_route(base.walk, side.walk, streets)}"
        if order := self._order(side):
            return capital(order)
        parts = departures(base.walk, side.walk)
        if [taken.edges for _, taken in parts] != [side.walk.edges]:
            return capital(other_route(base.walk, side.walk, streets))
        if turns(base.walk, side.walk, streets) == [side.name.removeprefix("the way over ")]:
            return ""
        if len(fork.ways) > 2 and side.walk.edges:  # the fork's line says where they meet again
            return f"By {joined(turns(base.walk, side.walk, streets))}"
        return capital(other_way(base.walk, side.walk, streets))

    def _sides(self, fork: Fork, labels: Sequence[str]) -> Iterator[Side]:
        streets = self._names.streets
        stretches = [self._names.stretches[way.stretch] for way in fork.ways]
        if streets is None:
            yield from (Side(" + ".join(map(plain, s.items)), s, (), True) for s in stretches)
            return
        own = streets.routes[0].part(fork.start, fork.start + len(stretches[0].items))
        walks = where_apart([own.by(streets.network, stretch.items) for stretch in stretches])
        unnamed = [f"the main {self._names.words.noun}", *(f"detour {label}" for label in labels)]
        used: set[str] = set()
        for at, (stretch, walk) in enumerate(zip(stretches, walks, strict=True)):
            # The name should tell this way from all others. If none does, because later ways are
            # variants of it, fewer rivals are tried.
            rivals = (walks[:at] + walks[at + 1 :], walks[:at] or walks[1:2], walks[:1])
            found = (way_name(walk, others, streets, used) for others in rivals)
            used.add(name := next(filter(None, found), unnamed[at]))
            yield Side(_called(name, walk, streets), stretch, [walk])

    def _amount(self, margin: float) -> str:
        return duration(margin, self._names.unit)


def _called(name: str, walk: Walk, streets: Streets) -> str:
    """A way on a round can be long, and a street that is a small part of it is not the way."""
    over = streets.over(walk.edges)
    is_a_part = name in over and len(over) > _FEW_EDGES and 2 * over.count(name) < len(over)
    return f"the way over {name}" if streets.stops and is_a_part else name
