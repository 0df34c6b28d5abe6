"""Two-way edges whose directions have costs of their own."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from optrule.model.problems.base import Problem
from optrule.model.problems.network import Edge, Network, OnNetwork
from optrule.model.problems.turns import carried_over

P = TypeVar("P", bound=Problem)

REVERSE = ":reverse"


def map_nodes(edge: Edge) -> Sequence[str]:
    """The nodes by which feeds know an edge, from its start to its end."""
    return (edge.course and edge.course.nodes) or (edge.source, edge.target)


def reverse_id(edge: Edge, taken: Container[str]) -> str:
    """The id of an edge's way back: `B-A` for `A-B` unless that is taken, or else `ID:reverse`."""
    nodes = map_nodes(edge)
    back = f"{nodes[-1]}-{nodes[0]}"
    is_named_by_ends = edge.id == f"{nodes[0]}-{nodes[-1]}"
    return back if is_named_by_ends and back not in taken else edge.id + REVERSE


def with_ways_back(ids: Iterable[str], known: Container[str]) -> list[str]:
    """With `ID:reverse` for each that has one: an id names the whole road when it is closed."""
    return [name for id_ in ids for name in (id_, id_ + REVERSE) if name == id_ or name in known]


def both_ways(edge: Edge, taken: Container[str]) -> tuple[Edge, Edge]:
    """A two-way edge as two one-way edges. The first keeps its id."""
    there = replace(edge, two_way=False)
    back = replace(there, id=reverse_id(edge, taken), source=edge.target, target=edge.source)
    return there, replace(back, course=edge.course and edge.course.turned())


def by_direction(problem: P, columns: Container[str]) -> P:
    """Split each two-way edge whose way back has a cost column of its own.

    Returns:
        The same problem, if it has no such edge. A preparation cost is due for each direction.
    """
    if not isinstance(problem, OnNetwork):
        return problem
    network = problem.network
    edges: list[Edge] = []
    parts: dict[str, Sequence[Edge]] = {}
    costs = dict(getattr(problem, "preparation_costs", {}))
    for edge in network:
        if edge.two_way and (back := reverse_id(edge, network.by_id)) in columns:
            parts[edge.id] = both_ways(edge, network.by_id)
            edges += parts[edge.id]
            costs |= {back: costs[edge.id]} if edge.id in costs else {}
        else:
            edges.append(edge)
    if len(edges) == len(network):
        return problem
    bans = carried_over(network.bans, lambda id_: parts.get(id_) or [network.by_id[id_]])
    split = Network(edges, places=network.places, zones=network.zones, bans=bans)
    split.cost_unit = network.cost_unit
    return replace(problem, edges=split, **({"preparation_costs": costs} if costs else {}))  # type: ignore[type-var]
