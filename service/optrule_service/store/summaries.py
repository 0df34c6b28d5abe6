"""What a list shows of a rule, kept beside it so that listing loads no graphs."""

from optrule import Problem
from optrule.v1 import catalog_pb2, rule_pb2, tree_pb2


def summarize(rule: rule_pb2.Rule, problem: Problem) -> catalog_pb2.RuleSummary:
    depths = _leaf_depths(rule.tree)
    return catalog_pb2.RuleSummary(
        name=rule.name,
        version=rule.version,
        create_time=rule.create_time,
        subject=problem.words.summary,
        depth=len(rule.signs) or max(depths),
        leaf_count=len(depths),
        reading_count=len(rule.readings),
        training=rule.training if rule.HasField("training") else None,
    )


def _leaf_depths(node: tree_pb2.Node) -> list[int]:
    if not node.HasField("branch"):
        return [0]
    return [1 + depth for side in (node.branch.no, node.branch.yes) for depth in _leaf_depths(side)]
