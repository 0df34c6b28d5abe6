"""The limit on a batch's answer, without which gRPC's clients would drop it with no advice."""

from optrule import LimitExceeded
from optrule.errors import ANSWER_TOO_LARGE
from optrule.routing.doubts import ABRIDGED
from optrule.v1.routing_pb2 import RouteBatchRequest, RouteBatchResponse
from optrule_service.rpc.callers import Call
from optrule_service.rpc.routing import RoutingServicer


class AnswerLimit:
    def __init__(self, routing: RoutingServicer, megabytes: int) -> None:
        self._routing = routing
        self._megabytes = megabytes

    def route_batch(self, request: RouteBatchRequest, call: Call) -> bytes:
        response = self._routing.route_batch(request, call)
        if response.ByteSize() > self._megabytes << 20:
            response = _abridged(response)
        answer = response.SerializeToString()
        if len(answer) > self._megabytes << 20:
            raise LimitExceeded(
                f"the answer would take {len(answer) / 2**20:.1f} MB, and the limit is "
                f"{self._megabytes} MB, the server's --max-answer-mb; send fewer rows at a time",
                "scenarios",
                ANSWER_TOO_LARGE,
            )
        return answer


def _abridged(response: RouteBatchResponse) -> RouteBatchResponse:
    """The same solutions, with one warning in place of the details that make decisions distinct.

    A batch with many empty readings was a small answer before decisions had such details. The rows'
    expected costs are left out for the same reason.
    """
    shorter = RouteBatchResponse(readings=response.readings, cost_readings=response.cost_readings)
    positions: dict[bytes, int] = {}
    moved = []
    for decision in response.decisions:
        if decision.warnings:
            decision.warnings[:] = [ABRIDGED]
        for step in decision.steps:
            step.ClearField("estimated")
        moved.append(positions.setdefault(decision.SerializeToString(), len(positions)))
    for serialized in positions:
        shorter.decisions.add().MergeFromString(serialized)
    shorter.decision_indexes.extend(moved[index] for index in response.decision_indexes)
    return shorter
