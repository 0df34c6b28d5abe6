"""Cards written by hand, and random ones."""

from itertools import pairwise

import optrule as o
from optrule.model.card import tree_of
from optrule.model.stretches import stretch_of


def card_rule(problem, main, forks, estimates=None, **fields):
    """`forks` has for each start its ways, the main one first: items, or (items, margin)."""
    estimates, edges = estimates or {}, getattr(problem, "edges", ())
    constants = {edge.id: edge.default_cost for edge in edges if edge.default_cost is not None}
    terms = {
        item: o.Term(item, 1.0, estimate=estimates.get(item))
        for item in problem.item_ids
        if item not in constants
    }
    stretches, made = {}, []
    for start, given in forks.items():
        ways = []
        for way in given:
            items, margin = way if isinstance(way, tuple) else (way, 0)
            stretch = stretch_of(items.split(), terms, constants)
            stretches[stretch.name] = stretch
            ways.append(o.Way(stretch.name, margin=margin, weight=0.2, saving=26))
        made.append(o.Fork(start, ways))
    card = o.Card(problem.solution_of(main.split()), made)
    tree = tree_of(card, stretches, problem)
    return o.Rule(problem, tree, stretches=list(stretches.values()), card=card, **fields)


ROADS = {
    "a": (1, 2, "Mill Lane"),
    "b": (2, 3, "High Street"),
    "c": (3, 4, "High Street"),
    "d": (4, 5, "Bridge"),
    "e": (5, 6, "Quay"),
    "f": (6, 7, "Dock Road"),
    "g": (2, 8, "Elm Avenue"),
    "h": (8, 9, "Ring"),
    "i": (9, 4, "Ring"),
    "j": (5, 6, "Tunnel"),
    "k": (5, 10, "Ferry Lane"),
    "l": (10, 6, "Ferry"),
}
PLACES = {str(node): (node, 0) for node in range(1, 8)} | {
    "8": (2, 1),
    "9": (4, 1),
    "10": (5.5, -1),
}


def town(**default_costs):
    edges = [
        o.Edge(name, str(a), str(b), label=label, default_cost=default_costs.get(name))
        for name, (a, b, label) in ROADS.items()
    ]
    return o.Network(edges, places=PLACES)


def town_card(estimates=None, network=None, **fields):
    """One fork with a detour, and one with two."""
    forks = {1: ["b c", ("g h i", 60)], 4: ["e", "j", ("k l", 30)]}
    trip = o.ShortestPath(network or town(), "1", "7")
    return card_rule(trip, "a b c d e f", forks, estimates, name="town", **fields)


def random_card(chance):
    """A card on a line of streets, each edge with a name of its own, like "Q7 Street".

    Forks may touch. A fork's detours overlap, may be variants of one another, and may cross, so
    that two at once would loop.
    """
    edges, nodes = {}, iter(range(100, 1000))

    def road(*stops):
        names = [f"q{len(edges) + at}" for at in range(len(stops) - 1)]
        edges.update(zip(names, pairwise(map(str, stops)), strict=True))
        return names

    length = chance.randint(2, 9)
    main, forks, start, left = road(*range(length + 1)), {}, chance.randint(0, 1), 5
    while start < length and left:
        end, crossing = chance.randint(start + 1, min(start + 3, length)), next(nodes)
        ways = [main[start:end]]
        for _ in range(chance.randint(1, min(3, left))):
            base = chance.choice(ways)
            passed = [edges[base[0]][0], *(edges[edge][1] for edge in base)]
            off = chance.randrange(len(base))
            on = chance.randint(off + 1, len(base))
            free = [
                node for node in (crossing, next(nodes), next(nodes)) if str(node) not in passed
            ]
            over = chance.sample(free, chance.randint(0, len(free)))
            ways.append(base[:off] + road(passed[off], *over, passed[on]) + base[on:])
        margins = [0, *(chance.choice([0, 0, 1, 5]) for _ in ways[1:])]
        forks[start] = list(zip(map(" ".join, ways), margins, strict=True))
        left, start = left - len(ways) + 1, end + chance.randint(0, 1)
    network = [o.Edge(name, *ends, label=f"{name.upper()} Street") for name, ends in edges.items()]
    return card_rule(o.ShortestPath(network, "0", str(length)), " ".join(main), forks)
