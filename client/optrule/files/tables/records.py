"""Turning records into a table. Arrow parses the plain numbers, a batch of rows at a time."""

import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from sys import intern

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from optrule.files.limits import Limits
from optrule.files.origin import Origin
from optrule.files.tables.layout import SEPARATOR, Layout, Record, find_layout
from optrule.files.tables.numbers import EMPTY, decimal_mark
from optrule.files.tables.table import Expected, Notation, RawTable, slots_of
from optrule.util.names import tidy

_BATCH_CHARACTERS = 1 << 22
_FEWEST_ROWS = 128  # each batch has an overhead for each column, which a wide table must spread
_SAMPLE_CELLS = 2000
_NO_MARK = "\x01"  # while the decimal mark is unknown, only whole numbers are plain
_LEADING_ZERO = re.compile(rf"{SEPARATOR}0[0-9]+ *(?![^{SEPARATOR}])")

# Some rows: their numbers, and their text columns by position.
Batch = tuple[NDArray[np.float64], dict[int, pa.Array]]


def table_of(
    records: Callable[[], Iterable[Record]],
    origin: Origin,
    expected: Expected,
    notation: Notation,
    *,
    points_are_decimal: bool,
) -> RawTable:
    """Find the table among some records, and parse it. `records` starts anew at each call."""
    layout = find_layout(records(), origin, expected)
    slots = slots_of(layout.header, origin, layout.header_line)
    sample = islice(chain.from_iterable(layout.sample), _SAMPLE_CELLS)
    decimal = notation.decimal or decimal_mark(sample, points_are_decimal=points_are_decimal)
    parser = _Parser(layout, decimal or _NO_MARK, expected.may_hold_codes, notation)
    parser.text_slots |= {slot for name, slot in slots.items() if expected.is_text(name)}
    values, cells, lines = parser.parse(records())
    if any(len(column) < len(lines) for column in cells.values()):
        # A column turned out to be text only after its first rows had been taken for numbers.
        del values
        values, cells, lines = parser.parse(records())
    layout.report_skipped()
    text = {name: cells[slot] for name, slot in slots.items() if slot in cells}
    return RawTable(origin, slots, values, text, lines, decimal, points_are_decimal)


class _Parser:
    """Takes a column for numbers until a cell shows that it must stay text."""

    def __init__(self, layout: Layout, mark: str, may_hold_codes: bool, limits: Limits) -> None:
        self.layout = layout
        self.limits = limits
        self.mark = mark
        self.may_hold_codes = may_hold_codes
        self.width = len(layout.header)
        self.text_slots: set[int] = set()
        digits = rf"[-+]?\d+(?:[{mark}]\d+)?(?:[eE][-+]?\d+)?"
        self._plain = re.compile("|".join([f" *{digits} *", *map(re.escape, EMPTY)]), re.ASCII)

    def parse(
        self, records: Iterable[Record]
    ) -> tuple[NDArray[np.float64], dict[int, list[str]], NDArray[np.int64]]:
        values = np.empty((0, self.width))
        text: dict[int, list[str]] = {}
        lines = array("q")
        for block, columns in self._split_ahead(_batches(self.layout.body(records), lines)):
            self.limits.check_cells(values.size + block.size, self.layout.origin)
            for slot, column in columns.items():
                text.setdefault(slot, []).extend(_texts(column))
            # Growing in place keeps a large table in memory once, not twice.
            values.resize((len(values) + len(block), self.width), refcheck=False)
            values[-len(block) :] = block
        return values, text, np.array(lines, dtype=np.int64)

    def _split_ahead(self, batches: Iterable[list[str]]) -> Iterator[Batch]:
        """Arrow works on one batch while Python reads the next and stores the last."""
        with ThreadPoolExecutor(1) as pool:
            pending: list[Future[Batch]] = []
            for rows in batches:
                pending.append(pool.submit(self._split, rows))
                if len(pending) > 1:
                    yield pending.pop(0).result()
            yield from (future.result() for future in pending)

    def _split(self, rows: list[str]) -> Batch:
        if self.may_hold_codes:
            self._spot_leading_zeros(rows)
        try:
            return self._split_by_arrow(rows)
        except pa.ArrowInvalid:
            columns = zip(*(row.split(SEPARATOR) for row in rows), strict=True)
            for slot, cells in enumerate(columns):
                if slot not in self.text_slots and not all(map(self._plain.fullmatch, set(cells))):
                    self.text_slots.add(slot)
            return self._split_by_arrow(rows)

    def _spot_leading_zeros(self, rows: list[str]) -> None:
        for row in rows:
            padded = SEPARATOR + row.replace(SEPARATOR + " ", SEPARATOR)
            slot = counted_to = 0
            for found in _LEADING_ZERO.finditer(padded):
                slot += padded.count(SEPARATOR, counted_to, found.start())
                counted_to = found.start()
                self.text_slots.add(slot)

    def _split_by_arrow(self, rows: list[str]) -> Batch:
        data = "\n".join(rows).encode() + b"\n"
        types = {
            str(slot): pa.string() if slot in self.text_slots else pa.float64()
            for slot in range(self.width)
        }
        table = csv.read_csv(
            pa.BufferReader(data),
            csv.ReadOptions(column_names=list(types), use_threads=False, block_size=len(data) + 1),
            csv.ParseOptions(delimiter=SEPARATOR, quote_char=False),
            csv.ConvertOptions(column_types=types, null_values=EMPTY, decimal_point=self.mark),
        )
        (batch,) = table.to_batches()
        columns, empty = batch.columns, pa.nulls(len(rows), pa.float64())
        text = {slot: columns[slot] for slot in self.text_slots}
        numbers = [empty if slot in text else column for slot, column in enumerate(columns)]
        batch = pa.RecordBatch.from_arrays(numbers, list(types))
        # A column's own `to_numpy` would import pandas, which takes longer than most files do.
        return batch.to_tensor(null_to_nan=True).to_numpy(), text


def _batches(records: Iterable[Record], lines: "array[int]") -> Iterator[list[str]]:
    """The rows in batches. Their places are added to `lines`."""
    rows: list[str] = []
    size = 0
    for line, row in records:
        lines.append(line)
        rows.append(row)
        size += len(row)
        if size > _BATCH_CHARACTERS and (len(rows) >= _FEWEST_ROWS or size > 8 * _BATCH_CHARACTERS):
            yield rows
            rows, size = [], 0
    if rows:
        yield rows


def _texts(column: pa.Array) -> list[str]:
    # A long table repeats its ids and times, which are worth keeping only once.
    cells = column.to_pylist()
    tidied = {cell: intern(tidy(cell)) for cell in set(cells)}
    return [tidied[cell] for cell in cells]
