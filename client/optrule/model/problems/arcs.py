"""A network as one graph of arrays, in which every path obeys the turn bans."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.problems.turns import Ban, Move, banned_runs, moves_of
from optrule.util.checks import quoted

if TYPE_CHECKING:
    from optrule.model.problems.network import Network

_Ints = NDArray[np.int32]
_Run = tuple[Move, ...]


@dataclass(frozen=True)
class Arcs:
    """The legal moves from state to state, listed by the state that they lead to.

    A *state* is a node, with as much of the way there as a ban depends on. The first states are the
    nodes themselves, from which every exit is open, so a route starts in one of them. A further
    state stands for each beginning of a ban, and lacks the exit that would complete it. Without
    bans, states are just nodes, and arcs are the directions of the edges.

    Attributes:
        numbers: The nodes' numbers, which follow their ids.
        first: For each state, the first arc into it, and last of all the count of arcs.
        tails: For each arc, the state that it leaves.
        heads: The state that it leads to.
        edges: Its edge's position in the network.
        from_zone: Whether it leaves a zone.
        nodes: For each state, its node's number.
    """

    numbers: Mapping[str, int]
    first: _Ints
    tails: _Ints
    heads: _Ints
    edges: _Ints
    from_zone: NDArray[np.bool_]
    nodes: _Ints

    @classmethod
    def of(cls, network: Network) -> Arcs:
        numbers = {node: number for number, node in enumerate(sorted(network.nodes))}
        if network.bans:
            ways, further = _legal_ways(network, numbers)
        else:
            ways = [(numbers[e.source], numbers[e.target], at) for at, e in enumerate(network)]
            ways += [(head, tail, at) for tail, head, at in ways if network[at].two_way]
            further = []
        nodes = np.append(np.arange(len(numbers)), further).astype(np.int32)
        table = np.array(ways, dtype=np.int32).reshape(-1, 3)
        tails, heads, edges = table[np.lexsort([table[:, 2], table[:, 1]])].T.copy()
        first = np.searchsorted(heads, np.arange(len(nodes) + 1)).astype(np.int32)
        zones = [numbers[zone] for zone in network.zones & network.nodes]
        return cls(numbers, first, tails, heads, edges, np.isin(nodes[tails], zones), nodes)

    def states_at(self, node: str) -> _Ints:
        """The states in which a vehicle may be at a node."""
        return np.flatnonzero(self.nodes == self.numbers[node]).astype(np.int32)

    @cached_property
    def onward(self) -> Sequence[Mapping[int, int]]:
        """For each state, the state that each open exit leads to, by its edge's position."""
        found: list[dict[int, int]] = [{} for _ in self.nodes]
        for tail, head, edge in np.c_[self.tails, self.heads, self.edges].tolist():
            found[tail][edge] = head
        return found

    def reached(self, states: _Ints, usable: NDArray[np.bool_], *, back: bool = False) -> _Ints:
        """The states to which the usable arcs lead from these, or with `back`, from which."""
        tails, heads = (self.heads, self.tails) if back else (self.tails, self.heads)
        order = np.flatnonzero(usable)[np.argsort(tails[usable], kind="stable")]
        first = np.searchsorted(tails[order], np.arange(len(self.nodes) + 1)).tolist()
        ahead = heads[order].tolist()
        found = states.tolist()
        seen = set(found)
        for state in found:
            for head in ahead[first[state] : first[state + 1]]:
                if head not in seen:
                    seen.add(head)
                    found.append(head)
        return np.array(found, dtype=np.int32)


def states_on(network: Network, start: str, edges: Sequence[str]) -> list[int]:
    """The states that these edges pass from a node on, one more than the edges."""
    arcs = network.arcs
    states = [arcs.numbers[start]]
    for count, edge in enumerate(edges):
        state = arcs.onward[states[-1]].get(network.positions.get(edge, -1))
        if state is None:
            node = list(arcs.numbers)[arcs.nodes[states[-1]]]
            if all(way.id != edge for way, _ in network.exits.get(node, ())):
                raise InvalidInput(f"edge {quoted(edge)} does not start at {quoted(node)}", "items")
            turn = Ban(edges[count - 1 : count + 1], node)
            raise InvalidInput(f"the turn {turn} is banned", "items")
        states.append(state)
    return states


def _legal_ways(
    network: Network, numbers: Mapping[str, int]
) -> tuple[list[tuple[int, int, int]], list[int]]:
    """Each arc's tail, head and edge, and the nodes of the further states.

    This is Aho and Corasick's automaton for the bans: a state is the longest end of the way so far
    with which some ban begins.
    """
    banned = {
        run for ban in network.bans for run in banned_runs(ban, lambda id_: [network.by_id[id_]])
    }
    beginnings = sorted({run[:length] for run in banned for length in range(1, len(run))})
    states = {run: len(numbers) + number for number, run in enumerate(beginnings)}
    exits: dict[str, list[tuple[Move, int]]] = defaultdict(list)
    for position, edge in enumerate(network):
        for move in moves_of(edge):
            exits[move[1]].append((move, position))
    pasts: list[tuple[str, _Run]] = [(node, ()) for node in numbers]
    pasts += [(run[-1][2], run) for run in beginnings]
    ways = []
    for tail, (node, past) in enumerate(pasts):
        for move, position in exits[node]:
            ends = [(*past[skipped:], move) for skipped in range(len(past) + 1)]
            if banned.isdisjoint(ends):
                head = next((states[end] for end in ends if end in states), numbers[move[2]])
                ways.append((tail, head, position))
    return ways, [numbers[run[-1][2]] for run in beginnings]
