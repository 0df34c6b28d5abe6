"""Times from stop to stop: square tables, OSRM's, and legs with no way."""

import json

import pandas as pd
import pytest

from optrule import Round, Scenarios
from optrule_service import engine
from tests.sdk.files.samples import costs, refusal

VAN = Round.from_stops("Yard", ["Mill", "Quay"])
SQUARE = ",Yard,Mill,Quay\nYard,0,100,200\nMill,150,0,110\nQuay,105,160,0\n"
TIMES = [[0, 100, 200], [150, 0, 110], [105, 160, 0]]
LEGS = {"Yard-Mill": [100], "Yard-Quay": [200], "Mill-Yard": [150]}
LEGS |= {"Mill-Quay": [110], "Quay-Yard": [105], "Quay-Mill": [160]}
LONG = "origin,destination,duration\n" + "".join(
    f"{leg.replace('-', ',')},{time}\n" for leg, (time,) in LEGS.items()
)


def osrm_table(times=TIMES, waypoints=({"name": "High Street"},) * 3):
    sides = dict.fromkeys(["sources", "destinations"], waypoints)
    return json.dumps({"code": "Ok", "durations": times, **sides})


@pytest.mark.parametrize(
    "text",
    [
        SQUARE,
        SQUARE.upper(),
        LONG.lower(),
        "from;Quay;Far;Mill;Yard\nFar;1;0;1;1\nMill;110;1;;150\nYard;200;1;100;\nQuay;;1;160;105\n",
        osrm_table(),
        osrm_table(
            [row[::-1] for row in TIMES[::-1]], [{"name": n} for n in ("quay", "mill", "yard")]
        ),
    ],
)
def test_every_layout_gives_the_same_legs(write, text):
    assert costs(Scenarios.from_file(write(text), problem=VAN)) == LEGS


def test_a_frame_and_stops_that_are_numbers(write):
    names = ["Yard", "Mill", "Quay"]
    frame = pd.DataFrame(TIMES, columns=names).assign(stop=names)
    assert costs(Scenarios.from_frame(frame, problem=VAN)) == LEGS
    text = SQUARE.replace("Yard", "1").replace("Mill", "2").replace("Quay", "3")
    found = Scenarios.from_file(write(text), problem=Round.from_stops("1", ["2", "3"]))
    assert (costs(found)["1-2"], costs(found)["3-2"]) == ([100], [160])


def test_osrm_places_are_matched_by_their_coordinates(write):
    stops = write("name,lon,lat\nQuay,10.2,56\nYard,10,56\nMill,10.1,56\n", "stops.csv")
    waypoints = [{"location": [lon, 56.0001]} for lon in (10.2, 10.1, 10)]
    table = osrm_table([row[::-1] for row in TIMES[::-1]], waypoints)
    assert costs(Scenarios.from_file(write(table), problem=Round.from_stops("yard", stops))) == LEGS


@pytest.mark.parametrize(
    "text",
    [
        LONG.replace("110", "null"),
        LONG.replace("110", "Infinity"),
        SQUARE.replace("110", "inf"),
        osrm_table().replace("110", "null"),
    ],
)
def test_null_or_infinity_means_no_way(write, text):
    rule = engine.train(VAN, Scenarios.from_file(write(text), problem=VAN))
    assert rule.leaves[0].solution.stops == ("Quay", "Mill")
    assert rule.training.scores.rule.mean == 510


def test_a_leg_may_be_missing_at_one_moment_only(write):
    paths = [write(SQUARE, "2026-03-02_0700.csv")]
    paths.append(write(SQUARE.replace("110", "null"), "2026-03-02_0800.csv"))
    rule = engine.train(VAN, Scenarios.from_file(paths, problem=VAN))
    assert rule.training.scores.rule.mean == (315 + 510) / 2
    live = Scenarios.from_file(paths, rule=rule, gaps="keep")
    assert [d.solution.stops[0] for d in rule.route_batch(live)] == ["Mill", "Quay"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SQUARE.replace("110", "soon"), "line 3, column 'Quay': 'soon' is not a number"),
        (SQUARE.replace("110", ""), "line 3, column 'Quay': for 'Mill-Quay', the cost is empty"),
        (LONG.replace("110", ""), "line 5, column 'duration': for 'Mill-Quay', the cost is empty"),
        (SQUARE.replace("\nMill", "\nMil"), "there is no column for edge 'Mill-Yard', 'Mill-Quay'"),
        (osrm_table(TIMES[:2]), "'durations' must be square"),
        (osrm_table([[0, 1], [1, 0]]), "the table has 2 places and the round has 3"),
    ],
)
def test_an_error_names_the_files_own_cell(write, text, message):
    assert refusal(write(text), problem=VAN).startswith(message)
