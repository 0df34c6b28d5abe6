"""Where cells come from, for errors and warnings that name the place."""

import logging
from dataclasses import dataclass

from optrule.errors import InvalidInput
from optrule.util.checks import quoted

_log = logging.getLogger("optrule")


@dataclass(frozen=True)
class Origin:
    """A file or a frame. `unit` is what its rows are counted in."""

    name: str
    unit: str = "line"

    def error(self, message: str, line: int | None = None, column: str = "") -> InvalidInput:
        place = [self.name]
        if line is not None:
            place.append(f"{self.unit} {line}")
        if column:
            place.append(f"column {quoted(column)}")
        return InvalidInput(f"{', '.join(place)}: {message}")

    def report(self, message: str) -> None:
        """Tell the user what was assumed or changed."""
        _log.warning("%s: %s", self.name, message)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
