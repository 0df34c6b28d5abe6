"""The detours that may get a sign, and which of them may stand in one rule."""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from optrule import InvalidInput, Network, Options
from optrule.model.legs import Leg, leg_along, legs_of
from optrule.model.signs import Bypass, Bypasses
from optrule_service.engine.leaves.good_solutions import proposed_solutions
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.on_network import NetworkInstance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.search.detours.candidates import always_open, detours_between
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

    def is_sound(self, allowed: Set[str], closed: Set[str]) -> bool:
        """Whether it has something to read, reads only what it may, and was never closed."""
        return (
            bool(self.readings)
            and self.readings <= allowed
            and closed.isdisjoint(self.detour.edges)
        )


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
    distinct = map(instance.solution, distinct_rows(solutions)[0])
    others = [legs_of(instance.problem, solution) for solution in distinct]
    found: list[Candidate] = []
    for number, leg in enumerate(legs):
        rivals = ((other[number].edges, other[number].states) for other in others)
        ways = ((d.start, d.end, d.items) for d in detours_between((leg.edges, leg.states), rivals))
        sound = (c for c in _beside(instance, number, leg, ways) if c.is_sound(allowed, closed))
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
    """Those of the ways that meet the leg only at their ends."""
    for start, end, edges in ways:
        try:
            detour = leg_along(instance.problem.network, leg.nodes[start], edges, leg.states[start])
        except InvalidInput:  # Another round left the stop in another state, which bans less.
            continue
        if leg.is_rejoined_by(detour, end) and leg.is_avoided_by(detour):
            yield candidate_of(instance.table, number, leg.part(start, end), detour)


def candidate_of(table: Table, leg: int, usual: Leg, detour: Leg) -> Candidate:
    readings = table.readings_of(set(usual.edges) ^ set(detour.edges))
    return Candidate(leg, usual, detour, frozenset(readings.values()))


def placed_on(
    network: Network, candidates: Sequence[Candidate], ways: Iterable[tuple[int, Leg]]
) -> list[list[Placed]]:
    """For each way, given with the number of its leg, the candidates that bypass part of it."""
    listed = [Bypass(c.leg, c.usual.nodes[0], c.usual.edges, c.detour.edges) for c in candidates]
    bypasses = Bypasses(network, listed, Leg.is_avoided_by)
    return [
        sorted((Placed(*found[:3]) for found in bypasses.on(way, leg)), key=lambda p: p.number)
        for leg, way in ways
    ]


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
