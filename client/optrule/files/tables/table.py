"""A table of cells, the same whatever kind of file it came from."""

import operator
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import chain
from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.files.limits import Limits, check_columns
from optrule.files.origin import Origin
from optrule.files.tables.numbers import PLAIN, decimal_mark, is_number, parse_number
from optrule.util.checks import check_choice, listed, quoted, set_fields
from optrule.util.names import keyword, tidy

UNNAMED = "Unnamed: "

_keyword = lru_cache(maxsize=1 << 16)(keyword)  # a wide table is searched several times


@dataclass(frozen=True, kw_only=True)
class Notation(Limits):
    """What the user says about how a file is written. None leaves it to be found out."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.decimal is not None:
            check_choice(self.decimal, (".", ","), "decimal")
        if self.delimiter in ("tab", r"\t"):
            set_fields(self, delimiter="\t")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise InvalidInput(
                f"--delimiter must be one character or 'tab', not {quoted(self.delimiter)}",
                "delimiter",
            )


@dataclass(frozen=True)
class Expected:
    """What a reader looks for.

    Attributes:
        names: Folded names that mark the header.
        is_text: Whether a column must be kept as it is written.
        may_hold_codes: Whether `007` in any other column makes that column text too.
        keeps_empty_rows: Whether a row of empty cells among the others counts as a row.
        implied_header: Given the first rows, the names of the leading columns if the file is of a
            kind that has no header.
    """

    names: Collection[str]
    is_text: Callable[[str], bool] = lambda name: True
    may_hold_codes: bool = False
    keeps_empty_rows: bool = False
    implied_header: Callable[[list[list[str]]], list[str] | None] = lambda rows: None


@dataclass
class RawTable:
    """Named columns. Those in `text` hold text; the others are in `values`, with NaN if empty.

    Attributes:
        slots: Each column's position in `values`, which has room for the text columns too.
        lines: Each row's place in the file.
        decimal: The decimal mark, if it is known.
        points_are_decimal: Whether `1.234` is taken as a sign of a decimal point.
        categorical: Columns that the source itself marks as categories.
        time_zones: For columns of times, the zone that the source itself names.
        row_origins: In a table joined from several files, each row's file.
        cell_error: In a table made from others, the error for a message, a row and a column, which
            names the place in the file itself.
    """

    origin: Origin
    slots: dict[str, int]
    values: NDArray[np.float64]
    text: dict[str, list[str]]
    lines: NDArray[np.int64]
    decimal: str | None = None
    points_are_decimal: bool = True
    categorical: set[str] = field(default_factory=set)
    time_zones: dict[str, str] = field(default_factory=dict)
    row_origins: Sequence[Origin] = ()
    cell_error: Callable[[str, int, str], InvalidInput] | None = None

    @staticmethod
    def of_text(origin: Origin, columns: dict[str, list[str]], lines: Sequence[int]) -> "RawTable":
        """A table of a format that a program wrote, whose numbers have a decimal point."""
        slots = {name: slot for slot, name in enumerate(columns)}
        values = np.empty((len(lines), len(slots)), order="F")  # only the columns used take memory
        return RawTable(origin, slots, values, columns, np.array(lines, dtype=np.int64), ".")

    @staticmethod
    def of_numbers(origin: Origin, **columns: Sequence[float]) -> "RawTable":
        """A table that a reader has worked out."""
        values = np.array(list(columns.values()), dtype=float).T
        slots = {name: slot for slot, name in enumerate(columns)}
        return RawTable(origin, slots, values, {}, np.arange(1, len(values) + 1), ".")

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def names(self) -> list[str]:
        return list(self.slots)

    def error(self, message: str, row: SupportsIndex, column: str = "") -> InvalidInput:
        """An error that names the cell."""
        row = operator.index(row)
        if self.cell_error and column:
            return self.cell_error(message, row, column)
        origin = self.row_origins[row] if self.row_origins else self.origin
        return origin.error(message, int(self.lines[row]), column)

    def place(self, row: SupportsIndex) -> str:
        """Where a row is, such as `line 7`."""
        row = operator.index(row)
        if not self.row_origins:
            return f"{self.origin.unit} {self.lines[row]}"
        return f"{self.row_origins[row].unit} {self.lines[row]} of {self.row_origins[row].name}"

    def find(self, keywords: Iterable[str]) -> str | None:
        """The column called by the first of these words that occurs."""
        called: dict[str, list[str]] = {}
        for name in self.slots:
            called.setdefault(_keyword(name), []).append(name)
        for word in keywords:
            if found := called.get(word):
                if len(found) > 1:
                    raise self.origin.error(f"duplicate column {listed(found)}")
                return found[0]
        return None

    def column(self, keywords: Sequence[str]) -> str:
        """As `find`, for a column that must be there."""
        if found := self.find(keywords):
            return found
        field = "delimiter" if len(self.slots) == 1 else ""
        hint = " (is --delimiter needed?)" if field else ""
        others = f"only {listed(self.names)}" if self.slots else "nor any other"
        raise self.origin.error(f"there is no column {keywords[0]!r}, {others}{hint}", field=field)

    def ids(self, name: str) -> list[str]:
        """A column as text, which must have some in every row."""
        cells = self.cells(name)
        if "" in cells:
            raise self.error("the id is empty", cells.index(""), name)
        return cells

    def unique(self, ids: list[str], what: str) -> list[str]:
        """Some ids, one a row, once they are checked to differ."""
        first: dict[str, int] = {}
        for row, id_ in enumerate(ids):
            if first.setdefault(id_, row) != row:
                earlier = self.place(first[id_])
                raise self.error(f"duplicate {what} {quoted(id_)}, which is also in {earlier}", row)
        return ids

    def rename(self, new_names: Mapping[str, str]) -> None:
        self.slots = {new_names.get(name, name): slot for name, slot in self.slots.items()}
        self.text = {new_names.get(name, name): cells for name, cells in self.text.items()}
        self.categorical = {new_names.get(name, name) for name in self.categorical}
        self.time_zones = {new_names.get(name, name): at for name, at in self.time_zones.items()}

    def remove(self, names: Iterable[str]) -> None:
        for name in list(names):
            del self.slots[name]
            self.text.pop(name, None)

    def take(self, rows: NDArray[np.intp]) -> "RawTable":
        """Some rows of a table from one file."""
        text = {name: [cells[row] for row in rows] for name, cells in self.text.items()}
        return replace(self, values=self.values[rows], text=text, lines=self.lines[rows])

    def cells(self, name: str) -> list[str]:
        """A column as text."""
        if name in self.text:
            return self.text[name]
        distinct, rows = np.unique(self.numbers(name), return_inverse=True)
        return np.array([*map(spelled, distinct.tolist())], dtype=object)[rows].tolist()

    def numbers(self, name: str, advice: str = "") -> NDArray[np.float64]:
        """A column as numbers, which it is from then on. The result is a view, not a copy."""
        if name in self.text:
            self.values[:, self.slots[name]] = self._parse(name, advice)
            del self.text[name]
        return self.values[:, self.slots[name]]

    def slot_mask(self, names: Iterable[str]) -> NDArray[np.bool_]:
        """For each column of `values`, whether it is one of these."""
        mask = np.zeros(self.values.shape[1], dtype=bool)
        mask[[self.slots[name] for name in names]] = True
        return mask

    def columns_with(self, marked: NDArray[np.bool_]) -> list[str]:
        """The numeric columns with a cell that is marked in this mask of `values`."""
        slots = set(np.flatnonzero(marked.any(axis=0)).tolist())
        return [name for name, at in self.slots.items() if at in slots and name not in self.text]

    def finite_numbers(self, name: str) -> NDArray[np.float64]:
        """A column that must have a number in every row."""
        values = self.numbers(name)
        for row in np.flatnonzero(~np.isfinite(values)):
            raise self.error("a finite number is needed here", row, name)
        return values

    def _parse(self, name: str, advice: str) -> list[float | None]:
        cells = self.text[name]
        distinct = dict.fromkeys(cells)
        # Where the file's columns disagree, only this column's own clear cases count.
        mark = self.decimal or self._common_mark or decimal_mark(distinct, points_are_decimal=False)
        if mark == "." and all(map(PLAIN.fullmatch, distinct)):
            return list(map(float, cells))
        parsed = {cell: parse_number(cell, mark or ".") for cell in distinct}
        for cell, value in parsed.items():
            unsure = mark is None and ("." in cell or "," in cell)
            if value is None or unsure:
                error = self.error(_fault(cell, mark, advice), cells.index(cell), name)
                error.field = "decimal" if is_number(cell) else error.field
                raise error
        return [parsed[cell] for cell in cells]

    @cached_property
    def _common_mark(self) -> str | None:
        cells = chain.from_iterable(map(set, self.text.values()))
        return decimal_mark(cells, points_are_decimal=self.points_are_decimal)


def _fault(cell: str, mark: str | None, advice: str) -> str:
    if not is_number(cell):
        return f"{quoted(cell)} is not a number{advice}"
    if mark is None:
        return (
            f"the file leaves open what the decimal mark in {quoted(cell)} is;"
            " use --decimal . or --decimal ,"
        )
    return f"{quoted(cell)} is not a number with the decimal mark {quoted(mark)} (see --decimal)"


def spelled(value: float) -> str:
    """A number as a person would type it: 7, not 7.0."""
    return "" if value != value else repr(value).removesuffix(".0")


def text_of(cell: object, decimal: str | None = None) -> str:
    """A Python value as the cell that a text file would have."""
    if isinstance(cell, float):
        return spelled(float(cell)).replace(".", decimal or ".")
    return "" if cell is None else tidy(str(cell))


def slots_of(header: Sequence[str], origin: Origin, line: int | None = None) -> dict[str, int]:
    """Each column's position, by its name. A column with none gets the name that pandas gives."""
    check_columns(len(header), origin)
    names = [name or f"{UNNAMED}{slot}" for slot, name in enumerate(header)]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise origin.error(f"duplicate column {listed(repeated)}", line)
    return {name: slot for slot, name in enumerate(names)}
