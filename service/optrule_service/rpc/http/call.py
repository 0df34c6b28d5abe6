"""An HTTP request as a call, and running the work for it on a thread."""

import asyncio
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextvars import copy_context
from typing import TypeVar

from aiohttp import web

from optrule import DeadlineExceeded, InvalidInput
from optrule_service.rpc.callers import Call

T = TypeVar("T")

TIMEOUT_HEADER = "Connect-Timeout-Ms"
_NO_DEADLINE_SECONDS = 1e9
# The attributes of a certificate's subject as gRPC spells them, so that the audit trail agrees.
_SHORT_NAMES = {
    "commonName": "CN",
    "countryName": "C",
    "domainComponent": "DC",
    "localityName": "L",
    "organizationName": "O",
    "organizationalUnitName": "OU",
    "stateOrProvinceName": "ST",
    "userId": "UID",
}


class HttpCall(Call):
    """It starts on the event loop, where it may not wait.

    Attributes:
        advice: For the header `optrule-advice`, if there is any.
    """

    def __init__(self, request: web.Request) -> None:
        self.may_wait = False
        self.advice = ""
        self._request = request
        self._certificate = request.get_extra_info("peercert")
        self._deadline = time.monotonic() + _NO_DEADLINE_SECONDS
        self._has_ended = False
        self._callbacks: list[Callable[[], None]] = []
        self._lock = threading.Lock()

    def read_deadline(self) -> None:
        if (text := self._request.headers.get(TIMEOUT_HEADER)) is not None:
            if not (text.isascii() and text.isdecimal() and len(text) <= 10):
                raise InvalidInput(f"{TIMEOUT_HEADER} must be a whole number of up to 10 digits")
            self._deadline = time.monotonic() + int(text) / 1000

    def authorization(self) -> str:
        return self._request.headers.get("Authorization", "")

    def subjects(self) -> Sequence[str]:
        if not self._certificate:
            return ()
        parts = (
            "+".join(f"{_SHORT_NAMES.get(key, key)}={_escaped(value)}" for key, value in part)
            for part in reversed(self._certificate["subject"])
        )
        return [",".join(parts)]

    def is_active(self) -> bool:
        return not self._has_ended and self.time_remaining() > 0

    def time_remaining(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def add_callback(self, callback: Callable[[], None]) -> bool:
        with self._lock:
            if not self._has_ended:
                self._callbacks.append(callback)
            return not self._has_ended

    def advise(self, advice: str) -> None:
        self.advice = advice

    def close(self) -> None:
        """The answer has been sent, or the caller has gone."""
        with self._lock:
            self._has_ended = True
        for callback in self._callbacks:
            callback()

    async def on_thread(self, threads: Executor, work: Callable[[], T]) -> T:
        """Past the deadline the caller is told so at once, and the work finds out when it asks."""
        self.may_wait = True
        running = asyncio.get_running_loop().run_in_executor(threads, copy_context().run, work)
        try:
            async with asyncio.timeout(self.time_remaining()) as limit:
                return await running
        except TimeoutError:
            if not limit.expired():
                raise
            raise DeadlineExceeded("the deadline passed") from None


def _escaped(value: str) -> str:
    return "".join(f"\\{letter}" if letter in ',+"\\<>;' else letter for letter in value)
