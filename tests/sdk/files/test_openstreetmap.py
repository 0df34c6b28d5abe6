"""OpenStreetMap extracts: what a car may drive, and where it may turn."""

import bz2
import gzip
import pickle
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import osmium
import pytest

from optrule import InvalidInput, LimitExceeded, ShortestPath
from optrule.files import read_edges
from optrule.proto import wire
from optrule.v1 import problems_pb2
from tests.sdk.files.samples import refusal

#  3 ------- 5
#  |         |
#  2 --6-- 4-+     and 1 lies west of 2
NODES = {1: (10, 56), 2: (10.01, 56), 3: (10.01, 56.005), 4: (10.02, 56), 5: (10.02, 56.005)}
NODES |= {6: (10.0125, 56)}
WAYS = {11: [1, 2], 12: [2, 3], 13: [2, 6, 4], 14: [4, 5, 3]}
LEFT, ROUND_THE_BLOCK = ("1-2", "2-3"), ("1-2", "2-4", "4-3")


def tags(text):
    return "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in text.split())


def town(*relations, ways=WAYS, nodes=NODES, **tagged):
    """The tags of way 11 are the keyword `w11`, and those of node 6 are `n6`."""
    lines = [
        f'<node id="{id_}" lon="{x}" lat="{y}">{tags(tagged.get(f"n{id_}", ""))}</node>'
        for id_, (x, y) in nodes.items()
    ]
    for id_, refs in ways.items():
        own = tagged.get(f"w{id_}", "")
        own += "" if "highway=" in own else " highway=residential"
        members = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        lines.append(f'<way id="{id_}">{members}{tags(own)}</way>')
    for id_, (text, *parts) in enumerate(relations, start=1):
        roles = ["from", *["via"] * (len(parts) - 2), "to"]
        members = "".join(
            f'<member type="{"way" if ref > 10 else "node"}" ref="{ref}" role="{role}"/>'
            for ref, role in zip(parts, roles, strict=True)
        )
        lines.append(f'<relation id="{id_}">{members}{tags("type=restriction " + text)}</relation>')
    return '<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>\n"


def as_pbf(text, options="pbf_dense_nodes=true"):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "town.pbf")
        with osmium.SimpleWriter(osmium.io.File(str(path), f"pbf,{options}")) as writer:
            for found in osmium.FileProcessor(osmium.io.FileBuffer(text.encode(), "osm")):
                writer.add(found)
        return path.read_bytes()


NO_LEFT = ("restriction=no_left_turn", 11, 2, 12)
SAMPLE = town(
    NO_LEFT, ("restriction=only_left_turn", 12, 13, 14), w13="maxspeed=36", n5="barrier=gate"
)


@cache
def sample_trip():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "town.osm").write_text(SAMPLE)
        return ShortestPath.from_file(folder, source="1", target="3")


@pytest.fixture
def route(write):
    def route(text, source="1", target="3", **options):
        trip = ShortestPath.from_file(write(text), source=source, target=target, **options)
        return (found := trip.cheapest(trip.default_costs)) and found.items

    return route


@pytest.mark.parametrize(
    "pack",
    [str.encode, as_pbf, lambda t: gzip.compress(t.encode()), lambda t: bz2.compress(t.encode())],
)
def test_every_packing_gives_the_same_network(write, pack):
    trip = ShortestPath.from_file(write(pack(SAMPLE)), source="1", target="3")
    assert trip == sample_trip()
    assert trip.cheapest(trip.default_costs).items == ROUND_THE_BLOCK


def test_courses_survive_the_wire_and_a_workers_pipe():
    message = wire.encode(sample_trip(), problems_pb2.Problem)
    received = pickle.loads(pickle.dumps(wire.decode(message)))
    assert wire.encode(received, problems_pb2.Problem) == message
    assert [edge.course for edge in received.edges] == [e.course for e in sample_trip().edges]
    assert replace(received.edges[0].course, ways=["5"]).ways == ("5",)


def test_an_edge_has_its_shape_its_name_and_the_time_at_its_limit(write):
    text = town(w13="name=East ref=A8 maxspeed=36 maxspeed:backward=DE:zone:18", w11="ref=B1")
    edges = {edge.id: edge for edge in read_edges(write(text.replace('"36"', '"22.37 mph"')))}
    assert (edges["2-4"].label, edges["1-2"].label) == ("East (A8)", "B1")
    # A hundredth of a degree east is 621.8 m at 56 degrees north.
    costs = [edges[id_].default_cost for id_ in ("2-4", "4-2", "1-2")]
    assert costs == pytest.approx([621.8 / 10, 621.8 / 5, 621.8 / (30 / 3.6)], rel=1e-3)
    back = edges["4-2"].course
    assert (back.points, back.nodes, back.backward) == ([NODES[6]], ("4", "6", "2"), True)


@pytest.mark.parametrize(
    ("tagged", "directions"),
    [
        ("oneway=yes", "2-3"),
        ("oneway=-1", "3-2"),
        ("oneway=reversible", ""),
        ("oneway=yes oneway:bicycle=no", "2-3"),
        ("junction=roundabout", "2-3"),
        ("junction=circular", "2-3"),
        ("highway=motorway", "2-3"),
        ("highway=motorway oneway=no", "2-3 3-2"),
        ("highway=footway", ""),
        ("highway=service area=yes", ""),
        ("access=private", ""),
        ("access=no motorcar=yes", "2-3 3-2"),
        ("access=yes motor_vehicle=no", ""),
        ("access=destination", "2-3 3-2"),
        ("motor_vehicle:forward=no", "3-2"),
    ],
)
def test_what_a_car_may_drive(write, tagged, directions):
    edges = read_edges(write(town(w12=tagged)))
    assert [e.id for e in edges if e.course.ways == ("12",)] == directions.split()


@pytest.mark.parametrize(
    ("relation", "expected", "said"),
    [
        (NO_LEFT, ROUND_THE_BLOCK, "read 1 turn restriction\n"),
        (("restriction=only_straight_on", 11, 2, 13), ROUND_THE_BLOCK, "read 1 turn"),
        (("restriction=only_left_turn", 11, 2, 12), LEFT, "read 1 turn"),
        (("restriction:motorcar=no_left_turn", 11, 2, 12), ROUND_THE_BLOCK, "read 1 turn"),
        (("restriction=no_left_turn except=bus;psv", 11, 2, 12), ROUND_THE_BLOCK, "read 1 turn"),
        (("restriction=no_left_turn except=bus;motorcar", 11, 2, 12), LEFT, "1 not for cars"),
        (("restriction:hgv=no_left_turn", 11, 2, 12), LEFT, "left out 1: 1 not for cars"),
        (("restriction:conditional=no_left_turn@(Mo)", 11, 2, 12), LEFT, "1 conditional"),
        (("restriction=no_left_turn hour_on=7", 11, 2, 12), LEFT, "1 conditional"),
        (("restriction=no_left_turn", 11, 12), LEFT, "1 with a member missing"),
        (("restriction=no_left_turn", 99, 2, 12), LEFT, "1 on turns that no car can make"),
    ],
)
def test_restrictions_by_a_node(route, caplog, relation, expected, said):
    assert route(town(relation)) == expected
    assert said in caplog.text


def test_a_restriction_by_ways_binds_only_those_who_came_by_its_first(route):
    ways = {11: [1, 2], 12: [2, 3], 13: [2, 6], 15: [6, 4], 14: [4, 5], 16: [3, 5]}
    text = town(("restriction=no_left_turn", 11, 13, 15, 14), ways=ways, w12="maxspeed=5")
    assert route(text, target="5") == ("1-2", "2-3", "3-5")
    assert route(text, target="4") == ("1-2", "2-6", "6-4")
    assert route(text, source="2", target="5") == ("2-6", "6-4", "4-5")
    only = town(("restriction=only_left_turn", 11, 13, 15, 14), ways=ways)
    assert route(only) == ("1-2", "2-6", "6-4", "4-5", "5-3")


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("anywhere", ("1-2", "2-6", "6-2", "2-3")),
        ("junctions", ("1-2", "2-6", "6-4", "4-6", "6-2", "2-3")),
        (None, ("1-2", "2-6", "6-4", "4-5", "5-4", "4-6", "6-2", "2-3")),
        ("nowhere", None),
    ],
)
def test_where_a_vehicle_may_turn_round(route, where, expected):
    ways = {11: [1, 2], 12: [2, 3], 13: [2, 6], 15: [6, 4], 14: [4, 5], 16: [4, 7]}
    text = town(NO_LEFT, ways=ways, nodes=NODES | {7: (10.04, 56)})
    assert route(text, u_turns=where) == expected


def test_a_bollard_stops_a_car_which_may_turn_before_it(route):
    assert route(town(n6="barrier=bollard"), target="4") == ("1-2", "2-3", "3-4")
    assert route(town(NO_LEFT, n6="barrier=bollard")) == ("1-2", "2-6", "6-2", "2-3")
    assert route(town(n6="barrier=gate"), target="4") == ("1-2", "2-4")
    assert route(town(n6="barrier=gate access=private"), target="4") == ("1-2", "2-3", "3-4")


def test_nodes_may_come_last_be_negative_or_be_missing(route, caplog):
    head, root, *nodes, end = town().splitlines()
    assert route("\n".join([head, root, *nodes[::-1], end])) == LEFT
    assert route(town().replace('"2"', '"-2"')) == ("1--2", "-2-3")
    assert "missing" not in caplog.text
    clipped = town(nodes={id_: at for id_, at in NODES.items() if id_ != 5})
    assert route(clipped, "3", "4") == ("3-2", "2-4")
    assert "left out the parts of 1 road whose nodes are missing" in caplog.text


def test_faults_and_limits(write, caplog):
    assert "damaged or cut short" in refusal(write(as_pbf(SAMPLE)[:-9]), read_edges)
    assert "damaged or cut short" in refusal(write(SAMPLE[:-9]), read_edges)
    assert "bzip2 data is damaged" in refusal(write(bz2.compress(b"x")[:-9]), read_edges)
    assert "no road that a car may drive" in refusal(write(town(ways={})), read_edges)
    assert "leave out --undirected" in refusal(write(SAMPLE), read_edges, undirected=True)
    with pytest.raises(InvalidInput, match="u_turns"):
        ShortestPath.from_file(write(SAMPLE), source="1", target="3", u_turns="often")
    read_edges(write(SAMPLE))
    assert "a list of edges holds no turn bans" in caplog.text
    long = {f"n{id_}": f"note={id_}{'x' * 900}" for id_ in range(20, 1500)}
    large = town(nodes=NODES | dict.fromkeys(range(20, 1500), (10, 56)), **long)
    for packed in (as_pbf(large), bz2.compress(large.encode())):
        assert len(packed) < 100_000
        with pytest.raises(LimitExceeded, match="limit of 1 MB"):
            read_edges(write(packed), max_file_mb=1)
    with pytest.raises(LimitExceeded, match="limit of 20 cells"):
        read_edges(write(SAMPLE), max_cells=20)
