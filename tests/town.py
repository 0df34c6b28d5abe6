"""A town small enough to check by hand: from `s` to `t` by the north, the south or the ferry."""

import numpy as np

import optrule as o

EDGES = [
    o.Edge("n1", "s", "n"),
    o.Edge("n2", "n", "t"),
    o.Edge("s1", "s", "m"),
    o.Edge("s2", "m", "t"),
    o.Edge("lane", "m", "n", two_way=True),
    o.Edge("ferry", "s", "t"),
]
TRIP = o.ShortestPath(EDGES, "s", "t")
NORTH, SOUTH, FERRY = map(o.Solution, (["n1", "n2"], ["s1", "s2"], ["ferry"]))

# Is n1 over 10? If not, go north. If so, take the ferry in the morning peak, and else go south.
RULE = o.Rule(
    TRIP,
    o.Branch(
        o.Threshold("n1", 10),
        o.Leaf(NORTH, weight=0.6, mean_costs=[5, 5, 9, 8, 1, 30]),
        o.Branch(
            o.Window("time_of_day", 6 * 3600, 9 * 3600),
            o.Leaf(SOUTH, weight=0.3, mean_costs=[20, 9, 9, 8, 1, 30]),
            o.Leaf(FERRY, weight=0.1, mean_costs=[80, 40, 20, 40, 1, 30]),
        ),
    ),
    readings=[o.Reading("n1", low=2, high=100)],
    name="town",
)


def history(rows=40, seed=0):
    """Every other day, the north is jammed."""
    costs = np.array([5, 5, 9, 8, 9, 30]) + np.random.default_rng(seed).random((rows, 6))
    costs[::2, 0] += 20
    return o.Scenarios(TRIP.item_ids, costs)


def endless():
    """The arguments of a training that would run for hours."""
    costs = np.random.default_rng(0).random((300, 40))
    scenarios = o.Scenarios([f"i{number}" for number in range(40)], costs)
    return o.Selection(10), scenarios, o.Options(method="exact", depth=6)
