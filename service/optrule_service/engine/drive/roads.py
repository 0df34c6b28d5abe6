"""The drivers who may use the whole network: a satnav, and one who knows the future."""

import numpy as np

from optrule.model.legs import Leg
from optrule.model.problems.round import barred_nodes
from optrule_service.engine.drive import kernels
from optrule_service.engine.drive.traffic import Traffic
from optrule_service.engine.solvers.paths.arcs import Arcs, state_arcs
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import ROWS_A_TASK, in_parallel, spans

#: For each state its first arc, and for each arc its other end, its column and its default cost.
Graph = tuple[Ints, Ints, Ints, Floats]


class Roads:
    """A network's legal moves, with their costs along a timeline."""

    def __init__(self, traffic: Traffic) -> None:
        self._traffic = traffic
        problem = traffic.problem
        self._states = problem.network.arcs
        self._arcs = state_arcs(problem.network, traffic.edges.items)
        barred = barred_nodes(problem)
        numbers = [self._states.numbers[node] for node in barred & problem.network.nodes]
        self._from_barred = np.isin(self._states.nodes[self._arcs.tails], numbers)
        self._least_costs = traffic.paid.measured.min(axis=0, initial=np.inf)
        self._graphs: dict[int, tuple[Graph, Graph, Ints]] = {}
        self._bounds: dict[object, Floats] = {}

    @classmethod
    def of(cls, traffic: Traffic) -> "Roads":
        """All trips in one traffic share them."""
        if "_roads" not in vars(traffic):
            vars(traffic)["_roads"] = cls(traffic)
        return vars(traffic)["_roads"]

    def earliest(self, leg: Leg, clock: Floats, *, is_last: bool) -> Floats:
        """The earliest arrivals at a leg's end, in hindsight."""
        traffic = self._traffic
        ahead, behind, _ = self._graphs_from(leg.states[0])
        ends = self._ends(leg, is_last)
        # The trips of a hub have the same end, so the last bounds are kept.
        if (key := (*self._graphs, ends.tobytes())) not in self._bounds:
            self._bounds = {key: kernels.ways_to(self._least_costs, behind, ends, ends[:0])[0]}
        least_left = self._bounds[key]

        def search(part: slice) -> Floats:
            costs = traffic.paid.measured
            trip = leg.states[0], ends
            return kernels.earliest(traffic.times, costs, ahead, least_left, trip, clock[part])

        size = min(ROWS_A_TASK, len(clock) // 2 + 1)
        return np.concatenate([clock[:0], *in_parallel(search, spans(len(clock), size))])

    def navigated(self, leg: Leg, clock: Floats, rows: Ints | None, *, is_last: bool) -> Floats:
        """The arrivals of vehicles that take the shortest way by the readings.

        Args:
            rows: For each vehicle, the one row that it reads. If None, each reads the newest row
                at every junction.
        """
        traffic = self._traffic
        _, behind, heads = self._graphs_from(leg.states[0])
        ends = self._ends(leg, is_last)
        kept = np.full(len(clock), -1) if rows is None else rows
        states = np.full(len(clock), leg.states[0])

        def drive(part: slice) -> Floats:
            vehicles = states[part], clock[part], kept[part]
            costs = traffic.paid.measured
            delay = traffic.timeline.delay
            return kernels.navigated(traffic.times, costs, behind, heads, ends, delay, vehicles)

        return np.concatenate(in_parallel(drive, spans(len(clock), ROWS_A_TASK)))

    def _ends(self, leg: Leg, is_last: bool) -> Ints:
        """A stop must be reached in the fixed round's state, from which the next leg starts."""
        ends = self._states.states_at(leg.nodes[-1]) if is_last else leg.states[-1:]
        return np.array(ends, dtype=np.int64)

    def _graphs_from(self, start: int) -> tuple[Graph, Graph, Ints]:
        """The arcs by their tails, the arcs by their heads, and the heads of the latter.

        A barred node may be left only where a leg starts.
        """
        from_start = self._arcs.tails == start
        key = start if (self._from_barred & from_start).any() else -1
        if key not in self._graphs:
            arcs = self._arcs[~self._from_barred | from_start]
            ahead = arcs[np.argsort(arcs.tails, kind="stable")]
            behind = arcs[np.argsort(arcs.heads, kind="stable")]
            reverse = Arcs(behind.heads, behind.tails, behind.columns)
            self._graphs = {key: (self._graph(ahead), self._graph(reverse), behind.heads)}
        return self._graphs[key]

    def _graph(self, arcs: Arcs) -> Graph:
        first = np.searchsorted(arcs.tails, np.arange(len(self._states.nodes) + 1))
        paid = self._traffic.paid
        return first, arcs.heads, paid.columns[arcs.columns], paid.defaults[arcs.columns]
