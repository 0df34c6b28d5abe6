"""The OpenAPI document of the HTTP port, from the protos and their comments."""

import json
from collections.abc import Iterator
from typing import Any

from google.protobuf.descriptor_pb2 import (
    FieldDescriptorProto,
    FileDescriptorProto,
    FileDescriptorSet,
)

Schema = dict[str, Any]

SERVICES = ("optrule.v1.RuleService", "google.longrunning.Operations")
_WHOLE_NUMBER_AS_TEXT = {"type": ["string", "integer"], "format": "int64"}
_REAL = {"oneOf": [{"type": "number"}, {"enum": ["NaN", "Infinity", "-Infinity"]}]}
_SCALARS: dict[str, Schema] = {
    "TYPE_BOOL": {"type": "boolean"},
    "TYPE_BYTES": {"type": "string", "contentEncoding": "base64"},
    "TYPE_DOUBLE": _REAL,
    "TYPE_FLOAT": _REAL,
    "TYPE_INT32": {"type": "integer", "format": "int32"},
    "TYPE_SINT32": {"type": "integer", "format": "int32"},
    "TYPE_UINT32": {"type": "integer", "minimum": 0},
    "TYPE_INT64": _WHOLE_NUMBER_AS_TEXT,
    "TYPE_SINT64": _WHOLE_NUMBER_AS_TEXT,
    "TYPE_UINT64": _WHOLE_NUMBER_AS_TEXT,
    "TYPE_STRING": {"type": "string"},
}
# These messages have JSON forms of their own.
_WELL_KNOWN: dict[str, Schema] = {
    "google.protobuf.Any": {"type": "object", "properties": {"@type": {"type": "string"}}},
    "google.protobuf.Duration": {"type": "string", "examples": ["1.5s"]},
    "google.protobuf.Empty": {"type": "object"},
    "google.protobuf.Struct": {"type": "object"},
    "google.protobuf.Timestamp": {"type": "string", "format": "date-time"},
}
_ERROR = {
    "description": "An error, as the Connect protocol has it.",
    "type": "object",
    "required": ["code"],
    "properties": {
        "code": {"type": "string", "examples": ["invalid_argument"]},
        "message": {"type": "string"},
        "details": {"type": "array", "items": {"type": "object"}},
    },
}
_DEADLINE = {
    "name": "Connect-Timeout-Ms",
    "in": "header",
    "description": "The call's deadline, in milliseconds from now.",
    "schema": {"type": "integer"},
}
# The numbers by which a source location names the parts of a file, a message and a service.
_MESSAGES, _ENUMS, _SERVICES, _NESTED, _NESTED_ENUMS, _MEMBERS = 4, 5, 6, 3, 4, 2


def openapi(descriptors: bytes) -> str:
    """The document, for a serialized `FileDescriptorSet` with its imports and source info."""
    protos = _Protos(FileDescriptorSet.FromString(descriptors))
    paths = dict(path for service in SERVICES for path in protos.paths(service))
    document = {
        "openapi": "3.1.0",
        "info": {"title": "optrule", "version": "v1", "description": protos.comments[SERVICES[0]]},
        "paths": paths,
        "security": [{"bearer": []}, {}],
        "components": {
            "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"}},
            "parameters": {"deadline": _DEADLINE},
            "schemas": dict(sorted(protos.schemas.items())) | {"connect.Error": _ERROR},
        },
    }
    return json.dumps(document, indent=1) + "\n"


class _Protos:
    """Every message, enum and service by its full name, and the schemas that have been needed."""

    def __init__(self, files: FileDescriptorSet) -> None:
        self.schemas: dict[str, Schema] = {}
        self.comments: dict[str, str] = {}
        self._parts: dict[str, Any] = {}
        for file in files.file:
            found = {tuple(at.path): at.leading_comments for at in file.source_code_info.location}
            for name, path, part in _parts_of(file):
                self._parts[name] = part
                # Google's comments are Google's text, and may change with its package.
                is_ours = file.package == "optrule.v1"
                self.comments[name] = " ".join(found.get(path, "").split()) if is_ours else ""

    def paths(self, service: str) -> Iterator[tuple[str, Schema]]:
        for method in self._parts[service].method:
            if method.client_streaming or method.server_streaming:
                continue
            request, response = map(self._reference, (method.input_type, method.output_type))
            error = {"$ref": "#/components/schemas/connect.Error"}
            operation = {
                "operationId": method.name,
                "tags": [service],
                "parameters": [{"$ref": "#/components/parameters/deadline"}],
                "requestBody": {"required": True, **_as_json(request)},
                "responses": {
                    "200": {"description": "The answer.", **_as_json(response)},
                    "default": {"description": "An error.", **_as_json(error)},
                },
            }
            described = self._described(operation, f"{service}.{method.name}")
            yield f"/{service}/{method.name}", {"post": described}

    def _reference(self, type_name: str) -> Schema:
        name = type_name.removeprefix(".")
        if name in _WELL_KNOWN:
            return _WELL_KNOWN[name]
        if name not in self.schemas:
            self.schemas[name] = {}  # A message may hold itself, as a tree does.
            self.schemas[name] = self._described(self._schema(name), name)
        return {"$ref": f"#/components/schemas/{name}"}

    def _schema(self, name: str) -> Schema:
        part = self._parts[name]
        if hasattr(part, "value"):
            return {"type": "string", "enum": [value.name for value in part.value]}
        properties = {
            field.json_name: self._described(self._field(field), f"{name}.{field.name}")
            for field in part.field
        }
        return {"type": "object", "properties": properties}

    def _field(self, field: FieldDescriptorProto) -> Schema:
        part = self._parts.get(field.type_name.removeprefix("."))
        if hasattr(part, "field") and part.options.map_entry:
            return {"type": "object", "additionalProperties": self._field(part.field[1])}
        one = self._reference(field.type_name) if part else _SCALARS[field.Type.Name(field.type)]
        return {"type": "array", "items": one} if field.label == field.LABEL_REPEATED else one

    def _described(self, schema: Schema, name: str) -> Schema:
        return {"description": self.comments[name], **schema} if self.comments[name] else schema


def _parts_of(file: FileDescriptorProto) -> Iterator[tuple[str, tuple[int, ...], Any]]:
    """Each part of a file, with its full name and the path by which a source location names it."""

    def below(prefix: str, path: tuple[int, ...], parts: Any) -> Iterator[Any]:
        for position, part in enumerate(parts):
            name = f"{prefix}.{part.name}"
            here = (*path, position)
            yield name, here, part
            members = getattr(part, "field", None) or getattr(part, "method", ())
            yield from below(name, (*here, _MEMBERS), members)
            yield from below(name, (*here, _NESTED), getattr(part, "nested_type", ()))
            yield from below(name, (*here, _NESTED_ENUMS), getattr(part, "enum_type", ()))

    yield from below(file.package, (_MESSAGES,), file.message_type)
    yield from below(file.package, (_ENUMS,), file.enum_type)
    yield from below(file.package, (_SERVICES,), file.service)


def _as_json(schema: Schema) -> Schema:
    return {"content": {"application/json": {"schema": schema}}}
