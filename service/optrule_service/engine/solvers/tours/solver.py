"""The nominal solver for rounds: shortest paths between all stops, then the best order of those."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from optrule_service.engine.solvers.nominal import NominalSolver, RegretForm
from optrule_service.engine.solvers.tours import held_karp
from optrule_service.engine.solvers.tours.graph import RoundGraph
from optrule_service.engine.solvers.tours.hierarchy import driven, link_lengths
from optrule_service.engine.solvers.tours.many_states import ManyStates
from optrule_service.engine.solvers.tours.many_stops import Effort, ManyStops
from optrule_service.engine.util.arrays import Floats, Ints, Mask
from optrule_service.engine.util.compiled import ROWS_A_TASK, in_parallel, spans

_LANES = 32  # rows that go through the compiled loops side by side
_BLOCKS_AT_ONCE = 4  # with many stops, their links' lengths wait in memory for the orders
_FAST_STOPS, _FAST_PAIRS = 10, 10_000  # up to these, a solve takes some tens of microseconds


class TourSolver(NominalSolver):
    """Tuned for cost vectors that resemble `typical`, and right for any with no cost below 0.

    A solution counts how often each edge is driven.

    Attributes:
        legs: Whether a way leads from each node of the depot or a stop to each other one.
    """

    cheap_scan = False

    def __init__(self, graph: RoundGraph, typical: Floats, effort: Effort | None = None) -> None:
        self.graph, self._typical, self._effort = graph, typical.copy(), effort or Effort()
        self._hierarchy = graph.hierarchy()
        self._few = bool(graph.stops[-1] <= self._effort.recursion)
        small = int(graph.stops[-1]) <= _FAST_STOPS and len(self._hierarchy.upper) <= _FAST_PAIRS
        self.fast = self._few and small
        matrix = link_lengths(self._hierarchy, self._typical[None])[self._hierarchy.legs, 0]
        self.legs: Mask = np.isfinite(matrix) | np.eye(len(matrix), dtype=bool)
        over_any_round = 2 * len(matrix) * matrix[np.isfinite(matrix)].max(initial=0)
        self._typical_matrix = np.minimum(matrix, over_any_round or 1.0)

    @property
    def feasible(self) -> bool:
        """Whether an order was found that has all its legs. If not, nothing can be solved."""
        if self.legs.all():
            return True
        return bool(self.legs[self._usual_order, np.roll(self._usual_order, -1)].all())

    @cached_property
    def usual(self) -> Floats:
        """The round for the typical costs."""
        costs, graph = self._typical[None], self._hierarchy
        return driven(graph, costs, link_lengths(graph, costs), self._usual_order[None])[0]

    def solve(self, costs: Floats) -> Floats:
        if self._few:
            found = np.empty(costs.shape)
            tasks = spans(len(costs), ROWS_A_TASK)
            in_parallel(lambda rows: _by_block(self._solve_few, costs[rows], found[rows]), tasks)
            return found
        return _by_block(self._solve_many, costs, np.empty(costs.shape), _BLOCKS_AT_ONCE * _LANES)

    def regret_form(self, costs: Floats, optima: Floats, weights: Floats) -> RegretForm:
        """The terms are the costs that vary, then the weight and the optimum.

        The other costs come back as multiples of the weight, just before a sum is solved.
        """
        used = np.isin(np.arange(costs.shape[1]), self.graph.columns)
        varying = np.flatnonzero(used & (costs.min(axis=0) < costs.max(axis=0)))
        terms = np.column_stack([costs[:, varying], np.ones(len(costs)), optima])
        terms *= weights[:, None]
        base = costs[0].copy()

        def regret(sums: Floats) -> Floats:
            whole = sums[:, -2:-1] * base
            whole[:, varying] = sums[:, :-2]
            if self._few:
                matrices = link_lengths(self._hierarchy, whole)[self._hierarchy.legs]
                return held_karp.tour_lengths(matrices, self.graph.stops) - sums[:, -1]
            return np.einsum("ij,ij->i", whole, self.solve(whole)) - sums[:, -1]

        return RegretForm(terms, lambda sums: _by_block(regret, sums, np.empty(len(sums))))

    @cached_property
    def _usual_order(self) -> Ints:
        if self._few:
            matrices = self._typical_matrix[:, :, None].copy()
            return held_karp.best_orders(matrices, self.graph.stops)[0]
        self.proven &= self._many.proven
        return self._many.usual

    @cached_property
    def _many(self) -> ManyStops | ManyStates:
        if self.graph.count > self.graph.stops[-1] + 1:
            return ManyStates(self._typical_matrix, self.graph.stops, self._effort, self.budget)
        return ManyStops(self._typical_matrix, self._effort, self.budget)

    def _solve_few(self, costs: Floats) -> Floats:
        lengths = link_lengths(self._hierarchy, costs)
        orders = held_karp.best_orders(lengths[self._hierarchy.legs], self.graph.stops)
        return driven(self._hierarchy, costs, lengths, orders)

    def _solve_many(self, costs: Floats) -> Floats:
        graph, blocks = self._hierarchy, spans(len(costs), _LANES)
        lengths = in_parallel(lambda rows: link_lengths(graph, costs[rows]), blocks)
        matrices = np.concatenate([part[graph.legs].transpose(2, 0, 1) for part in lengths])
        orders: Ints = self._many.orders(np.ascontiguousarray(matrices), self.budget)
        self.proven &= self._many.proven
        parts = zip(blocks, lengths, strict=True)
        return np.concatenate([driven(graph, costs[at], part, orders[at]) for at, part in parts])


def _by_block(
    function: Callable[[Floats], Floats], rows: Floats, found: Floats, size: int = _LANES
) -> Floats:
    """Fill `found` with a function of each row, for a few rows at a time."""
    for block in spans(len(rows), size):
        found[block] = function(np.ascontiguousarray(rows[block]))
    return found
