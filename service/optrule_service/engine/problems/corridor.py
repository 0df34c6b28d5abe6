"""On a whole city, the few edges that matter to one trip or round.

Most of a city lies far from any good route. The *corridor* is the edges of every scenario's own
best solution, and of the best on average. Scores are exact on it. A heuristic search loses next to
nothing by keeping to it, but a proof needs the whole network.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from optrule import Network, Problem, Round, Scenarios, ShortestPath
from optrule.model.problems.network import OnNetwork, bans_on
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.on_network import EdgeCosts, NetworkInstance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.problems.uncertain import CLOSED
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.compiled import in_parallel, spans

_LARGE = 2000  # edges
_ROWS_A_TASK = 64


def bind_corridor(
    problem: Problem, table: Table, also: Collection[str] = (), budget: Budget | None = None
) -> Instance:
    """As `bind`, but a large network keeps only its corridor, and these edges too."""
    if not isinstance(problem, ShortestPath | Round) or not _suits(problem, table):
        return bind(problem, table)
    edges = EdgeCosts.of(problem, table)
    names = [item for item, column in zip(edges.items, edges.columns, strict=True) if column >= 0]
    if not names or edges.measured.min() < 0:
        return bind(problem, table)
    means = table.weights @ edges.measured
    whole = bind(problem, Table(Scenarios(names, means[None])))
    whole.solver.budget = budget or Budget()
    own = list(_solved(whole, edges))
    used = [np.flatnonzero(whole.own_solutions[0]), *(columns for _, columns, _ in own)]
    if table.looks_ahead:  # for live routing
        live = replace(edges, measured=np.maximum(_as_read(table, names, means), whole.least_cost))
        used += [columns for _, columns, _ in _solved(whole, live)]
    kept = {*also, *(edges.items[at] for at in np.unique(np.concatenate(used)).tolist())}
    instance = _on_edges(problem, table, kept, whole.least_cost)
    places = np.array([instance.places.get(item, -1) for item in edges.items])
    instance.own_solutions = np.zeros(instance.costs.shape)
    for rows, columns, counts in own:
        np.add.at(instance.own_solutions, (rows, places[columns]), counts)
    instance.solves, instance.solver.proven = len(table), whole.solver.proven
    return instance


def part_of(instance: Instance, rows: Ints) -> Instance:
    """The instance on some of its rows, with the same items. It solves none of those again."""
    table = instance.table.only(rows)
    if instance.narrowed:
        assert isinstance(instance.problem, OnNetwork)
        part = _on_edges(instance.problem, table, instance.items, instance.least_cost)
    else:
        part = bind(instance.problem, table)
    part.own_solutions = instance.own_solutions[np.sort(rows)]
    part.solver.proven &= instance.solver.proven
    return part


def _suits(problem: OnNetwork, table: Table) -> bool:
    """Closures and preparation costs can make a solution good that is no scenario's best."""
    closures = any(name.startswith(CLOSED) for name in table.scenarios.features)
    prepared = getattr(problem, "preparation_costs", None)
    return len(problem.edges) > _LARGE and not closures and not prepared


def _as_read(table: Table, names: Sequence[str], means: Floats) -> Floats:
    """As `Instance.as_read`: an edge that has no forecast is expected at its mean cost."""
    readings = table.readings_of(names)
    found = table.readings([readings.get(name, name) for name in names])
    unread = [name not in readings for name in names]
    found[:, unread] = means[unread]
    return found


def _solved(whole: Instance, edges: EdgeCosts) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Each row's best solution, as the rows, edges and counts of its entries."""
    assert isinstance(whole, NetworkInstance)
    solve = partial(whole.best_entries, edges)
    tasks = spans(len(edges.measured), _ROWS_A_TASK)
    return iter(in_parallel(solve, tasks) if whole.solver.fast else map(solve, tasks))


def _on_edges(
    problem: OnNetwork, table: Table, kept: Collection[str], least_cost: float
) -> Instance:
    """`least_cost` is the whole network's, whose cycles these edges may lack."""
    network = problem.network
    edges = [network.by_id[edge] for edge in sorted(kept)]
    some = Network(edges, zones=network.zones, bans=bans_on(network, edges))
    instance = bind(replace(problem, edges=some), table)  # type: ignore[type-var]
    instance.problem, instance.narrowed, instance.least_cost = problem, True, least_cost
    return instance
