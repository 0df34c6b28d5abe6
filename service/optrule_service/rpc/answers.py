"""The limit on a batch's answer, without which gRPC's clients would drop it with no advice."""

from grpc import ServicerContext

from optrule import LimitExceeded
from optrule.v1.routing_pb2 import RouteBatchRequest
from optrule_service.rpc.routing import RoutingServicer


class AnswerLimit:
    def __init__(self, routing: RoutingServicer, megabytes: int) -> None:
        self._routing = routing
        self._megabytes = megabytes

    def route_batch(self, request: RouteBatchRequest, context: ServicerContext) -> bytes:
        answer = self._routing.route_batch(request, context).SerializeToString()
        if len(answer) > self._megabytes << 20:
            raise LimitExceeded(
                f"the answer would take {len(answer) / 2**20:.1f} MB, and the limit is "
                f"{self._megabytes} MB, the server's --max-answer-mb; send fewer rows at a time",
                "scenarios",
            )
        return answer
