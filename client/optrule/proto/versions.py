"""The versions of the rule format, and which of them a rule needs."""

from collections.abc import Mapping
from typing import Any

from optrule.errors import FailedPrecondition
from optrule.model.problems import Hub, Problem, Round
from optrule.model.problems.network import OnNetwork
from optrule.proto import wire
from optrule.v1 import rule_pb2

FORMAT_VERSION = 3
#: A caller of an older version must pass `check_applicable` to get a rule.
FIRST_WITH_SIGNS = 3
# For each version, the last field that a message had then, if it has grown in the next version.
_LAST_FIELDS = {
    1: {
        "Edge": 5,
        "Evaluation": 10,
        "Leaf": 4,
        "Linear": 2,
        "Options": 14,
        "Problem": 3,
        "Rule": 8,
        "Selection": 3,
        "ShortestPath": 4,
        "Solution": 2,
        "Term": 2,
        "Training": 5,
    },
    2: {
        "Edge": 6,
        "Evaluation": 16,
        "Feed": 4,
        "Options": 19,
        "Problem": 4,
        "Round": 8,
        "Rule": 13,
        "Score": 5,
        "ShortestPath": 7,
        "Solution": 3,
        "Training": 5,
        "Visit": 2,
    },
}


def version_of(rule: rule_pb2.Rule) -> int:
    """The oldest version that holds the rule, so that as many readers as possible can open it."""
    too_old = [number for number, last in _LAST_FIELDS.items() if not _fits(rule, last)]
    return max(too_old, default=0) + 1


def check_applicable(rule: rule_pb2.Rule, problem: Problem) -> None:
    """Refuse a rule of which a caller of version 2 would drop a part, and so answer differently."""
    if lost := "signs" if rule.signs else newer_part(problem):
        raise FailedPrecondition(
            f"the rule {rule.name}@{rule.version} has {lost}, which this client would drop; "
            "upgrade it to optrule 0.2, or set format_version to 3. Route answers it as it is",
            "format_version",
        )


def newer_part(problem: Problem) -> str:
    """What a problem has that changes its solutions, and that version 2 knows nothing of."""
    if isinstance(problem, Hub):
        return "many origins or destinations"
    if isinstance(problem, Round) and problem.keep_order:
        return "a given order of stops"
    return "turn bans" if isinstance(problem, OnNetwork) and problem.network.bans else ""


def _fits(message: Any, last_fields: Mapping[str, int]) -> bool:
    for field, value in message.ListFields():
        if field.full_name == "optrule.v1.Training.periods":
            continue  # A file of an older version leaves them out.
        if field.number > last_fields.get(message.DESCRIPTOR.name, field.number):
            return False
        if field.message_type and not field.message_type.GetOptions().map_entry:
            parts = value if wire.is_repeated(field) else [value]
            if not all(_fits(part, last_fields) for part in parts):
                return False
    return True
