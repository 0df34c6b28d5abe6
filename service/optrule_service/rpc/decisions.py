"""Decisions as bytes. Those that recur are encoded once, within a bound for all rules together.

Protobuf lets a message be written as its fields one after another. So the figures that change with
every call are packed by hand, between parts that were encoded before.
"""

import struct
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from optrule import Decision
from optrule.proto import wire
from optrule.v1 import routing_pb2
from optrule_service.rpc.varint import varint

MOST_BYTES = 4 << 20

# A tag is a field's number times 8, plus 1 for a double or 2 for a field with a length.
_STEP = bytes([routing_pb2.Decision.STEPS_FIELD_NUMBER * 8 + 2])
_COST = bytes([routing_pb2.Decision.EXPECTED_COST_FIELD_NUMBER * 8 + 1])
_TOTALS = bytes([routing_pb2.Step.TOTALS_FIELD_NUMBER * 8 + 2, 16])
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

    @classmethod
    def of(cls, decision: Decision) -> "_Parts":
        message = wire.encode(decision, routing_pb2.Decision)
        steps = [step.SerializeToString() for step in message.steps]
        message.ClearField("steps")
        framed = [(_framed(step, 0), _framed(step + _TOTALS, 16)) for step in steps]
        return cls(message.SerializeToString(), framed)


class _Recent:
    """Keeps parts under a decision's `id`. It holds the decision too, so that id is not reused."""

    def __init__(self) -> None:
        self._kept: dict[int, tuple[Decision, _Parts]] = {}
        self._size = 0

    def parts(self, decision: Decision) -> _Parts:
        if kept := self._kept.get(id(decision)):
            return kept[1]
        parts = _Parts.of(decision)
        # A router gives the very same object again only for its rule's plain decisions.
        if not (decision.fallback or decision.warnings or decision.nodes or decision.geometry):
            if self._size > MOST_BYTES:
                self._kept = {}
                self._size = 0
            self._kept[id(decision)] = decision, parts
            self._size += len(parts.rest) + 2 * sum(len(step) for step, _ in parts.steps)
        return parts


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
