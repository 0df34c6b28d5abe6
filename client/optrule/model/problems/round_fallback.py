"""Rounds without a solver, for the occasional answer that leaves the rule."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.problems import roads
from optrule.model.problems.network import Network
from optrule.model.problems.roads import cheapest_leg, state_distances
from optrule.model.problems.stop_order import short_order
from optrule.util.checks import listed

_Floats = NDArray[np.float64]
_MANY_STOPS = 8  # Ordering more than this takes long enough to hold up a server's other calls.


def cheapest_round(
    network: Network, landmarks: Sequence[str], costs: _Floats, *, direct: bool
) -> list[str] | None:
    """The edges of a short round, if one was found. An edge of infinite cost is closed.

    `landmarks` are the depot, the stops and the end.
    """
    if negative := [network.ids[place] for place in np.flatnonzero(costs < 0).tolist()]:
        raise InvalidInput(f"the cost of {listed(negative)} is negative, in a round", "readings")
    if not direct:
        return _on_roads(network, landmarks, costs)
    # Place 0 is left from the depot, and entered at the end.
    starts, ends = landmarks[:-1], [landmarks[-1], *landmarks[1:-1]]
    wanted = [network.arcs.numbers[end] for end in ends]
    matrix = np.array([_one_edge_away(network, start, costs)[wanted] for start in starts])
    if (order := _order(matrix, np.arange(len(matrix)))) is None:
        return None
    return [_cheapest_edge(network, starts[a], ends[b], costs) for a, b in pairwise([*order, 0])]


def _on_roads(network: Network, landmarks: Sequence[str], costs: _Floats) -> list[str] | None:
    """A stop is left in the state in which it was reached, so each such state is a place."""
    arcs = network.arcs
    has_arcs_in = np.diff(arcs.first) > 0
    entered = [own[has_arcs_in[own]].tolist() for own in map(arcs.states_at, landmarks[1:])]
    *at_stops, at_end = entered
    if not all(entered):
        return None
    starts = [arcs.numbers[landmarks[0]], *(state for own in at_stops for state in own)]
    stops = np.repeat(np.arange(len(entered)), [1, *map(len, at_stops)])
    rows = (state_distances(network, start, costs) for start in starts)
    matrix = np.array([[row[at_end].min(), *row[starts[1:]]] for row in rows])
    if (order := _order(matrix, stops)) is None:
        return None
    ends = [at_end, *([state] for state in starts[1:])]
    legs = (cheapest_leg(network, starts[a], ends[b], costs) for a, b in pairwise([*order, 0]))
    return [edge for edges in legs for edge in edges or ()]


def _order(matrix: _Floats, stops: NDArray[np.intp]) -> list[int] | None:
    run = roads.run_large if stops[-1] >= _MANY_STOPS else roads.run_here
    order: list[int] | None = run(partial(short_order, matrix, stops))
    return order


def _one_edge_away(network: Network, source: str, costs: _Floats) -> _Floats:
    """To each node, over a single edge."""
    arcs = network.arcs
    start, reach = arcs.numbers[source], np.full(len(arcs.numbers), np.inf)
    leaving = arcs.tails == start
    np.minimum.at(reach, arcs.heads[leaving], costs[arcs.edges[leaving]])
    reach[start] = 0
    return reach


def _cheapest_edge(network: Network, source: str, target: str, costs: _Floats) -> str:
    joining = [edge.id for edge, head in network.exits[source] if head == target]
    return min(joining, key=lambda edge: costs[network.positions[edge]])
