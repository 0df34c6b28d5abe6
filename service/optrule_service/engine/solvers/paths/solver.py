"""The nominal solver for routes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from optrule import ShortestPath
from optrule_service.engine.solvers.nominal import NominalSolver, RegretForm
from optrule_service.engine.solvers.paths import kernels
from optrule_service.engine.solvers.paths.arcs import Arcs, merge_chains, usable_arcs
from optrule_service.engine.util.arrays import Floats, Ints, Mask
from optrule_service.engine.util.compiled import ROWS_A_TASK, compiled, in_parallel, spans
from optrule_service.engine.util.tolerances import SCORE_TIE

_NEAR_UNDERFLOW = 1e-30  # below this, single precision rounds more coarsely
# A node is near if a route to it loses at most this many times the usual route's regret.
_NEAR = 1.7
_VECTOR = 32
_ROUGH_FROM = 10_000  # terms; with fewer, a second look costs more than the first one saves


class PathSolver(NominalSolver):
    """Tuned for cost vectors that resemble `typical`, and exact for any."""

    fast = True

    def __init__(self, problem: ShortestPath, items: Sequence[str], typical: Floats) -> None:
        self.typical = typical
        self.arcs = usable_arcs(problem, items).sorted_for(typical)

    def solve(self, costs: Floats) -> Floats:
        arcs, found = self.arcs, np.zeros(costs.shape)

        def fill(rows: slice) -> None:
            block, unused = np.ascontiguousarray(costs[rows]), np.zeros(len(arcs))
            row, arc = kernels.routes(arcs.tails, arcs.heads, arcs.columns, block, unused)
            # A turn ban may send a route over an edge twice.
            np.add.at(found[rows], (row, arcs.columns[arc]), 1.0)

        in_parallel(fill, spans(len(costs), ROWS_A_TASK))
        return found

    def steps(self, measured: Floats, columns: Ints, defaults: Floats) -> tuple[Ints, Ints]:
        """Each row's best route, as the rows and the items of its steps.

        An item costs its column of `measured`, or its default if that column is negative. Unlike
        `solve`, this needs no room for each row's cost of each item.
        """
        arcs, items = self.arcs, self.arcs.columns
        block = np.ascontiguousarray(measured)
        row, arc = kernels.routes(arcs.tails, arcs.heads, columns[items], block, defaults[items])
        return row, items[arc]

    def regret_form(self, costs: Floats, optima: Floats, weights: Floats) -> RegretForm:
        """A smaller graph whose arcs cost the time that taking them loses.

        Those losses are never negative, and a route's add up to its regret. The last term is the
        usual route's regret, beyond which no search need go.
        """
        usual = costs @ self.solve(self.typical[None])[0]
        tasks = spans(len(costs), ROWS_A_TASK)
        parts = in_parallel(lambda rows: self._distances_left(costs[rows], usual[rows]), tasks)
        arcs = self.arcs[np.any([useful for _, useful in parts], axis=0)]
        merged, members = merge_chains(arcs)
        owners = np.repeat(np.arange(len(merged)), [len(part) for part in members])
        steps = arcs[np.concatenate(members)]
        terms = np.zeros((len(costs), len(merged) + 1))

        def fill(task: int) -> None:
            rows, left = tasks[task], parts[task][0]
            _add_losses(
                terms[rows], owners, steps.tails, steps.heads, steps.columns, costs[rows], left
            )
            terms[rows, -1] = np.maximum(usual[rows] - optima[rows], 0)
            terms[rows] *= weights[rows, None]

        in_parallel(fill, range(len(tasks)))
        return _form(merged, terms)

    def _distances_left(self, costs: Floats, usual: Floats) -> tuple[Floats, Mask]:
        """Each node's distance to the target in each scenario, and the arcs that may be of use.

        An arc is of no use if every route over it is worse than the usual one in every scenario.
        """
        arcs = self.arcs
        done, left = arcs.from_source(costs, arcs.nodes), arcs.to_target(costs, arcs.nodes)
        limits = usual + SCORE_TIE * np.abs(costs).sum(axis=1)
        return left, _within(arcs.tails, arcs.heads, arcs.columns, costs, done, left, limits)


def _form(arcs: Arcs, terms: Floats) -> RegretForm:
    exact = RegretForm(terms, partial(_least_loss, arcs))
    # No term is negative, so single precision errs by at most one rounding an addition.
    error = (sum(terms.shape) + 8) * 2.0**-24
    if terms.size < _ROUGH_FROM or error > 0.01:
        return exact
    near, scale = _relaxed(arcs, terms.sum(axis=0)), terms.max() or 1.0
    # Whole vectors of terms add up much faster, so the last term is repeated to fill one.
    columns = np.append(near.columns, np.full(_VECTOR - len(near) % _VECTOR, -1))
    single: Any = np.empty((len(terms), len(columns)), dtype=np.float32)
    for rows in spans(len(terms), ROWS_A_TASK):
        single[rows] = terms[rows].take(columns, axis=1) / scale
    single[single < _NEAR_UNDERFLOW] = 0
    near = Arcs(near.tails, near.heads, np.arange(len(near)))
    rough = RegretForm(single, lambda sums: _least_loss(near, sums) * (scale * (1 - error)))
    return replace(exact, rough=rough)


def _least_loss(arcs: Arcs, sums: Floats) -> Floats:
    return arcs.from_source(sums, np.array([kernels.TARGET]), sums[:, -1])[:, 0]


def _relaxed(arcs: Arcs, total: Floats) -> Arcs:
    """A relaxation: a route that strays far from the good ones loses nothing more from there on.

    By then it has lost so much that the bound is seldom any weaker, and most of a city drops out.
    """
    near = arcs.from_source(total[None], arcs.nodes)[0] <= _NEAR * total[-1]
    near[kernels.TARGET] = True
    kept = arcs[near[arcs.tails]]
    numbers = np.where(near, near.cumsum() - 1, kernels.TARGET)
    return Arcs(numbers[kept.tails], numbers[kept.heads], kept.columns)


@compiled
def _within(
    tails: Ints,
    heads: Ints,
    columns: Ints,
    costs: Floats,
    done: Floats,
    left: Floats,
    limits: Floats,
) -> Mask:
    """The arcs that lie, in some scenario, on a route within that scenario's limit."""
    found = np.zeros(len(tails), dtype=np.bool_)
    for row in range(len(costs)):
        for arc in range(len(tails)):
            through = done[row, tails[arc]] + costs[row, columns[arc]] + left[row, heads[arc]]
            found[arc] |= through <= limits[row]
    return found


@compiled
def _add_losses(
    terms: Floats,
    owners: Ints,
    tails: Ints,
    heads: Ints,
    columns: Ints,
    costs: Floats,
    left: Floats,
) -> None:
    for row in range(len(terms)):
        for step in range(len(owners)):
            loss = left[row, heads[step]] + costs[row, columns[step]] - left[row, tails[step]]
            terms[row, owners[step]] += max(loss, 0.0)
