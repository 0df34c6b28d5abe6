"""Excel workbooks."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from typing import IO, Any

import openpyxl
from openpyxl.utils import get_column_letter

from optrule.errors import InvalidInput
from optrule.files.origin import Origin
from optrule.files.tables.layout import Record, record_of
from optrule.files.tables.records import table_of
from optrule.files.tables.table import Expected, Notation, RawTable, spelled
from optrule.util.checks import listed, quoted
from optrule.util.names import fold

_MOST_ROWS = 1 << 20  # in any sheet that Excel can open


def read_workbook(
    file: IO[bytes], origin: Origin, notation: Notation, expected: Expected
) -> RawTable:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            parts = zipfile.ZipFile(file).infolist()
            notation.check_bytes(sum(part.file_size for part in parts), origin)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheet = _choose_sheet(book.worksheets, notation.sheet, origin)
            place = Origin(f"{origin.name}, sheet {quoted(sheet.title)}", "row")
            rows = _rows(sheet, place, notation)
    except (InvalidInput, MemoryError):
        raise
    except Exception:  # openpyxl passes on whatever the zip and XML parsers raise
        raise origin.error("this is a zip archive, but no readable .xlsx workbook") from None

    def records() -> Iterator[Record]:
        width = max(map(len, rows.values()), default=0)
        for number in range(1, max(rows, default=0) + 1):
            row = rows.get(number, [])
            yield number, record_of(row + [""] * (width - len(row)))

    return table_of(records, place, expected, notation, points_are_decimal=True)


def _rows(sheet: Any, origin: Origin, notation: Notation) -> dict[int, list[str]]:
    """The rows that hold anything, by their numbers, each up to its last value."""
    sheet.reset_dimensions()  # some programs state them wrongly, and rows would be lost
    rows: dict[int, list[str]] = {}
    width = visited = 0
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        if number > _MOST_ROWS:
            raise origin.error(f"it is past Excel's limit of {_MOST_ROWS:,} rows")
        # A cell that only has a format is no part of the table, but takes time all the same.
        notation.check_cells(visited := visited + len(cells), origin, "its formatted range")
        if used := [cell for cell in cells if cell.value is not None]:
            width = max(width, used[-1].column)
            corner = f"{get_column_letter(width)}{number}"
            notation.check_cells(number * width, origin, f"the range up to cell {corner}")
            rows[number] = [_text(cell, notation.decimal) for cell in cells[: used[-1].column]]
    return rows


def _choose_sheet(sheets: list[Any], wanted: str | None, origin: Origin) -> Any:
    if wanted is not None:
        for sheet in sheets:
            if fold(sheet.title) == fold(wanted):
                return sheet
        titles = listed(sheet.title for sheet in sheets)
        raise origin.error(
            f"--sheet: there is no sheet {quoted(wanted)}, only {titles}", field="sheet"
        )
    used = [sheet for sheet in sheets if sheet.sheet_state == "visible" and _width(sheet)]
    tables = [sheet for sheet in used if _width(sheet) > 1] or used  # not a page of notes
    if len(tables) > 1:
        titles = listed(sheet.title for sheet in tables)
        raise origin.error(
            f"the workbook has the sheets {titles}; choose one with --sheet", field="sheet"
        )
    if len(used) > 1:
        origin.report(f"read sheet {quoted(tables[0].title)}; for another, use --sheet")
    return (tables or sheets)[0]


def _width(sheet: Any) -> int:
    sheet.reset_dimensions()
    rows = islice(sheet.values, 100)
    return max((sum(cell is not None for cell in row) for row in rows), default=0)


def _text(cell: Any, decimal: str | None) -> str:
    value = cell.value
    if isinstance(value, datetime):
        # Excel keeps times as fractions of a day, so 08:15:00 may come back as 08:14:59.999.
        return (value + timedelta(seconds=0.5)).isoformat(timespec="seconds")
    if isinstance(value, time):
        return value.isoformat(timespec="seconds")
    if isinstance(value, int | float):
        digits = len(cell.number_format) if re.fullmatch("0+", cell.number_format or "") else 0
        return spelled(value).zfill(digits).replace(".", decimal or ".")  # an id shown as 007
    return "" if value is None else str(value)
