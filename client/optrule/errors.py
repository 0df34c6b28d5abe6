"""The errors that optrule raises, on the server and in the SDK alike."""

from collections.abc import Mapping
from typing import Any

#: The reason of an answer that is too large to send. Fewer rows at a time would fit.
ANSWER_TOO_LARGE = "ANSWER_TOO_LARGE"
#: The reason of an error that default costs for the edges would mend.
NEEDS_DEFAULT_COST = "NEEDS_DEFAULT_COST"
#: The reason of an error in one row of a batch. Its `metadata` has the "row", counted from 1.
BAD_ROW = "BAD_ROW"
#: The reason of a push that comes too soon after others. It may be sent again after a pause.
TOO_MANY_PUSHES = "TOO_MANY_PUSHES"


class OptruleError(Exception):
    """The base of all errors.

    Args:
        message: The cause, and the place.
        field: The path of the request field at fault, if there is one.
        reason: A constant by which a program can tell this cause from others, if it has one.
        metadata: The facts that go with that reason.
    """

    def __init__(
        self,
        message: str,
        field: str = "",
        reason: str = "",
        metadata: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.field = field
        self.reason = reason
        self.metadata = dict(metadata or {})

    def __reduce__(self) -> tuple[type["OptruleError"], tuple[Any, ...]]:
        # Errors cross process borders, and the default would keep only the message.
        return type(self), (self.message, self.field, self.reason, self.metadata)


class InvalidInput(OptruleError, ValueError):
    """The request or file is wrong, and will be wrong again."""


class NotFound(OptruleError, LookupError):
    """There is no such rule, version, alias, scenario set or operation."""


class FailedPrecondition(OptruleError):
    """The request is well formed, but the state of things forbids it."""


class LimitExceeded(OptruleError):
    """The request is past a limit, which the message names."""


class Unauthenticated(OptruleError):
    """The token is missing or wrong."""


class PermissionDenied(OptruleError):
    """The token does not allow this call."""


class Unavailable(OptruleError):
    """The server or its store cannot be reached just now."""


class DeadlineExceeded(OptruleError):
    """The call's deadline passed."""


class Cancelled(OptruleError):
    """The work was cancelled."""


def in_row(error: OptruleError, row: int) -> OptruleError:
    """The error as that of one row of a batch. If it has a row already, this one replaces it."""
    cause = error.message
    if error.reason == BAD_ROW:
        cause = cause.removeprefix(f"row {error.metadata['row']}: ")
    return type(error)(f"row {row}: {cause}", "scenarios", BAD_ROW, {"row": str(row)})
