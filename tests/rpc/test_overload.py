"""One caller must not stop the others. `benchmarks/overload.py` has the timings."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import grpc
import psutil
import pytest

import optrule as o
from optrule.v1 import catalog_pb2, routing_pb2
from optrule.v1.service_pb2_grpc import RuleServiceStub
from optrule_service.jobs import side_process
from optrule_service.rpc import pathfinder, server
from optrule_service.store.rules import Rules
from tests.rpc.test_pathfinder import GRID, TRIP, fixed_rule
from tests.servers import Postgres, ServerProcess, eventually, metric
from tests.town import NORTH, RULE

CODES = grpc.StatusCode


@contextmanager
def stub_of(served):
    with grpc.insecure_channel(served.address) as channel:
        yield RuleServiceStub(channel)


def ended(served, *codes):
    series = {"name": "grpc_server_handled_total", "grpc_method": "Route"}
    return sum(metric(served.metrics, **series, grpc_code=code) for code in codes)


@pytest.fixture
def asked(monkeypatch):
    """By the name of a method of `Rules`, the references that it was called with."""
    calls = {"get": [], "resolve": []}

    def spy(name, method):
        def noted(self, reference):
            calls[name].append(reference)
            time.sleep(0.02)  # so that callers meet
            return method(self, reference)

        return noted

    for name in calls:
        monkeypatch.setattr(Rules, name, spy(name, getattr(Rules, name)))
    return calls


def test_calls_that_need_a_frozen_database_fail_without_waiting_for_it():
    with (
        closing(Postgres()) as database,
        ServerProcess(database.new_database()) as served,
        o.Client(served.address) as client,
        stub_of(served) as stub,
    ):
        client.route(client.put_rule(RULE), {"n1": 4})
        client.put_rule(RULE, name="other")
        route, listing = routing_pb2.RouteRequest(rule="other"), catalog_pb2.ListRulesRequest()

        def refused(calls):
            return [call for call in calls if call.done() and "no answer for" in call.details()]

        with database.frozen():
            eventually(lambda: "no answer for" in stub.ListRules.future(listing, 1).details())
            calls = [stub.Route.future(route) for _ in range(100)]
            calls += [stub.ListRules.future(listing) for _ in range(100)]
            # One call at a time may wait, to find out whether the database is back.
            eventually(lambda: len(refused(calls)) > 190)
            assert {call.code() for call in refused(calls)} == {CODES.UNAVAILABLE}
            assert client.route("town@1", {"n1": 4}).solution == NORTH
        eventually(lambda: metric(served.metrics, "optrule_store_up") == 1)
        eventually(lambda: not stub.ListRules.future(listing).exception())
        assert client.route("other", {"n1": 4}).solution == NORTH


def test_a_rule_is_loaded_once_however_many_callers_wait(serve, client, asked):
    client.put_rule(RULE)
    with o.Client(serve().address) as fresh, ThreadPoolExecutor(30) as pool:
        decisions = list(pool.map(lambda _: fresh.route("town", {"n1": 4}), range(30)))
    assert [decision.solution for decision in decisions] == [NORTH] * 30
    assert asked["get"] == ["town@1"]
    assert len(asked["resolve"]) <= 2  # The first look at the store may check it once more.


def test_a_replica_reloads_only_the_rule_that_changed(serve, client, asked):
    def follows(version):
        client.set_alias(f"town@{version}", "live")
        eventually(lambda: other.route("town@live", {"n1": 4}).version == version)

    names = [f"rule{number}" for number in range(10)]
    for name in [*names, "town", "town"]:
        client.put_rule(RULE, name=name)
    with o.Client(serve(refresh_seconds=0.02).address) as other:
        for version in (1, 2, 1):
            follows(version)
        for name in names:
            other.route(name, {"n1": 4})
        asked["resolve"].clear()
        follows(2)
        follows(1)
    assert {reference.partition("@")[0] for reference in asked["resolve"]} == {"town"}


@pytest.fixture
def finder():
    with pathfinder.searching_apart() as finder:
        yield finder


@pytest.fixture
def searching(finder, serve, monkeypatch):
    """A server, a request that makes it search, and its pathfinder process."""
    monkeypatch.setattr(side_process, "_PATIENCE_SECONDS", 1000)
    monkeypatch.setattr(side_process, "_GRACE_SECONDS", 1000)
    rule, before = fixed_rule(TRIP), set(psutil.Process().children())
    served = serve(metrics_listen="127.0.0.1:0", run_large=finder.run)
    request = routing_pb2.RouteRequest(rule="grid", closed=rule.tree.solution.items[5:6])
    with o.Client(served.address) as client:
        client.put_rule(rule)
        client.route("grid", {}, closed=request.closed)
        (process,) = set(psutil.Process().children()) - before
        yield served, request, process


def test_searches_past_the_queue_are_shed_and_plain_calls_go_on(searching):
    served, request, process = searching
    with stub_of(served) as stub:
        process.suspend()
        calls = [stub.Route.future(request) for _ in range(100)]
        eventually(lambda: ended(served, "ResourceExhausted") == 100 - pathfinder.MOST_SEARCHES)
        assert not stub.Route(routing_pb2.RouteRequest(rule="grid")).fallback
        process.resume()
        answered = [call.result() for call in calls if call.code() == CODES.OK]
    assert [decision.fallback for decision in answered] == [True] * pathfinder.MOST_SEARCHES


def test_a_search_is_dropped_when_its_caller_has_gone(searching):
    """They leave the queue while the pathfinder stands still, so none of them was computed."""
    served, request, process = searching
    with stub_of(served) as stub:
        process.suspend()
        calls = [stub.Route.future(request) for _ in range(pathfinder.MOST_SEARCHES + 1)]
        eventually(lambda: ended(served, "ResourceExhausted"))
        for call in calls:
            call.cancel()
        eventually(lambda: ended(served, "Canceled") == pathfinder.MOST_SEARCHES - 1)
        process.resume()
        assert stub.Route(request).fallback


def test_a_call_that_would_end_its_search_too_late_does_not_wait(searching, finder):
    served, request, process = searching
    with stub_of(served) as stub:
        (served_rule,) = (lengths := finder._last_seconds)
        process.suspend()
        lengths[served_rule] = 1000.0
        calls = [stub.Route.future(request, timeout=200) for _ in range(2)]
        (refused,) = eventually(lambda: [call for call in calls if call.done()])
        assert refused.code() == CODES.RESOURCE_EXHAUSTED
        assert "more than its deadline leaves" in refused.details()
        process.resume()


def test_a_batch_of_rounds_stops_searching_when_its_deadline_passes(tmp_path):
    stops = sorted(GRID.nodes)[1:]
    tour = fixed_rule(o.Round(GRID, "(0, 0)", stops[:3]))
    with ServerProcess(tmp_path / "store.db") as served, o.Client(served.address) as client:
        client.route(client.put_rule(tour), {})
        closed = tour.tree.solution.items[:1]
        # A batch takes a turn for each row, so this is thousands of searches for one call.
        rows = o.Scenarios(["e0"], [[float(cost)] for cost in range(1, 50_000)])
        with o.Client(served.address, timeout=2) as hasty, pytest.raises(o.DeadlineExceeded):
            hasty.route_batch("grid", rows, closed=closed)
        batches = {"name": "grpc_server_handled_total", "grpc_method": "RouteBatch"}
        codes = ("DeadlineExceeded", "Canceled")
        eventually(lambda: any(metric(served.metrics, **batches, grpc_code=c) for c in codes))
        assert client.route("grid", {}, closed=closed).fallback


def test_slow_calls_past_their_bound_leave_threads_for_route(serve, monkeypatch):
    def stuck(*_):
        eventually(lambda: released)
        return catalog_pb2.ListRulesResponse()

    released = False
    monkeypatch.setattr(server, "OTHER_CALLS", 0)
    monkeypatch.setattr(Rules, "list", stuck)
    served = serve(max_streams=2, workers=1, max_queued_jobs=0)
    with o.Client(served.address) as client, stub_of(served) as stub:
        client.put_rule(RULE)
        calls = [stub.ListRules.future(catalog_pb2.ListRulesRequest()) for _ in range(10)]
        eventually(lambda: sum(call.done() for call in calls) == 7)
        assert client.route("town", {"n1": 4}).solution == NORTH
        released = True
        codes = sorted(call.code().name for call in calls)
    assert codes == ["OK"] * 3 + ["RESOURCE_EXHAUSTED"] * 7
