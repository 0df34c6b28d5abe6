"""Names of rules, and references to their versions."""

import re
from dataclasses import dataclass

from optrule import InvalidInput
from optrule.util.checks import quoted

MAX_NAME = 200
MAX_REQUEST_ID = 128
_ALIAS = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,62}")
_VERSION = re.compile(r"0|[1-9][0-9]{0,8}")


@dataclass(frozen=True)
class Reference:
    """`NAME`, `NAME@VERSION` or `NAME@ALIAS`."""

    name: str
    version: int | None = None
    alias: str | None = None

    @classmethod
    def parse(cls, text: str) -> "Reference":
        name, at, pin = text.partition("@")
        check_name(name, "rule")
        if not at:
            return cls(name)
        if _VERSION.fullmatch(pin):
            return cls(name, version=int(pin))
        if _ALIAS.fullmatch(pin):
            return cls(name, alias=pin)
        raise InvalidInput(f"{quoted(pin)} is neither a version nor an alias", "rule")


def check_name(name: str, field: str, noun: str = "rule") -> None:
    if (
        not 0 < len(name) <= MAX_NAME
        or "@" in name
        or name != name.strip()
        or not name.isprintable()
    ):
        raise InvalidInput(
            f"a {noun}'s name is 1 to {MAX_NAME} printable characters, without '@' and without "
            f"spaces at its ends, not {quoted(name)}",
            field,
        )


def check_alias(alias: str) -> None:
    if not _ALIAS.fullmatch(alias):
        raise InvalidInput(
            f"an alias is a letter and up to 62 letters, digits, '-' or '_', not {quoted(alias)}",
            "alias",
        )


def check_request_id(request_id: str) -> None:
    if len(request_id) > MAX_REQUEST_ID or not request_id.isprintable():
        raise InvalidInput(
            f"a request id is up to {MAX_REQUEST_ID} printable characters", "request_id"
        )
