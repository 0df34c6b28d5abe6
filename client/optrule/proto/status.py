"""Errors as `google.rpc.Status`, and back: the one place that knows their codes."""

import re

from google.rpc import code_pb2, error_details_pb2, status_pb2

from optrule import errors

# gRPC drops trailers past 8 kB, and these hold the text three times, once percent-encoded.
MAX_TEXT_BYTES = 1000
DOMAIN = "optrule"

_CODES = {
    errors.InvalidInput: code_pb2.INVALID_ARGUMENT,
    errors.NotFound: code_pb2.NOT_FOUND,
    errors.FailedPrecondition: code_pb2.FAILED_PRECONDITION,
    errors.LimitExceeded: code_pb2.RESOURCE_EXHAUSTED,
    errors.Unauthenticated: code_pb2.UNAUTHENTICATED,
    errors.PermissionDenied: code_pb2.PERMISSION_DENIED,
    errors.Unavailable: code_pb2.UNAVAILABLE,
    errors.DeadlineExceeded: code_pb2.DEADLINE_EXCEEDED,
    errors.Cancelled: code_pb2.CANCELLED,
    errors.OptruleError: code_pb2.ABORTED,
}
_CLASSES = {int(code): cls for cls, code in _CODES.items()}


def to_status(error: Exception) -> status_pb2.Status:
    """The status for an error. One that is not ours is a bug, and its text stays in the log."""
    if not isinstance(error, errors.OptruleError):
        text = f"internal error ({type(error).__name__}); the server's log has the details"
        return status_pb2.Status(code=code_pb2.INTERNAL, message=text)
    code = next(code for cls, code in _CODES.items() if isinstance(error, cls))
    status = status_pb2.Status(code=code, message=_clipped(error.message))
    if error.field:
        request = error_details_pb2.BadRequest()
        request.field_violations.add(field=_clipped(error.field), description=status.message)
        status.details.add().Pack(request)
    if error.reason:
        info = error_details_pb2.ErrorInfo(
            reason=error.reason, domain=DOMAIN, metadata=error.metadata
        )
        status.details.add().Pack(info)
    return status


def from_status(status: status_pb2.Status) -> errors.OptruleError:
    request = error_details_pb2.BadRequest()
    found = any(detail.Unpack(request) for detail in status.details) and request.field_violations
    field = request.field_violations[0].field if found else ""
    info = error_details_pb2.ErrorInfo()
    if any(detail.Unpack(info) and info.domain == DOMAIN for detail in status.details):
        reason, metadata = info.reason, dict(info.metadata)
    else:
        reason, metadata = _reason_from_a_released_server(status.message)
    return _CLASSES.get(status.code, errors.OptruleError)(status.message, field, reason, metadata)


def _reason_from_a_released_server(text: str) -> tuple[str, dict[str, str]]:
    """Servers of version 0.1.0 send no `ErrorInfo`, so their reasons are found by their words.

    This is the only place that reads the text of one of our errors. These words are those that
    were released, and must stay as they are when today's messages change.
    """
    if text.endswith("the server's --max-answer-mb; send fewer rows at a time"):
        return errors.ANSWER_TOO_LARGE, {}
    if text.endswith("give such edges a default cost (--default-cost)"):
        return errors.NEEDS_DEFAULT_COST, {}
    if row := re.match(r"row (\d+): ", text):
        return errors.BAD_ROW, {"row": row[1]}
    return "", {}


def _clipped(text: str) -> str:
    encoded = text.encode(errors="replace")
    dots = "..." if len(encoded) > MAX_TEXT_BYTES else ""
    return encoded[:MAX_TEXT_BYTES].decode(errors="ignore") + dots
