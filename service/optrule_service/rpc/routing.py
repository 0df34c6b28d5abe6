"""Route, RouteBatch and RouteStream."""

from collections.abc import Iterator

from optrule import OptruleError
from optrule.proto import wire
from optrule.proto.status import to_status
from optrule.v1 import routing_pb2 as pb
from optrule_service.rpc.by_feed import FeedRouter
from optrule_service.rpc.cache import RuleCache
from optrule_service.rpc.callers import Call, WouldWait, check_caller
from optrule_service.rpc.decision_lines import BatchLines, Line, Recorded
from optrule_service.rpc.decision_log import DecisionLog
from optrule_service.rpc.pathfinder import begin_decision, end_decision
from optrule_service.rpc.request_readings import RequestReadings, on_missing_of


class RoutingServicer:
    def __init__(self, cache: RuleCache, by_feed: FeedRouter, log: DecisionLog | None) -> None:
        self._cache = cache
        self._by_feed = by_feed
        self._log = log

    def route(self, request: pb.RouteRequest, call: Call) -> bytes:
        if request.feed:
            return self._by_feed.route(request, call)
        if not call.may_wait:
            raise WouldWait
        readings = RequestReadings(request.readings.fields)
        recorded = Recorded(readings) if self._log else None
        served = self._cache.get(request.rule)
        begin_decision(served, may_search=bool(request.closed))
        try:
            answer = served.answer(readings if recorded is None else recorded, request)
        finally:
            end_decision()
        served.count(answer)
        if self._log and recorded is not None:
            self._log.add(Line(request, recorded.used, answer.serialized))
        return answer.serialized

    def route_batch(self, request: pb.RouteBatchRequest, call: Call) -> pb.RouteBatchResponse:
        if request.feed:
            return self._by_feed.route_batch(request, call)
        served = self._cache.get(request.rule)
        scenarios = wire.decode(request.scenarios, "scenarios")

        def before_row() -> None:
            check_caller(call)
            begin_decision(served, may_search=False)

        try:
            response = served.route_batch(scenarios, on_missing_of(request), request, before_row)
        finally:
            end_decision()
        if self._log:
            self._log.add(BatchLines(served.rule, request, scenarios, response))
        return response

    def route_stream(
        self, requests: Iterator[pb.RouteRequest], call: Call
    ) -> Iterator[pb.RouteStreamResponse]:
        for request in requests:
            response = pb.RouteStreamResponse()
            try:
                response.decision.MergeFromString(self.route(request, call))
            except OptruleError as error:
                response.error.CopyFrom(to_status(error))
            yield response
