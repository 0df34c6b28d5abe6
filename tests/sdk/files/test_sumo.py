"""SUMO's own files. The real simulator wrote those in `sumo/`."""

import re
from pathlib import Path

import pytest

from optrule import LimitExceeded, Scenarios, ShortestPath
from optrule.files import read_edges
from optrule.model.problems.arcs import states_on
from tests.sdk.files.samples import column, refusal

FOLDER = Path(__file__).parent / "sumo"
NET, EDGE_DATA = FOLDER / "town.net.xml", FOLDER / "edge-data.xml"


@pytest.fixture
def trip():
    return ShortestPath.from_file(NET, source="w", target="n")


def test_a_network_has_the_edges_and_turns_of_passenger_cars(trip):
    edges = trip.network.by_id
    assert sorted(edges) == ["ce", "cn", "cw", "en", "nc", "wc"]
    assert (edges["en"].label, edges["en"].course.points) == ("Hill Road", [(1000, 400)])
    assert edges["wc"].default_cost == pytest.approx(48, abs=0.1)  # without the junction
    assert trip.network.places["n"] == (500, 400)
    assert trip.cheapest(trip.default_costs).items == ("wc", "ce", "en")


def test_the_routes_that_sumo_drove_are_legal(trip):
    routes = set(re.findall(r'<route edges="(.*?)"', (FOLDER / "driven.xml").read_text()))
    assert "wc ce en" in routes
    for edges in map(str.split, routes):
        start = trip.network.by_id[edges[0]].source
        assert len(states_on(trip.network, start, edges)) == len(edges) + 1


def test_edge_data_runs_past_the_first_day(trip):
    found = Scenarios.from_file(EDGE_DATA, problem=trip, gaps="fill")
    written = re.findall(r'<edge id="wc".*? traveltime="(.*?)"', EDGE_DATA.read_text())
    assert column(found, "wc") == [float(cell) for cell in written]
    assert (column(found, "weekday"), column(found, "time_of_day")) == ([1, 2], [85_800, 0])
    speeds = Scenarios.from_file(
        EDGE_DATA, problem=trip, gaps="fill", speed_unit="m/s", lengths=NET
    )
    assert column(speeds, "wc") == pytest.approx(column(found, "wc"), rel=0.05)


def test_days_in_a_table_and_a_time_that_is_none(write):
    text = "interval_begin;edge_id;edge_traveltime\n{0};a;1\n{0};b;1\n{1};a;2\n{1};b;2\n"
    found = Scenarios.from_file(write(text.format("23:00:00", "1:07:00:00.50")))
    assert column(found, "time_of_day") == [23 * 3600, 7 * 3600]
    message = refusal(write(text.format("23:00:00", "1:77:00:00")))
    assert message.startswith("line 4, column 'interval_begin': '1:77:00:00' is no time")


def test_faults_and_limits(write):
    stopped = NET.read_text().replace('speed="20.00"', 'speed="0"')
    assert re.match(r"line \d+: the speed cannot be '0'", refusal(write(stopped), read_edges))
    assert "the XML is malformed" in refusal(write(NET.read_text()[:-20]), read_edges)
    lanes = (
        '<meandata><interval begin="0"><edge id="a"><lane id="a_0"/></edge></interval></meandata>'
    )
    assert "data by lane" in refusal(write(lanes))
    for read, path in ((read_edges, NET), (Scenarios.from_file, EDGE_DATA)):
        with pytest.raises(LimitExceeded, match="limit of 50 cells"):
            read(path, max_cells=50)
