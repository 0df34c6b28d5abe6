"""Dataclasses to protobuf messages and back.

A dataclass and its message have the same name and the same field names, so one pair of functions
serves all. An enum value `SHAPE_PER_NODE` is the text "per-node". A message that is only a oneof
called `kind`, such as `Problem`, stands for whichever class it holds.
"""

import dataclasses
from datetime import UTC
from functools import cache
from typing import Any, TypeVar

import numpy as np
from google.protobuf.descriptor import EnumDescriptor, FieldDescriptor
from google.protobuf.message import Message

from optrule.errors import InvalidInput, OptruleError
from optrule.model.options import Options
from optrule.model.problems.network import Network, OnNetwork
from optrule.model.scenarios import Scenarios
from optrule.proto.classes import CLASSES
from optrule.proto.status import from_status, to_status
from optrule.util.checks import check_ids
from optrule.v1 import options_pb2, problems_pb2, scenarios_pb2

M = TypeVar("M", bound=Message)


def encode(value: object, message_type: type[M]) -> M:
    """The message for a dataclass."""
    message = message_type()
    fill(message, value)
    return message


def decode(message: Message, path: str = "") -> Any:
    """The dataclass for a message. `path` is the message's place in a request, for errors."""
    try:
        return _read(message)
    except InvalidInput as error:
        error.field = ".".join(part for part in (path, error.field) if part)
        raise


def fill(message: Any, value: Any) -> None:
    """Write a dataclass into a message, such as a request's field, which saves a copy."""
    message.SetInParent()
    if message.DESCRIPTOR.full_name == "google.protobuf.Timestamp":
        message.FromDatetime(value)
    elif isinstance(value, OptruleError):
        message.CopyFrom(to_status(value))
    elif isinstance(value, Scenarios):
        _fill_scenarios(message, value)
    elif "kind" in message.DESCRIPTOR.oneofs_by_name:
        fill(getattr(message, _case_for(message, value)), value)
    else:
        parts = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        if isinstance(value, Options):
            parts = _as_sent(parts)
        elif isinstance(value, OnNetwork):
            _fill_places(message, value.network)
        for name, part in parts.items():
            if part is not None:
                _fill_field(message, message.DESCRIPTOR.fields_by_name[name], part)


def _as_sent(options: dict[str, Any]) -> dict[str, Any]:
    """The fields of `Options` as its message has them."""
    if options["depth"] == "auto":
        options |= {"depth": None, "auto_depth": True}
    if options["shape"] == "detours":
        options |= {"shape": None, "detours": True}
    if options["min_leaf"] == 1:
        del options["min_leaf"]  # so that a rule without it still fits a file of version 1
    return options


def _as_received(options: dict[str, Any]) -> dict[str, Any]:
    if options.pop("auto_depth", False):
        options["depth"] = "auto"
    if options.pop("detours") and options.setdefault("shape", "detours") != "detours":
        raise InvalidInput("a card of detours has no other shape; leave shape out", "shape")
    return options


def _fill_places(message: Any, network: Network) -> None:
    message.zones.extend(sorted(network.zones))
    for node, (x, y) in sorted(network.places.items()):
        message.places.add(node=node, x=x, y=y)


def _case_for(message: Any, value: object) -> str:
    for field in message.DESCRIPTOR.fields:
        if isinstance(value, CLASSES[field.message_type.name]):
            return field.name
    what = message.DESCRIPTOR.name.lower()
    raise InvalidInput(f"a {type(value).__name__} is no {what} that can be sent or saved", what)


def _fill_field(message: Any, field: Any, value: Any) -> None:
    target = getattr(message, field.name)
    if _is_map(field):
        target.update(value)
    elif field.is_repeated and field.message_type:
        for part in value:
            fill(target.add(), part)
    elif field.is_repeated:
        target.extend(value)
    elif field.message_type:
        fill(target, value)
    elif field.enum_type:
        setattr(message, field.name, _prefix(field.enum_type) + value.upper().replace("-", "_"))
    else:
        setattr(message, field.name, value)


def _read(message: Any) -> Any:
    descriptor = message.DESCRIPTOR
    if descriptor.full_name == "google.protobuf.Timestamp":
        return _read_time(message)
    if descriptor.full_name == "google.rpc.Status":
        return from_status(message)
    if isinstance(message, scenarios_pb2.Scenarios):
        return _read_scenarios(message)
    if "kind" in descriptor.oneofs_by_name:
        if case := message.WhichOneof("kind"):
            return decode(getattr(message, case), case)
        cases = ", ".join(field.name for field in descriptor.fields)
        raise InvalidInput(f"a {descriptor.name.lower()} must be one of {cases}")
    if isinstance(message, problems_pb2.Place):
        return message.node, (message.x, message.y)
    parts = {f.name: _read_field(message, f) for f in descriptor.fields if _is_set(message, f)}
    if isinstance(message, options_pb2.Options):
        parts = _as_received(parts)
    elif "edges" in parts:
        places, zones = dict(parts.pop("places")), parts.pop("zones")
        parts["edges"] = Network(parts["edges"], places=places, zones=zones)
    return _build(CLASSES[descriptor.name], parts)


def _build(cls: Any, parts: dict[str, Any]) -> Any:
    for field in dataclasses.fields(cls):
        required = field.default is field.default_factory is dataclasses.MISSING
        if required and field.name not in parts:
            raise InvalidInput(f"{cls.__name__} needs the field {field.name}", field.name)
    return cls(**parts)


def _is_set(message: Any, field: Any) -> bool:
    if field.has_presence:
        return message.HasField(field.name)
    return not field.enum_type or getattr(message, field.name) != 0


def _read_field(message: Any, field: Any) -> Any:
    value = getattr(message, field.name)
    if _is_map(field):
        return dict(sorted(value.items()))
    if field.is_repeated and field.message_type:
        return tuple(decode(part, f"{field.name}[{i}]") for i, part in enumerate(value))
    if field.is_repeated:
        return tuple(value)
    if field.message_type:
        return decode(value, field.name)
    if field.enum_type:
        if value not in field.enum_type.values_by_number:
            raise InvalidInput(f"{value} is no known {field.name}", field.name)
        name = field.enum_type.values_by_number[value].name
        return name.removeprefix(_prefix(field.enum_type)).lower().replace("_", "-")
    return value


def _read_time(message: Any) -> Any:
    try:
        return message.ToDatetime(UTC)
    except ValueError as error:
        raise InvalidInput(str(error)) from None


@cache
def _is_map(field: FieldDescriptor) -> bool:
    return field.message_type is not None and field.message_type.GetOptions().map_entry


def _prefix(enum: EnumDescriptor) -> str:
    return enum.values_by_number[0].name.removesuffix("UNSPECIFIED")


def _fill_scenarios(message: scenarios_pb2.Scenarios, scenarios: Scenarios) -> None:
    message.numbers.columns.extend(scenarios.columns)
    # Packed doubles are the array's own bytes, so no Python float need be made for each cell.
    cells = scenarios.values.astype("<f8", copy=False).reshape(-1)
    message.numbers.MergeFromString(b"".join([b"\x12", _varint(cells.nbytes), cells.data]))
    for name, values in scenarios.text.items():
        message.text.add(name=name, values=values)
    if scenarios.timestamps is not None:
        times = np.datetime_as_string(scenarios.timestamps).tolist()
        message.timestamps.extend("" if time == "NaT" else time for time in times)
    if scenarios.weights is not None:
        message.weights.extend(scenarios.weights.tolist())
    message.meta.extend(scenarios.meta)
    if scenarios.feed:
        fill(message.feed, scenarios.feed)


def _varint(number: int) -> bytes:
    rest, low = divmod(number, 128)
    return bytes([low | 128]) + _varint(rest) if rest else bytes([low])


def _read_scenarios(message: scenarios_pb2.Scenarios) -> Scenarios:
    text = {column.name: tuple(column.values) for column in message.text}
    check_ids([column.name for column in message.text], "column", "text")
    other_rows = max(len(message.timestamps), len(message.weights), *map(len, text.values()))
    timestamps: Any = list(message.timestamps) or None
    try:
        return Scenarios(
            tuple(message.numbers.columns),
            _read_matrix(message.numbers, other_rows),
            text=text,
            timestamps=timestamps,
            weights=np.array(message.weights) if message.weights else None,
            meta=tuple(message.meta),
            feed=decode(message.feed, "feed") if message.HasField("feed") else None,
        )
    except InvalidInput as error:
        if error.field in ("columns", "values"):
            error.field = f"numbers.{error.field}"
        raise


def _read_matrix(matrix: scenarios_pb2.Matrix, other_rows: int) -> Any:
    count, width = len(matrix.values), len(matrix.columns)
    if not count and not width:
        return np.empty((other_rows, 0))
    if not width or count % width:
        raise InvalidInput(
            f"rows of unequal length: {count} values do not fill rows of {width} columns", "values"
        )
    matrix.DiscardUnknownFields()
    packed = matrix.SerializeToString()  # the doubles are the last field
    cells = np.frombuffer(packed, dtype="<f8", offset=len(packed) - 8 * count)
    return cells.reshape(-1, width).copy()  # aligned and writable
