"""From a hub's usual ways to one list of signs for all of them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrule import Options, ShortestPath
from optrule.model.usual_ways import UsualWays
from optrule_service.engine.drive.pooled import Pooled, sample_of
from optrule_service.engine.drive.timeline import StillTimeline
from optrule_service.engine.drive.traffic import Traffic
from optrule_service.engine.problems.corridor import bind_corridor
from optrule_service.engine.problems.hub import HubInstance
from optrule_service.engine.search.signs.candidates import (
    Candidate,
    candidate_of,
    candidates_on,
    placed_on,
)
from optrule_service.engine.search.signs.search import Choice, margins_for
from optrule_service.engine.search.signs.trees import Deviation, UsualTree
from optrule_service.engine.search.signs.values import Driven
from optrule_service.engine.search.tuning import Tuning
from optrule_service.engine.splits.candidates import allowed_readings
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.compiled import in_parallel

# From how many rows the best ways are searched, and how many detours each of them offers.
_MOST_ROWS = 300
_DETOURS_A_ROW = 40
# On how many of the busiest edges a jam is imagined, and how many ways round each are offered.
_MOST_JAMMED = 200
_DETOURS_A_JAM = 3
# With no more trips than this, each also offers the detours that a rule of its own would have.
_FEW_ENDS = 3


def search_hub(
    instance: HubInstance,
    options: Options,
    size: int,
    traffic: Traffic,
    tree: UsualTree,
    budget: Budget,
    tuning: Tuning,
) -> list[tuple[Candidate, float]]:
    """At most `size` signs with their margins. They are valued on a sample of the trips."""
    budget.report("Choosing the signs")
    is_driven = not isinstance(traffic.timeline, StillTimeline)
    tuning = tuning if is_driven else replace(tuning, driven_share=1.0, jam_weight=0.0)
    ways = UsualWays(instance.problem, tree.solution())
    shares = sample_of(ways.weights, tuning.hub_trips)
    pooled = Pooled.of(traffic, ways, shares, tuning.hub_departures * len(traffic.timeline))
    parts = {end: part for end, part in pooled.parts.items() if len(part)}
    candidates = _candidates(instance, options, traffic, tree, ways, tuning)
    placed = placed_on(
        instance.problem.network, candidates, [(0, p.legs[0]) for p in parts.values()]
    )
    if not any(placed):
        return []
    values = Driven(traffic, candidates, tuning)
    offers = [
        values.offers(own, part.legs[0], part.starts, part.weights * shares[end])
        for own, (end, part) in zip(placed, parts.items(), strict=True)
        if own
    ]
    margins = margins_for(values, is_driven and traffic.timeline.seconds == 1)
    return Choice(candidates, placed, offers, margins).best(
        options, size, budget, is_driven=is_driven
    )


def _candidates(
    instance: HubInstance,
    options: Options,
    traffic: Traffic,
    tree: UsualTree,
    ways: UsualWays,
    tuning: Tuning,
) -> list[Candidate]:
    allowed = set(allowed_readings(instance, options))
    closed = {traffic.edges.items[place] for place in traffic.closed}
    if len(ways.weights) <= _FEW_ENDS:
        found = list(_of_each_trip(instance, options, ways, tuning))
    else:
        deviations = [*_commonest(traffic, tree, tuning.hub_detours), *_round_jams(traffic, tree)]
        pairs = (map(tree.leg, deviation) for deviation in dict.fromkeys(deviations))
        found = [candidate_of(instance.table, 0, *pair) for pair in pairs]
    distinct = {(c.usual.nodes[0], c.usual.edges, c.detour.edges): c for c in found}
    return [candidate for candidate in distinct.values() if candidate.is_sound(allowed, closed)]


def _commonest(traffic: Traffic, tree: UsualTree, most: int) -> list[Deviation]:
    """The detours with which the best ways of single rows save most, over all trips and rows."""
    weights = traffic.timeline.weights
    rows = np.flatnonzero(weights)
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, _MOST_ROWS).astype(int))].tolist()

    def of_row(row: int) -> list[tuple[Deviation, float]]:
        costs = traffic.edges.matrix(rows=slice(row, row + 1))[0]
        return list(tree.deviations(costs, _DETOURS_A_ROW))

    saved: dict[Deviation, float] = defaultdict(float)
    for row, found in zip(rows, in_parallel(of_row, rows), strict=True):
        for deviation, saving in found:
            saved[deviation] += saving * weights[row]
    return sorted(saved, key=saved.__getitem__, reverse=True)[:most]


def _round_jams(traffic: Traffic, tree: UsualTree) -> Iterator[Deviation]:
    """Ways round the busiest edges that have readings, even if training never saw a jam there."""
    edges = traffic.edges
    busiest = tree.busiest_edges()
    busiest = busiest[edges.columns[busiest] >= 0][:_MOST_JAMMED]
    if not len(busiest):
        return
    delay = np.quantile(edges.matrix(busiest) - tree.costs[busiest], 0.9999)

    def round_one(place: int) -> list[tuple[Deviation, float]]:
        costs = tree.costs.copy()
        costs[place] += delay
        return list(tree.deviations(costs, _DETOURS_A_JAM))

    for found in in_parallel(round_one, busiest.tolist()):
        yield from (deviation for deviation, _ in found)


def _of_each_trip(
    instance: HubInstance, options: Options, ways: UsualWays, tuning: Tuning
) -> Iterator[Candidate]:
    for way in filter(None, map(ways.way, ways.weights)):
        trip = ShortestPath(instance.problem.edges, way.nodes[0], way.nodes[-1])
        own = bind_corridor(trip, instance.table, way.edges)
        yield from candidates_on(own, options, [way], tuning.detours_kept)
