"""The nominal solver for a round whose stops come in a given order: a search for each leg.

Under turn bans, the best way on from a stop depends on the state in which it was reached. So each
leg's search starts from all the states that the one before it reached, at their costs so far.
"""

from collections.abc import Sequence
from hashlib import blake2b
from heapq import heappop, heappush

import numpy as np

from optrule import InvalidInput, Round
from optrule.model.problems.round import barred_nodes, stop_in_words
from optrule.util.checks import quoted
from optrule_service.engine.solvers.nominal import NominalSolver, RegretForm
from optrule_service.engine.solvers.paths.arcs import state_arcs
from optrule_service.engine.util.arrays import Floats, Ints, Mask
from optrule_service.engine.util.compiled import compiled, give_way, in_parallel, spans

#: For each state its first arc and whether it is barred, and for each arc its ends and its column.
_Graph = tuple[Ints, Mask, Ints, Ints, Ints]
_ROWS_A_TASK = 16


class OrderedSolver(NominalSolver):
    """Exact for any costs of 0 or more. A solution counts how often each edge is driven."""

    cheap_scan = False

    def __init__(self, problem: Round, items: Sequence[str]) -> None:
        network = problem.network
        states = network.arcs
        arcs = state_arcs(network, items)
        arcs = arcs[np.argsort(arcs.tails, kind="stable")]
        first = np.searchsorted(arcs.tails, np.arange(len(states.nodes) + 1))
        barred = [states.numbers[node] for node in barred_nodes(problem) & network.nodes]
        self._graph = first, np.isin(states.nodes, barred), arcs.tails, arcs.heads, arcs.columns
        layers = self._reachable(problem, len(items))
        self._layers = np.cumsum([0, *map(len, layers)]), np.concatenate(layers)
        # Counts do not say which leg drives which edge, so each walk is kept under its counts.
        self._walks: dict[bytes, Ints] = {}

    def solve(self, costs: Floats) -> Floats:
        found = np.zeros(costs.shape)

        def fill(rows: slice) -> None:
            for own, counts in zip(costs[rows], found[rows], strict=True):
                walk = self._walk(own)
                counts[:] = np.bincount(walk, minlength=len(own))
                self._walks.setdefault(_key(counts), walk.astype(np.min_scalar_type(len(own))))

        in_parallel(fill, spans(len(costs), _ROWS_A_TASK))
        return found

    def walk_of(self, counts: Floats, costs: Floats) -> Ints:
        """The items of a solution in travel order.

        Args:
            costs: Costs for which it is the best, in case another solver has found it.
        """
        if (walk := self._walks.get(_key(counts))) is not None:
            return walk
        return self._walk(costs + (counts == 0) * (len(self._layers[0]) * costs.sum() + 1))

    def regret_form(self, costs: Floats, optima: Floats, weights: Floats) -> RegretForm:
        """As the usual one, but it keeps none of the many walks that it values."""

        def regret(sums: Floats) -> Floats:
            least = in_parallel(lambda own: own[self._walk(own)].sum(), sums[:, :-1].clip(min=0))
            return np.array(least) - sums[:, -1]

        return RegretForm(np.column_stack([costs, optima]) * weights[:, None], regret)

    def _walk(self, costs: Floats) -> Ints:
        return _cheapest_walk(self._graph, np.ascontiguousarray(costs), *self._layers)

    def _reachable(self, problem: Round, item_count: int) -> list[Ints]:
        """For the depot, each stop and the end, the states in which the round can be there."""
        states = problem.network.arcs
        layers = [np.array([states.numbers[problem.depot]])]
        reach = np.empty(len(states.nodes))
        arrival = np.empty(len(states.nodes), dtype=np.int64)
        for leg, node in enumerate(problem.landmarks[1:]):
            own = states.states_at(node).astype(np.int64)
            starts = layers[-1], np.zeros(len(layers[-1]))
            _search(self._graph, np.ones(item_count), starts, own, reach, arrival)
            if not len(own := own[np.isfinite(reach[own])]):
                raise _no_leg(problem, leg)
            layers.append(own)
        return layers


def _key(counts: Floats) -> bytes:
    used = np.flatnonzero(counts)
    return blake2b(used.tobytes() + counts[used].tobytes(), digest_size=16).digest()


def _no_leg(problem: Round, leg: int) -> InvalidInput:
    names = [f"stop {stop_in_words(problem, visit.node)}" for visit in problem.visits]
    names = [
        f"the depot {quoted(problem.depot)}",
        *names,
        f"the end {quoted(problem.landmarks[-1])}",
    ]
    legal = " that obeys the turn bans" if problem.network.bans else ""
    return InvalidInput(f"no way{legal} leads from {names[leg]} to {names[leg + 1]}", "problem")


@compiled
def _search(
    graph: _Graph,
    costs: Floats,
    starts: tuple[Ints, Floats],
    wanted: Ints,
    reach: Floats,
    arrival: Ints,
) -> None:
    """Dijkstra's search from some states at given costs, until the wanted ones are settled.

    It fills `reach` with the costs, and `arrival` with the last arc of each way, or -1 at a start.
    """
    first, barred, _, heads, columns = graph
    states, so_far = starts
    reach[:] = np.inf
    reach[states] = so_far
    arrival[states] = -1
    heap = [(so_far[at], states[at]) for at in np.argsort(so_far)]
    is_start = np.zeros(len(reach), dtype=np.bool_)
    is_start[states] = True
    waiting = 0
    while heap:
        cost, state = heappop(heap)
        while waiting < len(wanted) and reach[wanted[waiting]] <= cost:
            waiting += 1
        if waiting == len(wanted):
            break
        if cost > reach[state] or (barred[state] and not is_start[state]):
            continue
        for arc in range(first[state], first[state + 1]):
            head = heads[arc]
            if cost + costs[columns[arc]] < reach[head] and not (barred[head] and is_start[head]):
                reach[head] = cost + costs[columns[arc]]
                arrival[head] = arc
                heappush(heap, (reach[head], head))


@compiled
def _cheapest_walk(graph: _Graph, costs: Floats, firsts: Ints, layers: Ints) -> Ints:
    """The columns of the best round in travel order.

    Args:
        layers: The states of the depot, of each stop and of the end, one after another.
        firsts: Where each of these starts in `layers`, and last of all their count.
    """
    give_way()
    first, _, tails, _, columns = graph
    reach = np.empty(len(first) - 1)
    arrival = np.empty(len(first) - 1, dtype=np.int64)
    # For each entry of `layers`: its cost, the entry before it, and where its leg is in `steps`.
    so_far = np.zeros(len(layers))
    before = np.zeros(len(layers), dtype=np.int64)
    past = np.zeros(len(layers), dtype=np.int64)
    steps = [np.int64(0) for _ in range(0)]
    for leg in range(len(firsts) - 2):
        low, middle, high = firsts[leg : leg + 3]
        starts = layers[low:middle], so_far[low:middle]
        _search(graph, costs, starts, layers[middle:high], reach, arrival)
        for entry in range(middle, high):
            state = layers[entry]
            so_far[entry] = reach[state]
            while arrival[state] >= 0:
                steps.append(columns[arrival[state]])
                state = tails[arrival[state]]
            before[entry] = low + np.flatnonzero(starts[0] == state)[0]
            past[entry] = len(steps)
    backwards = steps[:0]
    entry = firsts[-2] + np.argmin(so_far[firsts[-2] :])
    while entry:
        backwards.extend(steps[past[entry - 1] : past[entry]])
        entry = before[entry]
    return np.array(backwards[::-1], dtype=np.int64)
