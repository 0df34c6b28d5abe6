"""Feeds as Uber Movement, OSRM, SUMO and timetables write them, and several files at once."""

import pytest

from optrule import InvalidInput, Scenarios
from tests.sdk.files.samples import column, costs, refusal, trip_of, zipped

TRIANGLE = trip_of("1>2 2>3 1>3", "1", "3")
NUMBERED = trip_of("1:1>2 2:2>3 3:1>3", "1", "3")
TWO = trip_of("bridge:A>B tunnel:A>B", "A", "B")
KILOMETRE = {"speed_unit": "km/h", "lengths": dict.fromkeys(TRIANGLE.item_ids, 1000)}
READINGS = [("07", 1, 2, 40), ("07", 2, 3, 45), ("07", 1, 3, 100), ("07", 3, 9, 1)]
READINGS += [("08", 1, 3, 120), ("08", 2, 3, 40), ("08", 1, 2, 90)]


def stamps(scenarios):
    return [stamp[:16] for stamp in scenarios.timestamps.astype(str)]


@pytest.mark.parametrize("trip", [TRIANGLE, NUMBERED])
@pytest.mark.parametrize("ends", ["u,v", "Origin,Destination", "from_node_id,to_node_id", "p,q"])
def test_two_node_columns_name_an_edge(write, caplog, trip, ends):
    rows = "".join(f"2026-03-02 {hour}:00,{u},{v},{time}\n" for hour, u, v, time in READINGS)
    stated = {"item_column": ends} if ends == "p,q" else {}
    read = Scenarios.from_file(write(f"timestamp,{ends},s\n{rows}"), problem=trip, **stated)
    assert [column(read, edge) for edge in trip.item_ids] == [[40, 90], [45, 40], [100, 120]]
    assert "matched 3 of its 4 pairs of nodes to edges, and ignored '3-9'" in caplog.text


def test_parallel_edges_are_told_apart_by_a_key(write, caplog):
    trip = trip_of("a-b:a>b a-b-1:a>b", "a", "b", default_cost=1.0)
    read = Scenarios.from_file(write("u,v,key,cost\na,b,1,5\na,b,0,4\n"), problem=trip)
    assert costs(read) == {"a-b": [4], "a-b-1": [5]}
    assert costs(Scenarios.from_file(write("u,v,cost\na,b,4\n"), problem=trip)) == {"a-b": [4]}
    assert "gave the readings for 'a-b' to that edge alone" in caplog.text
    assert "name no edge of the graph" in refusal(write("u,v,cost\nb,a,4\n"), problem=trip)


def test_uber_movement(write):
    header = "hour,utc_timestamp,segment_id,start_junction_id,end_junction_id,osm_way_id,"
    header += "osm_start_node_id,osm_end_node_id,speed_kph_mean,speed_kph_stddev\n"
    rows = [
        f"8,2026-03-02T{h}:00:00.000Z,s{u}{v},j{u},j{v},{u}0,{u},{v},{s},{v}\n"
        for h, u, v, s in READINGS
    ]
    path = write(header + "".join(rows))
    read = Scenarios.from_file(path, problem=TRIANGLE, time_zone="Europe/Berlin", **KILOMETRE)
    assert (column(read, "1-2"), stamps(read)[0]) == ([90, 40], "2026-03-02T08:00")
    assert "--speed-unit" in refusal(path, problem=TRIANGLE)
    assert "the name says km/h" in refusal(
        path, problem=TRIANGLE, **KILOMETRE | {"speed_unit": "mph"}
    )


def test_averages_by_the_hour_of_the_day(write):
    rows = "".join(f"{u},{v},{int(hour)},{time},{u}\n" for hour, u, v, time in READINGS)
    path = write(f"sourceid,dstid,hod,mean_travel_time,standard_deviation_travel_time\n{rows}")
    read = Scenarios.from_file(path, problem=TRIANGLE)
    assert (column(read, "hod"), column(read, "1-2")) == ([7, 8], [40, 90])


def test_osrm_files_have_no_header_and_one_moment_each(write, tmp_path, caplog):
    write("1,2,36\n2,3,72,1.5\n1,3,18\n", "speeds-2026-03-02_0715.csv")
    path = write("1,3,36\n2,3,36\n1,2,72\n", "speeds-2026-03-02_0700.csv")
    read = Scenarios.from_file(tmp_path, problem=TRIANGLE, **KILOMETRE)
    assert costs(read) == {"1-2": [50, 100], "1-3": [100, 200], "2-3": [100, 50]}
    assert stamps(read) == ["2026-03-02T07:00", "2026-03-02T07:15"]
    assert caplog.text.count("read a long table") == 1
    assert costs(Scenarios.from_file(tmp_path, **KILOMETRE)) == costs(read)
    assert "--speed-unit" in refusal(path, problem=TRIANGLE)
    assert costs(Scenarios.from_file(write("1,2,3\n1,2,9\n"), problem=NUMBERED))["3"] == [9]


def test_an_empty_file_among_others_is_a_moment_without_readings(write, tmp_path, caplog):
    write("", "speeds-2026-03-02_0700.csv")
    write("", "speeds-2026-03-02_0730.csv")
    assert "as are all the other files" in refusal(tmp_path, problem=TRIANGLE, **KILOMETRE)
    write("1,2,36\n2,3,72\n1,3,18\n", "speeds-2026-03-02_0715.csv")
    caplog.clear()
    read = Scenarios.from_file(tmp_path, problem=TRIANGLE, **KILOMETRE)
    assert stamps(read) == ["2026-03-02T07:15"]
    assert "is empty, and was skipped" in caplog.text


@pytest.mark.parametrize("options", [{}, {"time_column": "interval_begin"}])
@pytest.mark.parametrize("start", [0, 25_200])
def test_sumo_counts_seconds(write, options, start):
    rows = [(0, "bridge", 60), (0, "tunnel", 90), (900, "bridge", 200), (900, "tunnel", 91)]
    text = "interval_begin;interval_end;interval_id;edge_id;edge_speed;edge_traveltime\n"
    text += "".join(
        f"{start + t}.00;{start + t + 900}.00;x;{e};{s}.10;{s}.00\n" for t, e, s in rows
    )
    read = Scenarios.from_file(write(text), problem=TWO, **options)
    assert costs(read) == {"bridge": [60, 200], "tunnel": [90, 91]}
    assert column(read, "time_of_day") == [start, start + 900]


def test_a_timetables_hours_run_on_into_the_next_day(write):
    read = Scenarios.from_file(write("weekday,time_of_day\nSun,23:00:00\nSun,24:30:00\n"))
    assert costs(read) == {"weekday": [7, 1], "time_of_day": [82_800, 1_800]}
    read = Scenarios.from_file(write("date,departure,a\n2026-03-02,25:10:00,1\n"))
    assert stamps(read) == ["2026-03-03T01:10"]


def test_the_hour_that_repeats_when_clocks_go_back(write):
    rows = [("00", 60), ("01", 62), ("01", 64), ("02", 200)]
    text = "".join(f"{e},2025-11-02 {h}:00,{s}\n" for e in TWO.item_ids for h, s in rows)
    path = write(f"edge,timestamp,cost\n{text}")
    read = Scenarios.from_file(path, problem=TWO, time_zone="America/Chicago")
    assert column(read, "tunnel") == [60, 62, 64, 200]
    assert column(read, "time_of_day") == [0, 3600, 3600, 7200]
    assert "if the clocks went back that night" in refusal(path, problem=TWO)
    assert "for the same item" in refusal(path, problem=TWO, time_zone="Europe/Berlin")


MARCH, APRIL = (
    "bridge,tunnel,Sky,holiday\n60,90,dry,True\n",
    "holiday;tunnel;sky;bridge\n1;90,5;wet;120\n",
)


@pytest.mark.parametrize("packing", ["list", "folder", "zip"])
def test_files_are_joined_by_column_name(write, tmp_path, packing):
    files = {"m3.csv": MARCH, "m10.csv": APRIL, "README.md": "Notes", ".hidden": "x"}
    paths = [write(text, name) for name, text in files.items()][:2]
    given = {"list": paths, "folder": tmp_path}.get(packing) or write(zipped(files), "all.zip")
    read = Scenarios.from_file(given, problem=TWO)
    assert costs(read) == {"bridge": [60, 120], "tunnel": [90, 90.5]}
    assert read.text == {"Sky": ("dry", "wet"), "holiday": ("1", "1")}


def test_rows_of_one_moment_are_merged_unless_they_disagree(write, caplog):
    first = write("timestamp,bridge,tunnel\n2026-03-02 07:00,1,2\n2026-03-02 08:00,3,4\n", "a.csv")
    again = write("timestamp,bridge,tunnel\n2026-03-02 08:00,3,4\n2026-03-02 09:00,5,6\n", "b.csv")
    weather = write("timestamp,temp\n2026-03-02 09:00,7\n", "c.csv")
    read = Scenarios.from_file([first, again, weather], problem=TWO)
    assert costs(read) == {"bridge": [1, 3, 5], "tunnel": [2, 4, 6], "temp": [None, None, 7]}
    other = write("timestamp,bridge,tunnel\n2026-03-02 08:00,9,4\n", "d.csv")
    assert column(Scenarios.from_file([first, other], problem=TWO), "bridge") == [1, 3, 9]
    assert "different values for the same moments" in caplog.text


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("bridge\n5\n", r"b.csv, line 2, column 'tunnel': the cost is empty"),
        ("bridge,tunnel,temp\n1,2,mild\n", r"b.csv, line 2, column 'temp': 'mild' is not a number"),
        ("bridge,tunnel,weight\n1,2,3\n", r"a.csv: there is no column 'weight'"),
        ("timestamp,bridge,tunnel\n2026-03-02,1,2\n", r"a.csv: it has no timestamps"),
    ],
)
def test_a_fault_names_its_own_file(write, second, message):
    paths = [write("bridge,tunnel,temp\n1,2,3\n", "a.csv"), write(second, "b.csv")]
    with pytest.raises(InvalidInput, match=message):
        Scenarios.from_file(paths, problem=TWO)


def test_a_file_cannot_count_twice(write, tmp_path):
    with pytest.raises(InvalidInput, match="it is given twice"):
        Scenarios.from_file([write(MARCH), tmp_path])


def test_usual_names_alone_do_not_decide(write):
    wind = Scenarios.from_file(write("scenario,u,v,a\nwet,1,2,3\nwet,4,5,6\n"))
    assert wind.columns == ("u", "v", "a")
    read = Scenarios.from_file(write("edge,duration,s\nbridge,900,1\ntunnel,900,2\n"), problem=TWO)
    assert column(read, "tunnel") == [2]


def test_a_long_table_of_node_pairs_needs_no_problem(write):
    text = "scenario,origin,destination,time\n1,A,B,5\n1,B,A,6\n"
    assert costs(Scenarios.from_file(write(text))) == {"A-B": [5], "B-A": [6]}


@pytest.mark.parametrize(
    ("header", "periods", "expected"),
    [
        ("month", ["1", "2"], {"month": [1, 2]}),
        ("quarter,hour_of_day", ["1,7", "2,7"], {"quarter": [1, 2], "hour_of_day": [7, 7]}),
        ("time_of_day", ["07:30:00", "24:30:00"], {"time_of_day": [27_000, 1_800]}),
        ("weekday", ["Mon", "Tue"], {"weekday": [1, 2]}),
    ],
)
def test_without_dates_the_calendars_columns_make_the_scenarios(write, header, periods, expected):
    rows = "{0},bridge,1\n{1},bridge,2\n{1},tunnel,4\n{0},tunnel,3\n".format(*periods)
    read = Scenarios.from_file(write(f"{header},edge,cost\n{rows}"), problem=TWO)
    assert costs(read) == expected | {"bridge": [1, 2], "tunnel": [3, 4]}


def test_one_reading_an_item_is_one_scenario_whenever_each_was_taken(write):
    path = write("time_of_day,edge,cost\n07:00,bridge,1\n07:01,tunnel,2\n")
    assert costs(Scenarios.from_file(path, problem=TWO)) == {"bridge": [1], "tunnel": [2]}


@pytest.mark.parametrize(
    ("name", "starts"),
    [("begin", ["25200", "26100"]), ("interval_begin", ["07:00:00", "07:15:00"])],
)
def test_a_simulation_of_the_morning(write, name, starts):
    path = write(f"{name},bridge,tunnel\n" + "".join(f"{at},1,2\n" for at in starts))
    read = Scenarios.from_file(path, problem=TWO, time_column=name)
    assert (column(read, "weekday"), column(read, "time_of_day")) == ([1, 1], [25_200, 26_100])


def test_an_interval_with_no_traffic_is_a_gap(write):
    text = "interval_begin;edge_id;edge_traveltime\n0;bridge;1\n0;tunnel;2\n900;;"
    read = Scenarios.from_file(write(text), problem=TWO, gaps="keep")
    assert costs(read) == {"bridge": [1, None], "tunnel": [2, None]}
    assert "line 4, column 'edge_id': the reading belongs to no item" in refusal(
        write(text + "5"), problem=TWO
    )


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("20260302/0715.csv", ["2026-03-02T07:15"]),
        ("2026/03/02/07-15.csv", ["2026-03-02T07:15"]),
        ("export-2026-03-02_0715/1.csv", None),
    ],
)
def test_the_date_may_stand_in_the_folders(write, name, expected):
    path = write(zipped({name: "1,2,36\n2,3,72\n1,3,18\n"}), "all.zip")
    read = Scenarios.from_file(path, problem=TRIANGLE, **KILOMETRE)
    assert (None if read.timestamps is None else stamps(read)) == expected


def hours_of(write, name, header, rows):
    return write(f"timestamp,{header}\n" + "".join(f"2025-10-26 {row}\n" for row in rows), name)


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_files_are_merged_across_the_hour_that_repeats(write, zone):
    paths = [
        hours_of(write, "a.csv", "bridge,tunnel", ["02:00,1,2", "02:00,3,4", "03:00,5,6"]),
        hours_of(write, "b.csv", "bridge,tunnel", ["03:00,5,6", "04:00,7,8"]),
        hours_of(write, "c.csv", "temp", ["02:00,10", "02:00,11", "03:00,12"]),
    ]
    read = Scenarios.from_file(paths, problem=TWO, time_zone=zone)
    assert (column(read, "bridge"), column(read, "temp")) == ([1, 3, 5, 7], [10, 11, 12, None])


def test_rows_that_cannot_be_merged_are_reported(write, caplog):
    twice = hours_of(write, "a.csv", "a", ["12:00,1", "12:00,2"])
    assert len(Scenarios.from_file([twice, hours_of(write, "b.csv", "a", ["13:00,2"])])) == 3
    assert not caplog.text
    assert len(Scenarios.from_file([twice, hours_of(write, "b.csv", "a", ["12:00,2"])])) == 3
    assert "the files have moments in common" in caplog.text
