"""A table of cells, the same whatever kind of file it came from."""

import operator
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.files.origin import Origin
from optrule.files.tables.numbers import decimal_mark, is_number, parse_number
from optrule.util.checks import check_choice, listed, quoted, set_fields
from optrule.util.names import keyword

UNNAMED = "Unnamed: "


@dataclass(frozen=True, kw_only=True)
class Notation:
    """What the user says about how a file is written. None leaves it to be found out."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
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
    """

    names: Collection[str]
    is_text: Callable[[str], bool] = lambda name: True
    may_hold_codes: bool = False
    keeps_empty_rows: bool = False


@dataclass
class Table:
    """Named columns. Those in `text` hold text; the others are in `values`, with NaN if empty.

    Attributes:
        slots: Each column's position in `values`, which has room for the text columns too.
        lines: Each row's place in the file.
        decimal: The decimal mark, if it is known.
        points_are_decimal: Whether `1.234` is taken as a sign of a decimal point.
        categorical: Columns that the source itself marks as categories.
    """

    origin: Origin
    slots: dict[str, int]
    values: NDArray[np.float64]
    text: dict[str, list[str]]
    lines: NDArray[np.int64]
    decimal: str | None = None
    points_are_decimal: bool = True
    categorical: set[str] = field(default_factory=set)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def names(self) -> list[str]:
        return list(self.slots)

    def error(self, message: str, row: SupportsIndex, column: str = "") -> InvalidInput:
        return self.origin.error(message, int(self.lines[operator.index(row)]), column)

    def find(self, keywords: Iterable[str]) -> str | None:
        """The column called by the first of these words that occurs."""
        for word in keywords:
            if found := [name for name in self.slots if keyword(name) == word]:
                if len(found) > 1:
                    raise self.origin.error(f"duplicate column {listed(found)}")
                return found[0]
        return None

    def rename(self, new_names: Mapping[str, str]) -> None:
        self.slots = {new_names.get(name, name): slot for name, slot in self.slots.items()}
        self.text = {new_names.get(name, name): cells for name, cells in self.text.items()}
        self.categorical = {new_names.get(name, name) for name in self.categorical}

    def remove(self, names: Iterable[str]) -> None:
        for name in list(names):
            del self.slots[name]
            self.text.pop(name, None)

    def cells(self, name: str) -> list[str]:
        """A column as text."""
        if name in self.text:
            return self.text[name]
        return [spelled(value) for value in self.numbers(name).tolist()]

    def numbers(self, name: str, advice: str = "") -> NDArray[np.float64]:
        """A column as numbers, which it is from then on. The result is a view, not a copy."""
        if name in self.text:
            self.values[:, self.slots[name]] = self._parse(name, advice)
            del self.text[name]
        return self.values[:, self.slots[name]]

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
        parsed = {cell: parse_number(cell, mark or ".") for cell in distinct}
        for cell, value in parsed.items():
            unsure = mark is None and ("." in cell or "," in cell)
            if value is None or unsure:
                raise self.error(_fault(cell, mark, advice), cells.index(cell), name)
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


def slots_of(header: Sequence[str], origin: Origin, line: int | None = None) -> dict[str, int]:
    names = [name or f"{UNNAMED}{slot}" for slot, name in enumerate(header)]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise origin.error(f"duplicate column {listed(repeated)}", line)
    return {name: slot for slot, name in enumerate(names)}
