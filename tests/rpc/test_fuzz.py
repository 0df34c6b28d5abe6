"""Sound requests, spoilt at random, never end as INTERNAL or UNKNOWN."""

import math
from contextlib import suppress

import grpc
import pytest
from google.protobuf.descriptor import FieldDescriptor as Field
from google.protobuf.message_factory import GetMessageClass
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import optrule as o
from optrule.proto import wire
from optrule.v1 import problems_pb2, rule_pb2, scenarios_pb2
from tests.rpc.methods import METHODS, outcome
from tests.town import RULE, TRIP, history

WORDS = ["", "town", "town@1", "town@live", "n1", "s", "t", "closed:n1", "timestamp", "\0", "WzFd"]
TEXT = st.sampled_from(WORDS) | st.text(max_size=6)
WHOLE = st.integers(-1, 4) | st.sampled_from([2**31 - 1, -(2**31)])
SCALARS = {
    Field.CPPTYPE_STRING: TEXT,
    Field.CPPTYPE_BOOL: st.booleans(),
    Field.CPPTYPE_DOUBLE: st.sampled_from([0, -1, 1e308, math.nan, math.inf]) | st.floats(),
    Field.CPPTYPE_FLOAT: st.floats(width=32),
    Field.CPPTYPE_UINT32: st.integers(0, 7) | st.just(2**32 - 1),
    Field.CPPTYPE_ENUM: st.integers(0, 6),
    Field.CPPTYPE_INT32: WHOLE,
    Field.CPPTYPE_INT64: WHOLE | st.just(2**63 - 1),
}


def spoil(message, draw, depth=0):
    """Change, add or clear one field, somewhere in the message."""
    present = [field for field, _ in message.ListFields()]
    field = draw(st.sampled_from(present * 2 + list(message.DESCRIPTOR.fields)))
    value = getattr(message, field.name)
    if depth > 7 or draw(st.integers(0, 9)) == 9:
        message.ClearField(field.name)
    elif field.message_type and field.message_type.GetOptions().map_entry:
        if (entry := field.message_type.fields_by_name["value"]).message_type:
            spoil(value[draw(TEXT)], draw, depth + 1)
        else:
            value[draw(TEXT)] = draw(SCALARS[entry.cpp_type])
    elif field.message_type:
        if field.is_repeated:
            position = draw(st.integers(0, len(value)))
            value = value[position] if position < len(value) else value.add()
        spoil(value, draw, depth + 1)
    elif field.is_repeated:
        position = draw(st.integers(0, len(value)))
        value[position : position + 1] = [draw(SCALARS[field.cpp_type])]
    else:
        setattr(message, field.name, draw(SCALARS[field.cpp_type]))


def sound_fields(method, client):
    problem = wire.encode(TRIP, problems_pb2.Problem)
    fields = {
        "name": "town",
        "rule": wire.encode(RULE, rule_pb2.Rule) if method.name == "PutRule" else "town",
        "alias": "live",
        "baseline": "town",
        "candidate": "town@live",
        "problem": problem,
        "graph": problem.shortest_path,
        "targets": [{"name": "trip", "trip": {"source": "s", "target": "t"}}],
        "scenarios": wire.encode(history(4), scenarios_pb2.Scenarios),
        "options": {"depth": 1, "method": "METHOD_GREEDY"},
        "readings": {"n1": 11, "time_of_day": "07:00"},
        "last": True,
    }
    if method.name.endswith("Operation"):
        started = client.start_training({"x": TRIP}, history(4), method="greedy")
        fields["name"] = client.wait_operation(started).name
    return {name: fields[name] for name in fields.keys() & method.input_type.fields_by_name.keys()}


@pytest.mark.parametrize("name", METHODS)
def test_no_request_is_an_internal_error(serve, name, caplog):
    method, address = METHODS[name], serve(max_queued_jobs=100, workers=1).address
    with o.Client(address) as client, grpc.insecure_channel(address) as channel:
        client.set_alias(client.put_rule(RULE), "live")
        fields = sound_fields(method, client)

        @settings(
            max_examples=60,
            derandomize=True,
            database=None,
            deadline=None,
            suppress_health_check=list(HealthCheck),
        )
        @given(st.data())
        def check(data):
            request = GetMessageClass(method.input_type)(**fields)
            for _ in range(data.draw(st.integers(1, 3))):
                spoil(request, data.draw)
            code, details = outcome(channel, method, request.SerializeToString())
            assert code.name not in ("INTERNAL", "UNKNOWN", "ABORTED"), (details, request)

        check()
        for operation in client.list_operations():
            with suppress(o.OptruleError):  # a bug would be in the log
                client.wait_operation(operation)
    assert [record for record in caplog.records if record.exc_info] == []
