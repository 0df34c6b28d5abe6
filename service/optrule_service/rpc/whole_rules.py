"""A whole rule on the wire, as pieces to be joined.

It is the light rule plus its network, and a copy of the mean costs in each leaf. protobuf holds the
interpreter lock while it builds such a message, which on a city has tens of megabytes. But a reader
merges messages that follow one another, so the same few pieces can simply be repeated.
"""

from typing import Any

from optrule import Problem
from optrule.model.problems.network import OnNetwork
from optrule.proto.mean_costs import fill_leaves
from optrule.proto.networks import on_network, packed
from optrule.v1 import rule_pb2, tree_pb2
from optrule_service.rpc.varint import varint

_LENGTH_DELIMITED = 2


def whole_rule(light: rule_pb2.Rule, problem: Problem) -> list[bytes]:
    """Takes the light rule apart."""
    added: list[bytes] = []
    if isinstance(problem, OnNetwork):
        on_network(light.problem).ClearField("network")
        network = [packed(problem.network).content]
        kind = light.problem.WhichOneof("kind")
        added += _field(light, "problem", _field(light.problem, kind, network))
    if light.HasField("mean_costs") and light.HasField("tree"):
        sample = rule_pb2.Rule(mean_costs=light.mean_costs, tree={"leaf": {}})
        fill_leaves(sample, problem)
        added += _field(light, "tree", _copies(light.tree, sample.tree.SerializeToString()))
    return [light.SerializeToString(), *added]


def _copies(node: tree_pb2.Node, leaf: bytes) -> list[bytes]:
    """A tree of the same shape, with nothing but the mean costs in the leaves that lack them."""
    if not node.HasField("branch"):
        return [] if node.leaf.mean_costs else [leaf]
    no = _field(node.branch, "no", _copies(node.branch.no, leaf))
    yes = _field(node.branch, "yes", _copies(node.branch.yes, leaf))
    return _field(node, "branch", no + yes)


def _field(message: Any, name: Any, pieces: list[bytes]) -> list[bytes]:
    tag = message.DESCRIPTOR.fields_by_name[name].number << 3 | _LENGTH_DELIMITED
    return [varint(tag) + varint(sum(map(len, pieces))), *pieces]
