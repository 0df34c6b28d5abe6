"""The limits on what a request holds, the memory for rules and networks, and large answers."""

from dataclasses import replace

import grpc
import pytest

import optrule as o
from optrule.proto import wire
from optrule.proto.mean_costs import fill_leaves
from optrule.proto.networks import packed
from optrule.v1 import catalog_pb2, networks_pb2, routing_pb2, rule_pb2
from optrule.v1.service_pb2_grpc import RuleServiceStub
from optrule_service.rpc import limits
from optrule_service.rpc.bulk import LARGE_BYTES
from optrule_service.store import Store
from tests.rpc.methods import METHODS, outcome
from tests.rpc.test_bad_input import INVALID, assert_refused
from tests.servers import ServerProcess, metric
from tests.town import EDGES, NORTH, RULE, SOUTH, TRIP, history

EXHAUSTED = grpc.StatusCode.RESOURCE_EXHAUSTED
LONG = "x" * (limits.MOST_TEXT_BYTES + 1)


def test_millions_of_closures_are_refused_outside_the_servers_process(tmp_path):
    repeats = routing_pb2.RouteRequest(closed=["n"]).SerializeToString() * 5_000_000
    with ServerProcess(tmp_path / "store.db") as server, o.Client(server.address) as client:
        client.put_rule(RULE)
        with grpc.insecure_channel(server.address) as channel:
            for method in ("Route", "RouteBatch", "RouteStream"):
                refusal = outcome(channel, METHODS[method], repeats)
                assert refusal == (
                    EXHAUSTED,
                    "closed has 5,000,000 entries, and the limit is 100,000",
                )
        assert len(server.process.children()) == 1
        assert client.route("town", {"n1": 4}, closed=["n2"] * 100_000).closed == ("n2",)
        with pytest.raises(o.LimitExceeded, match="closed has 100,001 entries"):
            client.route("town", {"n1": 4}, closed=["n2"] * 100_001)


@pytest.mark.parametrize("length", [len(LONG), 5 << 20])
def test_a_readings_long_name_is_refused_at_every_door(client, length):
    name = "x" * length
    table = o.Scenarios([*TRIP.item_ids[:-1], name], history().values)
    asking = o.Branch(o.Threshold(name, 1), o.Leaf(NORTH), o.Leaf(SOUTH))
    doors = {
        "rule.tree.branch.question.threshold.feature": lambda: client.put_rule(
            replace(RULE, tree=asking)
        ),
        "scenarios.numbers.columns[5]": lambda: client.upload_scenarios(table),
        "options.features[0]": lambda: client.train("town", TRIP, history(), features=[name]),
    }
    for field, door in doors.items():
        with pytest.raises(o.InvalidInput, match=f"a text of {length:,} bytes") as caught:
            door()
        assert caught.value.field == field
    assert client.list_rules() == client.list_scenario_sets() == []


def test_the_limits_reach_keys_values_and_networks(stub):
    longer = "x" * (limits.MOST_ROUTE_TEXT_BYTES + 1)
    for readings in ({longer: 1}, {"n1": longer}):
        request = routing_pb2.RouteRequest(rule="town", readings=readings)
        assert_refused(stub.Route, request, INVALID, "readings.fields", ["100,001 bytes"])
    edges = [{"id": "a", "source": "s", "target": "t", "label": "ü" * 5001}]
    request = networks_pb2.PutNetworkRequest(network={"edges": edges})
    assert_refused(stub.PutNetwork, request, INVALID, "network.edges[0].label", ["10,002 bytes"])


def test_each_limit_names_a_list_that_exists():
    pool = routing_pb2.DESCRIPTOR.pool
    assert all(wire.is_repeated(pool.FindFieldByName(name)) for name in limits.MOST_ENTRIES_OF)


def city(name, lanes):
    """The town, with so many more edges that no route uses."""
    more = [o.Edge(f"{name}{number}", "t", "s", default_cost=1.0) for number in range(lanes)]
    return o.Rule(o.ShortestPath([*EDGES, *more], "s", "t"), o.Leaf(NORTH), name=name)


def test_a_large_network_is_checked_outside_the_server_and_comes_back_the_same(stub):
    network = packed(city("lane", 70_000).problem.network)
    request = networks_pb2.PutNetworkRequest()
    request.network.MergeFromString(network.content)
    assert request.ByteSize() > LARGE_BYTES
    assert stub.PutNetwork(request).name == network.name
    assert stub.GetNetwork(networks_pb2.GetNetworkRequest(name=network.name)) == request.network
    request.network.edges[-1].id = "n1"
    assert_refused(stub.PutNetwork, request, INVALID, "network.edges", ["duplicate", "'n1'"])


def test_rules_go_when_they_and_their_networks_pass_the_budget(serve):
    server = serve(max_cache_mb=5, metrics_listen="127.0.0.1:0")

    def cached(*names):
        series = "optrule_decisions_total"
        return [name for name in names if metric(server.metrics, series, rule=name)]

    with o.Client(server.address) as client:
        for name in "abc":
            client.put_rule(city(name, 4500))
            assert client.route(name, {}).solution == NORTH
        assert cached(*"abc") == ["b", "c"]
        assert 4 << 20 < metric(server.metrics, "optrule_cache_bytes") <= 5 << 20
        client.put_rule(city("huge", 15_000))
        assert client.route("huge", {}).solution == NORTH
        assert cached(*"abc", "huge") == ["huge"]
        assert client.route("a", {}).solution == NORTH


def test_networks_that_nothing_uses_go_past_the_budget(tmp_path):
    store = Store(str(tmp_path / "store.db"), cache_bytes=5 << 20)
    contents = [packed(city(name, 4500).problem.network).content for name in "abc"]
    names = [store.networks.add(content).name for content in contents[:2]]
    assert all(map(store.networks.get, names))
    store.networks.add(contents[2])
    assert not any(map(store.networks.get, names))
    store.close()


def deep_rule():
    """64 leaves on 20,000 edges, which takes 10 MB whole. One leaf has mean costs of its own."""
    trip = city("lane", 20_000).problem
    own = o.Leaf(SOUTH, mean_costs=[2.0] * len(trip.item_ids))
    tree = o.Leaf(NORTH)
    for level in range(5):
        tree = o.Branch(o.Threshold("n1", level), tree, tree)
    tree = o.Branch(o.Threshold("n2", 1), tree, o.Branch(o.Threshold("s1", 1), tree, own))
    return o.Rule(trip, tree, mean_costs=o.MeanCosts(range(6), [5, 5, 9, 8, 1, 30]), name="deep")


def test_a_large_rule_comes_whole_to_a_client_that_takes_it_and_else_names_light(serve, client):
    stored, request = client.put_rule(deep_rule()), catalog_pb2.GetRuleRequest(rule="deep")
    expected = wire.encode(stored, rule_pb2.Rule)
    fill_leaves(expected, stored.problem)
    address = serve().address
    with grpc.insecure_channel(address, [("grpc.max_receive_message_length", -1)]) as channel:
        # Together they are more than may be sent at once.
        calls = [RuleServiceStub(channel).GetRule.future(request) for _ in range(16)]
        assert all(call.result() == expected for call in calls)
    with grpc.insecure_channel(address) as stock:
        call = RuleServiceStub(stock).GetRule.future(request)
        assert call.code() == EXHAUSTED
        assert "set `light`" in dict(call.initial_metadata())["optrule-advice"]
    with grpc.insecure_channel(serve(max_rule_mb=4).address) as stock:
        words = ["deep@1", "set `light`", "--max-rule-mb"]
        assert_refused(RuleServiceStub(stock).GetRule, request, EXHAUSTED, "light", words)
        request.light = True
        assert RuleServiceStub(stock).GetRule(request).version == 1
