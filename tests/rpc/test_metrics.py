from functools import partial

import pytest

import optrule as o
from tests.servers import metric, samples
from tests.town import RULE, TRIP, history


@pytest.fixture
def server(serve):
    return serve(metrics_listen="127.0.0.1:0", max_cached_rules=3)


def test_calls_and_training_are_counted(server, client):
    rule = client.train("town", TRIP, history(), method="greedy")
    client.route_batch("town", history())
    with pytest.raises(o.NotFound):
        client.route("city", {})
    value = partial(metric, server.metrics)
    train = {"grpc_service": "optrule.v1.RuleService", "grpc_method": "Train", "grpc_type": "unary"}
    assert value("grpc_server_handled_total", grpc_code="OK", **train) == 1
    assert value("grpc_server_handled_total", grpc_code="NotFound", grpc_method="Route") == 1
    assert value("grpc_server_handling_seconds_bucket", le="+Inf", **train) == 1
    assert value("optrule_training_seconds_count", method="greedy") == 1
    assert value("optrule_nominal_solves_total") == rule.training.search.nominal_solves > 0
    assert value("optrule_decisions_total", rule="town", version="1") == 40


def test_drift_shows_beside_the_training_shares(server, client):
    client.put_rule(RULE, name='say "hi"')
    client.route_batch(
        'say "hi"', o.Scenarios(["n1", "time_of_day"], [[1, 0], [500, 0], [None, 0]])
    )
    client.route('say "hi"', {"n1": 1}, closed=["n2"])
    client.route('say "hi"', {"n1": None})
    client.route('say "hi"', {}, on_missing="fallback")
    value = partial(metric, server.metrics, rule='say "hi"')
    assert [value("optrule_leaf_live_share", leaf=n) for n in "012"] == [0.8, 0.2, 0]
    assert [value("optrule_leaf_training_share", leaf=n) for n in "012"] == [0.6, 0.3, 0.1]
    assert [value("optrule_fallbacks_total", reason=r) for r in ("missing", "closed")] == [1, 1]
    assert value("optrule_readings_out_of_range_total", reading="n1") == 3
    assert value("optrule_readings_empty_total", reading="n1") == 2


def test_callers_cannot_make_label_values_without_bound(server, client):
    for number in range(10):
        client.route(client.put_rule(RULE, name=f"town{number}"), {"n1": 1, f"extra{number}": 1})
        with pytest.raises(o.NotFound):
            client.route(f"unknown{number}", {})
    labels = {value for sample in samples(server.metrics) for value in sample.labels.values()}
    made = {label for label in labels if label.startswith(("town", "extra", "unknown"))}
    assert made == {"town7", "town8", "town9"}
    client.delete_rule("town9")
    assert metric(server.metrics, "optrule_decisions_total") == 2
