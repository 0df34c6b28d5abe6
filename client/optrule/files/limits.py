"""Limits on the size of a file, so that a small archive cannot take all the time or memory."""

from dataclasses import dataclass

from optrule.errors import InvalidInput, LimitExceeded
from optrule.files.origin import Origin
from optrule.util.checks import check_whole

MAX_FILE_MB = 2_000
# A year of readings every quarter of an hour on 4,000 edges. As numbers, they take 1.2 GB.
MAX_CELLS = 150_000_000
# A column or a character of a line takes far more memory than a cell, while the header is read.
MAX_COLUMNS = 1_000_000
MAX_LINE_MB = 32

_MB = 1_000_000
_LARGEST = 2**62


class FileTooLarge(LimitExceeded, InvalidInput):
    """A file is past a limit. Like every other fault of a file, it is an `InvalidInput` too."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The most that a file may hold. None stands for the default.

    Attributes:
        max_file_mb: Its size once unpacked, in millions of bytes.
        max_cells: Its rows times its columns.
    """

    max_file_mb: int | None = None
    max_cells: int | None = None

    def __post_init__(self) -> None:
        for name in ("max_file_mb", "max_cells"):
            if getattr(self, name) is not None:
                check_whole(getattr(self, name), name, 1, _LARGEST)

    def check_bytes(self, count: int, origin: Origin) -> None:
        if count > (most := self.max_file_mb or MAX_FILE_MB) * _MB:
            raise FileTooLarge(
                f"{origin.name}: unpacked, it is past the limit of {most:,} MB; to raise that, use"
                " --max-file-mb",
                "max_file_mb",
            )

    def check_cells(self, count: int, origin: Origin, what: str = "the table") -> None:
        if count > (most := self.max_cells or MAX_CELLS):
            raise FileTooLarge(
                f"{origin.name}: {what} is past the limit of {most:,} cells; to raise that, use"
                " --max-cells",
                "max_cells",
            )


def check_columns(count: int, origin: Origin) -> None:
    if count > MAX_COLUMNS:
        raise FileTooLarge(f"{origin.name}: the table is past the limit of {MAX_COLUMNS:,} columns")


def check_line_length(count: int, origin: Origin) -> None:
    if count > MAX_LINE_MB * _MB:
        raise FileTooLarge(f"{origin.name}: a line is past the limit of {MAX_LINE_MB} MB")
