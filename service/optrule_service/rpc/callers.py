"""A call as the servicers see it, whether it came over gRPC or over HTTP."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from optrule import Cancelled, DeadlineExceeded


class Call(ABC):
    """What a transport tells of one call.

    Attributes:
        may_wait: False while the call runs on a thread that other calls share. A servicer must
            then answer from memory, or raise `WouldWait`.
    """

    __slots__ = ()
    may_wait = True

    @abstractmethod
    def authorization(self) -> str:
        """The header of that name, or ""."""

    @abstractmethod
    def subjects(self) -> Sequence[str]:
        """The subject of the caller's certificate, if it has one."""

    @abstractmethod
    def is_active(self) -> bool:
        """Whether the caller still waits for the answer."""

    @abstractmethod
    def time_remaining(self) -> float:
        """The seconds until the deadline. Without one, it is a very large number."""

    @abstractmethod
    def add_callback(self, callback: Callable[[], None]) -> bool:
        """Have it called when the call has ended. False says that it has ended already."""

    @abstractmethod
    def advise(self, advice: str) -> None:
        """Send the header `optrule-advice`, ahead of an answer that the caller may refuse."""


class WouldWait(Exception):
    """The call has done nothing yet, and must run again on a thread of its own."""


class _Current(threading.local):
    """The call that this thread serves, for code that is far from the servicer."""

    call: Call | None = None


current = _Current()


def check_caller(call: Call | None = None) -> None:
    """Raise if the caller of this call, by default this thread's, has gone.

    Neither transport stops a handler whose caller has gone, so long work must ask.
    """
    call = call or current.call
    if call and not call.is_active():
        # The caller's clock runs out a moment before ours does, and it then cancels.
        if call.time_remaining() < 0.05:
            raise DeadlineExceeded("the deadline passed")
        raise Cancelled("the caller cancelled")
