"""A graph as arrays of arcs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optrule import InvalidInput, Network, ShortestPath
from optrule.util.checks import quoted
from optrule_service.engine.solvers.paths import kernels
from optrule_service.engine.solvers.paths.kernels import SOURCE, TARGET
from optrule_service.engine.util.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Arcs:
    """Arc i leads from node `tails[i]` to `heads[i]`, at the cost in column `columns[i]`."""

    tails: Ints
    heads: Ints
    columns: Ints

    def __len__(self) -> int:
        return len(self.tails)

    def __getitem__(self, which: Ints | Mask | slice) -> Arcs:
        return Arcs(self.tails[which].copy(), self.heads[which].copy(), self.columns[which].copy())

    @property
    def nodes(self) -> Ints:
        return np.arange(max(self.tails.max(), self.heads.max()) + 1)

    def from_source(self, costs: Floats, wanted: Ints, caps: Floats | None = None) -> Floats:
        caps = np.full(len(costs), np.inf) if caps is None else caps.astype(float)
        return kernels.distances(self.tails, self.heads, self.columns, costs, SOURCE, wanted, caps)

    def to_target(self, costs: Floats, wanted: Ints) -> Floats:
        back, caps = self[::-1], np.full(len(costs), np.inf)
        return kernels.distances(back.heads, back.tails, back.columns, costs, TARGET, wanted, caps)

    def sorted_for(self, typical: Floats) -> Arcs:
        """The arcs in the order in which a search from the source meets them."""
        reach = self.from_source(typical[None], self.nodes)[0]
        return self[np.argsort(reach[self.tails], kind="stable")]


def usable_arcs(problem: ShortestPath, items: Sequence[str]) -> Arcs:
    """The arcs that lie on some way from the source to the target. Columns follow `items`."""
    listed = [(SOURCE, SOURCE, 0), (TARGET, TARGET, 0)]  # loops, so that the ends have arcs
    listed += (_between_states if problem.network.bans else _between_nodes)(problem, items)
    arcs = Arcs(*np.array(listed).T.copy())
    free = np.zeros((1, len(items) + 1))
    reached = np.isfinite(arcs.from_source(free, arcs.nodes)[0])
    if not reached[TARGET]:
        legal = " that obeys the turn bans" if problem.network.bans else ""
        ends = f"from {quoted(problem.source)} to {quoted(problem.target)}"
        raise InvalidInput(f"there is no path {ends}{legal}", "problem")
    leads_on = np.isfinite(arcs.to_target(free, arcs.nodes)[0])
    simple = (arcs.tails != arcs.heads) & (arcs.heads != SOURCE) & (arcs.tails != TARGET)
    return arcs[simple & reached[arcs.tails] & leads_on[arcs.heads]]


def _between_nodes(problem: ShortestPath, items: Sequence[str]) -> list[tuple[int, int, int]]:
    numbers = {problem.source: SOURCE, problem.target: TARGET}
    edges, zones = problem.network.by_id, problem.network.zones - {problem.source}
    listed = []
    for column, edge in enumerate(edges[item] for item in items):
        tail, head = (numbers.setdefault(end, len(numbers)) for end in (edge.source, edge.target))
        listed += [(tail, head, column)] * (edge.source not in zones)
        listed += [(head, tail, column)] * (edge.two_way and edge.target not in zones)
    return listed


def _between_states(problem: ShortestPath, items: Sequence[str]) -> list[tuple[int, int, int]]:
    """All states of the target become one node, and so do those of the source."""
    states = problem.network.arcs
    numbers = np.arange(len(states.nodes)) + TARGET + 1
    numbers[states.states_at(problem.source)] = SOURCE
    numbers[states.states_at(problem.target)] = TARGET
    arcs = state_arcs(problem.network, items)
    is_start = arcs.tails == states.numbers[problem.source]
    passable = (numbers[arcs.tails] != SOURCE) & ~np.isin(
        arcs.tails, states.tails[states.from_zone]
    )
    arcs = arcs[is_start | passable]
    tails, heads = numbers[arcs.tails].tolist(), numbers[arcs.heads].tolist()
    return list(zip(tails, heads, arcs.columns.tolist(), strict=True))


def state_arcs(network: Network, items: Sequence[str]) -> Arcs:
    """The arcs of `network.arcs` along these edges, whatever the order of the network's own."""
    states, columns = network.arcs, np.full(len(network), -1)
    columns[[network.positions[item] for item in items]] = np.arange(len(items))
    arcs = Arcs(states.tails.astype(np.int64), states.heads.astype(np.int64), columns[states.edges])
    arcs = arcs[arcs.columns >= 0]
    return arcs[np.lexsort([arcs.tails, arcs.columns])]


def merge_chains(arcs: Arcs) -> tuple[Arcs, list[list[int]]]:
    """Bypass each node whose bypass takes fewer arcs, such as a bend in a road or a dead end.

    Returns the new arcs, each with a column of its own, and the old arcs that make up each.
    Distances stay the same as long as no cost is negative.
    """
    ends = list(zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True))
    parts = {arc: [arc] for arc in range(len(ends))}
    entering, leaving = defaultdict(list), defaultdict(list)
    for arc, (tail, head) in enumerate(ends):
        leaving[tail].append(arc)
        entering[head].append(arc)
    for node in [*range(TARGET + 1, len(arcs.nodes))] * 2:  # one bypass may open the way to more
        ins, outs = ([arc for arc in at[node] if arc in parts] for at in (entering, leaving))
        pairs = [(a, b) for a in ins for b in outs if ends[a][0] != ends[b][1]]
        if len(pairs) < len(ins) + len(outs):
            for a, b in pairs:
                leaving[ends[a][0]].append(len(ends))
                entering[ends[b][1]].append(len(ends))
                parts[len(ends)] = parts[a] + parts[b]
                ends.append((ends[a][0], ends[b][1]))
            for arc in ins + outs:
                del parts[arc]
    kept = sorted(parts, key=lambda arc: parts[arc][0])
    # Numbering the remaining nodes anew keeps the source and the target first.
    renumbered = np.unique([ends[arc] for arc in kept], return_inverse=True)[1].reshape(-1, 2)
    tails, heads = renumbered.T.copy()
    return Arcs(tails, heads, np.arange(len(kept))), [parts[arc] for arc in kept]
