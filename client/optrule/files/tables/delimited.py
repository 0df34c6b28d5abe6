"""Text files with commas, semicolons, tabs or bars between their cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO

import numpy as np

from optrule.files.limits import Limits, check_line_length
from optrule.files.origin import Origin
from optrule.files.tables.layout import SEPARATOR, Record, record_of
from optrule.files.tables.records import table_of
from optrule.files.tables.table import Expected, Notation, RawTable

# The comma comes last: in a tie, it is a decimal mark.
_DELIMITERS = "\t;|,"
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_CHUNK = 1 << 20


def check_size(file: IO[bytes], origin: Origin, limits: Limits) -> None:
    """Count the cells by their separators, which is far quicker than reading them."""
    line_ends, delimiters = dict.fromkeys(b"\n\r", 0), dict.fromkeys(_DELIMITERS.encode(), 0)
    line_length = 0
    file.seek(0)
    while chunk := file.read(_CHUNK):
        codes = np.frombuffer(chunk, np.uint8)
        for counts in (line_ends, delimiters):
            for code in (code for code in counts if code in chunk):
                counts[code] += int(np.count_nonzero(codes == code))
        last_end = max(map(chunk.rfind, line_ends))
        line_length = len(chunk) - last_end + (line_length if last_end < 0 else 0)
        check_line_length(line_length, origin)
        limits.check_cells(max(line_ends.values()) + max(delimiters.values()), origin)


def read_delimited(
    file: IO[str], origin: Origin, notation: Notation, expected: Expected
) -> RawTable:
    hint = _EXCEL_HINT.fullmatch(file.readline())
    delimiter = notation.delimiter or (hint[1] if hint else _find_delimiter(file))
    return table_of(
        lambda: islice(_records(file, delimiter, origin), 1 if hint else 0, None),
        origin,
        expected,
        notation,
        points_are_decimal=delimiter == ",",
    )


def _find_delimiter(file: IO[str]) -> str:
    file.seek(0)
    head = re.sub(r'"[^"]*"', "x", "".join(islice(filter(str.strip, file), 40))).split("\n")[:40]

    def agreeing_lines(delimiter: str) -> int:
        counts = Counter(line.count(delimiter) for line in head if line)
        usual = max(counts, key=lambda count: (counts[count], count), default=0)
        return counts[usual] if usual else 0

    best = max(_DELIMITERS, key=agreeing_lines)
    return best if agreeing_lines(best) else ","


def _records(file: IO[str], delimiter: str, origin: Origin) -> Iterator[Record]:
    file.seek(0)
    lines = enumerate(file, start=1)
    for number, line in lines:
        if '"' not in line:
            yield number, line.rstrip("\n").replace(delimiter, SEPARATOR)
            continue
        # A quoted cell may run on over the following lines.
        rest = chain([line], (more for _, more in lines))
        try:
            cells = next(csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            raise origin.error(
                "a quotation mark is not closed, or text follows it (is --delimiter needed?)",
                number,
                field="delimiter",
            ) from None
        # `""` is how a table of one column writes an empty cell; a NUL keeps it from being blank.
        yield number, record_of(cells) or "\0"
