"""Whether anybody still waits for the work at hand. gRPC would let a handler run on regardless."""

import threading

import grpc

from optrule import Cancelled, DeadlineExceeded


class _Current(threading.local):
    """The call that this thread serves, for code that is far from the servicer."""

    context: grpc.ServicerContext | None = None


current = _Current()


def check_caller(context: grpc.ServicerContext | None = None) -> None:
    """Raise if the caller of this call, by default this thread's, has gone."""
    context = context or current.context
    if context and not context.is_active():
        # The caller's clock runs out a moment before ours does, and it then cancels.
        if context.time_remaining() < 0.05:
            raise DeadlineExceeded("the deadline passed")
        raise Cancelled("the caller cancelled")
