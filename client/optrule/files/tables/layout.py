"""Finding the table among title rows, empty rows and totals.

A record is a row's place in the file and its cells, joined by `SEPARATOR`. Nothing is quoted.
"""

from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from statistics import median_low

from optrule.files.limits import check_columns
from optrule.files.origin import Origin, counted
from optrule.files.tables.dates import is_date, period_of
from optrule.files.tables.numbers import is_number
from optrule.files.tables.table import Expected
from optrule.util.checks import quoted
from optrule.util.names import fold, keyword, tidy

SEPARATOR = "\x1f"  # white space to `str.strip`, so a row of bare separators is blank
Record = tuple[int, str]

_HEAD_ROWS = 40
_HEAD_CHARACTERS = 24_000
_MOST_TOTALS = 6
_TOTALS = {"total", "totals", "grand total", "sum", "average", "mean", "summe", "gesamt", "i alt"}
_EXTREMES = {"min:", "max:"}  # without the colon, Max may be a name


def record_of(cells: Iterable[str]) -> str:
    record = SEPARATOR.join(cells)
    return record.replace("\r\n", " ").replace("\r", " ").replace("\n", " ")


@dataclass(frozen=True)
class Layout:
    """Where the table is.

    Attributes:
        header_line: The header's place, or 0 if the file has none.
        sample: The first rows below it.
        skipped: Why `body` passed over a line, by its number.
    """

    origin: Origin
    header: list[str]
    header_line: int
    sample: list[list[str]]
    skipped: dict[int, str] = field(default_factory=dict)
    keeps_empty_rows: bool = False

    def body(self, records: Iterable[Record]) -> Iterator[Record]:
        """The rows below the header, each with one cell a column, and without rows of totals."""
        last: deque[Record] = deque()
        for record in self._rows(records):
            last.append(record)
            if len(last) > _MOST_TOTALS:
                yield self._fitted(*last.popleft())
        if not last:
            raise self.origin.error("there are no rows below the header")
        while len(last) > 1 and self._is_total(last[-1][1]):
            self.skipped[last.pop()[0]] = "totals"
        yield from (self._fitted(*record) for record in last)

    def report_skipped(self) -> None:
        for what, count in Counter(self.skipped.values()).items():
            first = min(line for line, kind in self.skipped.items() if kind == what)
            self.origin.report(
                f"skipped {counted(count, 'row')} of {what}, from {self.origin.unit} {first}"
            )

    def _rows(self, records: Iterable[Record]) -> Iterator[Record]:
        # Empty rows are reported only if data follows them, because only then could they be meant
        # as rows.
        hollow: list[int] = []
        for line, row in records:
            if line <= self.header_line:
                continue
            if not row.strip():
                hollow += [line] * (SEPARATOR in row or len(self.header) == 1)
            elif line == self.header_line + 1 and "-" in row and not row.strip("- " + SEPARATOR):
                self.skipped[line] = "dashes"
            else:
                if self.keeps_empty_rows:  # a NUL keeps a row of one cell from being blank
                    yield from ((at, SEPARATOR * (len(self.header) - 1) or "\0") for at in hollow)
                elif hollow:
                    self.skipped.update(dict.fromkeys(hollow, "empty cells"))
                hollow = []
                yield line, row

    def _fitted(self, line: int, row: str) -> Record:
        width = len(self.header)
        if row.count(SEPARATOR) == width - 1:
            return line, row
        cells = row.split(SEPARATOR)
        if len(cells) < width or (self.header_line and any(map(tidy, cells[width:]))):
            header = f"the header in {self.origin.unit} {self.header_line}"
            model = header if self.header_line else "this kind of file"
            raise self.origin.error(f"{counted(len(cells), 'cell')}, but {model} has {width}", line)
        return line, SEPARATOR.join(cells[:width])

    def _is_total(self, row: str) -> bool:
        # A word that heads other rows too, such as "average" traffic, is a category.
        cells = _cells(row)
        earlier = [other for other in self.sample if other != cells]
        label = next(filter(None, cells), "")
        is_called_so = fold(label).rstrip(":") in _TOTALS or fold(label) in _EXTREMES
        return is_called_so and bool(earlier) and all(label not in other for other in earlier)


def find_layout(records: Iterable[Record], origin: Origin, expected: Expected) -> Layout:
    """Find the header among the first records."""
    head = list(_head(records, origin))
    if not head:
        raise origin.error("the file is empty")
    rows = [cells for _, cells in head]
    if implied := expected.implied_header(rows):
        return Layout(origin, implied, 0, rows)
    index = _header_index(rows, expected.names)
    line, header = head[index]
    while header and not header[-1]:
        header.pop()
    _check_is_header(header, expected.names, origin, line)
    if index:
        origin.report(f"skipped {counted(index, 'row')} above the header in {origin.unit} {line}")
    sample = rows[index + 1 :]
    if sample and all(len(row) == len(header) - 1 and period_of(row[0]) for row in sample):
        header.pop()  # ENTSO-E's exports name the bidding zone there, over no column
    return Layout(origin, header, line, sample, keeps_empty_rows=expected.keeps_empty_rows)


def _head(records: Iterable[Record], origin: Origin) -> Iterator[tuple[int, list[str]]]:
    """The first rows: enough to get past any titles, but few of them if they are wide."""
    size = 0
    for count, (line, row) in enumerate((record for record in records if record[1].strip()), 1):
        check_columns(row.count(SEPARATOR), origin)
        yield line, _cells(row)
        size += min(len(row), _HEAD_CHARACTERS // 6)
        if count == _HEAD_ROWS or size >= _HEAD_CHARACTERS:
            return


def _cells(row: str) -> list[str]:
    return [tidy(cell) for cell in row.split(SEPARATOR)]


def _header_index(rows: list[list[str]], expected: Collection[str]) -> int:
    # An index column has no name in the header, but still counts towards the width.
    widths = [sum(map(bool, row)) + (not row[0]) for row in rows]
    usual = median_low(widths[len(rows) // 2 :])
    wide = [index for index, width in enumerate(widths) if width >= usual]
    wordy = [index for index in wide if not _has_data(rows[index], expected)]
    for index in wordy:
        if _count_expected(rows[index], expected) >= 2:
            return index
    first = wide[0]
    if first and first not in wordy and widths[first - 1] > max(1, usual / 2):
        return first - 1  # a header that is too short must not pass for a title
    return first


def _is_expected(cell: str, expected: Collection[str]) -> bool:
    return fold(cell) in expected or keyword(cell) in expected


def _count_expected(row: list[str], expected: Collection[str]) -> int:
    return sum(_is_expected(cell, expected) and not is_number(cell) for cell in set(row))


def _has_data(row: list[str], expected: Collection[str]) -> bool:
    return any(fold(cell) not in expected and (is_number(cell) or is_date(cell)) for cell in row)


def _check_is_header(row: list[str], expected: Collection[str], origin: Origin, line: int) -> None:
    if any(_is_expected(cell, expected) for cell in row):
        return
    data = [cell for cell in row if is_number(cell) or is_date(cell)]
    if len(data) <= len(row) / 2:
        return
    if odd := [cell for cell in data if not cell.isalnum()]:
        raise origin.error(f"expected the columns' names, but found {quoted(odd[0])}", line)
    origin.report(f"took the numbers in {origin.unit} {line} for the columns' names")
