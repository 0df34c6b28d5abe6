"""Large requests and answers, which take turns so that their memory is bounded."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pickle import PickleBuffer
from typing import Any

from optrule import Unavailable
from optrule_service.jobs.side_process import SideProcess
from optrule_service.rpc.admission import Lane
from optrule_service.rpc.callers import check_caller, current

#: A message is large past this size, which is above that of the SDK's chunks.
LARGE_BYTES = 3 << 19
WAITING_REQUEST_BYTES = 512 << 20
SENDING_BYTES = 128 << 20
WAITING_ANSWER_BYTES = 2 << 30
# gRPC copies an answer under the interpreter lock. Past this size that holds up a `Route` for
# milliseconds, so such answers keep a pace at which few calls meet one.
PACED_BYTES = 8 << 20
ANSWER_BYTES_A_SECOND = 32 << 20
_TOO_MANY_ANSWERS = "too many large answers are waiting; try again later, or ask for a rule `light`"


class Bulk:
    """An embedded server has no other caller to hold up, and so needs none of this."""

    def __init__(self, *, embedded: bool) -> None:
        self._process = None if embedded else SideProcess()
        self._requests = Lane(
            1, WAITING_REQUEST_BYTES, "too many large requests are waiting; try again later"
        )
        self._pacing = Lane(1, WAITING_ANSWER_BYTES, _TOO_MANY_ANSWERS)
        self._answers = Lane(SENDING_BYTES, WAITING_ANSWER_BYTES, _TOO_MANY_ANSWERS)
        self._next_answer = 0.0

    def read(self, reader: Callable[[Any], Any], request: bytes) -> Any:
        """`reader(request)`, in the side process if the request is large.

        Parsing holds the interpreter lock, and can take twenty times the request's memory.
        """
        if len(request) <= LARGE_BYTES or not self._process:
            return reader(request)
        with self._requests.turn(len(request)):
            try:
                return self._process.run(partial(reader, PickleBuffer(request)), check_caller)
            except OSError as error:
                raise Unavailable(
                    f"the process that reads large requests failed: {error}"
                ) from None

    def answer(self, pieces: Sequence[bytes]) -> bytes:
        """The pieces, joined. A large answer keeps its turn until gRPC has sent it."""
        size = sum(map(len, pieces))
        if size > LARGE_BYTES and self._process and current.call:
            if size > PACED_BYTES:
                self._keep_pace(size)
            turn = ExitStack()
            turn.enter_context(self._answers.turn(size))
            if not current.call.add_callback(turn.close):
                turn.close()
                check_caller()
        return b"".join(pieces)  # Python releases the interpreter lock for a large join.

    def _keep_pace(self, size: int) -> None:
        with self._pacing.turn(size):
            time.sleep(max(0.0, self._next_answer - time.monotonic()))
            self._next_answer = time.monotonic() + size / ANSWER_BYTES_A_SECOND

    def close(self) -> None:
        if self._process:
            self._process.close()
