"""A round's graph as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optrule import Round
from optrule.model.problems.round import barred_nodes
from optrule_service.engine.solvers.tours.hierarchy import FREE, Hierarchy, contracted
from optrule_service.engine.util.arrays import Ints, Mask

DEPOT = 0


@dataclass(frozen=True)
class RoundGraph:
    """Arc i leads from node `tails[i]` to `heads[i]`, at the cost in column `columns[i]`.

    Attributes:
        nodes: The nodes' ids: the depot, then the stops, then all others.
        count: The number of stops with the depot, which is also the number of a round's legs.
        end: The node where the round ends.
        barred: The nodes that it may not pass through. Only a depot, stop or end has arcs then.
    """

    tails: Ints
    heads: Ints
    columns: Ints
    nodes: Sequence[str]
    count: int
    end: int
    barred: Mask

    @classmethod
    def of(cls, problem: Round, items: Sequence[str]) -> "RoundGraph":
        """Columns follow `items`. Neither the order of the edges nor that of the stops matters."""
        depot, *stops, last = problem.landmarks
        marked = dict.fromkeys([depot, *sorted(stops), last])
        numbers = {node: number for number, node in enumerate(marked)}
        listed = []
        for column, edge in enumerate(map(problem.network.by_id.__getitem__, items)):
            tail, head = (numbers.setdefault(n, len(numbers)) for n in (edge.source, edge.target))
            listed += [(tail, head, column), (head, tail, column)][: 1 + edge.two_way]
        tails, heads, columns = np.array(listed, dtype=np.int64).reshape(-1, 3).T
        count, end, closed = 1 + len(stops), numbers[last], barred_nodes(problem)
        barred, every = np.array([node in closed for node in numbers]), np.arange(len(numbers))
        left = ~barred | (every < count)
        entered = ~barred | (every > DEPOT) & (every < count) | (every == end)
        kept = (tails != heads) & left[tails] & entered[heads]
        return cls(tails[kept], heads[kept], columns[kept], list(numbers), count, end, barred)

    @property
    def arrivals(self) -> Ints:
        """Where each leg may end: at the round's end, which takes the depot's place, or a stop."""
        return np.append(self.end, np.arange(1, self.count))

    def hierarchy(self) -> Hierarchy:
        """The hierarchy between `count` new nodes, one beside the depot and one beside each stop.

        Free arcs join them to the graph, so that legs can still pass through other stops. A barred
        node hands its arcs over to the new node instead, and no leg passes through that.
        """
        places, nodes = np.arange(self.count), self.count + np.arange(len(self.nodes))
        as_tail, as_head = nodes.copy(), nodes.copy()
        leaves, enters = ~self.barred[places], ~self.barred[self.arrivals]
        as_tail[places[~leaves]], as_head[self.arrivals[~enters]] = places[~leaves], places[~enters]
        tails = np.r_[as_tail[self.tails], places[leaves], nodes[self.arrivals[enters]]]
        heads = np.r_[as_head[self.heads], nodes[places[leaves]], places[enters]]
        columns = np.append(self.columns, np.full(len(tails) - len(self.columns), FREE))
        kept = tails != heads
        return contracted(tails[kept], heads[kept], columns[kept], self.count)
