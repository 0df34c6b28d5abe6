"""Rounds from files: stops by node or by coordinates, and travel times from stop to stop."""

import json

import pytest

from optrule import InvalidInput, LimitExceeded, Round, Scenarios, Visit
from tests.sdk.files.samples import costs, refusal

ROADS = "u,v,x1,y1,x2,y2\n" + "".join(f"{n},{n + 1},10.0{n},56,10.0{n + 1},56\n" for n in range(4))
NAMED = [Visit("2", "Market"), Visit("4", "Harbour")]
POINTS = [
    {"properties": {"name": name}, "geometry": {"type": "Point", "coordinates": [lon, 56]}}
    for name, lon in (("Market", 10.0205), ("Harbour", 10.04))
]


@pytest.fixture
def tour(write):
    path = write(ROADS, "roads.csv")
    return lambda stops, depot="0", **options: Round.from_file(
        path, depot=depot, stops=stops, undirected=True, **options
    )


@pytest.mark.parametrize(
    ("text", "stops"),
    [
        ("node,name\n2,Market\n4,Harbour\n", NAMED),
        ("id;Name;Lat;Lon\n1;Market;56,0001;10,0201\n3;Harbour;56;10,04\n", NAMED),
        ("stop_name,stop_lat,stop_lon\nMarket,56,10.02\nHarbour,56,10.04\n", NAMED),
        (json.dumps({"features": POINTS}), NAMED),
        ("2\n4\n", [Visit("2"), Visit("4")]),
        ("stop\n2\n4\n", [Visit("2"), Visit("4")]),
    ],
)
def test_stops_from_a_file(write, tour, text, stops):
    assert tour(write(text)).visits == stops


def test_stops_from_a_list(tour):
    found = tour([Visit("2", "Market"), "3", (10.04, 56)], depot="10,56", end=(10.01, 56))
    assert found.landmarks == ("0", "2", "3", "4", "1")


def test_a_file_may_name_the_depot_and_two_addresses_at_one_node(write, tour, caplog):
    found = tour(write("name,lon,lat\nYard,10,56\nA,10.02,56\nB,10.0201,56\n"), depot="Yard")
    assert (found.depot, found.visits) == ("0", [Visit("2", "A and B")])
    assert "3 places: each lies on the map within 6 m, the furthest being 'B'" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,name\n9,Mill\n", "unknown stop 'Mill'"),
        ("node\n2\n2\n", "line 3: duplicate stop '2'"),
        ("name,lon,lat\nMill,20,56\n", "'Mill' lies .* from the nearest road"),
        ("name,lon,lat\nMill,10,\n", "line 2, column 'lat'"),
        ("a,b\n1,2\n", "expected a column 'node', or 'lon' and 'lat'"),
    ],
)
def test_faults_in_stops(write, tour, text, message):
    with pytest.raises(InvalidInput, match=message):
        tour(write(text))


def test_faults_in_direct_rounds():
    with pytest.raises(LimitExceeded, match="5,000 stops, and the limit is 100"):
        Round.from_stops("D", [str(n) for n in range(5000)])
    for stops, message in (([], "list of stops is empty"), (["A", "A"], "duplicate stop 'A'")):
        with pytest.raises(InvalidInput, match=message):
            Round.from_stops("D", stops)


def test_travel_times_from_stop_to_stop(write):
    times = {(a, b): 10 * ord(a) + ord(b) for a in "ABDX" for b in "ABDX"}
    path = write(
        "origin,destination,time\n" + "".join(f"{a},{b},{t}\n" for (a, b), t in times.items())
    )
    direct = Round.from_stops("D", ["A", "B"])
    assert direct.direct
    expected = {f"{a}-{b}": [t] for (a, b), t in times.items() if a != b and "X" not in (a, b)}
    assert costs(Scenarios.from_file(path, problem=direct)) == expected
    message = refusal(path, problem=Round.from_stops("D", ["A", "Mill"]))
    assert message == "there is no travel time from or to the stop 'Mill'"
    half = write("from,to,time\nA,D,1\nA,B,2\nD,B,3\n")
    assert "there is no column for edge" in refusal(half, problem=direct)
    both = Round.from_stops("D", ["A", "B"], undirected=True)
    assert costs(Scenarios.from_file(half, problem=both)) == {"D-A": [1], "A-B": [2], "D-B": [3]}
