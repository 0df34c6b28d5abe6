"""Bans from tables, the ids and shapes of GMNS and GeoJSON, and formats that are not read."""

import json

import numpy as np
import pytest

from optrule import Ban, InvalidInput, Scenarios, ShortestPath
from optrule.files import read_edges, read_nodes
from tests.sdk.files.samples import costs, refusal, zipped

LINKS = (
    "link_id,from_node_id,to_node_id,directed\na,1,2,true\nb,2,3,true\nc,2,4,false\nd,4,3,true\n"
)
MOVEMENTS = (
    "mvmt_id,node_id,ib_link_id,ob_link_id,allowed_uses\n1,2,a,c,\n2,2,c,b,auto\n3,2,a,b,bus\n"
)


def route(path, **options):
    trip = ShortestPath.from_file(path, source="1", target="3", **options)
    return trip.cheapest(np.array([1.0, 1, 1, 5])).items


def test_gmns_movements_are_the_only_turns_at_their_nodes(write, caplog):
    path = write(zipped({"net/link.csv": LINKS, "net/movement.csv": MOVEMENTS}), "net.zip")
    assert route(path) == ("a", "c", "c", "b")
    assert "read 2 movements, and left out 1: 1 not for cars" in caplog.text
    assert route(path, u_turns="dead-ends") == ("a", "c", "d")


def test_a_table_of_banned_pairs(write):
    links = write(LINKS, "roads.csv")
    assert route(links) == ("a", "b")
    assert route(links, turn_bans=write("from_edge,to_edge\na,b\n")) == ("a", "c", "c", "b")
    assert route(links, turn_bans=write("from,to,node\na,b,\nc,c,4\n")) == ("a", "c", "d")
    with pytest.raises(InvalidInput, match="line 3, column 'to': the graph has no edge 'x'"):
        route(links, turn_bans=write("from,to\na,b\na,x\n"))
    with pytest.raises(InvalidInput, match="line 2: no turn leads from 'a' into 'd'"):
        route(links, turn_bans=write("from,to\na,d\n"))


def test_a_ban_follows_an_edge_that_is_split_by_direction(write):
    text = "id,source,target,cost,reverse_cost\na,1,2,1,2\nb,2,3,1,2\n"
    options = {"default_cost": "cost", "turn_bans": write("from,to\nb,a\n", "bans.csv")}
    trip = ShortestPath.from_file(write(text), source="1", target="3", **options)
    assert trip.network.bans == (Ban(["b:reverse", "a:reverse"], "2"),)


def test_a_dir_flag_of_minus_1_reverses_the_geometry(write, caplog):
    text = 'link_id,from,to,dir_flag,geometry\na,1,2,-1,"LINESTRING (9 9, 7 8, 3 4, 1 1)"'
    trip = ShortestPath.from_file(write(text), source="1", target="2")
    assert trip.network.places == {"1": (1, 1), "2": (9, 9)}
    assert trip.edges[0].course.points == [(3, 4), (7, 8)]
    assert not caplog.text


def test_gmns_side_tables_never_stop_a_graph_from_being_read(write, caplog):
    files = {
        "link.csv": "link_id,from,to,geometry_id,dir_flag\na,1,2,g,1\nb,2,1,g,-1\n",
        "geometry.csv": 'geometry_id,geometry\ng,"LINESTRING (1 1, 3 4, 7 8, 9 9)"\n',
        "movement.csv": "node_id,ib_link_id,ob_link_id\n2,a,b\n2,a,gone\n",
    }
    edges = read_edges(write(zipped(files), "net.zip"))
    assert [edge.course.points for edge in edges] == [[(3, 4), (7, 8)], [(7, 8), (3, 4)]]
    assert "read 1 movement, and left out 1: 1 whose links do not meet" in caplog.text
    read_edges(write(zipped(files | {"movement.csv": "ib_link_id,ob_link_id\n"}), "net.zip"))
    assert "did without its turn bans" in caplog.text


def features(kind, coordinates, ids, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    found = [{"id": id_, "properties": properties, "geometry": geometry} for id_ in ids]
    return json.dumps({"features": found})


@pytest.mark.parametrize(
    "text",
    [
        "the_bridge,tunnel\n60,90\n",
        "A-B,A-B-1\n60,90\n",
        "edge,cost\nA-B,60\nA-B-1,90\n",
        "u,v,key,cost\nA,B,0,60\nA,B,1,90\n",
    ],
)
def test_a_features_id_names_its_edge_and_so_do_its_ends(write, text):
    lines = features("LineString", [[10, 56], [11, 56]], ["the_bridge", "tunnel"], u="A", v="B")
    trip = ShortestPath.from_file(write(lines, "roads.json"), source="A", target="B")
    found = Scenarios.from_file(write(text), problem=trip)
    assert costs(found) == {"the_bridge": [60], "tunnel": [90]}


def test_a_features_id_names_its_node(write):
    assert read_nodes(write(features("Point", [10, 56], [7]))) == {"7": (10, 56)}


@pytest.mark.parametrize(
    ("content", "name", "tool"),
    [
        (b"SQLite format 3\0\x10\0\xff", "a GeoPackage", "ogr2ogr"),
        (b"\0\0\x27\x0a" + bytes(96), "a shapefile", "ogr2ogr"),
        (
            '<?xml version="1.0"?>\n<!DOCTYPE network SYSTEM "n.dtd">\n<network>',
            "MATSim",
            "netconvert",
        ),
        ("NAME : a280\nTYPE : TSP\nDIMENSION: 280\n", "TSPLIB", "square table"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_a_way_to_convert_it(write, content, name, tool):
    message = refusal(write(content), read_edges)
    assert all(word in message for word in (name, tool, "OpenStreetMap, GraphML"))
