"""The sides of a comparison, named so that a reader need not see their ids."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from optrule.model.stretches import Stretch
from optrule.wording.streets import Streets
from optrule.wording.values import capital, counted, joined, plain
from optrule.wording.vocabulary import Vocabulary
from optrule.wording.walks import Walk, chained

MOST_ITEMS_SPELT_OUT = 4
MOST_STREETS_LISTED = 6


@dataclass(frozen=True)
class Side:
    """A stretch under the name by which a question calls it.

    Attributes:
        walk: The stretch's edges, if they are one unbroken way.
        is_spelt_out: Whether the name itself lists the readings.
    """

    name: str
    stretch: Stretch
    walk: Walk | None = None
    is_spelt_out: bool = False


def sides_of(first: Stretch, second: Stretch, names: Vocabulary) -> tuple[Side, Side]:
    """Name two stretches against each other. Either may have no items."""
    return _side(first, second, "first", names), _side(second, first, "second", names)


def way_name(walk: Walk, rivals: Sequence[Walk], streets: Streets) -> str:
    """What tells a way from its rivals: a street, or else a node or an edge; "" if nothing does."""
    if streets.are_named:
        return streets.telling(walk.edges, [rival.edges for rival in rivals])
    if len(walk.edges) == 1:
        return plain(walk.edges[0])
    theirs = {part for rival in rivals for part in streets.along(rival)}
    return next((f"the way over {part}" for part in streets.along(walk) if part not in theirs), "")


def extent(sides: Sequence[Side], names: Vocabulary) -> list[str]:
    """What a reader must know to find the sides: where they run, or else what they add up."""
    sums = [side for side in sides if not side.is_spelt_out]
    ends = {side.walk and side.walk.ends for side in sides}
    if sums and len(sides) == 2 and len(ends) == 1 and sides[0].walk and names.streets:
        return [f"Both run {_span(sides[0].walk, names.streets)}."]
    return [f"{capital(side.name)} {_extent(side, names.streets)}." for side in sums]


def _extent(side: Side, streets: Streets | None) -> str:
    items = side.stretch.items
    if streets is None or not streets.are_named:
        return f"is {' + '.join(map(plain, side.walk.edges if side.walk else items))}"
    if side.walk:
        return f"runs {_span(side.walk, streets)}"
    over = list(dict.fromkeys(streets.over(items)))
    if len(over) > MOST_STREETS_LISTED:
        over[MOST_STREETS_LISTED - 1 :] = [f"{len(over) - MOST_STREETS_LISTED + 1} more streets"]
    return f"stands for {counted(len(items), 'edge')}" + (f" on {joined(over)}" if over else "")


def _span(walk: Walk, streets: Streets) -> str:
    return f"from {streets.start_of(walk)} to {streets.end_of(walk)}"


def _side(own: Stretch, other: Stretch, place: str, names: Vocabulary) -> Side:
    streets, group = names.streets, names.words.group
    side = Side(f"the {place} {group}" if other.items else f"the {group}", own)
    if streets is not None:
        side = replace(side, walk=chained(streets.network, own.items, streets.routes))
    if len(own.terms) == len(own.items) <= (1 if streets else MOST_ITEMS_SPELT_OUT):
        listing = " + ".join(names.name(term.feature) for term in own.terms)
        return replace(side, name=listing, is_spelt_out=True)
    if streets is None:
        return side
    name = streets.telling(own.items, [other.items])
    if side.walk and not streets.are_named:
        rival = chained(streets.network, other.items, streets.routes)
        name = way_name(side.walk, [rival] if rival else [], streets)
    return replace(side, name=name or side.name)
