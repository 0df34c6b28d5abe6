"""The best order of many stops, by branch and cut.

Variable `a * count + b` is 1 if stop b follows stop a. Each stop is left once and entered once, and
rows against subtours are added as they are broken. On road networks that relaxation is so tight
that most solves need no branching, and the basis of one scenario is a few pivots from the next's.
"""

import numpy as np

from optrule_service.engine.solvers.tours.local_search import greedy_order, improve, length
from optrule_service.engine.solvers.tours.simplex import Simplex, optimise, set_row
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import compiled

_PRECISION = 1e-12  # tours that differ by less, as a share of their length, count as equal
_CUTS_A_STOP = 2
_WHOLE, _BROKEN = 1e-6, 1e-4


def relaxation(count: int) -> Simplex:
    """The assignment problem for so many stops, with spare rows for cuts."""
    lp = Simplex.empty((2 + _CUTS_A_STOP) * count, count * count, count + count**2 // 4)
    stops = np.eye(count, dtype=np.uint8)
    for place, entries in enumerate([*np.repeat(stops, count, axis=1), *np.tile(stops, count)]):
        set_row(lp, place, entries, 1.0, 1.0)
    return lp


def shorten(lp: Simplex, matrix: Floats, order: Ints, most_pivots: int) -> bool:
    """Improve a tour of finite length in place. Returns whether it is proven to be the shortest.

    The search starts from the cuts and the basis in `lp`, and leaves its last ones there.
    """
    # Every tour leaves and enters each stop once, so the cheapest ways to do so are common to all.
    extra = matrix.copy()
    np.fill_diagonal(extra, np.inf)
    extra -= extra.min(axis=1, keepdims=True)
    extra -= extra.min(axis=0)
    improve(extra, order)
    while unit := length(extra, order):
        proven = _search(lp, np.minimum(extra, 2 * unit) / unit, order, most_pivots)
        # A proof is only as precise as its unit, so after a great gain it is made again.
        if length(extra, order) > unit / 16:
            return proven
    return True


@compiled
def _search(lp: Simplex, matrix: Floats, order: Ints, most_pivots: int) -> bool:
    """Depth first, on a matrix in which the order has length 1."""
    count, arcs = len(order), matrix.size
    for arc in range(arcs):
        a, b = divmod(arc, count)
        lp.costs[arc], lp.lower[arc], lp.upper[arc] = matrix[a, b], 0.0, a != b
    # Fixed arcs in the order of their fixing, and the places among them of the open branches.
    trail, branches = np.empty(arcs, dtype=np.int64), np.empty(arcs, dtype=np.int64)
    fixed = depth = nodes = 0
    best = length(matrix, order)
    while True:
        least, pivots = _tightened(lp, count, best - _PRECISION, most_pivots)
        most_pivots, nodes = most_pivots - pivots - 1, nodes + 1
        if least < best - _PRECISION:
            # Local search costs more than a node, so it runs at the 1st, 2nd, 4th and so on.
            best = _round_off(lp, matrix, order, nodes & (nodes - 1) == 0)
        if least < best - _PRECISION:
            fixed = _fix_by_reduced_cost(lp, best - _PRECISION - least, trail, fixed)
            arc = _branching_arc(lp, count)
            if arc < 0 or most_pivots <= 0:
                return False
            trail[fixed], branches[depth], lp.lower[arc] = arc, fixed, 1.0
            fixed, depth = fixed + 1, depth + 1
        elif depth:
            depth -= 1
            for arc in trail[branches[depth] : fixed]:
                lp.lower[arc], lp.upper[arc] = 0.0, 1.0
            fixed = branches[depth] + 1
            lp.upper[trail[fixed - 1]] = 0.0
        else:
            return True


@compiled
def _tightened(lp: Simplex, count: int, cutoff: float, most_pivots: int) -> tuple[float, int]:
    """Solve and cut in turn. Returns a lower bound, and the number of pivots."""
    pivots = 0
    while True:
        least, more = optimise(lp, cutoff, most_pivots - pivots)
        pivots += more + 1
        if least >= cutoff or pivots >= most_pivots or not _cut_subtours(lp, count):
            return least, pivots


@compiled
def _cut_subtours(lp: Simplex, count: int) -> bool:
    """Add rows for the sets that the values hardly leave, by Stoer and Wagner's minimum cut."""
    nothing = np.zeros(count * count, dtype=np.uint8)
    for place, variable in enumerate(lp.basis):
        if variable >= count * (count + 2) and lp.values[variable] > _WHOLE:
            set_row(lp, place, nothing, 0.0, 0.0)  # a cut that does not bind only slows the pivots
    weights = np.empty((count, count))
    for a in range(count):
        for b in range(count):
            weights[a, b] = lp.values[a * count + b] + lp.values[b * count + a]
    groups, alive, added = np.arange(count), np.arange(count), False
    for size in range(count, 1, -1):
        across = _order_by_adjacency(weights, alive[:size])
        kept, last = alive[size - 2], alive[size - 1]
        if across < 2 - _BROKEN:
            added |= _add_cut(lp, groups, last)
        for stop in range(count):
            weights[kept, stop] += weights[last, stop]
            weights[stop, kept] = weights[kept, stop]
            groups[stop] = kept if groups[stop] == last else groups[stop]
    return added


@compiled
def _order_by_adjacency(weights: Floats, nodes: Ints) -> float:
    """Sort so that each node is the one most tied to those before it. Returns the last's ties."""
    ties = np.zeros(len(weights))
    for place in range(1, len(nodes)):
        best, most, added = place, -1.0, weights[nodes[place - 1]]
        for at in range(place, len(nodes)):
            ties[nodes[at]] += added[nodes[at]]
            if ties[nodes[at]] > most:
                best, most = at, ties[nodes[at]]
        nodes[place], nodes[best] = nodes[best], nodes[place]
    return ties[nodes[-1]]


@compiled
def _add_cut(lp: Simplex, groups: Ints, group: int) -> bool:
    """Require that a group of stops is left, in place of the slackest cut. False if all bind."""
    count, arcs = len(groups), len(groups) ** 2
    place, slackest = -1, -_WHOLE
    for at, variable in enumerate(lp.basis):
        if variable >= arcs + 2 * count:
            slack = lp.values[variable] if lp.upper[variable] else np.inf
            if slack > slackest:
                place, slackest = at, slack
    if place < 0:
        return False
    inside = groups == group
    if 2 * inside.sum() > count:
        inside = ~inside
    entries = np.zeros(arcs, dtype=np.uint8)
    for a in range(count):
        for b in range(count):
            entries[a * count + b] = inside[a] & inside[b]
    set_row(lp, place, entries, 0.0, inside.sum() - 1.0)
    lp.values[lp.basis[place]] = -1.0  # broken, so that the next cut does not take its place
    return True


@compiled
def _round_off(lp: Simplex, matrix: Floats, order: Ints, polish: bool) -> float:
    """Take the tour that follows the values, if it is shorter. Returns the best length."""
    count = len(order)
    scores = np.empty((count, count))
    for a in range(count):
        for b in range(count):
            scores[a, b] = matrix[a, b] - 4 * lp.values[a * count + b]
    found = greedy_order(scores)
    shorter = length(matrix, order) - _PRECISION / 2
    if polish or length(matrix, found) < shorter:
        improve(matrix, found)
    if length(matrix, found) < shorter:
        for place in range(count):
            order[place] = found[place]
    return length(matrix, order)


@compiled
def _fix_by_reduced_cost(lp: Simplex, gap: float, trail: Ints, fixed: int) -> int:
    """Rule out the arcs whose use would lift the bound by the gap. Returns the trail's length."""
    for arc in range(len(trail)):
        if lp.reduced[arc] >= gap and lp.lower[arc] < lp.upper[arc]:
            lp.upper[arc], trail[fixed] = 0.0, arc
            fixed += 1
    return fixed


@compiled
def _branching_arc(lp: Simplex, count: int) -> int:
    """A dear arc whose value is far from whole; -1 if all are whole."""
    best, most = -1, 0.0
    for arc in range(count * count):
        doubt = min(lp.values[arc], 1 - lp.values[arc])
        score = doubt * (lp.costs[arc] + 1e-3)
        if doubt > _WHOLE and score > most and lp.lower[arc] < lp.upper[arc]:
            best, most = arc, score
    return best
