"""Edge lists, GraphML, networkx graphs, and the lists that go with them."""

import gzip

import networkx as nx
import pytest

from optrule import Edge, InvalidInput, Scenarios, ShortestPath, Solution
from optrule.files import read_edges, read_item_costs, read_nodes, read_pairs
from tests.data import data_path
from tests.sdk.files.samples import column, refusal

EDGES = [Edge("007", "01", "NA", label="Århusvej, north"), Edge("1e3", "NA", "1")]


@pytest.mark.parametrize(
    "text",
    [
        'edge,source,target,label\n007,01,NA,"Århusvej, north"\n1e3,NA,1,\n',
        "Roads\nMade;today\n\nName;To ;From;Edge ID;\nÅrhusvej, north;NA;01;007;\n;1;NA;1e3;\n",
        ',edge,source,target,label\n0, 007, 01, NA, "Århusvej,\nnorth"\n1,1e3,NA,1,\n',
    ],
)
def test_edge_lists(write, text):
    assert ShortestPath.from_file(write(text), source="01", target="1").edges == tuple(EDGES)


def test_edges_without_ids_are_named_by_their_ends(write):
    assert [e.id for e in read_edges(write("from,to\na,b\nb,a\na,b\n"))] == ["a-b", "b-a", "a-b-1"]
    assert [e.id for e in read_edges(write("u,v,key\na,b,2\na,b,0\n"))] == ["a-b-2", "a-b"]


def test_nodes_may_be_named_like_columns(write):
    edges = read_edges(write("source,target,note\ns,u,-\nu,v,x\nv,end,y\n"))
    assert [edge.id for edge in edges] == ["s-u", "u-v", "v-end"]


def test_undirected_lists(write):
    path = write("edge,source,target\ne,a,b\n")
    assert not read_edges(path)[0].two_way
    ShortestPath.from_file(path, source="b", target="a", undirected=True).check(Solution(["e"]))
    path = write("source,target,two_way\na,b,Yes\nb,c,0\nc,d,\n")
    assert [edge.two_way for edge in read_edges(path)] == [True, False, False]


def test_nodes_that_look_alike_are_pointed_out(write, caplog):
    read_edges(write("source,target\n1,2.0\n2,3.0\n"))
    assert "'2', '2.0' are different nodes" in caplog.text


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_edges, "edge,source,target\ne,a,b\ne,b,c\n", "line 3: duplicate edge 'e', which is"),
        (read_edges, "edge,source,target\ne,a,\n", "line 2, column 'target': the id is empty"),
        (read_edges, "edge,source,sink\ne,a,b\n", "there is no column 'target', only 'edge'"),
        (read_edges, "source,target,two_way\na,b,?\n", "line 2, column 'two_way': expected yes"),
        (read_edges, "<?xml version='1.0'?>\n<graphml>\n<graph", "line 3: the XML is malformed"),
        (read_edges, "<?xml version='1.0'?>\n<other/>", "cannot be read as GraphML"),
        (read_nodes, "node,lon,lat\na,1,\n", "line 2, column 'lat': a finite number is needed"),
        (read_item_costs, "item,cost\na,-1\n", "line 2, column 'cost': the value is negative"),
        (read_item_costs, "item,cost\na,1\na,2\n", "line 3: duplicate item 'a'"),
    ],
)
def test_faults_in_lists(write, read, text, message):
    assert refusal(write(text), read).startswith(message)


def test_nodes_pairs_and_item_costs(write):
    assert read_nodes(write("Lat;Lon;Node\n56,132;10,1575;007\n")) == {"007": (10.1575, 56.132)}
    assert read_pairs(write("Made,today\ntarget,source\n007,NA\n")) == [("NA", "007")]
    assert read_item_costs(write('edge,cost\n1e3,"1,200.5"\n')) == {"1e3": 1200.5}


def test_networkx_graphs():
    graph = nx.MultiDiGraph([(1, 2, {"name": ["B St", "A St"]}), (1, 2), (2, 2)])
    assert ShortestPath.from_networkx(graph, source=1, target=2).edges == (
        Edge("1-2", "1", "2", label="A St / B St"),
        Edge("1-2-1", "1", "2"),
        Edge("2-2", "2", "2"),
    )
    for ends in ((10, 9), (9, 10)):
        edges = ShortestPath.from_networkx(nx.Graph([ends]), source=9, target=10).edges
        assert edges == (Edge("9-10", "9", "10", two_way=True),)
    for key in ("id", "edge"):
        graph = nx.DiGraph([("a", "b", {key: "x"}), ("b", "c", {key: "y"})])
        assert ShortestPath.from_networkx(graph, source="a", target="c").item_ids == ("x", "y")
    with pytest.raises(InvalidInput, match="several nodes are '1' as text"):
        ShortestPath.from_networkx(nx.Graph([(1, "1")]), source=1, target="1")


def test_graphml_keeps_its_own_ids_as_text(write):
    text = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="directed">
        <node id="01"/><node id="1"/>
        <edge id="007" source="01" target="1"/><edge id="7" source="01" target="1"/>
    </graph></graphml>"""
    edges = read_edges(write(gzip.compress(text.encode(), mtime=0)))
    assert edges == [Edge("007", "01", "1"), Edge("7", "01", "1")]


def test_the_osmnx_export(write):
    path = data_path("as-exported", "piedmont.graphml")
    edges = {edge.id: edge for edge in read_edges(path)}
    assert len(edges) == path.read_text().count("<edge ")
    assert edges["53021743-53021743-1"] == Edge(
        "53021743-53021743-1", "53021743", "53021743", label="Hazel Lane"
    )
    assert edges["53018410-53057697"].label == "Lake Avenue / Olive Avenue"
    assert read_nodes(path)["53017091"] == (-122.2476037, 37.8262501)
    speeds = Scenarios.from_file(write("53017091-53064327\n2\n"), speed_unit="m/s", lengths=path)
    assert column(speeds, "53017091-53064327") == [230.124 / 2]
