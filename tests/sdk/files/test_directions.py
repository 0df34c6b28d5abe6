"""Which way an edge may be driven, and two-way edges with a cost for each way."""

import networkx as nx
import pytest

from optrule import InvalidInput, Scenarios, ShortestPath
from optrule.files import read_edges
from optrule.model.problems.two_way import by_direction
from tests.sdk.files.samples import costs, defaults, refusal, trip_of


def ways(edges):
    return " ".join(f"{e.source}{'=' if e.two_way else '>'}{e.target}" for e in edges)


@pytest.mark.parametrize("undirected", [False, True])
@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("oneway", ["yes", "no", "-1", "reversible"], "a>b b=c d>c"),
        ("oneway", ["True", "False", "reverse", "alternating"], "a>b b=c d>c d=e"),
        ("oneway", ["1", "0", "", '"[False, True]"'], "a>b b=c c=d d>e"),
        ("oneway", ["t", "f", "t", "f"], "a>b b=c c>d d=e"),
        ("oneway", ["F", "B", "T", "B"], "a>b b=c d>c d=e"),
        ("One Way", ["FT", "B", "TF", "B"], "a>b b=c d>c d=e"),
        ("oneway,junction", [",roundabout", ",", "no,roundabout", "yes,"], "a>b b=c c=d d>e"),
        ("oneway,highway", [",motorway", ",primary", "no,motorway", "-1,"], "a>b b=c c=d e>d"),
        ("directed", ["true", "false", "1", "0"], "a>b b=c c>d d=e"),
        ("cost,reverse_cost", ["5,-1", "5,6", "-1,0", "-1,-1"], "a>b b=c d>c"),
        ("cost,reverse_cost", ["5,1000000", "2e6,2e6", "1e6,3", "5,"], "a>b b=c d>c d>e"),
        ("cost_s,reverse_cost_s", ["5,-5", "5,6", "-1,1", "-1,-1"], "a>b b=c d>c"),
        ("length,reverse_cost", ["5,-1", "5,6", "5,1e6", "5,5"], "a>b b=c c>d d=e"),
        (
            "cost,reverse_cost,oneway",
            ["5,5,YES", "5,5,UNKNOWN", "-5,5,REVERSED", "5,5,REVERSIBLE"],
            "a>b b=c d>c",
        ),
        ("cost,reverse_cost,one_way", ["5,-5,1", "5,5,2", "-5,5,-1", "5,5,0"], "a>b b=c d>c d=e"),
        ("two_way,oneway", ["no,yes", "yes,no", "no,-1", "yes,yes"], "a>b b=c d>c d>e"),
        ("oneway,highway", ["None,motorway", "NA,x", "nan,motorway", "no,x"], "a>b b=c c>d d=e"),
    ],
)
def test_no_edge_leads_against_a_one_way(write, header, cells, expected, undirected):
    rows = [f"{u},{v},{cell}\n" for u, v, cell in zip("abcd", "bcde", cells, strict=True)]
    path = write(f"u,v,{header}\n" + "".join(rows))
    assert ways(read_edges(path, undirected=undirected)) == expected


@pytest.mark.parametrize("undirected", [False, True])
def test_a_file_with_a_row_for_each_direction_gains_none(write, undirected):
    path = write("u,v,oneway\na,b,False\nb,a,False\nb,c,True\n")
    assert ways(read_edges(path, undirected=undirected)) == "a>b b>a b>c"


@pytest.mark.parametrize(
    ("cell", "message"),
    [("maybe", "line 2, column 'oneway': expected yes, no, -1"), ("T", "column 'oneway': T and F")],
)
def test_an_unclear_direction_is_refused(write, cell, message):
    assert refusal(write(f"u,v,oneway\na,b,{cell}\n"), read_edges).startswith(message)


def test_one_ways_in_graphs():
    def edges(graph):
        return ShortestPath.from_networkx(graph, source=1, target=2).edges

    assert ways(edges(nx.DiGraph([(1, 2, {"oneway": False})]))) == "1>2"
    assert ways(edges(nx.Graph([(1, 2, {"oneway": False})]))) == "1=2"
    assert ways(edges(nx.Graph([(1, 2, {"oneway": True, "from": 2, "to": 1})]))) == "2>1"
    with pytest.raises(InvalidInput, match="does not say which way"):
        edges(nx.Graph([(1, 2, {"oneway": True})]))


def test_each_direction_has_its_own_default_cost(write):
    path = write("id,source,target,cost,reverse_cost\n1,a,b,5,7\n2,b,c,3,3\n3,a,c,-1,4\n")
    trip = ShortestPath.from_file(path, source="a", target="c", default_cost="cost")
    assert ways(trip.edges) == "a>b b>a b=c c>a"
    assert defaults(trip) == {"1": 5, "1:reverse": 7, "2": 3, "3": 4}


@pytest.mark.parametrize(
    ("edges", "text", "back"),
    [
        ("A>B", "A-B,B-A\n10,50\n", "B-A"),
        ("A>B", "A-B,A-B:reverse\n10,50\n", "B-A"),
        ("e:A>B", "e,B-A\n10,50\n", "e:reverse"),
        ("e:A>B", "u,v,cost\nA,B,10\nB,A,50\n", "e:reverse"),
    ],
)
def test_a_column_for_each_direction(write, edges, text, back):
    trip = trip_of(edges, "B", "A", two_way=True)
    read = Scenarios.from_file(write(text), problem=trip)
    assert costs(read) == {trip.edges[0].id: [10], back: [50]}
    split = by_direction(trip, read.features)
    assert (ways(split.edges), split.item_ids[1]) == ("A>B B>A", back)


def test_the_way_back_is_a_cost_like_any_other(write):
    trip = trip_of("A>B", "B", "A", two_way=True)
    speeds = {"speed_unit": "m/s", "lengths": {"A-B": 100}}
    read = Scenarios.from_file(write("A-B,B-A\n10,50\n"), problem=trip, **speeds)
    assert costs(read) == {"A-B": [10], "B-A": [2]}
    assert "column 'B-A': the cost is empty" in refusal(write("A-B,B-A\n1,\n"), problem=trip)
    assert costs(Scenarios.from_file(write("B-A\n50\n"), problem=trip)) == {"A-B": [50]}
