"""Legs: the ways from one stop to the next, of which a trip has just one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from optrule.errors import InvalidInput
from optrule.model.problems.base import Solution
from optrule.model.problems.network import Network, OnNetwork
from optrule.util.checks import quoted


@dataclass(frozen=True)
class Leg:
    """A way along which no banned turn is made.

    Attributes:
        edges: Its edges in travel order.
        nodes: The nodes that they pass, one more than the edges.
        states: The state of `network.arcs` at each node. Two ways can be spliced where their states
            are equal. Under turn bans a way may pass a node twice, but never in one state.
    """

    edges: tuple[str, ...]
    nodes: tuple[str, ...]
    states: tuple[int, ...]

    def __add__(self, later: Leg) -> Leg:
        nodes = self.nodes + later.nodes[1:]
        return Leg(self.edges + later.edges, nodes, self.states + later.states[1:])

    def part(self, start: int, stop: int | None = None) -> Leg:
        """The way between two positions in its nodes."""
        past = None if stop is None else stop + 1
        return Leg(self.edges[start:stop], self.nodes[start:past], self.states[start:past])

    @cached_property
    def between(self) -> frozenset[int]:
        """The states between its ends."""
        return frozenset(self.states[1:-1])

    @cached_property
    def positions(self) -> dict[str, list[int]]:
        """Where it passes each of its nodes."""
        found: dict[str, list[int]] = {}
        for position, node in enumerate(self.nodes):
            found.setdefault(node, []).append(position)
        return found

    def is_rejoined_by(self, detour: Leg, position: int) -> bool:
        """Whether a detour ends at this position, and may go on from there as this way does."""
        is_last = position == len(self.edges) and detour.nodes[-1] == self.nodes[-1]
        return bool(detour.edges) and (is_last or detour.states[-1] == self.states[position])

    def is_avoided_by(self, detour: Leg) -> bool:
        """Whether a detour meets this way only at its own ends, and never meets itself."""
        is_simple = len(detour.between) == len(detour.edges) - 1
        return is_simple and detour.between.isdisjoint(self.states)


def leg_along(network: Network, start: str, edges: Sequence[str], state: int | None = None) -> Leg:
    """The way over these edges from a node, where the vehicle is in this state if one is given."""
    arcs = network.arcs
    nodes = [start]
    states = [arcs.numbers[start] if state is None else state]
    for name in edges:
        edge = network.by_id.get(name)
        if edge is None or nodes[-1] not in (edge.source, edge.target)[: 1 + edge.two_way]:
            raise InvalidInput(f"no edge {quoted(name)} starts at {quoted(nodes[-1])}", "items")
        if network.bans and network.positions[name] not in arcs.onward[states[-1]]:
            raise InvalidInput(f"the turn into {quoted(name)} is banned there", "items")
        nodes.append(edge.target if edge.source == nodes[-1] else edge.source)
        if network.bans:
            states.append(arcs.onward[states[-1]][network.positions[name]])
        else:
            states.append(arcs.numbers[nodes[-1]])
    return Leg(tuple(edges), tuple(nodes), tuple(states))


def legs_of(problem: OnNetwork, solution: Solution) -> list[Leg]:
    """A route as one leg, or a round as a leg to each stop and one to its end."""
    whole = leg_along(problem.network, problem.landmarks[0], solution.items)
    cuts = [0, *problem.stop_positions(whole.nodes), len(whole.edges)]
    return [whole.part(*ends) for ends in pairwise(cuts)]


def joined_up(legs: Sequence[Leg]) -> Solution:
    """The solution that drives these legs in turn."""
    edges = [edge for leg in legs for edge in leg.edges]
    return Solution(edges, stops=[leg.nodes[-1] for leg in legs[:-1]])
