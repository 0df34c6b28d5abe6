"""The rule file: a rule in protobuf's JSON form, under a format version."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from google.protobuf import json_format

from optrule.errors import InvalidInput
from optrule.model.rule import Rule
from optrule.proto import wire
from optrule.proto.versions import FORMAT_VERSION, version_of
from optrule.v1 import rule_pb2

FORMAT = "optrule-rule"


def rule_text(rule: Rule) -> str:
    """The file's content. The same rule always gives the same text."""
    message = wire.encode(rule, rule_pb2.Rule)
    version = version_of(message)
    if version < 3 and message.training.periods:
        # No answer depends on them, so they are not worth a file that older readers refuse.
        message.training.ClearField("periods")
    fields = json_format.MessageToDict(message)
    # Protobuf's maps have no order.
    fields = json.loads(json.dumps(fields, sort_keys=True))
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
