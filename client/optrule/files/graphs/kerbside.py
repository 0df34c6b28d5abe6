"""Stops between junctions. Each becomes a node inside its road, which a round then drives whole.

The first piece of a cut edge keeps the edge's id and all of its cost, so that feeds and closures
still match it. The further pieces cost nothing, and no vehicle may turn round between the pieces.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count, pairwise, product

from optrule.files.graphs.graph import Point
from optrule.model.problems import Ban, Course, Edge, Network
from optrule.model.problems.locator import Spot
from optrule.model.problems.turns import Move, ban_on, banned_runs, moves_of
from optrule.model.problems.two_way import map_nodes

_Cut = tuple[int, str, Point]  # how many bends come before it, its node, and where that lies


def node_for(spot: Spot) -> str:
    """The id of a stop's own node. Stops within a metre or so of each other share it."""
    return f"{round(spot.foot[0], 5):.10g},{round(spot.foot[1], 5):.10g}"


def with_stops(network: Network, spots: Mapping[str, Spot]) -> Network:
    """The network with a node of this id at each of these spots."""
    if not spots:
        return network
    cuts: dict[str, list[_Cut]] = defaultdict(list)
    for node, spot in spots.items():
        for id_ in {id_ for id_, _, _ in spot.moves}:
            cuts[id_].append((_bends_before(network.by_id[id_], spot), node, spot.foot))
    pieces = {id_: _pieces(network.by_id[id_], own, network) for id_, own in sorted(cuts.items())}
    edges = [piece for edge in network for piece in pieces.get(edge.id, [edge])]
    runs = {
        move: _run(own, forward=not back)
        for id_, own in pieces.items()
        for back, move in enumerate(moves_of(network.by_id[id_]))
    }
    places = {**network.places, **{node: spot.foot for node, spot in spots.items()}}
    bans = [*_old_bans(network, runs), *_straight_on(list(runs.values()))]
    cut = Network(edges, places=places, zones=network.zones, bans=bans)
    cut.cost_unit = network.cost_unit
    return cut


def _bends_before(edge: Edge, spot: Spot) -> int:
    own, theirs = ((at.source, (at.course or Course()).points) for at in (edge, spot.edge))
    return spot.bends if own == theirs else len(own[1]) - spot.bends


def _pieces(edge: Edge, cuts: list[_Cut], network: Network) -> list[Edge]:
    course = edge.course or Course()
    corners = [network.places[edge.source], *course.points]
    cuts = sorted(cuts, key=lambda cut: (cut[0], math.dist(corners[cut[0]], cut[2])))
    marks = [(0, edge.source), *(cut[:2] for cut in cuts), (len(course.points), edge.target)]
    ids = (id_ for n in count(1) if (id_ := f"{edge.id}:{n}") not in network.by_id)
    pieces: list[Edge] = []
    for (first, source), (last, target) in pairwise(marks):
        bends = course.bends[2 * first : 2 * last]
        # Either way round a loop costs the same, and its two directions could not be told apart.
        piece = replace(edge, source=source, target=target, two_way=len(moves_of(edge)) > 1)
        if pieces:
            own = Course(bends=bends, no_stopping=course.no_stopping)
            pieces.append(replace(piece, id=next(ids), default_cost=0.0, course=own))
        else:
            pieces.append(
                replace(piece, course=replace(course, bends=bends, nodes=map_nodes(edge)))
            )
    return pieces


def _run(pieces: Sequence[Edge], *, forward: bool) -> list[Move]:
    if forward:
        return [(piece.id, piece.source, piece.target) for piece in pieces]
    return [(piece.id, piece.target, piece.source) for piece in reversed(pieces)]


def _old_bans(network: Network, runs: Mapping[Move, list[Move]]) -> list[Ban]:
    """A ban starts on the last piece of its first edge, and ends on the first of its last."""
    cut, bans = {id_ for id_, _, _ in runs}, []
    for ban in network.bans:
        if cut.isdisjoint(ban.edges):
            bans.append(ban)
            continue
        for run in banned_runs(ban, lambda id_: [network.by_id[id_]]):
            first, *inner, last = (runs.get(move, [move]) for move in run)
            bans.append(ban_on([first[-1], *(move for part in inner for move in part), last[0]]))
    return bans


def _straight_on(runs: list[list[Move]]) -> list[Ban]:
    """At each new node, bans on all but going on along the same edge."""
    passes = defaultdict(list)
    for run in runs:
        for into, out in pairwise(run):
            passes[into[2]].append((into, out))
    pairs = (pair for own in passes.values() for pair in product(own, repeat=2))
    return [ban_on([one[0], other[1]]) for one, other in pairs if one != other]
