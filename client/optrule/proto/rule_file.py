"""The rule file: a rule in protobuf's JSON form, under a format version."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from google.protobuf import json_format

from optrule.errors import InvalidInput
from optrule.model.rule import Rule
from optrule.proto import wire
from optrule.v1 import rule_pb2

FORMAT = "optrule-rule"
FORMAT_VERSION = 2
# For each message that has grown since version 1, the last field that it had then.
_LAST_OF_VERSION_1 = {
    "Edge": 5,
    "Evaluation": 10,
    "Leaf": 4,
    "Linear": 2,
    "Options": 14,
    "Problem": 3,
    "Rule": 8,
    "Selection": 3,
    "ShortestPath": 4,
    "Solution": 2,
    "Term": 2,
}


def rule_text(rule: Rule) -> str:
    """The file's content. The same rule always gives the same text."""
    message = wire.encode(rule, rule_pb2.Rule)
    fields = json_format.MessageToDict(message)
    # Protobuf's maps have no order.
    fields = json.loads(json.dumps(fields, sort_keys=True))
    # The oldest version that holds the rule, so that as many readers as possible can open it.
    version = 1 if _fits_version_1(message) else FORMAT_VERSION
    document = {"format": FORMAT, "formatVersion": version, "rule": fields}
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"


def write_rule(rule: Rule, path: str | PathLike[str]) -> None:
    Path(path).write_bytes(rule_text(rule).encode())


def read_rule(path: str | PathLike[str]) -> Rule:
    try:
        return _parse(Path(path).read_bytes())
    except OSError as error:
        raise InvalidInput(f"{path}: {error.strerror}", "path") from None
    except InvalidInput as error:
        place = f" (at {error.field})" if error.field else ""
        raise InvalidInput(f"{path}: {error}{place}", error.field) from None


def _fits_version_1(message: Any) -> bool:
    for field, value in message.ListFields():
        if field.number > _LAST_OF_VERSION_1.get(message.DESCRIPTOR.name, field.number):
            return False
        nested = field.message_type and not field.message_type.GetOptions().map_entry
        if nested and not all(map(_fits_version_1, value if wire.is_repeated(field) else [value])):
            return False
    return True


def _parse(content: bytes) -> Rule:
    try:
        document = json.loads(content)  # from bytes, it also reads UTF-16 and skips a mark
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"not a rule file, as it is not JSON: {error}") from None
    _check_format(document)
    try:
        message = json_format.ParseDict(document["rule"], rule_pb2.Rule())
    except json_format.ParseError as error:
        raise InvalidInput(str(error).partition("\n")[0][:300]) from None
    rule: Rule = wire.decode(message, "rule")
    return rule


def _check_format(document: Any) -> None:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InvalidInput(f'not a rule file, as it lacks "format": "{FORMAT}"')
    version = document.get("formatVersion")
    if type(version) is not int or version < 1:
        raise InvalidInput('"formatVersion" must be a whole number of at least 1')
    if version > FORMAT_VERSION:
        raise InvalidInput(
            f"the file has format version {version}, and this optrule reads up to version "
            f"{FORMAT_VERSION}; upgrade optrule"
        )
    if not isinstance(document.get("rule"), dict):
        raise InvalidInput('the file has no object "rule"')
