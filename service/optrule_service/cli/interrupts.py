"""Ctrl-C and SIGTERM: a command gets a moment to tidy up, and is then ended with its workers."""

import os
import signal
import sys
import threading
from contextlib import suppress

GRACE_SECONDS = 1.4

_received: list[int] = []


def stop_on_signals() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)


def interrupted() -> bool:
    """Whether a signal came. A library may have turned its KeyboardInterrupt into any error."""
    return bool(_received)


def exit_code(code: int | None) -> int:
    """The command's own code, unless a signal came."""
    if code is not None and not _received:
        return code
    print("interrupted", file=sys.stderr)
    return 128 + (_received[0] if _received else signal.SIGINT)


def _stop(number: int, _: object) -> None:
    if _received:  # a second KeyboardInterrupt would break off the tidying
        return
    _received.append(number)
    # Within a finaliser, Python prints the interrupt and carries on. The timer covers that case.
    sys.unraisablehook = lambda _: None
    timer = threading.Timer(GRACE_SECONDS, _end_now)
    timer.daemon = True
    timer.start()
    raise KeyboardInterrupt


def _end_now() -> None:
    import psutil

    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(128 + _received[0])
