"""Route, RouteBatch and RouteStream."""

from collections.abc import Iterator, Mapping
from typing import Any

from grpc import ServicerContext

from optrule import InvalidInput, OptruleError
from optrule.proto import wire
from optrule.proto.status import to_status
from optrule.util.checks import quoted
from optrule.v1 import routing_pb2 as pb
from optrule_service.rpc.cache import RuleCache
from optrule_service.rpc.callers import check_caller
from optrule_service.rpc.pathfinder import begin_decision, end_decision

_ON_MISSING = {
    pb.ON_MISSING_UNSPECIFIED: "error",
    pb.ON_MISSING_ERROR: "error",
    pb.ON_MISSING_FALLBACK: "fallback",
}


class RoutingServicer:
    def __init__(self, cache: RuleCache) -> None:
        self._cache = cache

    def route(self, request: pb.RouteRequest, _: ServicerContext) -> bytes:
        readings = _Readings(request.readings.fields)
        served = self._cache.get(request.rule)
        begin_decision(served, may_search=bool(request.closed))
        try:
            return served.route(readings, _on_missing(request), request)
        finally:
            end_decision()

    def route_batch(
        self, request: pb.RouteBatchRequest, context: ServicerContext
    ) -> pb.RouteBatchResponse:
        served = self._cache.get(request.rule)
        scenarios = wire.decode(request.scenarios, "scenarios")

        def before_row() -> None:
            check_caller(context)
            begin_decision(served, may_search=False)

        try:
            return served.route_batch(scenarios, _on_missing(request), request, before_row)
        finally:
            end_decision()

    def route_stream(
        self, requests: Iterator[pb.RouteRequest], context: ServicerContext
    ) -> Iterator[pb.RouteStreamResponse]:
        for request in requests:
            response = pb.RouteStreamResponse()
            try:
                response.decision.MergeFromString(self.route(request, context))
            except OptruleError as error:
                response.error.CopyFrom(to_status(error))
            yield response


def _on_missing(request: pb.RouteRequest | pb.RouteBatchRequest) -> str:
    if choice := _ON_MISSING.get(request.on_missing):
        return choice
    raise InvalidInput(f"{request.on_missing} is no known on_missing", "on_missing")


class _Readings(Mapping[str, Any]):
    """A request's readings, converted only as far as the rule looks at them."""

    __slots__ = ("_fields",)

    def __init__(self, fields: Any) -> None:
        self._fields = fields

    def __getitem__(self, name: str) -> Any:
        if name not in self._fields:  # looking it up would add it
            raise KeyError(name)
        value = self._fields[name]
        if number := value.number_value:
            return number
        kind = value.WhichOneof("kind")
        if kind in ("struct_value", "list_value"):
            raise InvalidInput(f"the reading {quoted(name)} must be a number or text", "readings")
        if kind is None:  # as when a client has misspelt the field, which protobuf then drops
            raise InvalidInput(
                f"the reading {quoted(name)} has no kind: set its number_value, string_value, "
                "bool_value or, if it is empty, null_value",
                "readings",
            )
        return None if kind == "null_value" else getattr(value, kind)

    def __contains__(self, name: object) -> bool:
        return name in self._fields

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)
