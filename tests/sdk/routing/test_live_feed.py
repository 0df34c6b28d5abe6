"""What a feed really sends, answered alike offline and over gRPC, one by one and in batches."""

import math
from dataclasses import replace
from datetime import UTC, datetime

import grpc
import numpy as np
import pytest

import optrule as o
from optrule.proto import wire
from optrule.v1 import routing_pb2, scenarios_pb2, training_pb2
from optrule.v1.service_pb2_grpc import RuleServiceStub
from optrule_service import engine
from tests.engine.instances import train
from tests.feeds import CROSSING

WAYS = [("n1", "A", "N"), ("n2", "N", "B"), ("s1", "A", "S"), ("s2", "S", "T")]
RIVER = o.ShortestPath(
    [*(o.Edge(*way) for way in WAYS), o.Edge("ramp", "T", "B", default_cost=12.5)], "A", "B"
)
NORTH, SOUTH = ("n1", "n2"), ("s1", "s2", "ramp")


@pytest.fixture(params=["offline", "gRPC", "batch", "gRPC batch"])
def ask(request, client):
    """Asks a rule through one of the four doors."""

    def ask(rule, readings, **options):
        rule = client.put_rule(rule, name="rule") if "gRPC" in request.param else rule
        door = (client, rule) if "gRPC" in request.param else (rule,)
        if "batch" not in request.param:
            return door[0].route(*door[1:], readings, **options)
        times = readings.get("timestamp")
        text = {n: [v] for n, v in readings.items() if isinstance(v, str) and n != "timestamp"}
        cells = {n: v for n, v in readings.items() if n not in text and n != "timestamp"}
        values = np.array([list(cells.values())], dtype=float)
        row = o.Scenarios(list(cells), values, text=text, timestamps=times and [times])
        return door[0].route_batch(*door[1:], row, **options)[0]

    ask.single = "batch" not in request.param
    return ask


@pytest.fixture(scope="module", params=[{"splits": "compare"}, {"shape": "detours"}])
def comparing(request):
    """Every edge has a median of 50, and the north way is the better by the ramp's 12.5."""
    rng = np.random.default_rng(0)
    values = np.column_stack([rng.permutation(np.linspace(10, 90, 801)) for _ in WAYS])
    rule = train(RIVER, o.Scenarios([way[0] for way in WAYS], values), depth=1, **request.param)
    assert rule.training.scores.gap_closed > 0.999
    return rule


def stretch(rule, items):
    return next(found.name for found in rule.stretches if found.items == items)


def test_a_step_reports_the_totals_that_it_compared(ask, comparing):
    decision = ask(comparing, {"n1": 80, "n2": 60, "s1": 40, "s2": 30})
    assert (decision.solution.items, decision.warnings) == (SOUTH, ())
    assert sorted(decision.steps[0].totals) == ([82.5, 140] if ask.single else [])


def test_an_empty_term_counts_as_its_estimate(ask, comparing):
    for n2, way in [(70, SOUTH), (30, NORTH)]:
        decision = ask(comparing, {"n1": None, "n2": n2, "s1": 40, "s2": math.nan})
        assert (decision.solution.items, decision.fallback) == (way, False)
        assert set(decision.steps[0].estimated) == {"n1", "s2"}
        assert "'n1' has no reading, and counted as its usual value" in decision.warnings


def test_with_under_half_of_a_sum_known_it_takes_the_default_side(ask, comparing):
    decision = ask(comparing, {"n1": 90, "n2": None, "s1": None, "s2": None})
    assert (decision.solution.items, decision.steps[0].empty) == (NORTH, True)


def test_an_absent_term_is_estimated_only_on_request(ask, comparing):
    readings = {"n2": 70, "s1": 40, "s2": 50}
    with pytest.raises(o.InvalidInput, match="needs the reading 'n1', or the totals 'stretch:"):
        ask(comparing, readings)
    decision = ask(comparing, readings, on_missing="fallback")
    assert (decision.solution.items, decision.steps[0].estimated) == (SOUTH, ("n1",))
    assert ask(comparing, {"s1": 1}, on_missing="fallback").fallback


def test_a_stretch_is_one_reading(ask, comparing):
    north, south = stretch(comparing, NORTH), stretch(comparing, SOUTH)
    for readings, way in [
        ({north: 101, south: 100}, SOUTH),
        ({north: 99, south: 100}, NORTH),
        ({north: 99, "s1": 40, "s2": 40}, SOUTH),
        ({north: 91, "s1": 40, "s2": 40, "n1": 90, "n2": 90}, NORTH),
        ({north: None, south: 98}, SOUTH),
        ({north: None, south: None}, NORTH),
    ]:
        assert ask(comparing, readings).solution.items == way
    with pytest.raises(o.InvalidInput, match="needs the reading 's1', 's2'"):
        ask(comparing, {north: 99})


def test_a_sum_without_estimates_is_empty_with_any_empty_term(ask):
    question = o.Linear([o.Term("bridge", 1), o.Term("tunnel", -1)], 0)
    leaves = (o.Leaf(o.Solution([way])) for way in CROSSING.item_ids)
    rule = o.Rule(CROSSING, o.Branch(question, *leaves, empty_is_yes=True))
    assert ask(rule, {"bridge": 1, "tunnel": None}).steps == (o.Step(question, True, True),)


@pytest.fixture(scope="module")
def by_speed():
    """The bridge takes 100 s at its usual 36 km/h, and 400 s in a jam."""
    feed = o.Feed(speed_unit="km/h", lengths={"bridge": 1000, "tunnel": 3000}, no_data=[-1, 255])
    return train(CROSSING, o.Scenarios(CROSSING.item_ids, [[100, 200], [400, 200]], feed=feed))


def test_speeds_are_taken_when_declared(ask, by_speed):
    for speed, unit, way in [(36, "km/h", "bridge"), (9, "km/h", "tunnel"), (9, "m/s", "bridge")]:
        decision = ask(by_speed, {"bridge": speed}, speed_unit=unit)
        assert (decision.solution.items, decision.warnings) == ((way,), ())
    assert by_speed.unit == "s"


def test_undeclared_speeds_stay_seconds_with_a_warning(ask, by_speed):
    decision = ask(by_speed, {"bridge": 30})
    assert decision.solution.items == ("bridge",)
    assert "look like speeds in km/h" in decision.warnings[0]
    assert ask(by_speed, {"bridge": 95}).warnings == ask(by_speed, {"bridge": 450}).warnings == ()


@pytest.mark.parametrize(("value", "unit"), [(-1, None), (255, None), (255, "km/h"), (0, "km/h")])
def test_a_code_for_no_reading_is_empty(ask, by_speed, value, unit):
    assert ask(by_speed, {"bridge": value}, speed_unit=unit).steps[0].empty


def test_speeds_that_cannot_be_converted_are_refused(ask, by_speed):
    with pytest.raises(o.InvalidInput, match="speed of 'bridge' is negative"):
        ask(by_speed, {"bridge": -5}, speed_unit="km/h")
    with pytest.raises(o.InvalidInput, match="knows no lengths"):
        ask(replace(by_speed, feed=None), {"bridge": 30}, speed_unit="km/h")


def test_evaluation_takes_declared_speeds_and_refuses_undeclared_ones(client, by_speed):
    rule, speeds = (
        client.put_rule(by_speed, name="r"),
        o.Scenarios(CROSSING.item_ids, [[36, 54], [9, 54]]),
    )
    for evaluate in (client.evaluate, engine.evaluate):
        assert evaluate(rule, speeds, speed_unit="km/h").rule.mean == pytest.approx(150)
        with pytest.raises(o.InvalidInput, match=r"look like the speeds.*--speed-unit"):
            evaluate(rule, speeds)


RUSH = ["2026-07-06T06:00", "2026-07-06T07:00", "2026-07-06T08:00", "2026-07-06T09:00"]


@pytest.fixture(scope="module")
def by_clock():
    costs, feed = [[5, 9], [20, 9], [20, 9], [5, 9]], o.Feed(time_zone="Europe/Helsinki")
    scenarios = o.Scenarios(CROSSING.item_ids, costs, timestamps=RUSH, feed=feed)
    return train(CROSSING, scenarios, features="time_of_day")


@pytest.mark.parametrize(
    "time",
    [
        "2026-07-07T07:30",
        "2026-07-07T04:30:00Z",
        "2026-07-07 00:30-04:00",
        "2026-12-07T05:30Z",
        datetime(2026, 7, 7, 4, 30, tzinfo=UTC),
    ],
)
def test_a_time_with_an_offset_is_taken_to_the_rules_zone(ask, by_clock, time):
    assert ask(by_clock, {"timestamp": time}).solution.items == ("tunnel",)


def test_a_rule_with_no_zone_keeps_its_answers_and_warns_about_utc(ask, by_clock):
    rule = replace(by_clock, feed=None)
    decision = ask(rule, {"timestamp": "2026-07-07T04:30:00Z"})
    assert decision.solution.items == ("bridge",)
    assert "knows no time zone" in decision.warnings[0]
    assert ask(rule, {"timestamp": "2026-07-07T04:30"}).warnings == ()


def test_zoned_times_are_converted_in_every_rpc(client, stub, by_clock):
    client.put_rule(by_clock, name="r")
    times = [f"2026-07-06T0{hour}:00:00Z" for hour in (3, 4, 5, 6)]
    numbers = scenarios_pb2.Matrix(columns=CROSSING.item_ids, values=[5, 9, 20, 9, 20, 9, 5, 9])
    rows = scenarios_pb2.Scenarios(numbers=numbers, timestamps=times)
    assert stub.Evaluate(training_pb2.EvaluateRequest(rule="r", scenarios=rows)).gap_closed == 1
    batch = stub.RouteBatch(routing_pb2.RouteBatchRequest(rule="r", scenarios=rows))
    ways = [batch.decisions[index].solution.items[0] for index in batch.decision_indexes]
    assert ways == ["bridge", "tunnel", "tunnel", "bridge"]
    many = o.Scenarios(CROSSING.item_ids, np.ones((8000, 2)), timestamps=times * 2000)
    assert [d.solution.items[0] for d in client.route_batch("r", many)] == ways * 2000


def test_times_with_and_without_an_offset_need_a_zone():
    times = ["2026-07-06T04:00Z", "2026-07-06T08:00"]
    with pytest.raises(o.InvalidInput, match="row 2 has no offset"):
        o.Scenarios(["a"], [[1], [2]], timestamps=times)
    local = o.Scenarios(
        ["a"], [[1], [2]], timestamps=times, feed=o.Feed(time_zone="Europe/Helsinki")
    )
    assert local.features["time_of_day"].tolist() == [7 * 3600, 8 * 3600]


@pytest.mark.parametrize(
    "trained", [("True", "False"), ("true", "false"), ("1", "0"), ("1.0", "0.0")]
)
def test_one_value_is_one_category(ask, trained):
    scenarios = o.Scenarios(CROSSING.item_ids, [[20, 9], [5, 9]], text={"feast": trained})
    rule = train(CROSSING, scenarios, features="meta")
    for way, spellings in {"tunnel": [True, 1, "TRUE", "1.0"], "bridge": [False, 0.0, "0"]}.items():
        for spelling in spellings:
            decision = ask(rule, {"feast": spelling})
            assert (decision.solution.items, decision.warnings) == ((way,), ())


def test_ids_stay_text_and_an_unseen_category_gets_a_warning(ask):
    scenarios = o.Scenarios(CROSSING.item_ids, [[20, 9], [5, 9]], text={"line": ["007", "x"]})
    decision = ask(train(CROSSING, scenarios, features="meta"), {"line": "7"})
    assert decision.solution.items == ("bridge",)
    assert decision.warnings == ("'line' is none of the categories of training: '007', 'x'",)


@pytest.mark.parametrize(
    ("value", "side"), [(2, "below"), (50, None), (600, None), (9000, "above")]
)
def test_a_reading_far_outside_the_range_of_training_gets_a_warning(ask, value, side):
    rule = train(CROSSING, o.Scenarios(CROSSING.item_ids, [[100, 200], [400, 200]]))
    expected = (f"'bridge' is far {side} the range of training, 100 to 400",) if side else ()
    assert ask(rule, {"bridge": value}).warnings == expected


def test_a_value_with_no_kind_is_refused(client, stub, by_speed):
    client.put_rule(by_speed, name="r")
    request = routing_pb2.RouteRequest(rule="r")
    request.readings.fields["bridge"].SetInParent()
    with pytest.raises(grpc.RpcError, match="'bridge' has no kind") as error:
        stub.Route(request)
    assert error.value.code() == grpc.StatusCode.INVALID_ARGUMENT


def test_an_answer_can_list_its_nodes(ask, comparing):
    readings = {"n1": 80, "n2": 60, "s1": 40, "s2": 30}
    assert ask(comparing, readings, nodes=True).nodes == ("A", "S", "T", "B")
    assert ask(comparing, readings, nodes=True, closed="ramp").nodes == ("A", "N", "B")
    assert ask(comparing, readings).nodes == ()


def test_a_batch_too_large_for_its_warnings_keeps_its_answers(serve):
    names = [f"a rather long name for item {number}" for number in range(40)]
    terms = [o.Term(name, (-1) ** at, estimate=0.5) for at, name in enumerate(names)]
    leaves = (o.Leaf(o.Solution([name])) for name in names[:2])
    rule = o.Rule(o.Selection(1, names), o.Branch(o.Linear(terms, 0), *leaves))
    cells = np.random.default_rng(0).random((700, 40))
    rows, address = (
        o.Scenarios(names, np.where(cells < 0.1, np.nan, cells)),
        serve(max_answer_mb=1).address,
    )
    with o.Client(address) as client, grpc.insecure_channel(address) as channel:
        rule = client.put_rule(rule, name="r")
        expected = rule.route_batch(rows)
        assert client.route_batch("r", rows) == expected
        request = routing_pb2.RouteBatchRequest(rule="r")
        wire.fill(request.scenarios, rows)
        response = RuleServiceStub(channel).RouteBatch(request)
    found = [response.decisions[index] for index in response.decision_indexes]
    assert [(d.leaf, bool(d.warnings)) for d in found] == [
        (d.leaf, bool(d.warnings)) for d in expected
    ]
    assert len(response.decisions) <= 4


def test_a_total_cannot_be_a_speed(ask, comparing):
    lengths = dict.fromkeys(comparing.problem.item_ids, 500.0)
    rule = replace(comparing, feed=o.Feed(speed_unit="km/h", lengths=lengths))
    totals = {stretch(rule, NORTH): 10, stretch(rule, SOUTH): 60}
    with pytest.raises(o.InvalidInput, match="a stretch's total is a time"):
        ask(rule, totals, speed_unit="km/h")


def test_a_code_for_no_reading_is_no_total(ask, comparing):
    rule = replace(comparing, feed=o.Feed(no_data=[-1]))
    decision = ask(rule, {stretch(rule, NORTH): 100, stretch(rule, SOUTH): -1})
    assert decision.solution.items == NORTH
    assert set(decision.steps[0].estimated) == {"s1", "s2"}


def test_a_code_for_no_reading_is_no_forecast(ask):
    costs = np.random.default_rng(0).uniform(10, 90, (200, 2))
    names = [*CROSSING.item_ids, "fc_bridge", "fc_tunnel"]
    feed = o.Scenarios(names, np.hstack([costs, costs]))
    rule = train(CROSSING, feed, depth=1, shape="detours", forecasts={"*": "fc_*"})
    decision = ask(replace(rule, feed=o.Feed(no_data=[-1])), {"fc_bridge": 20, "fc_tunnel": -1})
    assert decision.solution.items == ("bridge",)


def test_a_total_far_from_training_gets_a_warning(ask, comparing):
    north, south = stretch(comparing, NORTH), stretch(comparing, SOUTH)
    assert not ask(comparing, {north: 100, south: 120}).warnings
    (warning,) = ask(comparing, {north: 2, south: 120}).warnings
    assert warning.endswith("is far below the range of training, 20 to 180")


def test_a_fallback_goes_by_the_totals_that_were_sent(ask):
    ways = [*WAYS[:3], ("s2", "S", "B"), ("ferry", "A", "B")]
    trip = o.ShortestPath([o.Edge(*way) for way in ways], "A", "B")
    values = np.random.default_rng(0).uniform(10, 90, (400, 5))
    values[:, 4] = 200
    rule = train(trip, o.Scenarios(trip.item_ids, values), depth=1, shape="detours")
    totals = {stretch(rule, NORTH): 50, stretch(rule, ("s1", "s2")): 900}
    assert ask(rule, totals, closed=["n1"]).solution.items == ("ferry",)
