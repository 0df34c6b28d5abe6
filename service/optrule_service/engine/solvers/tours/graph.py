"""A round's graph as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from optrule import Round
from optrule.model.problems.round import barred_nodes
from optrule_service.engine.solvers.paths.arcs import state_arcs
from optrule_service.engine.solvers.tours.hierarchy import FREE, Hierarchy, contracted
from optrule_service.engine.util.arrays import Ints, Mask

DEPOT = 0


@dataclass(frozen=True)
class RoundGraph:
    """Arc i leads from node `tails[i]` to `heads[i]`, at the cost in column `columns[i]`.

    Under turn bans, a node here is a state of the network's, so a stop may have several.

    Attributes:
        nodes: The nodes' ids: the depot, then the stops, then all others.
        stops: For each node of the depot or a stop, its stop's number, in rising order from 0.
        ends: The nodes where the round may end.
        barred: The nodes that it may not pass through. Only a depot, stop or end has arcs then.
    """

    tails: Ints
    heads: Ints
    columns: Ints
    nodes: Sequence[str]
    stops: Ints
    ends: Ints
    barred: Mask

    @classmethod
    def of(cls, problem: Round, items: Sequence[str]) -> "RoundGraph":
        """Columns follow `items`. Neither the order of the edges nor that of the stops matters."""
        if problem.network.bans:
            return cls._of_states(problem, items)
        depot, *stops, last = problem.landmarks
        marked = dict.fromkeys([depot, *sorted(stops), last])
        numbers = {node: number for number, node in enumerate(marked)}
        listed = []
        for column, edge in enumerate(map(problem.network.by_id.__getitem__, items)):
            tail, head = (numbers.setdefault(n, len(numbers)) for n in (edge.source, edge.target))
            listed += [(tail, head, column), (head, tail, column)][: 1 + edge.two_way]
        arcs = np.array(listed, dtype=np.int64).reshape(-1, 3).T
        own, ends = np.arange(1 + len(stops)), np.array([numbers[last]])
        return cls._within_zones(problem, arcs, list(numbers), own, ends)

    @classmethod
    def _of_states(cls, problem: Round, items: Sequence[str]) -> "RoundGraph":
        depot, *stops, last = problem.landmarks
        states, arcs = problem.network.arcs, state_arcs(problem.network, items)
        entered = np.bincount(arcs.heads, minlength=len(states.nodes)) > 0

        def arrivals(node: str) -> list[int]:
            """A node that nothing enters keeps one state, so that an error can name it."""
            own = states.states_at(node)
            return own[entered[own]].tolist() or own[:1].tolist()

        marked = [[states.numbers[depot]], *map(arrivals, sorted(stops))]
        order = list(
            dict.fromkeys(chain(*marked, arrivals(last), np.flatnonzero(entered).tolist()))
        )
        numbers = np.full(len(states.nodes), -1)
        numbers[order] = np.arange(len(order))
        table = np.array([numbers[arcs.tails], numbers[arcs.heads], arcs.columns])
        ids = list(states.numbers)
        nodes = [ids[node] for node in states.nodes[order].tolist()]
        own = np.repeat(np.arange(len(marked)), [len(group) for group in marked])
        return cls._within_zones(
            problem, table[:, table[0] >= 0], nodes, own, numbers[arrivals(last)]
        )

    @classmethod
    def _within_zones(
        cls, problem: Round, arcs: Ints, nodes: Sequence[str], stops: Ints, ends: Ints
    ) -> "RoundGraph":
        tails, heads, columns = arcs
        closed = barred_nodes(problem)
        barred, every = np.array([node in closed for node in nodes]), np.arange(len(nodes))
        left = ~barred | (every < len(stops))
        entered = ~barred | (every > DEPOT) & (every < len(stops)) | np.isin(every, ends)
        kept = (tails != heads) & left[tails] & entered[heads]
        return cls(tails[kept], heads[kept], columns[kept], nodes, stops, ends, barred)

    @property
    def count(self) -> int:
        """How many nodes the depot and the stops have. Without bans, a round has as many legs."""
        return len(self.stops)

    @property
    def end(self) -> int:
        """Without bans, the one node where the round ends."""
        return int(self.ends[0])

    def by_stop(self, joined: Mask) -> Mask:
        """From whether each of their nodes leads to each other, whether each stop does."""
        firsts = np.flatnonzero(np.diff(self.stops, prepend=-1))
        return np.logical_or.reduceat(np.logical_or.reduceat(joined, firsts), firsts, axis=1)

    def hierarchy(self) -> Hierarchy:
        """The hierarchy between `count` new nodes, one beside the depot and one beside each stop.

        Free arcs join them to the graph, so that legs can still pass through other stops. A barred
        node hands its arcs over to the new node instead, and no leg passes through that.
        """
        places, nodes = np.arange(self.count), self.count + np.arange(len(self.nodes))
        as_tail, as_head = nodes.copy(), nodes.copy()
        arrivals = np.append(self.ends, places[1:])
        reached = np.append(np.zeros_like(self.ends), places[1:])
        leaves, enters = ~self.barred[places], ~self.barred[arrivals]
        as_tail[places[~leaves]], as_head[arrivals[~enters]] = places[~leaves], reached[~enters]
        tails = np.r_[as_tail[self.tails], places[leaves], nodes[arrivals[enters]]]
        heads = np.r_[as_head[self.heads], nodes[places[leaves]], reached[enters]]
        columns = np.append(self.columns, np.full(len(tails) - len(self.columns), FREE))
        kept = tails != heads
        return contracted(tails[kept], heads[kept], columns[kept], self.count)
