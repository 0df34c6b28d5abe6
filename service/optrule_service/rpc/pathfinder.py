"""The searches of `Route`'s fallbacks, which run in a side process, for one call at a time."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any
from weakref import WeakKeyDictionary

from optrule import LimitExceeded
from optrule_service.jobs.side_process import SideProcess
from optrule_service.rpc.admission import Lane
from optrule_service.rpc.callers import check_caller, current

#: The calls that may search, or wait to.
MOST_SEARCHES = 32


class _Decision(threading.local):
    """The decision that this thread is making: by which rule, and its turn if it has searched."""

    rule: object = None
    preparing = False
    turn: ExitStack | None = None


_decision = _Decision()
# The work before a search is brief, but twenty calls at it together would crowd out a plain one.
_preparing = threading.Lock()
# This is long enough for some hundred calls that come together to take their turns.
_PREPARING_SECONDS = 1.0


def begin_decision(rule: object, *, may_search: bool) -> None:
    """A round takes many searches. It keeps its turn for all of them, up to `end_decision`.

    If calls took turns search by search, each would be as late as the last of them.
    """
    if _decision.rule is not None:
        end_decision()
    _decision.rule = rule
    if may_search:
        # With a time limit, so that a call with a vast request holds up no other for long.
        _decision.preparing = _preparing.acquire(timeout=_PREPARING_SECONDS)


def end_decision() -> None:
    _decision.rule = None
    _end_preparing()
    if turn := _decision.turn:
        _decision.turn = None
        turn.close()


def _end_preparing() -> None:
    if _decision.preparing:
        _decision.preparing = False
        _preparing.release()


class Pathfinder:
    """A search that the side process fails to answer runs in the caller's thread."""

    def __init__(self, process: SideProcess) -> None:
        self._process = process
        self._lane = Lane(
            1, MOST_SEARCHES, f"{MOST_SEARCHES} calls are waiting for a search; try again later"
        )
        self._last_seconds: WeakKeyDictionary[object, float] = WeakKeyDictionary()

    def run(self, search: Callable[[], Any]) -> Any:
        _end_preparing()
        if _decision.rule is not None and _decision.turn is None:
            turn = ExitStack()
            turn.enter_context(self._turn(_decision.rule))
            _decision.turn = turn
        check_caller()
        try:
            return self._process.run(search, check_caller)
        except OSError as error:
            logging.getLogger("optrule").warning("the pathfinder process failed: %s", error)
        check_caller()
        return search()

    @contextmanager
    def _turn(self, rule: object) -> Iterator[None]:
        with self._lane.turn(check=lambda: self._check_worth_waiting(rule)):
            started = time.monotonic()
            yield
            if not current.call or current.call.is_active():
                self._last_seconds[rule] = time.monotonic() - started

    def _check_worth_waiting(self, rule: object) -> None:
        """Under lasting overload, every call would else begin its search too late to end it."""
        check_caller()
        seconds = self._last_seconds.get(rule, 0.0)
        if current.call and current.call.time_remaining() < seconds:
            raise LimitExceeded(
                f"other searches came first, and this one would take about {seconds:.2g} s, "
                "which is more than its deadline leaves; try again later"
            )


@contextmanager
def searching_apart() -> Iterator[Pathfinder]:
    """A pathfinder with a process of its own. A server takes its `run` as `run_large`."""
    with closing(SideProcess()) as process:
        yield Pathfinder(process)
