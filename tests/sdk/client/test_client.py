import asyncio
import inspect
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import grpc
import numpy as np
import pandas as pd
import pytest
from google.protobuf.empty_pb2 import Empty

import optrule as o
from optrule import errors
from optrule.proto import wire
from optrule.routing import Router
from optrule.v1 import rule_pb2
from tests.servers import free_port
from tests.town import NORTH, RULE, SOUTH, TRIP, history

READINGS = [
    {"n1": 4},
    {"n1": np.int64(11), "timestamp": pd.Timestamp("2026-01-05 07:30")},
    {"n1": "12.5", "time_of_day": None},
    {"n1": math.nan, "note": "dry"},
    {"n1": 0.0, "closed:n2": True},
    {"n1": 50, "ferry": 3},
    pd.Series({"n1": 3.0}),
    {},
]


def test_the_server_a_stream_and_a_fetched_rule_answer_alike(client):
    client.put_rule(RULE)
    offline = Router(client.get_rule("town"))
    choices = {"on_missing": "fallback", "closed": ["s1"]}
    expected = [offline.route(readings, **choices) for readings in READINGS]
    assert [client.route("town", readings, **choices) for readings in READINGS] == expected
    assert list(client.route_stream("town", READINGS, **choices)) == expected


def test_a_stream_outlives_bad_readings_only_on_request(client):
    client.put_rule(RULE)
    bad, good = client.route_stream("town", [{}, {"n1": 4}], return_errors=True)
    assert (type(bad), bad.field, good.solution) == (o.InvalidInput, "readings", NORTH)
    with pytest.raises(o.InvalidInput, match="'n1'"):
        list(client.route_stream("town", [{}]))


def test_an_error_in_the_callers_feed_reaches_the_caller(client):
    client.put_rule(RULE)
    stream = client.route_stream("town", ({"n1": 4 / n} for n in (1, 0)))
    assert next(stream).solution == NORTH
    with pytest.raises(ZeroDivisionError):
        next(stream)


@pytest.mark.parametrize("closed", [(), ["n2"]])
def test_a_large_batch_travels_in_chunks(server, closed):
    table = history(500)
    with o.Client(server.address, chunk_bytes=2000) as client:
        rule = client.train("town", TRIP, table, depth=1, method="greedy")
        expected = Router(rule).route_batch(table, closed=closed)
        assert client.route_batch("town", table, closed=closed) == expected
        assert client.route_batch(rule, table.to_frame(), closed=closed) == expected
        table.values[321, 0] = math.inf
        with pytest.raises(o.InvalidInput, match=r"^row 322: "):
            client.route_batch("town", table, closed=closed)


def test_a_large_batch_keeps_its_time_zone(server):
    table = history(500)
    times = np.datetime64("2026-03-02") + np.arange(500) * np.timedelta64(15, "m")
    in_utc = replace(table, timestamps=times, feed=o.Feed(time_zone="UTC"))
    rule = replace(RULE, feed=o.Feed(time_zone="Asia/Tokyo"))
    with o.Client(server.address, chunk_bytes=2000) as client:
        stored = client.put_rule(rule)
        assert stored.route_batch(in_utc) != stored.route_batch(replace(in_utc, feed=None))
        assert client.route_batch(stored, in_utc) == stored.route_batch(in_utc)


def test_a_large_batch_keeps_the_times_that_move_its_weekday(server):
    sunday = o.Branch(o.Threshold("weekday", 6.5), o.Leaf(NORTH), o.Leaf(SOUTH))
    rule = o.Rule(TRIP, sunday, readings=[o.Reading("weekday", low=1, high=7)], name="week")
    times = {"time_of_day": ["23:30", "24:30"] * 250}
    saturdays = o.Scenarios(["weekday"], [[6]] * 500, text=times)
    with o.Client(server.address, chunk_bytes=2000) as client:
        decisions = client.route_batch(client.put_rule(rule), saturdays)
    assert [decision.solution for decision in decisions] == [NORTH, SOUTH] * 250


def test_scenarios_past_the_message_limit_are_uploaded_and_cleared_away(serve):
    table = history(60_000)
    with o.Client(serve(max_message_mb=2).address) as client:
        rule = client.train("town", TRIP, table, depth=0, method="greedy")
        assert rule.training.fingerprint == table.fingerprint
        assert len(client.route_batch("town", table)) == len(table)
        with pytest.raises(o.InvalidInput):
            client.train("town", o.Selection(7), table)
        assert client.list_scenario_sets() == []


def test_the_asyncio_client_does_the_same(server):
    async def feed():
        for n1 in (4, 25):
            yield {"n1": n1}

    async def main():
        async with o.AsyncClient(server.address, chunk_bytes=500) as client:
            stages = []
            await client.train(
                "town", TRIP, history(), method="greedy", depth=1, progress=stages.append
            )
            singly = await asyncio.gather(*(client.route("town", {"n1": n1}) for n1 in (4, 25)))
            assert [decision.solution for decision in singly] == [NORTH, SOUTH]
            assert [decision async for decision in client.route_stream("town", feed())] == singly
            assert [one async for one in client.route_stream("town", [{"n1": 4}])] == singly[:1]
            assert stages
            with pytest.raises(o.NotFound):
                await client.get_rule("town@2")

    asyncio.run(main())


def test_both_clients_have_the_same_methods():
    def methods(cls):
        public = [name for name in dir(cls) if not name.startswith("_")]
        return {name: list(inspect.signature(getattr(cls, name)).parameters) for name in public}

    assert methods(o.Client) == methods(o.AsyncClient)


def test_a_server_that_is_not_there_is_named():
    address = f"127.0.0.1:{free_port()}"
    with o.Client(address) as client, pytest.raises(o.Unavailable, match=address):
        client.delete_rule("town")


def test_only_what_is_safe_is_retried_and_every_call_has_a_deadline():
    deadlines = []

    def flaky(response):
        def handle(_, context):
            deadlines.append(context.time_remaining())
            if len(deadlines) % 3:
                context.abort(grpc.StatusCode.UNAVAILABLE, "try again")
            return response.SerializeToString()

        return grpc.unary_unary_rpc_method_handler(handle)

    handlers = {"PutRule": flaky(wire.encode(RULE, rule_pb2.Rule)), "DeleteRule": flaky(Empty())}
    mock = grpc.server(ThreadPoolExecutor(1))
    mock.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler("optrule.v1.RuleService", handlers)]
    )
    port = mock.add_insecure_port("127.0.0.1:0")
    mock.start()
    try:
        with o.Client(f"127.0.0.1:{port}") as client:
            assert client.put_rule(RULE).tree == RULE.tree
            with pytest.raises(o.Unavailable):
                client.delete_rule("town")
    finally:
        mock.stop(0)
    assert len(deadlines) == 4
    assert max(deadlines) < 31


def test_a_frames_headers_are_matched_as_a_files_are(client):
    table = history(40)
    frame = table.to_frame().rename(columns=lambda name: f" {name.upper()}")
    rule = client.train("town", TRIP, frame, depth=1, method="greedy")
    assert rule.depth == 1
    assert client.evaluate("town", frame) == client.evaluate("town", table)
    assert client.route_batch("town", frame) == rule.route_batch(frame) == rule.route_batch(table)


def test_a_batch_that_is_sent_in_parts_counts_a_bad_row_from_its_start(server):
    names = ["n1", *(f"closed:{edge}" for edge in ("n1", "s1", "ferry"))]
    rows = o.Scenarios(names, [[5, 0, 0, 0]] * 8 + [[5, 1, 1, 1]])
    with o.Client(server.address, chunk_bytes=200) as client:
        rule = client.put_rule(RULE)
        with pytest.raises(o.FailedPrecondition, match=r"^row 9: no") as failure:
            client.route_batch(rule, rows)
    assert (failure.value.reason, failure.value.metadata) == (errors.BAD_ROW, {"row": "9"})
