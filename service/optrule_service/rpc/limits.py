"""The limits on every list, map and text in a request. A side process runs this for large ones."""

from collections.abc import Iterator
from typing import Any

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import DecodeError
from google.protobuf.struct_pb2 import Struct

from optrule import InvalidInput, LimitExceeded
from optrule.proto.wire import is_repeated
from optrule_service.rpc.flat_struct import entries_of

MOST_ENTRIES = 5_000_000
MOST_ENTRIES_OF = {
    "optrule.v1.RouteRequest.closed": 100_000,
    "optrule.v1.RouteBatchRequest.closed": 100_000,
    "optrule.v1.PutReadingsRequest.closed": 100_000,
    "optrule.v1.PutReadingsRequest.opened": 100_000,
    "google.protobuf.Struct.fields": 1_000_000,
    "optrule.v1.Round.stops": 10_000,
    "optrule.v1.StartTrainingRequest.targets": 100_000,
}
MOST_TEXT_BYTES = 10_000
# Nothing is kept of a `RouteRequest`. With this limit, one of some thousand readings is too small
# to break it, and so is spared the check.
MOST_ROUTE_TEXT_BYTES = 100_000
# Real numbers are as large in a request as in memory, so the limit on its size is enough.
_REAL = (FieldDescriptor.TYPE_DOUBLE, FieldDescriptor.TYPE_FLOAT)


def most_text_bytes(request_type: Any) -> int:
    """A request of no more bytes than this is within all limits."""
    is_route = request_type.DESCRIPTOR.name == "RouteRequest"
    return MOST_ROUTE_TEXT_BYTES if is_route else MOST_TEXT_BYTES


def parsed(request_type: Any, serialized: Any) -> Any:
    try:
        return request_type.FromString(serialized)
    except DecodeError:
        expected = request_type.DESCRIPTOR.name
        raise InvalidInput(f"the request is no {expected}, or is nested too deep") from None


def within_limits(request_type: Any, serialized: Any) -> Any:
    request = parsed(request_type, serialized)
    _check(request, "", most_text_bytes(request_type))
    return request


def check_limits(request_type: Any, serialized: Any) -> None:
    """For a side process, which should not send the request back."""
    within_limits(request_type, serialized)


def _check(message: Any, path: str, most_bytes: int) -> None:
    if isinstance(message, Struct) and _is_plain(message, most_bytes):
        return
    for field, value in message.ListFields():
        place = f"{path}.{field.name}" if path else field.name
        if not is_repeated(field):
            _check_one(value, place, most_bytes)
        elif field.type not in _REAL:
            if len(value) > (most := MOST_ENTRIES_OF.get(field.full_name, MOST_ENTRIES)):
                raise LimitExceeded(
                    f"{place} has {len(value):,} entries, and the limit is {most:,}", place
                )
            for position, entry in _large_entries(field, value, most_bytes):
                _check_one(entry, f"{place}{position}", most_bytes)


def _is_plain(readings: Struct, most_bytes: int) -> bool:
    """Whether a quick look shows that these break no limit, as is usual for a whole city's."""
    if len(readings.fields) > MOST_ENTRIES_OF["google.protobuf.Struct.fields"]:
        return False
    return all(max(map(len, part), default=0) <= most_bytes // 4 for part in entries_of(readings))


def _check_one(value: Any, place: str, most_bytes: int) -> None:
    if isinstance(value, str):
        if (size := len(value.encode())) > most_bytes:
            raise InvalidInput(
                f"{place} has a text of {size:,} bytes, and the limit is {most_bytes:,}", place
            )
    elif hasattr(value, "ListFields"):
        _check(value, place, most_bytes)


def _large_entries(field: Any, entries: Any, most_bytes: int) -> Iterator[tuple[str, Any]]:
    """Those that may break a limit, each with its position. Most lists have none."""
    fewest_characters = most_bytes // 4  # A character takes up to four bytes.
    if field.message_type and field.message_type.GetOptions().map_entry:
        yield from (("", key) for key in entries if len(key) > fewest_characters)
        if field.message_type.fields_by_name["value"].type not in _REAL:
            yield from (("", one) for one in entries.values() if _size(one) > fewest_characters)
    elif field.message_type or field.type == field.TYPE_STRING:
        for position, entry in enumerate(entries):
            if _size(entry) > fewest_characters:
                yield f"[{position}]", entry


def _size(entry: Any) -> int:
    return len(entry) if isinstance(entry, str) else entry.ByteSize()
