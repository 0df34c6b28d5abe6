"""What `Route` and a push read from their requests."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from google.protobuf.struct_pb2 import Value

from optrule import InvalidInput
from optrule.proto.wire import is_repeated
from optrule.util.checks import quoted
from optrule.v1 import routing_pb2 as pb
from optrule_service.rpc.flat_struct import entries_of

# A `Value` that is a number is this byte, and then a double.
_NUMBER_TAG = Value.NUMBER_VALUE_FIELD_NUMBER * 8 + 1
_ON_MISSING = {
    pb.ON_MISSING_UNSPECIFIED: "error",
    pb.ON_MISSING_ERROR: "error",
    pb.ON_MISSING_FALLBACK: "fallback",
}


def on_missing_of(request: pb.RouteRequest | pb.RouteBatchRequest) -> str:
    if choice := _ON_MISSING.get(request.on_missing):
        return choice
    raise InvalidInput(f"{request.on_missing} is no known on_missing", "on_missing")


def one_row(request: pb.RouteBatchRequest, row: int) -> pb.RouteRequest:
    """A row of a batch as a request of its own, without its readings."""
    single = pb.RouteRequest()
    for field, value in request.ListFields():
        own = single.DESCRIPTOR.fields_by_name.get(field.name)
        if own and is_repeated(own):
            getattr(single, field.name).extend(value)
        elif own:
            setattr(single, field.name, value[row % len(value)] if is_repeated(field) else value)
    return single


def lists_by_row(request: pb.RouteBatchRequest) -> dict[str, int]:
    """The lengths of a batch's lists that have one entry for all rows, or one for each."""
    single = pb.RouteRequest.DESCRIPTOR.fields_by_name
    return {
        field.name: len(value)
        for field, value in request.ListFields()
        if is_repeated(field) and not is_repeated(single[field.name])
    }


class RequestReadings(Mapping[str, Any]):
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


def all_readings(readings: Any) -> dict[str, Any]:
    """Every reading of a `Struct`. Most are numbers, and those are read all at once."""
    names, values = entries_of(readings)
    others = [at for at, value in enumerate(values) if len(value) != 9 or value[0] != _NUMBER_TAG]
    for at in others:
        values[at] = bytes(9)
    numbers = np.frombuffer(b"".join(values), [("tag", "u1"), ("number", "<f8")])["number"]
    found = dict(zip(names, numbers.tolist(), strict=True))
    one_by_one = RequestReadings(readings.fields)
    return found | {names[at]: one_by_one[names[at]] for at in others}
