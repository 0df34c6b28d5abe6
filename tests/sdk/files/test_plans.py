"""Stops in a given order with their times, whole plans, and the ends of a hub, from files."""

import json

import pytest
import vroom

from optrule import Hub, InvalidInput, LimitExceeded, Round, ShortestPath, Visit
from optrule.files import read_plan
from tests.sdk.files.test_stops import ROADS


@pytest.fixture
def roads(write):
    return write(ROADS, "roads.csv")


@pytest.fixture
def van(roads, write):
    def van(text, **options):
        options = {"depot": "0", "keep_order": True, **options}
        return Round.from_file(roads, stops=write(text), undirected=True, **options)

    return van


@pytest.fixture
def plan(roads, write):
    edges = ShortestPath.from_file(roads, source="0", target="4", undirected=True).edges
    return lambda text, name="plan.csv", **options: read_plan(write(text, name), edges, **options)


@pytest.mark.parametrize(
    "text",
    [
        "node,service_time,tw_start,tw_end\n0,,07:00,\n3,300,07:10,07:30\n1,,,08:00\n",
        "node,Service (min),ready_time_min,due_date_min\n3,5,10,30\n1,,,60\n",
        "node;stop_time;time window\n0;;7:00-18:00\n3;5min;7:10 - 7:30\n1;;-8:00\n0;;\n",
        "seq,node,dwell_time,earliest,latest\n9,1,,,2026-03-02 08:00\n1,0,,2026-03-02 07:00,\n"
        "4,3,00:05:00,2026-03-02 07:10,2026-03-02 07:30\n",
    ],
)
def test_stop_times_and_windows_count_from_the_start(van, text):
    assert van(text, stop_time="1min").stops == (
        Visit("3", stop_time=300, opens=600, closes=1800),
        Visit("1", stop_time=60, closes=3600),
    )


def test_without_a_row_for_the_depot_the_first_window_is_the_start(van, caplog):
    found = van("node,tw_start,tw_end\n3,10:00,11:00\n1,09:30,12:00\n")
    assert [(visit.opens, visit.closes) for visit in found.stops] == [(1800, 5400), (0, 9000)]
    assert "took the round to start at 09:30" in caplog.text


def test_a_given_order_may_repeat_a_node_and_end_at_its_last_stop(van):
    text = "name,node\nShop,3\nDepot again,0\nCafe,3\nBank,2\n"
    assert van(text).landmarks == ("0", "3", "0", "3", "2", "0")
    for end in ("last", "Bank", "2"):
        assert van(text, end=end).landmarks == ("0", "3", "0", "3", "2", "2")
    assert len(van("node\n" + "1\n2\n" * 150).stops) == 300
    with pytest.raises(LimitExceeded, match="the limit is 1,000"):
        van("node\n" + "1\n2\n" * 600)


def test_a_free_order_says_which_columns_it_does_not_obey(van, caplog):
    text = "name,node,tw_start,tw_end,demand,vehicle\nShop,1,morning,11:00,4,a\nBank,3,,,2,b\n"
    assert van(text, keep_order=False).stops == (Visit("1", "Shop"), Visit("3", "Bank"))
    (warning,) = caplog.messages
    for word in ("'tw_start', 'tw_end', 'demand', 'vehicle'", "--keep-order", "--plan"):
        assert word in warning


def test_one_name_may_be_two_stops_and_one_node_two_customers(van):
    branches = van("name,lon,lat\nGrocer,10.01,56\nGrocer,10.03,56\n", keep_order=False)
    assert branches.stops == (Visit("1", "Grocer"), Visit("3", "Grocer"))
    neighbours = van("name,node,service_s\nShop,1,60\nCafe,1,30\nBank,2,\n", keep_order=False)
    assert neighbours.stops == (Visit("1", "Shop and Cafe", stop_time=90), Visit("2", "Bank"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,tw_end\n1,soon\n", "line 2, column 'tw_end': 'soon' is no time"),
        ("node,tw_start,tw_end\n1,9:00,8:00\n", "line 2: the time window closes before it opens"),
        ("node,tw_start\n1,9:00\n2,600\n", "line 3: the windows mix times"),
        ("node,tw_end\n1,9:00\n", "do not say when the round starts"),
        ("node,stop_time\n1,-5\n", "'-5' is no time to spend at a stop"),
        ("node,vehicle\n1,a\n2,b\n", "names several vehicles; read it with --plan"),
        (
            "node,sequence\n1,1\n2,1\n",
            "line 3, column 'sequence': the sequence number 1 is also in",
        ),
        ("node\n1\n9\n", "line 3: unknown stop: the graph has no node '9'"),
    ],
)
def test_faults_name_their_row(van, text, message):
    with pytest.raises(InvalidInput, match=message):
        van(text)


def test_a_plan_gives_each_van_its_round_and_one_bad_van_fails_no_other(plan):
    rows = ["a,2,1", "a,1,3", "b,1,2", "b,1,4", "c,1,nowhere", "d,1,0", "e,1,4"]
    found = plan("vehicle,sequence,stop\n" + "\n".join(rows), depot="0")
    assert (found["a"].landmarks, found["a"].keep_order) == (("0", "3", "1", "0"), True)
    assert found["e"].landmarks == ("0", "4", "0")
    assert "line 5, column 'sequence': the sequence number 1 is also in line 4" in str(found["b"])
    assert "vehicle 'c'" in str(found["c"])
    assert "line 6: unknown stop" in str(found["c"])
    assert "the list of stops is empty" in str(found["d"])


def test_without_a_depot_a_van_goes_from_its_first_place_to_its_last(plan, write):
    stops = write("name,node,service_s\nYard,0,\nShop,3,60\nBank,1,\n", "stops.csv")
    text = "van,stop\na,Yard\na,Shop\na,Yard\nb,Bank\nb,Shop\nb,4\n"
    found = plan(text, stops=stops)
    assert found["a"].stops == (Visit("3", "Shop", stop_time=60),)
    assert (found["a"].landmarks, found["b"].landmarks) == (("0", "3", "0"), ("1", "3", "4", "4"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("vehicle,sequence,stop\n", "empty|no rows"),
        ("sequence,stop\n1,2\n", "needs a column 'vehicle'"),
        ('{"code": 0, "routes": []}', "the plan is empty"),
        ('{"code": 2, "error": "Invalid jobs"}', "VROOM found no plan: 'Invalid jobs'"),
        ('{"vehicles": [], "jobs": []}', "VROOM's input; give its solution"),
        ('{"routes": [', "no JSON"),
    ],
)
def test_a_file_that_is_no_plan(plan, text, message):
    with pytest.raises(InvalidInput, match=message):
        plan(text, "plan.json" if text.startswith("{") else "plan.csv")


def solved_by_vroom(tmp_path, with_coordinates):
    """Two vans on the five nodes. The second has no end, and one job must be waited for."""

    def at(node):
        return vroom.Location(node, [10 + node / 100, 56]) if with_coordinates else node

    problem = vroom.Input()
    problem.set_durations_matrix("car", [[100 * abs(a - b) for b in range(5)] for a in range(5)])
    shift = vroom.TimeWindow(28_800, 40_000)
    problem.add_vehicle(vroom.Vehicle(7, start=at(0), end=at(0), time_window=shift, skills={1}))
    problem.add_vehicle(vroom.Vehicle(8, start=at(4), time_window=shift, skills={2}))
    jobs = [(3, 1, 28_800, 29_150, "Shop"), (1, 1, 30_000, 31_000, "Bank"), (2, 2, 0, 40_000, "")]
    for node, skill, opens, closes, name in jobs:
        details = {"skills": {skill}, "time_windows": [vroom.TimeWindow(opens, closes)]}
        problem.add_job(vroom.Job(node, at(node), default_service=60, description=name, **details))
    problem.solve(exploration_level=1, nb_threads=1).to_json(tmp_path / "solution.json")
    return (tmp_path / "solution.json").read_text()


def test_the_solution_of_the_real_vroom(plan, tmp_path, caplog):
    text = solved_by_vroom(tmp_path, with_coordinates=True)
    start = json.loads(text)["routes"][0]["steps"][0]["arrival"]
    found = plan(text, "plan.json")
    assert found["7"].landmarks == ("0", "3", "1", "0")
    assert found["7"].stops == (
        Visit("3", "Shop", stop_time=60),
        Visit("1", "Bank", stop_time=60, opens=30_000 - start),
    )
    assert (found["8"].landmarks, found["8"].stops[0].name) == (("4", "2", "2"), "job 2")
    assert "no lateness is scored" in caplog.text


def test_vrooms_locations_may_be_rows_of_a_file_with_their_windows(plan, write, tmp_path):
    text = solved_by_vroom(tmp_path, with_coordinates=False)
    start = json.loads(text)["routes"][0]["steps"][0]["arrival"]
    assert "step 1: it has no coordinates" in str(plan(text, "plan.json")["7"])
    rows = "node,tw_start,tw_end\n0,,\n1,08:20,09:00\n2,,\n3,,08:06\n4,,\n"
    found = plan(text, "plan.json", stops=write(rows, "stops.csv"))
    assert [visit.closes for visit in found["7"].stops] == [29_160 - start, 32_400 - start]
    assert found["8"].landmarks == ("4", "2", "2")


def test_the_ends_of_a_hub(roads, write, caplog):
    def hub(**ends):
        return Hub.from_file(roads, place=(10.02, 56), **ends)

    assert (hub().place, hub().ends) == ("2", ())
    assert "left out 2 nodes with no way to it" in caplog.text
    weighed = hub(origins=write("lon,lat,weight\n10,56,2\n10.01,56,1\n10.0001,56,3\n10.02,56,1\n"))
    assert (weighed.ends, weighed.weights) == (("0", "1"), (5, 1))
    assert (
        hub(origins=write("origin,trips\n0,5\n1,1\n")) == weighed == hub(origins={"0": 5, "1": 1})
    )
    assert hub(destinations=["4"]) == Hub(hub().edges, "2", ["4"], outward=True)
    faults = {
        "node\n0\n7\n": "line 3: unknown origin: the graph has no node '7'",
        "node\n0\n4\n": "line 3: the origin '4' is cut off: no way leads from '4' to '2'",
        "node,weight\n0,-1\n": "line 2, column 'weight': the weight is negative",
        "node\n2\n": "no origin beside the place itself",
    }
    for text, message in faults.items():
        with pytest.raises(InvalidInput, match=message):
            hub(origins=write(text))
