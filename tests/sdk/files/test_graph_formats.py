"""GMNS, TNTP, GeoJSON and archives; default costs; and nodes found by their coordinates."""

import gzip
import json

import networkx as nx
import pytest

from optrule import InvalidInput, Scenarios, ShortestPath
from optrule.files import read_edges, read_nodes
from tests.data import data_path
from tests.sdk.files.samples import costs, defaults, refusal, zipped

PLACES = {"1": (10.0, 56.0), "2": (10.01, 56.0), "3": (10.01, 56.01)}
LINKS = "link_id,from_node_id,to_node_id,directed,time\n1-2,1,2,true,5\n2-3,2,3,true,7.5\n"
NODES = "node_id,x_coord,y_coord\n1,10,56\n2,10.01,56\n3,10.01,56.01\n"
TNTP = """<NUMBER OF ZONES> 1
<FIRST THRU NODE> 2
<NUMBER OF LINKS> 2
<END OF METADATA>

~ init term capacity length fft b power speed toll type ;
\t1\t2\t900\t1\t5\t0.15\t4\t0\t0\t1\t;
 2 3 900 1 7.5;
"""


def line(u, v, time):
    points = [PLACES[str(u)], (0, 0), PLACES[str(v)]]
    geometry = {"type": "LineString", "coordinates": points}
    return {"type": "Feature", "properties": {"u": u, "v": v, "time": time}, "geometry": geometry}


def as_networkx():
    graph = nx.MultiDiGraph([("1", "2", {"time": 5.0}), ("2", "3", {"time": 7.5})])
    nx.set_node_attributes(graph, {node: {"x": x, "y": y} for node, (x, y) in PLACES.items()})
    return graph


GEOJSON = json.dumps({"type": "FeatureCollection", "features": [line(1, 2, 5), line(2, 3, 7.5)]})
GRAPHML = "\n".join(nx.generate_graphml(as_networkx()))
FORMATS = {
    "gmns": {"link.csv": LINKS, "node.csv": NODES},
    "geojson": {"roads.geojson": GEOJSON},
    "graphml": {"roads.graphml": GRAPHML},
    "pgrouting": {
        "ways.csv": "source,target,time,x1,y1,x2,y2\n1,2,5,10,56,10.01,56\n"
        "2,3,7.5,10.01,56,10.01,56.01\n"
    },
    "wkt": {
        "edges.csv": 'u,v,time,geometry\n1,2,5,"LINESTRING (10 56, 0 0, 10.01 56)"\n'
        '2,3,7.5,"LINESTRING (10.01 56, 10.01 56.01)"\n'
    },
}


@pytest.mark.parametrize("packing", ["plain", "gzip", "zip", "inside a zip", "folder"])
@pytest.mark.parametrize("form", FORMATS)
def test_every_format_gives_the_same_network(write, tmp_path, form, packing):
    files = FORMATS[form]
    if "zip" in packing.split():
        path = write(zipped({f"city/{name}": at for name, at in files.items()}), "city.zip")
        path = path if packing == "zip" else path / "city" / next(iter(files))
    elif packing == "gzip":
        path, *_ = (write(gzip.compress(at.encode()), f"{n}.gz") for n, at in list(files.items()))
    else:
        path, *_ = [write(text, name) for name, text in files.items()]
    path = tmp_path if packing == "folder" else path
    trip = ShortestPath.from_file(path, source="1", target="3", default_cost="Time")
    assert trip == ShortestPath.from_networkx(
        as_networkx(), source=1, target=3, default_cost="time"
    )
    assert (defaults(trip), trip.network.places) == ({"1-2": 5, "2-3": 7.5}, PLACES)


def test_tntp_with_its_zones_and_nodes(write):
    write("Node X Y ;\n1 10 56 ;\n2 10.01 56 ;\n3 10.01 56.01 ;\n", "town_node.tntp")
    path = write(TNTP, "town_net.tntp")
    trip = ShortestPath.from_file(path, source="1", target="3", default_cost="free_flow_time")
    assert defaults(trip) == {"1-2": 5, "2-3": 7.5}
    assert (trip.network.zones, trip.network.places) == ({"1"}, PLACES)


@pytest.mark.parametrize(
    ("header", "cells", "zones"),
    [
        ("zone_id", ["1", "", ""], {"1"}),
        ("zone_id", "111", {"1"}),
        ("zone_id", "178", set()),
        ("zone_id", "123", set()),
        ("node_type", ["", "", "centroid"], {"3"}),
    ],
)
def test_gmns_centroids_are_zones(write, header, cells, zones):
    rows = zip(NODES.splitlines(), [header, *cells], strict=True)
    write("".join(f"{row},{cell}\n" for row, cell in rows), "node.csv")
    trip = ShortestPath.from_file(write(LINKS, "link.csv"), source="1", target="3")
    assert trip.network.zones == zones


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TNTP.replace("LINKS> 2", "LINKS> 3"), "it has 2 links but states 3"),
        (TNTP.replace(" 2 3 900 1 7.5", "2 3 900"), "line 8: expected init_node, term_node"),
        (GEOJSON[:-9], "line 1: the JSON is malformed"),
        (GEOJSON.replace('"u"', '"w"'), "each line needs the ids of the nodes at its ends"),
        (GEOJSON.replace('"u": 2', '"u": null'), "feature 2, column 'u': the id is empty"),
        ('{"a": 1}', "this is JSON, but no GeoJSON FeatureCollection"),
        (GRAPHML.replace(' target="3"', ""), "edge 2: it needs a source and a target"),
        (zipped({"a.csv": LINKS, "b.csv": LINKS}), "it holds 'a.csv', 'b.csv'; name one, as in"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_faults(write, content, message):
    assert refusal(write(content), read_edges).startswith(message)


@pytest.mark.parametrize(
    ("column", "road", "path"),
    [("highway", "primary", "['steps', 'path']"), ("allowed_uses", "auto;walk", "walk, bike")],
)
def test_paths_among_roads_are_reported(write, caplog, column, road, path):
    read_edges(write(f'u,v,{column}\na,b,"{path}"\n'))
    assert not caplog.text
    read_edges(write(f'u,v,{column}\na,b,"{path}"\nb,c,{road}\n'))
    assert "routes may use 1 edge with" in caplog.text


@pytest.mark.parametrize("ends", ["edge_from;edge_to", "osmstartnodeid;osmendnodeid"])
def test_the_ends_as_sumo_and_uber_call_them(write, ends):
    (edge,) = read_edges(write(f"edge_id;{ends}\n-1#0;a;b\n"))
    assert (edge.id, edge.source, edge.target) == ("-1#0", "a", "b")


def test_graphml_with_defaults_mixed_directions_and_a_drawing(write):
    text = """<graphml xmlns:y="http://www.yworks.com/xml/graphml">
      <key id="t" for="edge" attr.name="time"><default>9</default></key><key id="g"/>
      <graph edgedefault="undirected">
        <node id="b"><data key="g"><y:Shape><y:Geometry x="3" y="4"/></y:Shape></data></node>
        <edge source="b" target="a"><data key="g"><y:Line><y:EdgeLabel>Quay</y:EdgeLabel></y:Line>
        </data></edge>
        <edge source="c" target="b" directed="true"><data key="t">2</data></edge>
      </graph></graphml>"""
    trip = ShortestPath.from_file(write(text), source="c", target="a", default_cost="time")
    assert [(e.id, e.two_way, e.label, e.default_cost) for e in trip.edges] == [
        ("a-b", True, "Quay", 9),
        ("c-b", False, "", 2),
    ]
    assert read_nodes(write(text)) == {"b": (3, 4)}


def test_graphml_reads_as_networkx_reads_it():
    path, ends = data_path("as-exported", "piedmont.graphml"), ("53017091", "53064327")
    options = {"source": ends[0], "target": ends[1], "default_cost": "length"}
    graph = nx.read_graphml(path, force_multigraph=True)
    assert ShortestPath.from_file(path, **options) == ShortestPath.from_networkx(graph, **options)


@pytest.mark.parametrize(
    ("path", "edges", "zones"),
    [("gmns", 11_140, 1_068), ("tntp/ChicagoRegional_net.tntp.gz", 39_018, 1_790)],
)
def test_published_networks(path, edges, zones):
    trip = ShortestPath.from_file(data_path("as-exported", path), source="1", target="2")
    assert (len(trip.edges), len(trip.network.zones)) == (edges, zones)
    assert trip.network.places.keys() == trip.network.nodes


@pytest.mark.parametrize(
    ("source", "node", "note"),
    [
        ("10.0001,56", "1", "took node '1', which is 6 m away"),
        ((10.01, 56.0003), "2", "took node '2', which is 33 m away"),
        ("56.0003, 10.01", "2", "33 m away, taking the latitude to come first"),
    ],
)
def test_coordinates_choose_the_nearest_node(write, caplog, source, node, note):
    assert ShortestPath.from_file(write(GEOJSON), source=source, target="3").source == node
    assert note in caplog.text


def test_coordinates_need_to_be_on_the_graph(write):
    with pytest.raises(InvalidInput, match=r"'12,56' lies 123,\d+ m from the nearest road"):
        ShortestPath.from_file(write(GEOJSON), source="12,56", target="3")
    with pytest.raises(InvalidInput, match="no coordinates to find one by; see --nodes"):
        ShortestPath.from_file(write(LINKS), source="10,56", target="3")
    nodes = write(NODES, "places.csv")
    assert (
        ShortestPath.from_file(write(LINKS), source="10,56", target="3", nodes=nodes).source == "1"
    )


ROADS = "edge,source,target,travel_time\nramp,A,B,10\nbridge,B,C,60\ntunnel,B,C,\nside,A,C,95\n"
TIMES = "bridge,tunnel\n60,90\n200,90\n"


@pytest.fixture
def trip(write):
    return lambda source, **options: ShortestPath.from_file(
        write(ROADS, "roads.csv"), source=source, target="C", **options
    )


def test_an_edge_needs_a_cost_only_if_the_trip_could_use_it(write, trip):
    assert Scenarios.from_file(write(TIMES), problem=trip("B")).columns == ("bridge", "tunnel")
    message = refusal(write(TIMES), problem=trip("A"))
    assert message.startswith("there is no column for edge 'ramp', 'side'")
    assert "--default-cost" in message
    assert "--default-cost" in refusal(write(TIMES), problem=trip("A"), gaps="fill")


@pytest.mark.parametrize("gaps", ["drop", "fill"])
@pytest.mark.parametrize("text", ["side,bridge\n1,2\n", "edge,cost\nside,1\nbridge,2\n"])
def test_gaps_leave_out_the_edges_with_no_column(write, caplog, trip, gaps, text):
    read = Scenarios.from_file(write(text), problem=trip("A"), gaps=gaps)
    assert trip("A").limited_to(read).item_ids == ("bridge", "side")
    assert "left out 2 items with no readings: 'ramp', 'tunnel'" in caplog.text


def test_default_costs_stand_in_for_columns(write, caplog, trip):
    problem = trip("A", default_cost="travel_time")
    assert defaults(problem) == {"ramp": 10, "bridge": 60, "side": 95}
    assert Scenarios.from_file(write(TIMES), problem=problem).columns == ("bridge", "tunnel")
    assert "has readings for 2 of the graph's 4 edges; 2 took a default cost" in caplog.text
    read = Scenarios.from_file(write("ramp,tunnel\n,90\n"), problem=problem, gaps="fill")
    assert (costs(read), problem.limited_to(read)) == ({"tunnel": [90]}, problem)
    assert "another unit" not in caplog.text
    Scenarios.from_file(write("bridge,tunnel\n1.1,1.5\n"), problem=problem)
    assert "another unit than the readings: 'bridge' has 60" in caplog.text


def test_faults_in_default_costs(write, trip):
    with pytest.raises(InvalidInput, match="there is no column 'time', only 'travel_time'"):
        trip("A", default_cost="time")
    path = write("u,v,cost\na,b,-1\n")
    message = refusal(path, ShortestPath.from_file, source="a", target="b", default_cost="cost")
    assert message.startswith("line 2, column 'cost': a default cost must be a finite number of 0")


def test_a_file_that_nobody_named_is_not_in_the_way(write, caplog):
    write("something,else\n1,x\n", "node.csv")
    assert len(read_edges(write(LINKS, "link.csv"))) == 2
    assert "did without the nodes' coordinates" in caplog.text
