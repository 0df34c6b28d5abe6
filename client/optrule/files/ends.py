"""The origins or the destinations of a hub, from a list or a file."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from optrule.errors import InvalidInput
from optrule.files.graphs.graph import Point
from optrule.files.graphs.places import NodeFinder, Placed
from optrule.files.origin import Origin, counted
from optrule.files.stops import Stop, is_table, read_stops, stops_in, stops_of
from optrule.files.tables.table import Notation
from optrule.model.problems.hub import Ends, Hub, joined_nodes, no_way
from optrule.model.problems.network import Network
from optrule.util.checks import quoted

ALL = "all"
_ENDS = ("origin", "destination", "source", "target")
_WEIGHT = ("weight", "trips", "count", "share")


def hub_on(
    network: Network,
    place: str | Point,
    origins: Ends | None,
    destinations: Ends | None,
    notation: Notation,
) -> Hub:
    """`Hub` describes the arguments."""
    if origins is not None and destinations is not None:
        raise InvalidInput("a hub has origins or destinations, not both", "destinations")
    outward = destinations is not None
    ends = destinations if outward else origins
    finder = NodeFinder(network)
    placed = finder.place(place, "source" if outward else "target")
    finder.report([placed])
    hub = Hub(network, placed.node, outward=outward)
    if ends is None or (isinstance(ends, str) and ends == ALL):
        if cut_off := len(network.nodes - joined_nodes(hub)):
            way = "from" if outward else "to"
            Origin(placed.name).report(f"left out {counted(cut_off, 'node')} with no way {way} it")
        return hub
    weights = _by_node(hub, *_listed(ends, notation), finder)
    is_even = len(set(weights.values())) == 1 and any(weights.values())
    return replace(hub, ends=list(weights), weights=() if is_even else list(weights.values()))


def _listed(ends: Ends, notation: Notation) -> tuple[list[Stop], Sequence[float]]:
    if not is_table(ends):
        assert not isinstance(ends, os.PathLike)
        weights = list(ends.values()) if isinstance(ends, Mapping) else [1.0] * len(ends)
        return stops_of(list(ends), notation), weights
    table = read_stops(ends, notation, [*_ENDS, *_WEIGHT])
    if (named := table.find(_ENDS)) and not table.find(["node"]):
        has_points = table.find(["lon", "longitude", "lng", "x"])
        table.rename({named: "name" if has_points and not table.find(["name"]) else "node"})
    if (column := table.find(_WEIGHT)) is None:
        return stops_in(table), [1.0] * len(table)
    weights = table.finite_numbers(column).tolist()
    for row in (row for row, weight in enumerate(weights) if weight < 0):
        raise table.error("the weight is negative", row, column)
    return stops_in(table), weights


def _by_node(
    hub: Hub, stops: Sequence[Stop], weights: Sequence[float], finder: NodeFinder
) -> dict[str, float]:
    """Ends that lie at one node become one, with the sum of their weights."""
    noun = hub.end_noun
    joined = joined_nodes(hub)
    placed = [_placed(stop, hub, finder) for stop in stops]
    finder.report(placed)
    found: dict[str, float] = {}
    for stop, at, weight in zip(stops, placed, weights, strict=True):
        if at.node not in hub.network.nodes:
            raise stop.error(f"unknown {noun}: the graph has no node {quoted(at.node)}", f"{noun}s")
        if at.node not in joined:
            cause = no_way(hub, at.node)
            raise stop.error(f"the {noun} {quoted(at.name)} is cut off: {cause}", f"{noun}s")
        if at.node == hub.place:
            stop.report(f"left out the {noun} {quoted(at.name)}, which is the place itself")
        else:
            found[at.node] = found[at.node] + weight if at.node in found else weight
    if not found:
        raise InvalidInput(f"the list has no {noun} beside the place itself", f"{noun}s")
    return found


def _placed(stop: Stop, hub: Hub, finder: NodeFinder) -> Placed:
    role = "target" if hub.outward else "source"
    try:
        return finder.place(stop.node or stop.point or "", role, stop.name)
    except InvalidInput as error:
        raise stop.error(error.message, f"{hub.end_noun}s") from None
