"""Rounds without a solver, for the occasional answer that leaves the rule."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.problems.network import Network
from optrule.model.problems.roads import cheapest_leg, state_distances
from optrule.model.problems.searching import Run, run_here
from optrule.model.problems.stop_order import best_places, short_order
from optrule.util.checks import listed

_Floats = NDArray[np.float64]
_MANY_STOPS = 8  # Ordering more than this takes long enough to hold up a server's other calls.


def cheapest_round(
    network: Network,
    landmarks: Sequence[str],
    costs: _Floats,
    run_large: Run,
    *,
    direct: bool,
    keep_order: bool = False,
) -> list[str] | None:
    """The edges of a short round, if one was found. An edge of infinite cost is closed.

    `landmarks` are the depot, the stops and the end.
    """
    if negative := [network.ids[place] for place in np.flatnonzero(costs < 0).tolist()]:
        raise InvalidInput(f"the cost of {listed(negative)} is negative, in a round", "readings")
    if not direct:
        return _on_roads(network, landmarks, costs, keep_order, run_large)
    # In the matrix, place 0 stands for the depot when it is left, and for the round's end when it
    # is entered.
    starts, ends = landmarks[:-1], [landmarks[-1], *landmarks[1:-1]]
    wanted = [network.arcs.numbers[end] for end in ends]
    matrix = np.array([_one_edge_away(network, start, costs)[wanted] for start in starts])
    if (order := _order(matrix, np.arange(len(matrix)), keep_order, run_large)) is None:
        return None
    legs = ((starts[a], ends[b]) for a, b in pairwise([*order, 0]))
    return [_cheapest_edge(network, start, end, costs) for start, end in legs if start != end]


def _on_roads(
    network: Network, landmarks: Sequence[str], costs: _Floats, keep_order: bool, run_large: Run
) -> list[str] | None:
    """A stop is left in the state in which it was reached, so each such state is a place."""
    arcs = network.arcs
    # In a given order, a stop may be where the vehicle is already, and so need no arc into it.
    has_arcs_in = (np.diff(arcs.first) > 0) | keep_order
    entered = [own[has_arcs_in[own]].tolist() for own in map(arcs.states_at, landmarks[1:])]
    *at_stops, at_end = entered
    if not all(entered):
        return None
    starts = [arcs.numbers[landmarks[0]], *(state for own in at_stops for state in own)]
    stops = np.repeat(np.arange(len(entered)), [1, *map(len, at_stops)])
    rows = (state_distances(network, start, costs, run_large) for start in starts)
    matrix = np.array([[row[at_end].min(), *row[starts[1:]]] for row in rows])
    if (order := _order(matrix, stops, keep_order, run_large)) is None:
        return None
    ends = [at_end, *([state] for state in starts[1:])]
    legs = (
        cheapest_leg(network, starts[a], ends[b], costs, run_large)
        for a, b in pairwise([*order, 0])
    )
    return [edge for edges in legs for edge in edges or ()]


def _order(
    matrix: _Floats, stops: NDArray[np.intp], keep_order: bool, run_large: Run
) -> list[int] | None:
    if keep_order:
        places = best_places(matrix, stops, np.arange(stops[-1] + 1))
        return places.tolist() if np.isfinite(matrix[places, np.roll(places, -1)]).all() else None
    run = run_large if stops[-1] >= _MANY_STOPS else run_here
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
