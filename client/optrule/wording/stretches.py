"""The two sides of a comparison, named so that a reader need not see their ids."""

from collections.abc import Sequence
from dataclasses import dataclass

from optrule.model.problems.network import OnNetwork
from optrule.wording.values import capital, counted, joined, plain
from optrule.wording.vocabulary import Vocabulary
from optrule.wording.ways import Way, chained

MOST_ITEMS_SPELT_OUT = 4


@dataclass(frozen=True)
class Side:
    """Readings to add up, under the name by which a question calls them.

    Attributes:
        way: The edges in travel order, if they are one unbroken way.
        is_spelt_out: Whether the name itself lists the readings.
    """

    name: str
    features: Sequence[str]
    way: Way | None = None
    is_spelt_out: bool = False

    @property
    def formula(self) -> str:
        features = self.way.edges if self.way else self.features
        return f"{capital(self.name)} is {' + '.join(map(plain, features))}."


def sides_of(first: Sequence[str], second: Sequence[str], names: Vocabulary) -> tuple[Side, Side]:
    """Name two groups of items against each other. Either may be empty."""
    return _side(first, second, "first", names), _side(second, first, "second", names)


def extent(sides: Sequence[Side], names: Vocabulary) -> list[str]:
    """What a reader must know to find the sides: where they run, or else what they add up."""
    sums = [side for side in sides if not side.is_spelt_out]
    ends = {side.way and side.way.ends for side in sides}
    if sums and len(sides) == 2 and len(ends) == 1 and sides[0].way:
        return [f"Both run {_span(sides[0].way, names)}."]
    return [_extent(side, names) for side in sums]


def _extent(side: Side, names: Vocabulary) -> str:
    if names.streets is None or not names.streets.are_named:
        return side.formula
    if side.way:
        return f"{capital(side.name)} runs {_span(side.way, names)}."
    streets = dict.fromkeys(street for edge in side.features for street in names.streets.of(edge))
    where = f" on {joined(list(streets))}" if streets else ""
    return f"{capital(side.name)} stands for {counted(len(side.features), 'edge')}{where}."


def _span(way: Way, names: Vocabulary) -> str:
    assert names.streets is not None
    return f"from {names.streets.before(way.nodes[0])} to {names.streets.after(way.nodes[-1])}"


def _side(own: Sequence[str], other: Sequence[str], place: str, names: Vocabulary) -> Side:
    problem, streets = names.problem, names.streets
    unnamed = f"the {place} {names.words.group}" if other else f"the {names.words.group}"
    if streets is None or not isinstance(problem, OnNetwork):
        if len(own) > MOST_ITEMS_SPELT_OUT:
            return Side(unnamed, own)
        return Side(" + ".join(map(plain, own)), own, is_spelt_out=True)
    way = chained(problem.network, own, names.way(names.solutions[0]).nodes)
    if len(own) <= 1:
        return Side("".join(map(names.name, own)), own, way, is_spelt_out=True)
    if streets.are_named:
        return Side(streets.telling(own, other) or unnamed, own, way)
    return Side(f"the way over {streets.along(way)[0]}" if way else unnamed, own, way)
