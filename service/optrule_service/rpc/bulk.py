"""Large requests and answers, which take turns so that their memory is bounded."""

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


class Bulk:
    """An embedded server has no other caller to hold up, and so needs no side process."""

    def __init__(self, *, embedded: bool) -> None:
        self._process = None if embedded else SideProcess()
        self._requests = Lane(
            1, WAITING_REQUEST_BYTES, "too many large requests are waiting; try again later"
        )
        self._answers = Lane(
            SENDING_BYTES,
            WAITING_ANSWER_BYTES,
            "too many large answers are waiting; try again later, or ask for a rule `light`",
        )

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
        if size > LARGE_BYTES and current.context:
            turn = ExitStack()
            turn.enter_context(self._answers.turn(size))
            if not current.context.add_callback(turn.close):
                turn.close()
                check_caller()
        return b"".join(pieces)  # Python releases the interpreter lock for a large join.

    def close(self) -> None:
        if self._process:
            self._process.close()
