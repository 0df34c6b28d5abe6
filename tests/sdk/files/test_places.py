"""Coordinates go to the nearest road where a vehicle can stop."""

import math
from itertools import pairwise

import numpy as np
import pytest

from optrule import Course, Edge, InvalidInput, Network, Round, Scenarios, ShortestPath
from optrule.model.problems import roads
from optrule.model.problems.locator import locate, state_at
from optrule_service import engine
from tests.sdk.files.test_openstreetmap import NO_LEFT, town

HEADER = "edge,source,target,highway,tunnel,oneway,name,time,x1,y1,x2,y2\n"
RIVER = HEADER + (
    "long,yard,end,,,no,Long Lane,200,10,56,10.04,56\n"
    "bridge,yard,b,,,no,Bridge Road,500,10,56,10,56.003\n"
    "bank,b,c,,,no,North Bank,100,10,56.003,10.02,56.003\n"
)
MOTORWAY = HEADER + (
    "lane,yard,gate,residential,,no,Mill Lane,100,10,56,10.01,56\n"
    "slip,yard,m1,motorway_link,,yes,Slip Road,30,10,56,10.002,56.0006\n"
    "m_a,m1,m2,{0},yes,M1,30,10.002,56.0006,10.01,56.0006\n"
    "m_b,m2,m3,{0},yes,M1,200,10.01,56.0006,10.06,56.0006\n"
    "back,m3,yard,primary,,yes,Old Road,400,10.06,56.0006,10,56\n"
)


def driven(problem):
    solution = problem.cheapest(problem.default_costs)
    problem.check(solution)
    return solution.items, sum(problem.network.by_id[id_].default_cost for id_ in solution.items)


@pytest.fixture
def tour(write):
    def tour(text, stops, depot="yard", **options):
        options = {"default_cost": "time"} | options
        return Round.from_file(write(text), depot=depot, stops=stops, **options)

    return tour


def test_the_nearest_point_is_that_of_a_plain_search_of_all_segments():
    rng = np.random.default_rng(0)
    lines = rng.uniform(1000, 9000, (400, 1, 2)) + rng.normal(0, 200, (400, 4, 2))
    edges = [
        Edge(f"e{n}", f"a{n}", f"b{n}", course=Course(bends=line[1:-1].ravel().tolist()))
        for n, line in enumerate(lines)
    ]
    places = {f"a{n}": (*line[0],) for n, line in enumerate(lines)}
    places |= {f"b{n}": (*line[-1],) for n, line in enumerate(lines)}
    network = Network(edges, places=places)

    def distance(point, a, b):
        share = np.clip((point - a) @ (b - a) / ((b - a) @ (b - a)), 0, 1)
        return math.dist(point, a + share * (b - a))

    for point in rng.uniform(0, 10_000, (25, 2)):
        least = min(distance(point, *pair) for line in lines for pair in pairwise(line))
        spot = locate(network, (*point,))
        assert spot.distance == pytest.approx(least) == math.dist(point, spot.foot)


@pytest.mark.parametrize("lon", [10.005, 10.02, 10.035])
def test_a_round_drives_the_road_on_which_a_stop_lies(tour, lon):
    assert driven(tour(RIVER, [(lon, 56)])) == (("long", "long:1", "long:1", "long"), 400)
    assert driven(tour(RIVER, [(lon, 56)], depot="end"))[1] == 400


def test_a_round_drives_the_whole_of_a_loop_with_a_stop_on_it(tour):
    shape = "LINESTRING (10 56, 10.01 56, 10.01 56.01, 10 56)"
    text = f'u,v,two_way,time,geometry\nyard,yard,yes,90,"{shape}"\n'
    text += 'yard,x,yes,5,"LINESTRING (10 56, 9.9 56)"\n'
    assert driven(tour(text, [(10.01, 56.005)]))[1] == 90


def test_stops_on_one_road_are_passed_in_their_order_and_its_feed_still_matches(tour, write):
    text = RIVER.replace("edge,", "note,")  # so that the edges are named by their ends
    van = tour(text, [(10.03, 56), (10.01, 56.0001), "c"])
    past = Scenarios.from_file(write("u,v,cost\nyard,end,70\nend,yard,90\n", "f"), problem=van)
    rule = engine.train(van, past)
    assert rule.training.scores.rule.mean == 70 + 90 + 1200
    stops = rule.leaves[0].solution.stops
    assert stops.index("10.01,56") < stops.index("10.03,56")


def test_a_stop_inside_a_street_of_a_map_keeps_the_bans_at_its_ends(tour):
    van = tour(town(NO_LEFT), [(10.005, 56), (10.01, 56.002)], "1", end="3", default_cost=None)
    assert driven(van)[0][:4] == ("1-2", "1-2:1", "2-4", "4-3")
    assert {"2-3", "3-2"} & set(driven(van)[0])


@pytest.mark.parametrize("kind", ["motorway,", "primary,yes"])
def test_no_stop_is_put_on_a_motorway_or_in_a_tunnel(tour, kind):
    assert driven(tour(MOTORWAY.format(kind), [(10.01, 56.0004)])) == (("lane", "lane"), 200)


def test_a_motorway_is_taken_and_named_where_no_other_road_is_near(write, caplog):
    text = "".join(MOTORWAY.format("motorway,").splitlines(keepends=True)[:-1])
    assert ShortestPath.from_file(write(text), source="yard", target="10.06,56").target == "m3"
    assert "on a motorway or in a tunnel, as no other road is near" in caplog.text


@pytest.mark.parametrize(
    ("edge", "why"),
    [
        ("x,I,J,,,no,Far Road,5,10.02,56.02,10.03,56.02", "cannot be reached from 'yard'"),
        ("x,c,I,,,yes,Far Road,5,10.02,56.003,10.02,56.02", "cannot be left towards 'yard'"),
    ],
)
def test_a_stop_on_a_road_that_is_cut_off_is_an_error(tour, write, edge, why):
    stops = write("name,lon,lat\nLighthouse,10.02,56.02\n", "stops.csv")
    with pytest.raises(InvalidInput, match=f"stop 'Lighthouse' .* 'Far Road', which {why}"):
        tour(RIVER + edge, stops)
    with pytest.raises(InvalidInput, match=r"'10\.02,56\.02' .* no way leads to 'yard'"):
        ShortestPath.from_file(write(RIVER + edge), source="10.02,56.02", target="yard")


def test_short_distances_share_a_line_and_a_long_one_has_its_own(tour, write, caplog):
    rows = "A,10.01,56.0001\nB,10.03,56.0002\nC,10.04,56\nFar,10.02,55.99\n"
    tour(RIVER, write("name,lon,lat\n" + rows, "stops.csv"))
    assert caplog.messages == [
        "Far: took a point on 'Long Lane', which is 1,112 m away",
        "3 places: each lies on the map within 22 m, the furthest being 'B'",
    ]


def test_the_ends_of_a_trip_follow_their_roads(write):
    def ends(text, source, target):
        return ShortestPath.from_file(write(text), source=source, target=target).landmarks

    assert ends(RIVER, "c", "10.025,56") == ("c", "end")
    assert ends(RIVER, "yard", "10.015,56") == ("yard", "end")
    loop = HEADER + "a,A,B,,,yes,,1,10,56,10.1,56\nb,B,C,,,yes,,1,10.1,56,10,56.1\n"
    loop += "c,C,A,,,yes,,1,10,56.1,10,56\n"
    assert ends(loop, "10.02,56", "C") == ("A", "C")  # no other road leaves A
    loop += "d,A,C,,,yes,,1,10,56,10,56.1\ne,C,B,,,yes,,1,10,56.1,10.1,56\n"
    assert ends(loop, "10.02,56", "C") == ("B", "C")
    assert ends(loop, "C", "10.08,56") == ("C", "A")
    assert ends(loop, "10.02,56", "10.08,56") == ("A", "B")
    assert ends(loop, "10.08,56", "10.02,56") == ("B", "A")


def test_a_vehicle_on_a_one_way_obeys_the_bans_at_its_end(write):
    path = write(town(NO_LEFT, w11="oneway=yes"))
    network = ShortestPath.from_file(path, source="1", target="3").network
    spot = locate(network, (10.002, 56))
    assert (spot.ahead, spot.came_by) == ("2", "1-2")
    state = state_at(network, spot)
    route = roads.cheapest_route(network, "2", "3", network.default_costs, state=state)
    assert route == ["2-4", "4-3"]
