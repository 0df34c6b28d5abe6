"""The errors that optrule raises, on the server and in the SDK alike."""


class OptruleError(Exception):
    """The base of all errors.

    Args:
        message: The cause, and the place.
        field: The path of the request field at fault, if there is one.
    """

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.field = field

    def __reduce__(self) -> tuple[type["OptruleError"], tuple[str, str]]:
        # Errors cross process borders, and the default would drop `field`.
        return type(self), (self.message, self.field)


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
