"""Results go to standard output; progress, warnings and errors to standard error."""

import io
import json
import logging
import math
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from google.protobuf import json_format
from google.protobuf.message import Message

from optrule import Progress
from optrule.proto import wire
from optrule.wording.values import plain
from optrule_service.jobs.job import COMPILING


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if not record.exc_info:
            if record.name != "optrule.operations":  # whose failures the command reports itself
                warn(record.getMessage())
        elif debugging():
            traceback.print_exception(record.exc_info[1])
        else:  # a bug in the embedded service, which has no other log
            cause = repr(record.exc_info[1])[-200:]
            warn(f"the embedded service failed: {cause} (OPTRULE_DEBUG=1 shows where)")


class _CompileNote:
    """With no terminal there is no bar, so a line says why the wait is long."""

    SECONDS = 2.0

    def __init__(self) -> None:
        self._due: float | None = None

    def seen(self) -> None:
        self._due = self._due or time.monotonic() + self.SECONDS
        if time.monotonic() > self._due:
            self._due = math.inf
            print(f"note: {COMPILING}", file=sys.stderr)


def debugging() -> bool:
    return bool(os.environ.get("OPTRULE_DEBUG"))


@contextmanager
def prepared() -> Iterator[None]:
    """Show what the readers assume, and let no street name be too much for the terminal."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    logger, handler = logging.getLogger("optrule"), _Warnings(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def say(*paragraphs: object) -> None:
    print(*paragraphs, sep="\n\n")


def warn(message: str) -> None:
    print(f"warning: {plain(message)}", file=sys.stderr)


def complain(message: str) -> None:
    print(f"error: {plain(message)}", file=sys.stderr)


def json_fields(value: object, message_type: type[Message]) -> dict[str, Any]:
    return json_format.MessageToDict(wire.encode(value, message_type))


def say_json(fields: dict[str, Any]) -> None:
    print(json.dumps(fields))


def confirm(message: str, as_json: bool, fields: dict[str, Any] | None = None) -> None:
    """Say that something was done. A response with no fields is `{}` in JSON."""
    print(json.dumps(fields or {}) if as_json else plain(message))


def when(moment: datetime) -> str:
    return f"{moment.astimezone():%Y-%m-%d %H:%M}"


def deliver(text: str, output: Path | None) -> None:
    """Write a document in UTF-8, as it is. Only a terminal has control characters spelt out."""
    if output is not None and str(output) != "-":
        output.write_bytes(text.encode())
    elif sys.stdout.isatty():
        sys.stdout.write("\n".join(map(plain, text.split("\n"))))
    else:
        sys.stdout.buffer.write(text.encode())


@contextmanager
def progress_bar(stage: str) -> Iterator[Callable[[Progress], None]]:
    """A callback that prints each warning once, and moves a bar if there is a terminal."""
    warned, note = {""}, _CompileNote()
    with ExitStack() as stack:
        move = stack.enter_context(_bar(stage)) if sys.stderr.isatty() else None

        def update(progress: Progress) -> None:
            if progress.warning not in warned:
                warned.add(progress.warning)
                warn(progress.warning)
            if move and progress.stage:
                move(progress)
            elif progress.stage == COMPILING:
                note.seen()

        yield update


@contextmanager
def _bar(stage: str) -> Iterator[Callable[[Progress], None]]:
    from rich import progress as bars
    from rich.console import Console

    bar = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task(stage, total=None)

    def move(progress: Progress) -> None:
        # `update` cannot take the total away again, and would stop the clock at 100%.
        bar.tasks[0].total = None if progress.fraction is None else 1.001
        bar.update(task, description=plain(progress.stage), completed=progress.fraction or 0)

    with bar:
        yield move
