"""Where cells come from, for errors and warnings that name the place."""

import logging
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from optrule.errors import InvalidInput
from optrule.util.checks import quoted

_log = logging.getLogger("optrule")
_held: ContextVar[list[tuple[str, str]] | None] = ContextVar("held_reports", default=None)


@dataclass(frozen=True)
class Origin:
    """A file or a frame. `unit` is what its rows are counted in."""

    name: str
    unit: str = "line"

    def error(
        self,
        message: str,
        line: int | None = None,
        column: str = "",
        *,
        field: str = "",
        reason: str = "",
    ) -> InvalidInput:
        """An error that names the place. `field` is the keyword that would mend it."""
        place = [self.name]
        if line is not None:
            place.append(f"{self.unit} {line}")
        if column:
            place.append(f"column {quoted(column)}")
        return InvalidInput(f"{', '.join(place)}: {message}", field, reason)

    def report(self, message: str) -> None:
        """Tell the user what was assumed or changed."""
        if (held := _held.get()) is not None:
            held.append((self.name, message))
        else:
            _log.warning("%s: %s", self.name, message)


@contextmanager
def merged_reports() -> Iterator[None]:
    """While many files are read, make one report of those that differ only in their numbers."""
    held: list[tuple[str, str]] = []
    token = _held.set(held)
    try:
        yield
    finally:
        _held.reset(token)
        alike: dict[tuple[str, int], list[tuple[str, str]]] = {}
        repeats: Counter[tuple[str, str]] = Counter()  # one file's reports are never merged
        for name, message in held:
            wording = re.sub(r"(?<![\w'])\d[\d,]*( \w+)?", "", message)
            repeats[name, wording] += 1
            alike.setdefault((wording, repeats[name, wording]), []).append((name, message))
        for (name, message), *others in alike.values():
            more = f" (likewise in {counted(len(others), 'more file')})" if others else ""
            Origin(name).report(message + more)


def counted(count: int, noun: str) -> str:
    """`1 row`, or `1,200 rows`."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
