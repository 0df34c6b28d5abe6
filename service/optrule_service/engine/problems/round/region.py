"""All rounds as a mixed-integer program, which starts with how often each edge is driven."""

import numpy as np
from numpy.typing import ArrayLike

from optrule_service.engine.solvers.milp.program import Program, Rows, Terms
from optrule_service.engine.solvers.tours.graph import DEPOT, RoundGraph
from optrule_service.engine.util.arrays import Floats, Ints

# Up to so many arcs times stops, each stop gets a flow of its own, for a much tighter relaxation.
_MOST_FLOWS = 20_000
_MOST_EASY = 150  # arcs times legs; with more, one program for the leaves takes seconds


def walks(graph: RoundGraph, width: int) -> Program:
    """The walks past all stops, perhaps with detached cycles. There are `width` edges."""
    region, arcs = _counts(graph, width)
    _conserve(region, graph, arcs, _unit(graph, DEPOT) - _unit(graph, graph.end))
    nodes = np.flatnonzero(graph.barred[: graph.count])
    region.require((arcs, graph.tails == nodes[:, None]), upper=1)
    stops = np.arange(1, graph.count)
    for served in stops[:, None] if len(arcs) * len(stops) <= _MOST_FLOWS else [stops]:
        flow = region.variables(len(arcs), 0, len(served))
        region.require((flow[:, None], 1), (arcs[:, None], -len(served)), upper=0)
        _conserve(region, graph, flow, len(served) * _unit(graph, DEPOT) - _unit(graph, served))
    return region


def connected_walks(graph: RoundGraph, width: int) -> Program:
    """The walks past some state of each stop, with no detached cycle.

    A flow from the depot leaves one unit at the head of each arc that is driven.
    """
    region, arcs = _counts(graph, width)
    size, legs = len(arcs), graph.stops[-1] + 1
    ends = region.switches(len(graph.ends))
    _conserve(region, graph, arcs, _unit(graph, DEPOT), (ends, graph.ends))
    stop_of = np.append(graph.stops, np.zeros(len(graph.nodes) - graph.count, dtype=int))
    entering = stop_of[graph.heads] == np.arange(1, legs)[:, None]
    is_zone = graph.barred[np.searchsorted(graph.stops, np.arange(1, legs))]
    region.require((arcs, entering), lower=1, upper=np.where(is_zone, 1, np.inf))
    if graph.barred[DEPOT]:
        region.require((arcs, graph.tails == DEPOT), upper=1)
    flow, left = region.variables(size, 0), region.variables(size, 0, 1)
    region.require((flow[:, None], 1), (arcs[:, None], -size), upper=0)
    region.require((arcs[:, None], 1), (left[:, None], -legs), upper=0)
    source = region.variables(1, -size, 0)
    sinks = np.append(left, source), np.append(graph.heads, DEPOT)
    _conserve(region, graph, flow, np.zeros(len(graph.nodes)), sinks)
    return region


def simple_legs(graph: RoundGraph, width: int) -> Program:
    """Just the rounds that pass no node twice between one stop and the next."""
    region, arcs = _counts(graph, width)
    count, size, stops = graph.count, len(graph.nodes), graph.stops
    follows = region.variables((count, count), 0, stops[:, None] != stops, integer=True)
    # One node of each stop is left, and that is the one that is entered.
    own = (stops == np.arange(stops[-1] + 1)[:, None]).repeat(count, axis=1)
    region.require((follows.ravel(), own), lower=1, upper=1)
    region.require((follows, 1), (follows.T, -1), lower=0, upper=0)
    tails, heads = np.indices((count - 1, count - 1)).reshape(2, -1)
    _rise_along(region, tails, heads, follows[1:, 1:].ravel(), count - 1)
    allowed = ~graph.barred[graph.tails] | (graph.tails == np.arange(count)[:, None])
    legs = region.variables(allowed.shape, 0, allowed, integer=True)
    region.require((legs.T, 1), (arcs[:, None], -1), lower=0, upper=0)
    finishes, sources = (
        region.switches((count, len(graph.ends))),
        region.variables((count, 1), -1, 0),
    )
    region.require((finishes, 1), (follows[:, :1], -1), lower=0, upper=0)
    for start, leg in enumerate(legs):
        taken = np.r_[sources[start], follows[start, 1:], finishes[start]]
        nodes = np.r_[start, np.arange(1, count), graph.ends]
        _conserve(region, graph, leg, np.zeros(size), (taken, nodes))
        _rise_along(region, graph.tails, graph.heads, leg, size)
    return region


def _counts(graph: RoundGraph, width: int) -> tuple[Program, Ints]:
    """A program with a count for each edge, and each arc's: its edge's, unless that has several."""
    region, arcs, legs = Program(), graph.columns.copy(), graph.stops[-1] + 1
    region.hard = len(arcs) * graph.count > _MOST_EASY
    most = np.where(graph.barred[graph.tails] | graph.barred[graph.heads], 1, legs)
    sums = np.bincount(graph.columns, most, width)
    # Only a turn ban, which gives some junction several nodes, has one leg drive an edge twice.
    has_bans = len(set(graph.nodes)) < len(graph.nodes)
    region.variables(width, 0, sums if has_bans else np.minimum(sums, legs), integer=True)
    shared = np.flatnonzero(np.bincount(graph.columns) > 1)
    several = np.flatnonzero(np.isin(graph.columns, shared))
    arcs[several] = region.variables(len(several), 0, most[several], integer=True)
    rows = np.searchsorted(shared, np.append(graph.columns[several], shared))
    signs, zeros = np.repeat([1.0, -1.0], [len(several), len(shared)]), np.zeros(len(shared))
    region.blocks.append(Rows(rows, np.append(arcs[several], shared), signs, zeros, zeros))
    return region, arcs


def _conserve(
    region: Program,
    graph: RoundGraph,
    flow: Ints,
    supply: Floats,
    sinks: tuple[Ints, Ints] | None = None,
) -> None:
    """Each node sends out its supply. `sinks` are variables, and the nodes where they take flow."""
    taken, at = sinks or (flow[:0], flow[:0])
    signs = np.repeat([1.0, -1.0, 1.0], [len(flow), len(flow), len(taken)])
    nodes, variables = np.r_[graph.tails, graph.heads, at], np.r_[flow, flow, taken]
    region.blocks.append(Rows(nodes, variables, signs, supply, supply))


def _rise_along(region: Program, tails: Ints, heads: Ints, switches: Ints, size: int) -> None:
    """Numbers that rise along the chosen arcs leave no room for a cycle."""
    order = region.variables((size, 1), 0, size - 1)
    rise: list[Terms] = [(order[heads], 1), (order[tails], -1), (switches[:, None], -size)]
    region.require(*rise, lower=1 - size)


def _unit(graph: RoundGraph, nodes: ArrayLike) -> Floats:
    return np.isin(np.arange(len(graph.nodes)), nodes).astype(float)
