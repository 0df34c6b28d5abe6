"""All trips to one place, such as a depot or a hospital, or all trips from it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from os import PathLike
from typing import Self

import numpy as np

from optrule.errors import InvalidInput
from optrule.model.problems.base import Solution, Words
from optrule.model.problems.network import (
    Edge,
    Network,
    OnNetwork,
    as_network,
    check_node,
    with_costs,
)
from optrule.model.problems.two_way import by_direction
from optrule.model.scenarios import Scenarios
from optrule.util.checks import check_ids, check_number, listed, quoted, set_fields

_Point = tuple[float, float]
#: A file of origins or destinations, a list of them, or each with its weight. "all" is every node.
Ends = str | PathLike[str] | Sequence[str | _Point] | Mapping[str, float]


@dataclass(frozen=True, repr=False)
class Hub(OnNetwork):
    """The cheapest ways from many origins to one place, or from it to many destinations.

    Its solution is a tree, which has the usual way of every node. Its rules are signs, which all of
    those ways share.

    `from_file`, `from_frame` and `from_networkx` take these keywords:

    - `place`: The node that all trips lead to or from, or a longitude and latitude near it.
    - `origins`: Where the trips to the place start: "all", which is the default; a list of nodes or
      coordinates; nodes with their weights; or a file or a frame with a column `node`, or `lon`
      and `lat`, and perhaps `weight`.
    - `destinations`: In place of `origins`, the same for trips that lead away from the place.

    Attributes:
        edges: The graph.
        place: The node that all trips lead to, or from.
        ends: The origins, or outwards the destinations, that a rule is trained and scored for. By
            default they are all nodes that have a way. The rule answers for every such node anyway.
        weights: How much each of `ends` counts; by default all the same.
        outward: Whether the trips lead away from the place.
    """

    edges: Sequence[Edge]
    place: str
    ends: Sequence[str] = ()
    _: KW_ONLY
    weights: Sequence[float] = ()
    outward: bool = False

    _ONE_PLACE = ("place",)
    _MANY_PLACES = ("origins", "destinations")

    def __post_init__(self) -> None:
        if isinstance(self.ends, str):
            raise InvalidInput(f"ends must be a list, not the text {quoted(self.ends)}", "ends")
        if not isinstance(self.outward, bool):
            raise InvalidInput(f"outward must be True or False, not {self.outward!r}", "outward")
        network = as_network(self.edges)
        set_fields(self, edges=network, ends=tuple(self.ends), weights=tuple(self.weights))
        check_node(network, self.place, "place")
        for node in self.ends:
            check_node(network, node, "ends")
        check_ids(self.ends, self.end_noun, "ends")
        if self.place in self.ends:
            message = f"the {self.end_noun} {quoted(self.place)} is the place itself; leave it out"
            raise InvalidInput(message, "ends")
        self._check_weights()

    def _check_weights(self) -> None:
        if len(self.weights) not in (0, len(self.ends)):
            counts = f"{len(self.weights)} weights for {len(self.ends)} ends"
            raise InvalidInput(f"there are {counts}; give one for each, or none", "weights")
        for node, weight in zip(self.ends, self.weights, strict=False):
            check_number(weight, "weights")
            if not 0 <= weight < math.inf:
                message = f"the weight of {quoted(node)} must be 0 or more, not {weight}"
                raise InvalidInput(message, "weights")
        if self.weights and not 0 < sum(self.weights) < math.inf:
            raise InvalidInput("the weights must have a positive, finite sum", "weights")

    @classmethod
    def _placed(
        cls,
        network: Network,
        encoding: str | None,
        /,
        *,
        place: str | _Point,
        origins: Ends | None = None,
        destinations: Ends | None = None,
    ) -> Hub:
        from optrule.files.ends import hub_on
        from optrule.files.tables.table import Notation

        return hub_on(network, place, origins, destinations, Notation(encoding=encoding))

    def __repr__(self) -> str:
        return f"<Hub: {self.words.summary}, {len(self.edges)} edges>"

    @property
    def end_noun(self) -> str:
        """What the far end of a trip is called: "origin" or "destination"."""
        return "destination" if self.outward else "origin"

    @property
    def landmarks(self) -> Sequence[str]:
        return self.place, self.place

    @property
    def words(self) -> Words:
        way = between(self, self.place)
        return Words(
            noun="route",
            verb="take",
            more="slower",
            less="faster",
            item="edge",
            group="stretch",
            task=f"a route from {way}",
            summary=way,
        )

    def usable_edges(self) -> set[str]:
        arcs = self.network.arcs
        usable = _joined(self)[arcs.tails if self.outward else arcs.heads]
        near = arcs.nodes[arcs.tails if self.outward else arcs.heads]
        far = arcs.nodes[arcs.heads if self.outward else arcs.tails]
        own = arcs.numbers[self.place]
        usable &= ~np.isin(near, _zones(self)) & (far != own) & (far != near)
        return {self.item_ids[edge] for edge in arcs.edges[usable].tolist()}

    def check(self, solution: Solution) -> None:
        if solution.values or solution.stops:
            raise InvalidInput("a hub's solution has only items and parents", "values")
        far = far_nodes(self, solution)
        if absent := [node for node in self.ends if node not in far]:
            raise InvalidInput(f"it has no way for the {self.end_noun} {listed(absent)}", "items")
        if self.network.bans:
            _check_turns(self, solution, nodes_of(self, solution))

    def limited_to(self, scenarios: Scenarios) -> Self:
        if (split := by_direction(self, scenarios.features)) is not self:
            return split.limited_to(scenarios)
        edges = with_costs(self.network, scenarios.features)
        return self if edges is self.edges else replace(self, edges=edges)


def between(hub: Hub, place: str) -> str:
    """Such as "every origin to the harbour", given what the place is called."""
    count = len(hub.ends)
    ends = f"{count:,} {hub.end_noun}{'s' * (count > 1)}" if count else f"every {hub.end_noun}"
    return f"{place} to {ends}" if hub.outward else f"{ends} to {place}"


def no_way(hub: Hub, node: str) -> str:
    """The words for a node that is cut off from the place."""
    start, end = (hub.place, node) if hub.outward else (node, hub.place)
    return f"no way leads from {quoted(start)} to {quoted(end)}"


def joined_nodes(hub: Hub) -> set[str]:
    """The nodes that have a way to the place, or outwards from it."""
    arcs = hub.network.arcs
    found = _joined(hub)
    # A trip starts in the state that has every exit open, and may end in any state.
    numbers = set((arcs.nodes[found] if hub.outward else np.flatnonzero(found)).tolist())
    return {node for node, number in arcs.numbers.items() if number in numbers}


def _joined(hub: Hub) -> np.ndarray:
    """For each state, whether a way joins it with the place."""
    arcs = hub.network.arcs
    own = arcs.states_at(hub.place)
    near = arcs.nodes[arcs.tails if hub.outward else arcs.heads]
    usable = ~np.isin(near, _zones(hub))
    reached = arcs.reached(own[:1] if hub.outward else own, usable, back=not hub.outward)
    return np.isin(np.arange(len(arcs.nodes)), reached)


def _zones(hub: Hub) -> list[int]:
    """The numbers of the nodes that no way may pass through. The place is where ways end."""
    network = hub.network
    return [network.arcs.numbers[zone] for zone in network.zones & network.nodes - {hub.place}]


def nodes_of(hub: Hub, tree: Solution) -> list[str]:
    """For each item of a tree of ways, the end of its edge that is further from the place."""
    if len(tree.parents) != len(tree.items):
        raise InvalidInput("a hub's solution needs one parent for each item", "parents")
    edges = hub.network.by_id
    found: list[str] = []
    for name, parent in zip(tree.items, tree.parents, strict=True):
        if (edge := edges.get(name)) is None:
            raise InvalidInput(f"the problem has no item {quoted(name)}", "items")
        if not -1 <= parent < len(found):
            raise InvalidInput(f"the parent of {quoted(name)} is no earlier item", "parents")
        near = hub.place if parent < 0 else found[parent]
        inner, outer = (edge.source, edge.target) if hub.outward else (edge.target, edge.source)
        if inner != near and not (edge.two_way and outer == near):
            raise InvalidInput(f"edge {quoted(name)} does not join {quoted(near)}", "items")
        if parent >= 0 and (near == hub.place or near in hub.network.zones):
            raise InvalidInput(f"a way passes through {quoted(near)}, which none may", "items")
        found.append(outer if inner == near else inner)
    return found


def far_nodes(hub: Hub, tree: Solution) -> dict[str, list[int]]:
    """For each node, the items with which its ways start, or outwards end. The first is its own."""
    found: dict[str, list[int]] = {}
    for item, node in enumerate(nodes_of(hub, tree)):
        found.setdefault(node, []).append(item)
    return found


def _check_turns(hub: Hub, tree: Solution, nodes: Sequence[str]) -> None:
    """Each item is looked at once for each state in which some way comes to it."""
    arcs = hub.network.arcs
    edges = [hub.network.positions[name] for name in tree.items]

    def after(item: int, state: int) -> int:
        if (found := arcs.onward[state].get(edges[item])) is None:
            raise InvalidInput(f"the turn into {quoted(tree.items[item])} is banned", "items")
        return found

    if hub.outward:
        states: list[int] = []
        for item, parent in enumerate(tree.parents):
            states.append(after(item, arcs.numbers[hub.place] if parent < 0 else states[parent]))
        return
    entering = [{arcs.numbers[node]} for node in nodes]
    for item, parent in reversed(list(enumerate(tree.parents))):
        left = {after(item, state) for state in entering[item]}
        if parent >= 0:
            entering[parent] |= left
