"""A hub's tree of usual ways, and where the best ways for other costs leave it.

Both directions are handled as one: a *root* is a state of the place, and every other state has an
arc towards it. Outwards, that arc is driven the other way.
"""

from collections.abc import Iterator

import numpy as np

from optrule import Hub, InvalidInput, Solution
from optrule.model.legs import Leg, leg_along
from optrule.model.problems.hub import no_way
from optrule_service.engine.drive import kernels
from optrule_service.engine.drive.traffic import Traffic
from optrule_service.engine.solvers.paths.arcs import state_arcs
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import compiled

#: A part of the tree and a way beside it, as arcs towards the root.
Deviation = tuple[tuple[int, ...], tuple[int, ...]]


class UsualTree:
    """The cheapest way of every state on the mean costs. It shuns edges that were ever closed.

    Attributes:
        costs: Those mean costs, by the edges' places in the traffic.
    """

    def __init__(self, hub: Hub, traffic: Traffic) -> None:
        self._hub = hub
        self._items = traffic.edges.items
        self._nodes = hub.network.arcs.nodes
        self._far, self._near, self._columns = _arcs_towards(hub, traffic)
        first = np.searchsorted(self._near, np.arange(len(self._nodes) + 1))
        self._graph = first, self._far, self._columns, np.zeros(len(self._far))
        roots = hub.network.arcs.states_at(hub.place).astype(np.int64)
        self._roots = roots[:1] if hub.outward else roots
        self._shunned = np.zeros(len(self._items))
        self._shunned[list(traffic.closed)] = 2 * traffic.means.sum() + 1
        self.costs: Floats = traffic.means
        self._left, self._arcs = self._search(self.costs + self._shunned)
        self._order, self._spans = _walked(self._graph, self._arcs, self._roots)
        self._own = self._own_states()
        self._flows = self._flows_of(hub)

    def solution(self) -> Solution:
        """The tree with the nearest states first, so that a node's first way is its cheapest."""
        order = self._order[np.argsort(self._left[self._order], kind="stable")]
        positions = dict.fromkeys(self._roots.tolist(), -1)
        items: dict[tuple[int, int], int] = {}
        for state in order[self._arcs[order] >= 0].tolist():
            arc = self._arcs[state]
            item = int(self._columns[arc]), positions[self._near[arc]]
            positions[state] = items.setdefault(item, len(items))
        edges = [self._items[column] for column, _ in items]
        return Solution(edges, parents=[parent for _, parent in items])

    def distance_of(self, way: Leg) -> float:
        """The usual cost between a way's start and the place."""
        return float(self._left[way.states[0]])

    def busiest_edges(self) -> Ints:
        """The places of the tree's edges that some trip drives, those with the most trips first."""
        states = np.flatnonzero((self._flows > 0) & (self._arcs >= 0))
        return self._columns[self._arcs[states[np.argsort(-self._flows[states], kind="stable")]]]

    def deviations(self, costs: Floats, most: int) -> Iterator[tuple[Deviation, float]]:
        """Where the best ways for these costs leave the tree, with what all trips save there."""
        costs = costs + self._shunned
        left, arcs = self._search(costs)
        tree = self._order, self._spans, self._arcs
        savings, meetings = _savings(tree, self._near, costs[self._columns], left, arcs)
        savings *= self._flows
        best = np.argsort(-savings, kind="stable")[:most]
        for state in best[savings[best] > 0].tolist():
            detour = _way(self._near, arcs, state, meetings[state])
            usual = _way(self._near, self._arcs, state, meetings[state])
            yield (tuple(usual.tolist()), tuple(detour.tolist())), float(savings[state])

    def leg(self, arcs: tuple[int, ...]) -> Leg:
        """The way over some arcs towards the root, in the direction in which it is driven."""
        outward = self._hub.outward
        start = int(self._near[arcs[-1]] if outward else self._far[arcs[0]])
        edges = [self._items[self._columns[arc]] for arc in arcs][:: -1 if outward else 1]
        edge = self._hub.network.by_id[edges[0]]
        is_forward = self._hub.network.arcs.numbers[edge.source] == self._nodes[start]
        return leg_along(
            self._hub.network, edge.source if is_forward else edge.target, edges, start
        )

    def _search(self, costs: Floats) -> tuple[Floats, Ints]:
        return kernels.ways_to(costs, self._graph, self._roots, self._roots[:0])

    def _own_states(self) -> Ints:
        """For each node, the state in which its own trip starts, or outwards ends."""
        nodes = np.arange(len(self._hub.network.arcs.numbers))
        if not self._hub.outward:
            return nodes
        order = np.lexsort((self._left, self._nodes))
        return order[np.searchsorted(self._nodes[order], nodes)]

    def _flows_of(self, hub: Hub) -> Floats:
        """For each state, the weight of the trips that pass it."""
        numbers = hub.network.arcs.numbers
        has_way = self._arcs[self._own] >= 0
        if cut_off := [node for node in hub.ends if not has_way[numbers[node]]]:
            raise InvalidInput(no_way(hub, cut_off[0]), "problem")
        if not has_way.any():
            way = "from" if hub.outward else "to"
            raise InvalidInput(f"no way leads {way} the place {hub.place!r}", "problem")
        own = np.zeros(len(self._nodes))
        ends = [numbers[node] for node in hub.ends] or np.flatnonzero(has_way)
        own[self._own[ends]] = hub.weights or 1.0
        before = np.append(0.0, np.cumsum(own[self._order]))
        return (before[self._spans[1]] - before[self._spans[0]]).clip(min=0)


def _arcs_towards(hub: Hub, traffic: Traffic) -> tuple[Ints, Ints, Ints]:
    """The usable arcs' far ends, near ends and edges' places, in the order of their near ends."""
    states = hub.network.arcs
    arcs = state_arcs(hub.network, traffic.edges.items)
    far, near = (arcs.heads, arcs.tails) if hub.outward else (arcs.tails, arcs.heads)
    zones = [states.numbers[zone] for zone in hub.network.zones & hub.network.nodes - {hub.place}]
    usable = ~np.isin(states.nodes[near], zones) & (states.nodes[far] != states.numbers[hub.place])
    order = np.flatnonzero(usable)[np.argsort(near[usable], kind="stable")]
    return far[order], near[order], arcs.columns[order]


@compiled
def _walked(graph: tuple[Ints, Ints, Ints, Floats], arcs: Ints, roots: Ints) -> tuple[Ints, Ints]:
    """The tree's states depth first, and two by states: the span of that order that passes each."""
    first, far, _, _ = graph
    spans = np.zeros((2, len(arcs)), dtype=np.int64)
    order = np.empty(len(arcs), dtype=np.int64)
    count = 0
    pending = list(roots)
    while pending:
        state = pending.pop()
        if state < 0:
            spans[1, ~state] = count
            continue
        spans[0, state] = count
        order[count] = state
        count += 1
        pending.append(~state)
        for arc in range(first[state], first[state + 1]):
            if arcs[far[arc]] == arc:
                pending.append(far[arc])
    return order[:count].copy(), spans


@compiled
def _savings(
    tree: tuple[Ints, Ints, Ints], near: Ints, lengths: Floats, left: Floats, arcs: Ints
) -> tuple[Floats, Ints]:
    """For each state whose best way leaves the tree at once: what it saves, and where it is back.

    Args:
        tree: The order and the spans of `_walked`, and each state's usual arc.
        lengths: Each arc's cost.
        left: Each state's least cost to the root, and `arcs` has the first arc of that way.
    """
    order, spans, usual = tree
    along = np.zeros(len(usual))
    savings = np.zeros(len(usual))
    meetings = np.zeros(len(usual), dtype=np.int64)
    for state in order:
        if usual[state] < 0:
            continue
        along[state] = lengths[usual[state]] + along[near[usual[state]]]
        if arcs[state] == usual[state]:
            continue
        met = near[arcs[state]]
        while arcs[met] >= 0 and not spans[0, met] < spans[0, state] < spans[1, met]:
            met = near[arcs[met]]
        savings[state] = along[state] - along[met] - (left[state] - left[met])
        meetings[state] = met
    return savings, meetings


@compiled
def _way(near: Ints, arcs: Ints, state: int, end: int) -> Ints:
    """The arcs from a state to another, or to a root if that comes first."""
    found = []
    while state != end and arcs[state] >= 0:
        found.append(arcs[state])
        state = near[arcs[state]]
    return np.array(found)
