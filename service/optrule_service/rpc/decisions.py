"""Decisions as bytes. Those that recur are encoded once, within a bound for all rules together.

Protobuf lets a message be written as its fields one after another. So the figures that change with
every call are packed by hand, between parts that were encoded before.
"""

import struct
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from optrule import Decision, Step
from optrule.proto import wire
from optrule.v1 import routing_pb2
from optrule_service.rpc.varint import varint

MOST_BYTES = 4 << 20
# About what a kept decision takes in memory, with its bytes.
_BYTES_AN_ENTRY = 500
_BYTES_AN_ITEM = 30

# A tag is a field's number times 8, plus 1 for a double or 2 for a field with a length.
_STEP = bytes([routing_pb2.Decision.STEPS_FIELD_NUMBER * 8 + 2])
_COST = bytes([routing_pb2.Decision.EXPECTED_COST_FIELD_NUMBER * 8 + 1])
_TOTALS = bytes([routing_pb2.Step.TOTALS_FIELD_NUMBER * 8 + 2, 16])
#: Every answer by a feed ends with this tag, and then with its readings' age.
AGE_TAG = varint(routing_pb2.Decision.READINGS_AGE_FIELD_NUMBER * 8 + 1)
_one_double = struct.Struct("<d").pack
_two_doubles = struct.Struct("<dd").pack


class _Parts(NamedTuple):
    """A decision's fields, encoded.

    Attributes:
        rest: All but its steps.
        steps: Each step as it is, and then the same up to where its two totals belong.
    """

    rest: bytes
    steps: list[tuple[bytes, bytes]]


class _Recent:
    """Keeps the bytes of decisions and questions under their `id`.

    It holds those objects too, so that no other object gets the same id meanwhile.
    """

    def __init__(self) -> None:
        self._kept: dict[object, tuple[object, Any]] = {}
        self._size = 0

    def parts(self, decision: Decision) -> _Parts:
        if kept := self._kept.get(id(decision)):
            return kept[1]
        parts = _Parts(_without_steps(decision), list(map(self._step, decision.steps)))
        # A router gives the very same object again only for its rule's plain decisions. Those from
        # a position are left out too, as a hub has more of them than could be kept.
        is_rare = decision.at or decision.fallback or decision.warnings
        if not (is_rare or decision.nodes or decision.geometry):
            self._keep(id(decision), decision, parts, _BYTES_AN_ITEM * len(decision.solution.items))
        return parts

    def _step(self, step: Step) -> tuple[bytes, bytes]:
        """A comparison can have hundreds of terms, which are slow to encode."""
        key = id(step.question), step.yes, step.empty, *step.estimated
        if kept := self._kept.get(key):
            return kept[1]
        fields = wire.encode(step, routing_pb2.Step).SerializeToString()
        framed = _framed(fields, 0), _framed(fields + _TOTALS, 16)
        self._keep(key, step.question, framed, 2 * len(fields))
        return framed

    def _keep(self, key: object, owner: object, encoded: Any, size: int) -> None:
        if self._size > MOST_BYTES:
            self._kept = {}
            self._size = 0
        self._kept[key] = owner, encoded
        self._size += size + _BYTES_AN_ENTRY


def _without_steps(decision: Decision) -> bytes:
    """As `wire.encode` gives it, but quickly, as a hub has a new decision for nearly every call."""
    fields = vars(decision) | {"steps": None, "geometry": None}
    solution = decision.solution
    fields["solution"] = vars(solution) | {"values": dict(solution.values)}
    message = routing_pb2.Decision(**fields)
    if decision.geometry:
        wire.fill(message.geometry, decision.geometry)
    return message.SerializeToString()


_parts_of = _Recent().parts


def serialized_decision(
    decision: Decision, totals: Mapping[int, Sequence[float]], expected_cost: float | None
) -> bytes:
    """A decision, with the totals of its steps by their numbers, and its expected cost."""
    rest, steps = _parts_of(decision)
    fields = [rest]
    for number, (whole, before_totals) in enumerate(steps):
        fields += (before_totals, _two_doubles(*totals[number])) if number in totals else (whole,)
    if expected_cost is not None:
        fields += _COST, _one_double(expected_cost)
    return b"".join(fields)


def _framed(step: bytes, more: int) -> bytes:
    """A step after its tag and its length, which takes in so many bytes that are still to come."""
    return _STEP + varint(len(step) + more) + step
