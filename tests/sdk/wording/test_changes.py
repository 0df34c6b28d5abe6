import optrule as o
from optrule.wording.changes import changes


def test_two_new_rounds_in_one_order_of_stops_are_told_apart():
    ends = ["da", "ab", "bc", "cd", "db", "ba", "ac"]
    edges = [o.Edge(name, *name) for name in ends] + [o.Edge("db2", "d", "b")]
    van = o.Round(edges, "d", ["a", "b", "c"])
    usual, one, other = (
        o.Leaf(van.solution_of(way.split()))
        for way in ("da ab bc cd", "db ba ac cd", "db2 ba ac cd")
    )
    tree = o.Branch(o.Threshold("da", 9), usual, o.Branch(o.Threshold("db", 9), one, other))
    lines = changes(o.Rule(van, usual), o.Rule(van, tree, fixed=usual.solution))
    assert [line for line in lines if line.startswith("New round")] == [
        "New round: as the main one, but visit b before a; over db.",
        "New round: as the main one, but visit b before a; over db2.",
    ]
