"""Dataclasses to protobuf messages and back.

A dataclass and its message have the same name and the same field names, so one pair of functions
serves all. An enum value `SHAPE_PER_NODE` is the text "per-node". A message that is only a oneof
called `kind`, such as `Problem`, stands for whichever class it holds.
"""

import dataclasses
from collections.abc import Mapping
from datetime import UTC
from functools import cache
from typing import Any, TypeVar

from google.protobuf.descriptor import EnumDescriptor, FieldDescriptor
from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message
from google.protobuf.struct_pb2 import Struct

from optrule.errors import InvalidInput, NotFound, OptruleError
from optrule.model.options import Options
from optrule.model.problems.network import Edge, OnNetwork
from optrule.model.rule import Rule
from optrule.model.scenarios import Scenarios
from optrule.model.tree import Leaf
from optrule.proto.classes import CLASSES
from optrule.proto.networks import FIELDS as NETWORK_FIELDS
from optrule.proto.networks import Networks, attach, packed
from optrule.proto.scenarios import fill_scenarios, read_scenarios
from optrule.proto.status import from_status, to_status
from optrule.v1 import options_pb2, problems_pb2, rule_pb2, scenarios_pb2, tree_pb2

M = TypeVar("M", bound=Message)

# The first kinds of message recur within one rule, and the second kinds between rules. Equal ones
# are decoded once.
_RECURRING = (problems_pb2.Solution, tree_pb2.Question)
_FIGURES = (rule_pb2.MeanCosts, rule_pb2.Reading, tree_pb2.Term)
# These shapes are fields of their own, as older clients refuse enum values that they do not know.
_SWITCHED_SHAPES = {"detours": "a card of detours", "signs": "a rule of signs"}


def encode(value: object, message_type: type[M]) -> M:
    """The message for a dataclass."""
    message = message_type()
    fill(message, value)
    return message


def decode(message: Message, path: str = "", networks: Networks | None = None) -> Any:
    """The dataclass for a message.

    Args:
        message: The message.
        path: Its place in a request, for errors.
        networks: Where to find a network that the message names, and to share one that it holds.
    """
    return _Reader(networks or Networks()).read(message, path)


def fill(message: Any, value: Any) -> None:
    """Write a dataclass into a message, such as a request's field, which saves a copy."""
    message.SetInParent()
    if message.DESCRIPTOR.full_name == "google.protobuf.Timestamp":
        message.FromDatetime(value)
    elif isinstance(message, Struct):
        message.update(value)
    elif isinstance(value, OptruleError):
        message.CopyFrom(to_status(value))
    elif isinstance(value, Scenarios):
        fill_scenarios(message, value)
        if value.feed:
            fill(message.feed, value.feed)
    elif "kind" in message.DESCRIPTOR.oneofs_by_name:
        fill(getattr(message, _case_for(message, value)), value)
    else:
        parts = _parts_of(value)
        if isinstance(value, OnNetwork):
            attach(message, packed(parts.pop("edges")).content)
        for name, part in parts.items():
            if part is not None:
                _fill_field(message, message.DESCRIPTOR.fields_by_name[name], part)


def _parts_of(value: Any) -> dict[str, Any]:
    parts = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, Rule) and value.signs:
        del parts["tree"]
    return _as_sent(parts) if isinstance(value, Options) else parts


def _as_sent(options: dict[str, Any]) -> dict[str, Any]:
    """The fields of `Options` as its message has them."""
    if options["depth"] == "auto":
        options |= {"depth": None, "auto_depth": True}
    if options["shape"] in _SWITCHED_SHAPES:
        options |= {"shape": None, options["shape"]: True}
    if options["min_leaf"] == 1:
        del options["min_leaf"]  # so that a rule without it still fits a file of version 1
    return options


def _as_received(options: dict[str, Any]) -> dict[str, Any]:
    if options.pop("auto_depth", False):
        options["depth"] = "auto"
    for shape, noun in _SWITCHED_SHAPES.items():
        if options.pop(shape) and options.setdefault("shape", shape) != shape:
            raise InvalidInput(f"{noun} has no other shape; leave shape out", "shape")
    return options


def _with_usual_route(rule: dict[str, Any]) -> dict[str, Any]:
    """A rule of signs travels without its tree, which is one leaf with the fixed solution."""
    if not rule["signs"] or "tree" in rule:
        return rule
    if "fixed" not in rule:
        raise InvalidInput("a rule with signs needs the usual route as its fixed one", "fixed")
    return rule | {"tree": Leaf(rule["fixed"])}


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
    elif is_repeated(field) and field.message_type:
        for part in value:
            fill(target.add(), part)
    elif is_repeated(field):
        target.extend(value)
    elif field.message_type:
        fill(target, value)
    elif field.enum_type:
        setattr(message, field.name, _prefix(field.enum_type) + value.upper().replace("-", "_"))
    else:
        setattr(message, field.name, value)


class _Reader:
    """Reads one message. What recurs in it, or is in its network already, is in memory once."""

    def __init__(self, networks: Networks) -> None:
        self._networks = networks
        self._edges: Mapping[str, Edge] = {}
        self._seen: dict[tuple[type, bytes], Any] = {}

    def read(self, message: Any, path: str) -> Any:
        try:
            if not isinstance(message, _RECURRING + _FIGURES):
                return self._message(message)
            seen = self._networks.figures if isinstance(message, _FIGURES) else self._seen
            key = type(message), message.SerializeToString()
            return seen.get(key) or seen.setdefault(key, self._message(message))
        except (InvalidInput, NotFound) as error:
            error.field = ".".join(part for part in (path, error.field) if part)
            raise

    def _message(self, message: Any) -> Any:
        descriptor = message.DESCRIPTOR
        if descriptor.full_name == "google.protobuf.Timestamp":
            return _read_time(message)
        if isinstance(message, Struct):
            return MessageToDict(message)
        if descriptor.full_name == "google.rpc.Status":
            return from_status(message)
        if isinstance(message, scenarios_pb2.Scenarios):
            feed = self.read(message.feed, "feed") if message.HasField("feed") else None
            return read_scenarios(message, feed)
        if "kind" in descriptor.oneofs_by_name:
            if case := message.WhichOneof("kind"):
                return self.read(getattr(message, case), case)
            cases = ", ".join(field.name for field in descriptor.fields)
            raise InvalidInput(f"a {descriptor.name.lower()} must be one of {cases}")
        return _build(CLASSES[descriptor.name], self._parts(message))

    def _parts(self, message: Any) -> dict[str, Any]:
        fields = [field for field in message.DESCRIPTOR.fields if _is_set(message, field)]
        parts: dict[str, Any] = {}
        if {"network", "edges"} <= set(message.DESCRIPTOR.fields_by_name):
            parts["edges"] = network = self._networks.of(message).network
            self._edges = network.by_id
            fields = [field for field in fields if field.name not in ("network", *NETWORK_FIELDS)]
        parts |= {field.name: self._field(getattr(message, field.name), field) for field in fields}
        if isinstance(message, rule_pb2.Rule):
            return _with_usual_route(parts)
        return _as_received(parts) if isinstance(message, options_pb2.Options) else parts

    def _field(self, value: Any, field: Any) -> Any:
        if _is_map(field):
            return dict(sorted(value.items()))
        if is_repeated(field) and field.message_type:
            return tuple(self.read(part, f"{field.name}[{i}]") for i, part in enumerate(value))
        if field.type == field.TYPE_STRING:
            return tuple(map(self._text, value)) if is_repeated(field) else self._text(value)
        if is_repeated(field):
            return tuple(value)
        if field.message_type:
            return self.read(value, field.name)
        return _read_enum(value, field) if field.enum_type else value

    def _text(self, text: str) -> str:
        return edge.id if (edge := self._edges.get(text)) else text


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


def _read_enum(number: int, field: Any) -> str:
    if number not in field.enum_type.values_by_number:
        raise InvalidInput(f"{number} is no known {field.name}", field.name)
    name = field.enum_type.values_by_number[number].name
    return name.removeprefix(_prefix(field.enum_type)).lower().replace("_", "-")


def _read_time(message: Any) -> Any:
    try:
        return message.ToDatetime(UTC)
    except ValueError as error:
        raise InvalidInput(str(error)) from None


def is_repeated(field: Any) -> bool:
    """protobuf 5 has only `label`, and 7 only `is_repeated`."""
    try:
        return field.is_repeated
    except AttributeError:
        return field.label == field.LABEL_REPEATED


@cache
def _is_map(field: FieldDescriptor) -> bool:
    return field.message_type is not None and field.message_type.GetOptions().map_entry


def _prefix(enum: EnumDescriptor) -> str:
    return enum.values_by_number[0].name.removesuffix("UNSPECIFIED")
