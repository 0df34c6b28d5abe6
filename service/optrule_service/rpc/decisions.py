"""Decisions as bytes. Those that recur are encoded once, within a bound for all rules together."""

from optrule import Decision
from optrule.proto import wire
from optrule.v1 import routing_pb2

MOST_BYTES = 4 << 20


class _Recent:
    """By a decision's id, which stays its own as long as the decision is kept here."""

    def __init__(self) -> None:
        self._kept: dict[int, tuple[Decision, bytes]] = {}
        self._size = 0

    def serialized(self, decision: Decision) -> bytes:
        if kept := self._kept.get(id(decision)):
            return kept[1]
        encoded = wire.encode(decision, routing_pb2.Decision).SerializeToString()
        # A router gives the very same object again only for its rule's plain decisions.
        if not (decision.fallback or decision.warnings or decision.nodes):
            if self._size > MOST_BYTES:
                self._kept, self._size = {}, 0
            self._kept[id(decision)] = decision, encoded
            self._size += len(encoded)
        return encoded


serialized_decision = _Recent().serialized
