"""Long tables: which column is the cost, in which unit, what is closed, and pieces of a map."""

import pytest

from optrule import InvalidInput, Options, Rule, Scenarios, ShortestPath
from optrule_service import engine
from tests.sdk.files.samples import costs, refusal, trip_of
from tests.sdk.files.test_openstreetmap import NODES, WAYS, town

CROSSING = trip_of("bridge:A>B tunnel:A>B", "A", "B")
ON_COSTS = Options(features=["costs"])


def feed(header, *rows):
    """The rows' cells follow those of a time and an edge: bridge and tunnel in turn."""
    starts = (f"2026-03-02 0{7 + n // 2}:00,{('bridge', 'tunnel')[n % 2]}" for n in range(9))
    return "\n".join([f"timestamp,edge,{header}", *map(",".join, zip(starts, rows, strict=False))])


PAST = feed("duration,duration_in_traffic", "120,130", "200,210", "120,400", "200,210")
LIVE = feed("duration,duration_in_traffic", "120,500", "200,210")


def trained(write, text, options=ON_COSTS, **keywords):
    scenarios = Scenarios.from_file(write(text, "past.csv"), problem=CROSSING, **keywords)
    rule = engine.train(CROSSING, scenarios, options)
    rule.save(path := write("", "rule.json"))
    return Rule.load(path)


@pytest.mark.parametrize("keywords", [{}, {"value_column": "duration_in_traffic"}])
def test_a_rule_reads_the_column_that_it_was_trained_on(write, keywords):
    rule = trained(write, PAST, **keywords)
    assert costs(Scenarios.from_file(write(LIVE), rule=rule)) == {"bridge": [500], "tunnel": [210]}
    message = refusal(write(feed("duration", "120", "200")), rule=rule)
    assert message.startswith("the rule was trained on column 'duration_in_traffic' and not on")
    static = Scenarios.from_file(write(PAST), problem=CROSSING, value_column="duration")
    with pytest.raises(InvalidInput, match="was trained on 'duration_in_traffic'"):
        engine.evaluate(rule, static)
    named = Scenarios.from_file(write(LIVE), rule=rule, value_column="duration")
    assert engine.evaluate(rule, named).optimum.mean == 120


def test_a_rule_remembers_its_columns_of_ids_and_times(write):
    header = "sent,seen,old,new,cost\n"
    rows = "2026-03-01,2026-03-0{0},tunnel,bridge,{1}\n2026-03-01,2026-03-0{0},bridge,tunnel,50\n"
    text = header + rows.format(2, 10) + rows.format(3, 90)
    rule = trained(write, text, item_column="new", time_column="seen")
    found = Scenarios.from_file(write(text), rule=rule)
    assert (costs(found)["bridge"], costs(found)["tunnel"]) == ([10, 90], [50, 50])


@pytest.mark.parametrize(
    ("text", "bridge"),
    [
        (feed("travel_time,current_duration", "1,5", "2,6", "1,7", "2,6"), [5, 7]),
        (feed("travel_time,free_flow_travel_time", "5,1", "6,2", "7,1", "6,2"), [5, 7]),
        (feed("travel_time,free_flow_travel_time", "5,1", "6,2"), [5]),
        (feed("travel_time,samples", "5,1", "6,2", "5,3", "6,4"), [5, 5]),
        (feed("travel_time,age_seconds", "5,1", "6,2"), [5]),
        (feed("duration,duration_in_traffic", "1,5", "2,5", "1,7", "2,7"), [5, 7]),
        (feed("travel_time,delay_seconds", "5,1", "6,2", "5,3", "6,4"), None),
        (LIVE, None),
        (feed("duration,duration_in_traffic", "1,5", "2,6", "3,7", "2,6"), None),
        (feed("cost,eta,journey_time", "1,5,3", "2,6,4", "1,7,8", "2,6,9"), None),
    ],
)
def test_a_constant_column_never_wins_and_a_doubt_is_an_error(write, text, bridge):
    if bridge is None:
        assert "name the right one with --value-column" in refusal(write(text), problem=CROSSING)
    else:
        assert costs(Scenarios.from_file(write(text), problem=CROSSING))["bridge"] == bridge


@pytest.mark.parametrize(
    ("column", "options"), [("travel_time_seconds", ON_COSTS), ("cost", Options(unit="s"))]
)
def test_minutes_are_converted_for_a_rule_in_seconds(write, column, options):
    rule = trained(write, feed(column, "120", "210", "420", "210"), options, no_data=[-1])
    path = write(feed("travelTimeMinutes", "9", "3.5", "-1", "4"))
    found = Scenarios.from_file(path, rule=rule, gaps="keep")
    assert costs(found) == {"bridge": [540, None], "tunnel": [210, 240]}
    unaware = Scenarios.from_file(write(feed("travel_time_minutes", "9", "3.5")), problem=CROSSING)
    assert engine.evaluate(rule, unaware).optimum.mean == 210


def test_a_rule_takes_the_unit_of_its_header_and_refuses_another(write):
    text = feed("travel_time_minutes", "2", "3", "7", "3")
    assert trained(write, text).unit == "min"
    with pytest.raises(InvalidInput, match="given as s, but the files' costs are in min"):
        trained(write, text, Options(unit="s"))


def test_files_in_different_units_become_seconds(write):
    first = write(feed("travel_time_minutes", "2", "3"), "a.csv")
    second = write(feed("Travel time (s)", "100", "200").replace("03-02", "03-03"), "b.csv")
    found = Scenarios.from_file([first, second], problem=CROSSING)
    assert (costs(found)["bridge"], found.feed.unit) == ([120, 100], "s")
    alone = Scenarios.from_file(first, problem=CROSSING)
    assert (costs(alone)["bridge"], alone.feed.unit) == ([2], "min")


@pytest.mark.parametrize("name", ["closed", "roadClosure", "is_closed"])
@pytest.mark.parametrize("cost", ["120", ""])
def test_a_column_of_closures_closes_the_road(write, name, cost):
    rule = trained(write, feed("cost", "120", "200", "300", "200"))
    text = feed(f"travel_time,{name}", f"{cost},TRUE", "200,false", "120,", "200,no")
    live = Scenarios.from_file(write(text), rule=rule, gaps="keep")
    assert [d.solution.items for d in rule.route_batch(live)] == [("tunnel",), ("bridge",)]
    assert trained(write, text, Options()).training.scores.rule.mean == 160


def test_closures_alone_and_a_mark_that_is_unclear(write):
    rule = trained(write, feed("cost", "120", "200", "300", "200"))
    found = Scenarios.from_file(write(feed("closed", "1", "0")), rule=rule, gaps="keep")
    assert costs(found) == {"closed:bridge": [1]}
    message = refusal(write(feed("cost,closed", "1,no", "2,partly")), problem=CROSSING)
    assert message.startswith("line 3, column 'closed': expected yes")


def test_an_error_names_the_long_tables_own_line_and_column(write):
    assert refusal(write(feed("cost", "1", "2", "3", "")), problem=CROSSING).startswith(
        "line 5, column 'cost': for 'tunnel', the cost is empty"
    )
    assert refusal(write(feed("cost", "1", "2", "3")), problem=CROSSING).startswith(
        "line 4: the scenario that starts here has no row for 'tunnel'"
    )
    later = write(feed("speed", "1", "-2").replace("03-02", "03-03"), "b.csv")
    options = {"speed_unit": "mph", "lengths": {"bridge": 1, "tunnel": 1}}
    with pytest.raises(InvalidInput, match=r"b\.csv, line 3, column 'speed': for 'tunnel'"):
        Scenarios.from_file([write(feed("speed", "1", "2")), later], problem=CROSSING, **options)


METRES = 621.8  # of ways 11 and 13. Node 6 lies a quarter along the latter, where 10 m/s is usual.


@pytest.fixture
def on_map(write):
    def read(text, ways=WAYS, **keywords):
        path = write(town(ways=ways, nodes=NODES | {7: (10.005, 56.002)}, w13="maxspeed=36"), "m")
        trip = ShortestPath.from_file(path, source="1", target="3")
        keywords |= {"lengths": path} if "speed_unit" in keywords else {}
        found = costs(Scenarios.from_file(write(text), problem=trip, **keywords))
        return pytest.approx({name: cells[0] for name, cells in found.items()}, rel=1e-3)

    return read


def test_ways_with_and_without_a_direction(on_map):
    assert on_map("way_id,speed\n13,5\n99,5\n", speed_unit="m/s") == dict.fromkeys(
        ["2-4", "4-2"], METRES / 5
    )
    assert on_map("osm_way_id,direction,travel_time\n13,backward,70\n11,F,80\n") == {
        "4-2": 70,
        "1-2": 80,
    }
    shared = on_map("way_id,travel_time_minutes\n13,2\n", ways=WAYS | {15: [6, 7]})
    assert shared == {"2-6": 30, "6-2": 30, "6-4": 90, "4-6": 90}
    with pytest.raises(InvalidInput, match="line 2, column 'dir': expected forward"):
        on_map("way_id,dir,cost\n13,NORTH,1\n")


def test_pairs_of_nodes_inside_an_edge_and_across_edges(on_map):
    assert on_map("2,6,18\n6,4,9\n", speed_unit="km/h") == {"2-4": METRES * (0.25 / 5 + 0.75 / 2.5)}
    assert on_map("6,2,18\n", speed_unit="km/h") == {"4-2": METRES * (0.25 / 5 + 0.75 / 10)}
    uber = "osm_way_id,osm_start_node_id,osm_end_node_id,travel_time\n13,2,4,100\n"
    assert on_map(uber, ways=WAYS | {15: [6, 7]}) == {"2-6": 25, "6-4": 75}
    closed = on_map("u,v,travel_time,closed\n6,4,75,yes\n")
    assert closed == {"2-4": 75 + METRES / 40, "closed:2-4": 1}


def test_one_of_two_parallel_edges_needs_no_flag(on_map):
    ways = {10: [1, 7, 2], **WAYS}  # so the crescent is 1-2, and the straight road 1-2-1
    assert on_map("u,v,cost\n1,2,9\n", ways=ways) == {"1-2-1": 9}
    assert on_map("u,v,way_id,cost\n1,2,10,9\n", ways=ways) == {"1-2": 9}


def test_way_ids_match_the_osmid_of_an_osmnx_graph(write):
    rows = '1,2,500,False,100\n2,1,500,True,100\n2,3,"[500, 501]",False,400\n1,3,600,False,900\n'
    path = write("u,v,osmid,reversed,length_m\n" + rows, "edges.csv")
    trip = ShortestPath.from_file(path, source="1", target="3")
    text = "way_id,forward,speed\n500,true,10\n501,true,20\n600,true,30\n"
    found = Scenarios.from_file(write(text), problem=trip, speed_unit="m/s", lengths=path)
    assert costs(found) == {"1-2": [10], "1-3": [30], "2-3": [pytest.approx(30)]}
