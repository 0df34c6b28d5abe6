"""Every problem on a network is made alike from a file, a frame, a GeoDataFrame or networkx."""

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from shapely import LineString, Point

import optrule as o

PLACES = {11: (10.0, 56.0), 22: (10.01, 56.0), 33: (10.01, 56.01), 44: (10.0, 56.01)}
RING = [(11, 22), (22, 33), (33, 44), (44, 11)]
KEYS = sorted([*((u, v, 0) for u, v in RING), *((v, u, 0) for u, v in RING), (11, 22, 1)])
IDS = ["11-22", "11-22-1", "11-44", "22-11", "22-33", "33-22", "33-44", "44-11", "44-33"]
INDEX = pd.MultiIndex.from_tuples(KEYS, names=["u", "v", "key"])
# As in OSMnx, a two-way street is two edges, and neither is marked as one-way.
EDGES = pd.DataFrame({"name": "Ring", "oneway": False, "travel_time": np.arange(9.0)}, index=INDEX)
NODES = pd.DataFrame.from_dict(PLACES, orient="index", columns=["x", "y"]).rename_axis("osmid")
TASKS = {
    o.ShortestPath: {"source": 11, "target": (10.0101, 56.0101)},
    o.Round: {"depot": Point(10, 56), "stops": np.array([22, 44]), "keep_order": True},
    o.Hub: {"place": "33", "origins": {11: 2, (10.0, 56.01): 1}},
}


def as_networkx():
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in PLACES.items())
    graph.add_edges_from((*key, data) for key, data in EDGES.to_dict("index").items())
    return graph


def as_geo_frames():
    lines = [LineString([PLACES[u], PLACES[v]]) for u, v, _ in KEYS]
    points = list(map(Point, PLACES.values()))
    return (
        gpd.GeoDataFrame(EDGES, geometry=lines, crs=4326),
        gpd.GeoDataFrame(NODES, geometry=points, crs=4326),
    )


@pytest.mark.parametrize("kind", TASKS)
def test_all_ways_give_the_same_problem(kind, tmp_path):
    task = TASKS[kind] | {"default_cost": "travel_time", "u_turns": "dead-ends"}
    EDGES.to_csv(tmp_path / "edges.csv")
    NODES.to_csv(tmp_path / "nodes.csv")
    lines, points = as_geo_frames()
    first, *others = [
        kind.from_file(tmp_path / "edges.csv", nodes=tmp_path / "nodes.csv", **task),
        kind.from_frame(EDGES, nodes=NODES, **task),
        kind.from_frame(EDGES.reset_index(), nodes=NODES.rename_axis(None), **task),
        kind.from_frame(lines, nodes=points, **task),
        kind.from_frame(lines.rename_geometry("shape"), **task),
        kind.from_networkx(as_networkx(), **task),
    ]
    assert sorted(first.item_ids) == IDS
    assert first.network.bans
    for other in others:
        assert set(other.edges) == set(first.edges)
        assert other.network.places == first.network.places
        assert set(other.network.bans) == set(first.network.bans)
        assert repr(other) == repr(first)
        assert other.landmarks == first.landmarks


def test_the_places_of_each_problem_are_found():
    trip, van, hub = (kind.from_networkx(as_networkx(), **task) for kind, task in TASKS.items())
    assert (trip.source, trip.target) == ("11", "33")
    assert (van.landmarks, van.keep_order) == (("11", "22", "44", "11"), True)
    assert (hub.ends, hub.weights) == (("11", "44"), (2, 1))


def test_a_pair_that_is_a_node_is_no_coordinate():
    van = o.Round.from_networkx(nx.grid_2d_graph(3, 3), depot=(0, 0), stops=[(2, 2), (0, 1)])
    assert van.landmarks == ("(0, 0)", "(2, 2)", "(0, 1)", "(0, 0)")


def test_stops_origins_and_bans_may_be_frames():
    points = [Point(PLACES[22]), Point(PLACES[44])]
    stops = gpd.GeoDataFrame({"name": ["Mill", "Quay"], "weight": [1, 3]}, geometry=points)
    bans = pd.DataFrame({"from_edge": ["11-22"], "to_edge": ["22-33"]})
    van = o.Round.from_frame(EDGES, nodes=NODES, depot=11, stops=stops, turn_bans=bans)
    assert van.stops == (o.Visit("22", "Mill"), o.Visit("44", "Quay"))
    assert [ban.edges for ban in van.network.bans] == [("11-22", "22-33")]
    hub = o.Hub.from_networkx(as_networkx(), place=11, destinations=stops)
    assert (hub.ends, hub.weights, hub.outward) == (("22", "44"), (1, 3), True)


def test_the_constructors_take_a_frame_or_a_graph():
    for edges in (EDGES, as_geo_frames()[0], as_networkx()):
        problems = (
            o.ShortestPath(edges, "11", "33"),
            o.Round(edges, "11", ["33"]),
            o.Hub(edges, "11"),
        )
        assert [sorted(problem.item_ids) for problem in problems] == [IDS] * 3


def test_projected_points_count_in_place_of_stale_columns():
    lines, points = as_geo_frames()
    metres = points.to_crs(25832)
    trip = o.ShortestPath.from_frame(lines.to_crs(25832), nodes=metres, source=11, target=33)
    assert trip.network.places["11"] == pytest.approx(metres.geometry[11].coords[0])
    with pytest.raises(o.InvalidInput, match="EPSG:4326 and the nodes in EPSG:25832"):
        o.ShortestPath.from_frame(lines, nodes=metres, source=11, target=33)


def test_bad_input_names_its_cause():
    with pytest.raises(o.InvalidInput, match="the frame of edges: there is no column 'source'"):
        o.ShortestPath(EDGES.reset_index(drop=True), "11", "33")
    with pytest.raises(o.InvalidInput, match="must be a pandas frame, not str"):
        o.ShortestPath.from_frame("edges.csv", source=11, target=33)
    for edges in ("edges.csv", [("11", "33")]):
        with pytest.raises(o.InvalidInput, match="edges must be `Edge`s"):
            o.ShortestPath(edges, "11", "33")
    with pytest.raises(o.InvalidInput, match="no node '55'"):
        o.ShortestPath.from_frame(EDGES, source=11, target=55)
    with pytest.raises(TypeError, match=r"'target'.* its own keywords are source, target"):
        o.ShortestPath.from_file("absent.csv", source=11)


def test_costs_may_be_named_by_u_v_and_key(tmp_path):
    trip = o.ShortestPath(EDGES, "11", "33")
    values = np.arange(1.0, 19).reshape(2, 9)
    times = pd.date_range("2026-03-02", periods=2, freq="h", name="timestamp")
    levels = pd.DataFrame(values, index=times, columns=INDEX)
    flat = levels.set_axis(INDEX.to_flat_index(), axis="columns")
    flat.to_csv(tmp_path / "flat.csv")
    long = levels.stack(["u", "v", "key"], future_stack=True).rename("seconds").to_frame()
    for scenarios in (
        o.Scenarios.from_frame(levels),
        o.Scenarios.from_frame(levels.rename_axis([None] * 3, axis="columns").reset_index()),
        o.Scenarios.from_frame(flat, problem=trip),
        o.Scenarios.from_file(tmp_path / "flat.csv", problem=trip),
        o.Scenarios.from_frame(long, problem=trip),
    ):
        assert [scenarios.features[id_].tolist() for id_ in IDS] == values.T.tolist()
        assert scenarios.timestamps is not None


def test_levels_that_name_no_edges_are_refused():
    frame = pd.DataFrame({("speed", "a"): [1], ("speed", "b"): [2]})
    with pytest.raises(o.InvalidInput, match="several levels"):
        o.Scenarios.from_frame(frame)


def test_readings_may_be_named_by_u_v_and_key(client):
    ways = [o.Leaf(o.Solution([edge])) for edge in ("11-22", "11-22-1")]
    tree = o.Branch(o.Linear([o.Term("11-22", 1), o.Term("11-22-1", -1)], 0), *ways)
    rule = client.put_rule(o.Rule(o.ShortestPath(EDGES, "11", "22"), tree, name="ring"))
    readings = {(11, 22, 0): 90.0, (11, 22, 1): 60.0}
    assert rule.route(readings).solution.items == ("11-22-1",)
    assert client.route(rule, readings) == rule.route(readings)
