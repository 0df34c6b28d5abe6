"""The loads of `overload`. Each has a set-up, and traffic that a process of its own sends.

The traffic is a list of calls, which are sent together and waited for, again and again.
"""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

import grpc
import numpy as np
from scipy.sparse import csgraph, csr_array

import optrule as o
from benchmarks.city import FIRST_TRIP, network
from optrule.v1 import catalog_pb2, networks_pb2, routing_pb2

PLAIN = routing_pb2.RouteRequest(rule="plain@live", readings={"a": 1}).SerializeToString()
_LEAVES = [o.Leaf(o.Solution([item])) for item in "ab"]
SMALL_RULE = o.Rule(
    o.Selection(1, ["a", "b"]), o.Branch(o.Threshold("a", 5), *_LEAVES), name="plain"
)


@dataclass(frozen=True)
class Traffic:
    """Waves of requests to one method. The last wave comes again until the time is up.

    Attributes:
        pause: The seconds from the end of one wave to the start of the next.
        waits: If not, a wave ends as soon as it is sent.
    """

    method: str
    waves: list[list[bytes]]
    deadline: float = 60.0
    pause: float = 0.0
    waits: bool = True
    repeats: bool = True

    def send(self, address: str, seconds: float) -> Counter[str]:
        """How many calls ended with each status."""
        end, codes, open_calls = time.monotonic() + seconds, Counter[str](), []
        with grpc.insecure_channel(address, [("grpc.max_receive_message_length", -1)]) as channel:
            method = channel.unary_unary(f"/optrule.v1.RuleService/{self.method}")
            for number in count():
                if number >= len(self.waves) and (not self.repeats or time.monotonic() > end):
                    break
                wave = self.waves[number % len(self.waves)]
                open_calls += [method.future(request, self.deadline) for request in wave]
                if self.waits:
                    codes.update(call.code().name for call in open_calls)
                    open_calls.clear()
                time.sleep(self.pause)
            codes.update(call.code().name for call in open_calls)
        return codes


def _route(**fields: Any) -> bytes:
    return routing_pb2.RouteRequest(**fields).SerializeToString()


def uncached_rule(client: o.Client) -> Traffic:
    client.put_rule(SMALL_RULE, name="uncached")
    return Traffic("Route", [[_route(rule="uncached")]], deadline=30, pause=1 / 60, waits=False)


def _round_with_a_closure(client: o.Client) -> bytes:
    """Fifty stops all over the city, and a closed edge that has a way round."""
    arcs = network().arcs
    graph = csr_array((np.ones(len(arcs.tails)), (arcs.tails, arcs.heads)))
    parts = csgraph.connected_components(graph, connection="strong")[1]
    largest = np.bincount(parts).argmax()
    nodes = [node for node, number in arcs.numbers.items() if parts[number] == largest]
    depot, *stops = np.random.default_rng(0).choice(nodes, 51, replace=False).tolist()
    problem = o.Round(network(), depot, stops)
    solution = problem.cheapest(problem.default_costs)
    client.put_rule(o.Rule(problem, o.Leaf(solution), name="round"))
    for edge in solution.items[len(solution.items) // 2 :]:
        try:
            client.route("round", {}, closed=[edge])
        except o.FailedPrecondition:
            continue
        return _route(rule="round", closed=[edge])
    raise AssertionError("no edge has a way round")


def searches(at_once: int, deadline: float) -> Callable[[o.Client], Traffic]:
    return lambda client: Traffic("Route", [[_round_with_a_closure(client)] * at_once], deadline)


def huge_closed_list(_: o.Client) -> Traffic:
    return Traffic("Route", [[PLAIN + _route(closed=["a"]) * 20_000_000] * 4])


def huge_networks(_: o.Client) -> Traffic:
    def request(name: str) -> bytes:
        message = networks_pb2.PutNetworkRequest()
        for number in range(2_000_000):
            node = number // 2
            ends = {"source": f"{node:x}", "target": f"{node + 1 + number % 2:x}"}
            message.network.edges.add(id=f"{name}{number:x}", **ends)
        return message.SerializeToString()

    return Traffic("PutNetwork", [[request(name)] for name in "xyz"], deadline=600, repeats=False)


def whole_cards(client: o.Client) -> Traffic:
    """As large as a card of eight detours: 256 leaves, which each get the mean costs."""
    trip = o.ShortestPath(network(), *FIRST_TRIP)
    tree: Any = o.Leaf(trip.cheapest(trip.default_costs))
    for edge in islice(network().ids, 8):
        tree = o.Branch(o.Threshold(edge, 60), tree, tree)
    client.put_rule(o.Rule(trip, tree, mean_costs=o.MeanCosts([0], [60.0]), name="card"))
    return Traffic("GetRule", [[catalog_pb2.GetRuleRequest(rule="card").SerializeToString()] * 16])


def alias_moves(client: o.Client) -> Traffic:
    for number in range(990):
        client.route(client.put_rule(SMALL_RULE, name=f"rule{number}").name, {"a": 1})
    client.put_rule(SMALL_RULE)
    moves = [catalog_pb2.SetAliasRequest(rule=f"plain@{n}", alias="live") for n in (2, 1)]
    return Traffic("SetAlias", [[move.SerializeToString()] for move in moves], pause=1)
