"""An answer's line on the map, its length, and the expected arrivals of a round."""

from dataclasses import replace

import pytest

import optrule as o
from tests.drives import town_signs
from tests.report.cards import ROADS, town

# The example in Google's description of the format, as longitudes and latitudes.
POINTS = [(-120.2, 38.5), (-120.95, 40.7), (-126.453, 43.252)]


def one_road(source, target, places=None):
    road = o.Edge("road", "A", "B", two_way=True, course=o.Course(bends=POINTS[1]))
    network = o.Network(
        [road], places={"A": POINTS[0], "B": POINTS[2]} if places is None else places
    )
    return o.Rule(o.ShortestPath(network, source, target), o.Leaf(o.Solution(["road"])))


def decoded(text, decimals):
    numbers, bits, shift = [], 0, 0
    for letter in text.encode():
        bits, shift = bits | (letter - 63) % 32 << shift, shift + 5
        if letter - 63 < 32:
            numbers.append(-(bits + 1) // 2 if bits % 2 else bits // 2)
            bits = shift = 0
    ends = range(2, len(numbers) + 1, 2)
    return [(sum(numbers[1:n:2]) / 10**decimals, sum(numbers[:n:2]) / 10**decimals) for n in ends]


def test_the_line_follows_the_roads_shape_in_the_direction_driven():
    there, back = one_road("A", "B"), one_road("B", "A")
    assert there.route({}, geometry="polyline").geometry.polyline == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"
    assert decoded(back.route({}, geometry="polyline6").geometry.polyline, 6) == POINTS[::-1]
    found = there.route({}, geometry="geojson").geometry
    assert found.geojson == {"type": "LineString", "coordinates": list(map(list, POINTS))}
    assert found.length == pytest.approx(788_900, rel=1e-3)
    assert there.route({}).geometry is None
    arrived = there.route({}, at="B", geometry="geojson").geometry
    assert (arrived.length, len(arrived.geojson["coordinates"])) == (0, 2)


def test_a_rule_without_longitudes_and_latitudes_has_no_geometry():
    with pytest.raises(o.FailedPrecondition, match="lacks the coordinates of node 'B'"):
        one_road("A", "B", {"A": POINTS[0]}).route({}, geometry="polyline")
    with pytest.raises(o.FailedPrecondition, match="no longitudes and latitudes"):
        one_road("A", "B", {"A": (5e5, 6e6), "B": (5e5, 7e6)}).route({}, geometry="geojson")
    with pytest.raises(o.InvalidInput, match="geometry"):
        one_road("A", "B").route({}, geometry="wkt")


def van():
    places = {node: (int(node) / 100, 50) for node in town().nodes}
    stops = [o.Visit("2", stop_time=100), o.Visit("5", stop_time=10, opens=500), o.Visit("6")]
    problem = o.Round(o.Network(town(), places=places), "1", stops, end="7", keep_order=True)
    usual = problem.solution_of(list("abcdef"))
    signs = [replace(sign, leg=1 + (sign.junction == "5")) for sign in town_signs().signs]
    return replace(town_signs(), problem=problem, tree=o.Leaf(usual), fixed=usual, signs=signs)


def test_the_arrivals_take_in_the_readings_the_stop_times_and_the_waiting():
    def arrivals(readings, **where):
        return van().route(readings, geometry="polyline", **where).geometry.arrivals

    calm = dict.fromkeys(ROADS, 30)
    assert arrivals(calm) == (30, 220, 540)
    assert arrivals(calm | {"a": 400, "d": 50}) == (400, 610, 650)
    assert arrivals(calm, at="4", stops_done=1) == (30, 70)
    assert arrivals(calm, stops_done=3) == ()
    usual, detour = van().signs[0].usual, van().signs[0].detour
    assert arrivals({usual: 80, detour: 90, "e": 30, "j": 40, "k": 30, "l": 30})[:2] == (30, 240)


def test_each_row_of_a_batch_has_its_own_arrivals():
    rows = [dict.fromkeys(ROADS, 30) | {"a": time} for time in (30, 45)]
    batch = o.Scenarios(list(ROADS), [list(row.values()) for row in rows])
    found = van().route_batch(batch, geometry="geojson")
    assert found == [van().route(row, geometry="geojson") for row in rows]
    assert [decision.geometry.arrivals[0] for decision in found] == [30, 45]


def test_signs_on_a_round_are_printed_leg_by_leg():
    visits = [
        replace(visit, name=name) for visit, name in zip(van().problem.stops, "BSZ", strict=True)
    ]
    text = replace(van(), problem=replace(van().problem, stops=visits)).describe(unit="s")
    assert text.splitlines()[2:10] == [
        "Visit B, S and Z.",
        "",
        "From B to S: go by High Street and Bridge.",
        "1. At B: if Ring is over 2 min faster than High Street, take it.",
        "   By Elm Avenue, Ring, Bridge.",
        "",
        "From S to Z: go by Quay.",
        "2. At S: if Tunnel is faster than Quay, take it.",
    ]
