"""Simulated towns whose traffic changes, signs written by hand, and a plain vehicle to drive both.

The vehicle shares no code with the engine: it moves a second at a time.
"""

import random
from itertools import pairwise, product

import numpy as np

import optrule as o
from optrule.model.stretches import stretch_of
from tests.feeds import START
from tests.report.cards import town

INTERVAL = 60


def random_town(seed, rows=40, unread=0.0, wide=4, high=3):
    """A trip across a grid of two-way streets, each edge with a name of its own, and its feed.

    Jams come and go within a few rows. The share `unread` of the edges has only a default cost.
    """
    chance, rng = random.Random(seed), np.random.default_rng(seed)
    pairs = [((x, y), (x + 1, y)) for x, y in product(range(wide - 1), range(high))]
    pairs += [((x, y), (x, y + 1)) for x, y in product(range(wide), range(high - 1))]
    edges = [
        o.Edge(
            f"q{number}",
            *(f"n{x}{y}" for x, y in ends),
            label=f"Q{number} Street",
            default_cost=chance.randint(40, 80) / 2 if chance.random() < unread else None,
        )
        for number, ends in enumerate([*pairs, *(pair[::-1] for pair in pairs)])
    ]
    places = {f"n{x}{y}": (x / 100, y / 100) for x, y in product(range(wide), range(high))}
    read = [edge.id for edge in edges if edge.default_cost is None]
    jams = np.repeat(rng.random((rows // 4 + 1, len(read))) < 0.2, 4, axis=0)[:rows]
    costs = rng.integers(20, 40, len(read)) + jams * rng.integers(20, 90, jams.shape)
    trip = o.ShortestPath(o.Network(edges, places=places), "n00", f"n{wide - 1}{high - 1}")
    return trip, o.Scenarios(read, costs, timestamps=times(np.arange(rows) * INTERVAL))


def times(seconds):
    return START + np.asarray(seconds).astype("timedelta64[s]")


def sign_rule(problem, usual, signs, estimate=None, **fields):
    """`signs` has for each its junction, its usual edges, its detour's edges and its margin."""
    constants = {e.id: e.default_cost for e in problem.edges if e.default_cost is not None}
    terms = {e: o.Term(e, 1.0, estimate=estimate) for e in problem.item_ids if e not in constants}
    stretches, made = {}, []
    for junction, *ways, margin in signs:
        own = [stretch_of(way.split(), terms, constants) for way in ways]
        stretches |= {stretch.name: stretch for stretch in own}
        made.append(o.Sign(junction, own[0].name, own[1].name, margin=margin, weight=0.2))
    leaf = o.Leaf(problem.solution_of(usual.split()))
    return o.Rule(problem, leaf, stretches=list(stretches.values()), signs=made, **fields)


def town_signs(network=None, **fields):
    """On the town of the cards: one sign on its own, and two at one junction. All edges take 30."""
    trip = o.ShortestPath(network or town(), "1", "7")
    signs = [("2", "b c", "g h i", 120), ("5", "e", "j", 0), ("5", "e", "k l", 30)]
    read = [at for at, edge in enumerate(trip.edges) if edge.default_cost is None]
    means = o.MeanCosts(read, [30] * len(read))
    return sign_rule(trip, "a b c d e f", signs, 30, name="town", mean_costs=means, **fields)


def all_routes(network, source, target, passed=()):
    """Every simple path, as a list of edges."""
    if source == target:
        yield []
    for edge in network if source != target else ():
        if edge.source == source and edge.target not in passed:
            for rest in all_routes(network, edge.target, target, (*passed, source)):
                yield [edge.id, *rest]


class PlainRoads:
    """A feed's rows, and the edges' default costs. Times are seconds from the first row."""

    def __init__(self, network, scenarios, delay=0):
        self.network, self.delay = network, delay
        self.times = (scenarios.timestamps - scenarios.timestamps[0]).astype(int).tolist()
        defaults = {edge.id: edge.default_cost for edge in network}
        self.rows = [
            defaults | dict(zip(scenarios.columns, row, strict=True))
            for row in scenarios.values.tolist()
        ]
        self.interval = float(np.median(np.diff(self.times)))

    def read(self, clock):
        return [
            row for row, at in zip(self.rows, self.times, strict=True) if at <= clock - self.delay
        ][-1]

    def drive(self, edges, clock):
        for edge in edges:
            ahead = 1.0
            while ahead > 1e-12:
                row = next((r for r, at in enumerate(self.times) if at > clock), -1)
                step = min(int(clock) + 1 - clock, ahead * self.rows[row][edge])
                ahead -= step / self.rows[row][edge]
                clock += step
        return clock

    def shortest(self, source, target, readings):
        routes = all_routes(self.network, source, target)
        return min(routes, key=lambda route: sum(map(readings.get, route)))

    def rerouted(self, source, target, clock):
        while source != target:
            edge = self.shortest(source, target, self.read(clock))[0]
            source, clock = self.network.by_id[edge].target, self.drive([edge], clock)
        return clock

    def earliest(self, source, target, clock):
        return min(self.drive(route, clock) for route in all_routes(self.network, source, target))

    def following(self, rule, clock, **where):
        """The arrival of a vehicle that asks a rule, drives what is settled, and asks again."""
        while True:
            decision = rule.route(self.read(clock), nodes=True, **where)
            clock = self.drive(decision.solution.items[: decision.settled], clock)
            if decision.settled == len(decision.solution.items):
                return clock
            where["at"] = decision.nodes[decision.settled]

    def departures(self, arrival_of):
        """The starts that count, given when one arrives on the fixed route."""
        gaps = [a for a, b in pairwise(self.times) if b - a > 3 * self.interval]
        starts = []
        for at in self.times:
            start = at + self.interval / 2
            first = min(t for t in self.times if not any(t <= gap < at for gap in gaps))
            last = min(end for end in [*gaps, self.times[-1]] if end >= at)
            if arrival_of(start) <= last and start - self.delay >= first:
                starts.append(start)
        return starts
