"""Between protobuf's JSON and its own encoding. A side process runs this for large messages."""

import json
import struct
from collections import Counter
from functools import lru_cache
from typing import Any

from google.protobuf import json_format

from optrule import InvalidInput
from optrule.v1 import service_pb2  # noqa: F401  An operation's `Any` may hold any of our types.
from optrule.v1.routing_pb2 import Decision, RouteRequest
from optrule_service.rpc.decisions import AGE_TAG

#: A request to `Route` up to this size is quick enough to read on the event loop.
SMALL_BYTES = 1024
_AGE_BYTES = len(AGE_TAG) + 8
_MOST_KEPT_BYTES = 96 << 10
_read_double = struct.Struct("<d").unpack


def from_json(request_type: Any, body: Any) -> bytes:
    """An unknown field is refused, since a misspelt one would silently change the question."""
    name = request_type.DESCRIPTOR.name
    try:
        fields = json.loads(bytes(body) or b"{}", object_pairs_hook=_without_duplicates)
    except RecursionError:
        raise InvalidInput("the request is nested too deep") from None
    except ValueError as error:
        raise InvalidInput(f"the request is not JSON: {error}") from None
    if not isinstance(fields, dict):
        raise InvalidInput(f"the request must be a JSON object, with the fields of a {name}")
    try:
        return json_format.ParseDict(fields, request_type()).SerializeToString()
    except RecursionError:
        raise InvalidInput("the request is nested too deep") from None
    except Exception as error:  # The parser lets many kinds through, for values of a wrong type.
        raise InvalidInput(f"the request is no {name}: {_in_one_line(error)}") from None


def to_json(response_type: Any, serialized: Any) -> bytes:
    message = response_type.FromString(bytes(serialized))
    return _decision(message) if response_type is Decision else _text(message)


@lru_cache(maxsize=1024)
def small_route_request(body: bytes) -> bytes:
    """Callers of a feed send the same few requests again and again."""
    return from_json(RouteRequest, body)


def decision_by_feed(serialized: bytes) -> bytes:
    """Such a decision recurs until the next push, with nothing new but the age at its end."""
    if len(serialized) > _MOST_KEPT_BYTES or serialized[-_AGE_BYTES:-8] != AGE_TAG:
        return to_json(Decision, serialized)
    (age,) = _read_double(serialized[-8:])
    return b'%b,"readingsAge":%r}' % (_ageless(serialized[:-_AGE_BYTES]), age)


@lru_cache(maxsize=256)
def _ageless(serialized: bytes) -> bytes:
    return to_json(Decision, serialized)[:-1]


def _decision(decision: Decision) -> bytes:
    """Most of a decision is its questions and its solution, and a rule has only so many of them."""
    parts = [b'"solution":%b' % _recurring(decision.solution)]
    if decision.steps:
        steps = [
            _joined([b'"question":%b' % _recurring(s.question)], s, "question")
            for s in decision.steps
        ]
        parts.append(b'"steps":[%b]' % b",".join(steps))
    return _joined(parts, decision, "solution", "steps")


def _joined(parts: list[bytes], message: Any, *done: str) -> bytes:
    """A message's JSON, given that of some of its fields."""
    for name in done:
        message.ClearField(name)
    return b"{%b}" % b",".join(filter(None, [*parts, _text(message)[1:-1]]))


def _recurring(message: Any) -> bytes:
    serialized = message.SerializeToString()
    message_type: Any = type(message)
    return (
        _kept(message_type, serialized) if len(serialized) <= _MOST_KEPT_BYTES else _text(message)
    )


@lru_cache(maxsize=256)
def _kept(message_type: Any, serialized: bytes) -> bytes:
    return _text(message_type.FromString(serialized))


def _text(message: Any) -> bytes:
    fields = json_format.MessageToDict(message)
    return json.dumps(fields, ensure_ascii=False, separators=(",", ":")).encode()


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
        raise ValueError(f"it has {name[:80]!r} twice")
    return found


def _in_one_line(error: Exception) -> str:
    text = " ".join(str(error)[:2000].split())
    return "it is nested too deep" if "too deep" in str(error) else text
