"""The sides of a comparison, named so that a reader need not see their ids."""

from collections import Counter
from collections.abc import Sequence, Set
from dataclasses import dataclass

from optrule.model.stretches import Stretch
from optrule.wording.streets import Streets
from optrule.wording.values import capital, counted, joined, plain
from optrule.wording.vocabulary import Vocabulary
from optrule.wording.walks import Walk, pieces

MOST_ITEMS_SPELT_OUT = 4
MOST_STREETS_LISTED = 4
MOST_WAYS_NAMED = 3


@dataclass(frozen=True)
class Side:
    """A stretch under the name by which a question calls it.

    Attributes:
        walks: The stretch's edges as unbroken ways, if they are such.
        is_spelt_out: Whether the name itself lists the readings.
    """

    name: str
    stretch: Stretch
    walks: Sequence[Walk] = ()
    is_spelt_out: bool = False

    @property
    def walk(self) -> Walk | None:
        """Its edges in travel order, if they are one unbroken way."""
        return self.walks[0] if len(self.walks) == 1 else None


def sides_of(first: Stretch, second: Stretch, names: Vocabulary) -> tuple[Side, Side]:
    """Name two stretches against each other. Either may have no items."""
    return _side(first, second, "first", names), _side(second, first, "second", names)


def way_name(
    walk: Walk, rivals: Sequence[Walk], streets: Streets, used: Set[str] = frozenset()
) -> str:
    """What tells a way from its rivals: a street, or else a node or an edge.

    It is "" if nothing does that is not `used` already.
    """
    if streets.are_named:
        found = streets.telling(
            walk.edges, [rival.edges for rival in rivals], walk.behind + walk.ahead
        )
    elif len(walk.edges) == 1:
        found = [plain(walk.edges[0])]
    else:
        theirs = {part for rival in rivals for part in streets.along(rival)}
        found = [f"the way over {part}" for part in streets.along(walk) if part not in theirs]
    return next((name for name in found if name not in used), "")


def extent(sides: Sequence[Side], names: Vocabulary) -> list[str]:
    """What a reader must know to find the sides: where they run, or else what they add up."""
    sums = [side for side in sides if not side.is_spelt_out]
    if sums and names.streets and len(sides) == 2 and _are_parallel(sides[0].walks, sides[1].walks):
        spans = [_span(walk, names.streets) for walk in sides[0].walks]
        return [f"Both run {', and '.join(spans)}."]
    return [f"{capital(side.name)} {_extent(side, names.streets)}." for side in sums]


def _extent(side: Side, streets: Streets | None) -> str:
    items = side.stretch.items
    if streets is None or not streets.are_named:
        return f"is {' + '.join(map(plain, side.walk.edges if side.walk else items))}"
    if side.walk:
        return f"runs {_span(side.walk, streets)}"
    over = [street for street, _ in Counter(streets.over(items)).most_common()]
    if len(over) > MOST_STREETS_LISTED:
        over[MOST_STREETS_LISTED - 1 :] = [f"{len(over) - MOST_STREETS_LISTED + 1} more streets"]
    return f"adds up {counted(len(items), 'edge')}" + (f" on {joined(over)}" if over else "")


def _span(walk: Walk, streets: Streets) -> str:
    return f"from {streets.start_of(walk)} to {streets.end_of(walk)}"


def _are_parallel(own: Sequence[Walk], other: Sequence[Walk]) -> bool:
    """Whether they are a few pairs of ways, each pair between the same two nodes."""
    return 0 < len(own) <= MOST_WAYS_NAMED and [w.ends for w in own] == [w.ends for w in other]


def _side(own: Stretch, other: Stretch, place: str, names: Vocabulary) -> Side:
    streets, group = names.streets, names.words.group
    walks, rivals = (
        pieces(streets.network, stretch.items, streets.routes) if streets else []
        for stretch in (own, other)
    )
    if len(own.terms) == len(own.items) <= (1 if streets else MOST_ITEMS_SPELT_OUT):
        listing = " + ".join(names.name(term.feature) for term in own.terms)
        return Side(listing, own, walks, is_spelt_out=True)
    name = ""
    if streets and _are_parallel(walks, rivals):
        each = [way_name(walk, [rival], streets) for walk, rival in zip(walks, rivals, strict=True)]
        parts = (told or streets.along(walk)[0] for told, walk in zip(each, walks, strict=True))
        name = " + ".join(parts) if any(each) else ""
    elif streets and (telling := streets.telling(own.items, [other.items])):
        name = f"the {group} over {telling[0]}"
    return Side(name or (f"the {place} {group}" if other.items else f"the {group}"), own, walks)
