"""The detours that may get a sign, and which of them may stand in one rule."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, islice

import numpy as np

from optrule import Options
from optrule.model.legs import Leg, joined_up, leg_along
from optrule_service.engine.leaves.good_solutions import proposed_solutions
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.on_network import NetworkInstance
from optrule_service.engine.search.detours.candidates import always_open, detours_to
from optrule_service.engine.splits.candidates import allowed_readings
from optrule_service.engine.util.arrays import Floats, distinct_rows

_MOST_BLOCKED = 256


@dataclass(frozen=True)
class Candidate:
    """A detour, beside the part of the usual way that it replaces.

    Attributes:
        leg: On a round, the number of the leg that it is for.
        readings: The readings of both ways.
    """

    leg: int
    usual: Leg
    detour: Leg
    readings: frozenset[str]


@dataclass(frozen=True)
class Placed:
    """A candidate on one of the ways that vehicles drive: its number, and its two positions."""

    number: int
    start: int
    end: int


def candidates_on(
    instance: Instance, options: Options, legs: Sequence[Leg], most: int
) -> list[Candidate]:
    """The parts in which good solutions leave the usual one; so many a leg, the commonest first."""
    assert isinstance(instance, NetworkInstance)
    allowed = set(allowed_readings(instance, options))
    closed = set(instance.closures(np.arange(len(instance))))
    open_roads = always_open(instance)
    solutions = np.concatenate([proposed_solutions(open_roads), _around_each(open_roads, legs)])
    others = map(instance.solution, distinct_rows(solutions)[0])
    detours = detours_to(instance, joined_up(legs), others)
    found: list[Candidate] = []
    firsts = accumulate((len(leg.edges) for leg in legs), initial=0)
    for number, (leg, first) in enumerate(zip(legs, firsts, strict=False)):
        within = (d for d in detours if first <= d.start and d.end <= first + len(leg.edges))
        ways = ((d.start - first, d.end - first, d.items) for d in within)
        sound = (
            candidate
            for candidate in _beside(instance, number, leg, ways)
            if candidate.readings <= allowed and closed.isdisjoint(candidate.detour.edges)
        )
        found += islice(sound, most)
    return found


def _around_each(instance: Instance, legs: Sequence[Leg]) -> Floats:
    """For each edge of the usual way that has readings, the best solution on average without it.

    So there is a way round every such edge, even if training never saw a jam there.
    """
    places = (instance.places[edge] for leg in legs for edge in leg.edges)
    read = [place for place in places if place in instance.readings]
    read = read[:: 1 + len(read) // _MOST_BLOCKED]
    costs = np.tile(instance.weights @ instance.costs, (len(read), 1))
    costs[np.arange(len(read)), read] += 2 * np.abs(costs).sum(axis=1) + 1
    return instance.solve(costs) if read else costs


def _beside(
    instance: NetworkInstance, number: int, leg: Leg, ways: Iterable[tuple[int, int, Sequence[str]]]
) -> Iterator[Candidate]:
    """Those of the ways that meet the leg only at their ends, and differ from it in a reading."""
    for start, end, edges in ways:
        detour = leg_along(instance.problem.network, leg.nodes[start], edges, leg.states[start])
        usual = leg.part(start, end)
        readings = instance.table.readings_of(set(usual.edges) ^ set(detour.edges))
        if readings and leg.is_rejoined_by(detour, end) and leg.is_avoided_by(detour):
            yield Candidate(number, usual, detour, frozenset(readings.values()))


def placed_on(candidates: Sequence[Candidate], way: Leg, leg: int) -> list[Placed]:
    """The candidates whose usual stretch a way drives."""
    positions = {state: position for position, state in enumerate(way.states)}
    found = []
    for number, candidate in enumerate(candidates):
        start = positions.get(candidate.usual.states[0], -1)
        end = start + len(candidate.usual.edges)
        if candidate.leg == leg and start >= 0 and way.edges[start:end] == candidate.usual.edges:
            found.append(Placed(number, start, end))
    return found


class Company:
    """Says whether some candidates may stand in one rule."""

    def __init__(
        self, candidates: Sequence[Candidate], ways: Iterable[Sequence[Placed]], options: Options
    ) -> None:
        self._candidates = candidates
        self._most_readings = options.max_readings or np.inf
        self._ways = [{placed.number: placed for placed in way} for way in ways]

    def fits(self, numbers: Sequence[int]) -> bool:
        readings = set().union(*(self._candidates[number].readings for number in numbers))
        if len(readings) > self._most_readings:
            return False
        return not any(self._make_a_circle(*pair) for pair in combinations(numbers, 2))

    def _make_a_circle(self, one: int, other: int) -> bool:
        """Two detours that cross must not both be open to one vehicle."""
        if self._candidates[one].detour.between.isdisjoint(self._candidates[other].detour.between):
            return False
        both = ((way[one], way[other]) for way in self._ways if one in way and other in way)
        return any(a.end <= b.start or b.end <= a.start for a, b in both)
