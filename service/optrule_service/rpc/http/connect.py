"""The unary calls of the Connect protocol: a POST of one message, as JSON or as protobuf."""

import base64
import json
from concurrent.futures import Executor
from contextlib import closing, suppress
from functools import partial
from http import HTTPStatus
from time import perf_counter
from typing import Any

from aiohttp import web
from google.protobuf import descriptor_pool
from google.protobuf.message_factory import GetMessageClass
from google.rpc import code_pb2, status_pb2

from optrule import InvalidInput, OptruleError
from optrule.proto.status import to_status
from optrule_service.rpc.bulk import Bulk
from optrule_service.rpc.callers import WouldWait
from optrule_service.rpc.http import recoding
from optrule_service.rpc.http.call import HttpCall
from optrule_service.rpc.http.guards import Bodies, Origins
from optrule_service.rpc.interceptor import Failure, Method

JSON = "application/json"
PROTO = "application/proto"
_STATUSES = {
    code_pb2.CANCELLED: 499,
    code_pb2.INVALID_ARGUMENT: 400,
    code_pb2.DEADLINE_EXCEEDED: 504,
    code_pb2.NOT_FOUND: 404,
    code_pb2.PERMISSION_DENIED: 403,
    code_pb2.RESOURCE_EXHAUSTED: 429,
    code_pb2.FAILED_PRECONDITION: 400,
    code_pb2.ABORTED: 409,
    code_pb2.UNIMPLEMENTED: 501,
    code_pb2.INTERNAL: 500,
    code_pb2.UNAVAILABLE: 503,
    code_pb2.UNAUTHENTICATED: 401,
}


class _WrongType(InvalidInput):
    """A page from elsewhere can send a form or plain text unasked, so only our types will do."""


class Endpoint:
    """One unary method, at its path."""

    def __init__(
        self, method: Method, origins: Origins, bodies: Bodies, bulk: Bulk, threads: Executor
    ) -> None:
        self._method = method
        self._origins = origins
        self._bodies = bodies
        self._bulk = bulk
        self._threads = threads
        self._is_route = method.descriptor.name == "Route"
        self._request_type = GetMessageClass(method.descriptor.input_type)
        self._response_type = GetMessageClass(method.descriptor.output_type)

    async def handle(self, request: web.Request) -> web.StreamResponse:
        with closing(HttpCall(request)) as call, self._bodies.room() as chunks:
            started = perf_counter()
            try:
                content_type = self._admit(request, call)
                body = await self._bodies.read(request, chunks)
            except OptruleError as error:
                return _refusal(self._method.failure(error, started).status, error)
            try:
                answer = await self._answer(body, call, content_type == JSON)
            except Failure as failure:
                return error_response(failure.status)
            except OptruleError as error:
                return error_response(to_status(error))
            response = web.Response(body=answer, content_type=content_type)
            if call.advice:
                response.headers["optrule-advice"] = call.advice
            if call.may_wait:
                # The call keeps its turn, and holds up a shutdown, until the answer has left.
                with suppress(ConnectionError):
                    await response.prepare(request)
                    await response.write_eof()
            return response

    def _admit(self, request: web.Request, call: HttpCall) -> str:
        """Check all that can be checked before the body is read. Returns the content type."""
        self._origins.check(request)
        self._method.check_token(call)
        content_type = request.headers.get("Content-Type", "").partition(";")[0].strip().lower()
        if content_type not in (JSON, PROTO):
            raise _WrongType(f"a request needs the header 'Content-Type: {JSON}', or {PROTO}")
        call.read_deadline()
        return content_type

    async def _answer(self, body: bytes, call: HttpCall, is_json: bool) -> bytes:
        if self._is_route and len(body) <= recoding.SMALL_BYTES:
            # The way to a thread and back takes longer than a decision that is in memory.
            with suppress(WouldWait):
                if not is_json:
                    return self._method.unary(body, call)
                answer = self._method.unary(body, call, recoding.small_route_request)
                return recoding.decision_by_feed(answer)
        work = self._in_json if is_json else self._method.unary
        return await call.on_thread(self._threads, partial(work, body, call))

    def _in_json(self, body: bytes, call: HttpCall) -> bytes:
        recode = partial(self._bulk.read, partial(recoding.from_json, self._request_type))
        answer = self._method.unary(body, call, recode)
        return self._bulk.read(partial(recoding.to_json, self._response_type), answer)


def error_response(status: status_pb2.Status, http_status: int = 0) -> web.Response:
    name = code_pb2.Code.Name(status.code).lower().replace("cancelled", "canceled")
    body: dict[str, Any] = {"code": name, "message": status.message}
    if status.details:
        body["details"] = list(map(_detail, status.details))
    return web.Response(
        body=json.dumps(body).encode(),
        status=http_status or _STATUSES[status.code],
        content_type=JSON,
        headers={"WWW-Authenticate": "Bearer"} if name == "unauthenticated" else None,
    )


def _detail(detail: Any) -> dict[str, Any]:
    """`debug` has the same in JSON, for callers without the protos."""
    message_type = descriptor_pool.Default().FindMessageTypeByName(detail.TypeName())
    return {
        "type": detail.TypeName(),
        "value": base64.b64encode(detail.value).decode().rstrip("="),
        "debug": json.loads(recoding.to_json(GetMessageClass(message_type), detail.value)),
    }


def _refusal(status: status_pb2.Status, error: OptruleError) -> web.Response:
    """The answer to a request whose body may not have been read, which ends its connection."""
    is_wrong_type = isinstance(error, _WrongType)
    response = error_response(status, HTTPStatus.UNSUPPORTED_MEDIA_TYPE if is_wrong_type else 0)
    response.force_close()
    return response


async def no_such_method(request: web.Request) -> web.Response:
    """For streaming methods, other verbs than POST, and unknown paths."""
    text = (
        "there is nothing here for this request; each unary method is a POST to "
        "/optrule.v1.RuleService/METHOD, as /openapi.json lists them, and streams need gRPC"
    )
    status = status_pb2.Status(code=code_pb2.UNIMPLEMENTED, message=text)
    return error_response(status, HTTPStatus.NOT_FOUND)
