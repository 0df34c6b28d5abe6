"""A network travels and is stored once, and rules come whole or light."""

import gc
import sqlite3
from contextlib import closing
from dataclasses import replace

import grpc
import pytest

import optrule as o
from optrule.proto import wire
from optrule.v1 import catalog_pb2, networks_pb2, problems_pb2, rule_pb2, training_pb2
from tests.servers import metric
from tests.town import EDGES, FERRY, NORTH, RULE, SOUTH, TRIP, history

# The ferry has a default cost and no readings. The rule has the means, as on a large network.
CITY = o.Network(
    [*EDGES[:-1], replace(EDGES[-1], default_cost=12.0)], places={"s": (1.0, 2.0)}, zones=["t"]
)
LIGHT = o.Rule(
    o.ShortestPath(CITY, "s", "t"),
    o.Branch(o.Threshold("n1", 10), o.Leaf(NORTH, weight=0.5), o.Leaf(SOUTH, weight=0.5)),
    mean_costs=o.MeanCosts(range(5), [5, 5, 9, 8, 1.5]),
    name="city",
)


def test_a_rule_comes_whole_unless_it_is_asked_for_light(client, stub):
    client.put_rule(LIGHT)
    whole = wire.decode(stub.GetRule(catalog_pb2.GetRuleRequest(rule="city")))
    assert whole == client.get_rule("city")
    assert whole.problem == LIGHT.problem
    assert [leaf.mean_costs for leaf in whole.leaves] == [(5, 5, 9, 8, 1.5, 12)] * 2
    # What a client of be967ca makes of it, which knows only the leaves' means.
    assert replace(whole, mean_costs=None).route({"n1": 4}, closed=["n2"]).solution == FERRY

    light = stub.GetRule(catalog_pb2.GetRuleRequest(rule="city", light=True))
    assert not light.problem.shortest_path.edges
    assert not light.tree.branch.no.leaf.mean_costs
    name = light.problem.shortest_path.network
    assert len(stub.GetNetwork(networks_pb2.GetNetworkRequest(name=name)).edges) == len(EDGES)

    stored = stub.PutRule(
        catalog_pb2.PutRuleRequest(rule=wire.encode(whole, rule_pb2.Rule), light=True)
    )
    assert stored.tree == light.tree  # the store keeps no copies


def test_a_light_client_fetches_a_network_once_and_routes_offline_as_the_server_does(serve):
    server = serve(metrics_listen="127.0.0.1:0")
    with o.Client(server.address) as writer:
        writer.put_rule(LIGHT), writer.put_rule(LIGHT)
    with o.Client(server.address, light=True) as client:
        one, other = client.get_rule("city@1"), client.get_rule("city@2")
        assert one.problem.network is other.problem.network
        assert one.tree == LIGHT.tree
        detour = one.route({"n1": 4}, closed=["n2"])
        assert (detour, detour.fallback) == (client.route(one, {"n1": 4}, closed=["n2"]), True)
    assert metric(server.metrics, "grpc_server_handled_total", grpc_method="GetNetwork") == 1


def test_a_request_names_a_stored_network(client, stub):
    network = networks_pb2.Network(edges=wire.encode(TRIP, problems_pb2.ShortestPath).edges)
    name = stub.PutNetwork(networks_pb2.PutNetworkRequest(network=network)).name
    trip = {"network": name, "source": "s", "target": "t"}
    request = training_pb2.TrainRequest(name="town", problem={"shortest_path": trip})
    wire.fill(request.scenarios, history())
    assert wire.decode(stub.Train(request)).problem == TRIP

    request.problem.shortest_path.zones.append("n")
    with pytest.raises(grpc.RpcError, match="name or its edges, not both"):
        stub.Train(request)
    request.problem.shortest_path.CopyFrom(
        problems_pb2.ShortestPath(**trip | {"network": "0" * 64})
    )
    with pytest.raises(grpc.RpcError, match="there is no network"):
        stub.Train(request)
    with pytest.raises(grpc.RpcError, match="needs an edge"):
        stub.PutNetwork(networks_pb2.PutNetworkRequest())


def test_the_sdk_sends_a_network_again_that_the_server_has_let_go(serve):
    server = serve(metrics_listen="127.0.0.1:0")
    with o.Client(server.address) as client:
        client.delete_rule(client.put_rule(RULE))
        for number in range(5):  # these push it out of the server's memory
            other = replace(TRIP, edges=[*EDGES, o.Edge(f"new{number}", "s", "t")])
            client.put_rule(o.Rule(other, o.Leaf(NORTH), name="other"))
        gc.collect()
        assert client.train("town", TRIP, history(), depth=0).problem == TRIP
    assert metric(server.metrics, "grpc_server_handled_total", grpc_code="NotFound") == 1


def test_rounds_in_one_operation_share_their_network(serve, tmp_path):
    lanes = [o.Edge(f"lane{number}", "m", "n", default_cost=9.0) for number in range(60)]
    edges = o.Network([replace(edge, label="x" * 9000, two_way=True) for edge in EDGES + lanes])
    rounds = {f"round{number}": o.Round(edges, "s", ["t"]) for number in range(5)}
    with o.Client(serve(max_message_mb=2).address) as client:
        results = client.wait_operation(client.start_training(rounds, history(), depth=0)).results
    assert [result.version for result in results] == [1] * 5
    with closing(sqlite3.connect(tmp_path / "store.db")) as database:
        assert database.execute("SELECT count(*) FROM networks").fetchone() == (1,)
