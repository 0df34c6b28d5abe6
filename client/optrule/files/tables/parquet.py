"""Parquet files. Arrow reads them alone, as importing pandas takes longer than most files do."""

from collections.abc import Iterator
from itertools import islice
from sys import intern
from typing import IO, Any

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from optrule.errors import InvalidInput
from optrule.files.limits import check_columns
from optrule.files.origin import Origin
from optrule.files.tables.table import Notation, RawTable, slots_of, text_of

_CELLS_AT_ONCE = 1 << 18  # so that the file is in memory once, and not as Arrow's copy too
_UNITS_A_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
_EXACT_INTEGERS = 2**53
_NAMELESS_INDEX = "__index_level_"


def read_parquet(file: IO[bytes], origin: Origin, notation: Notation) -> RawTable:
    try:
        return _read(file, Origin(origin.name, "row"), notation)
    except (InvalidInput, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError, OverflowError):
        raise origin.error("the Parquet file is damaged or cut short") from None


def _read(file: IO[bytes], origin: Origin, notation: Notation) -> RawTable:
    reader = parquet.ParquetFile(file)
    metadata, schema = reader.metadata, reader.schema_arrow
    _check_size(metadata, origin, notation)
    pandas = schema.pandas_metadata or {}
    if len(pandas.get("column_indexes", ())) > 1:
        raise origin.error("the columns have several levels of names; flatten them to one")
    index = [name for name in pandas.get("index_columns", ()) if isinstance(name, str)]
    fields = sorted(schema, key=lambda field: field.name not in index)
    slots = slots_of([_name(field.name) for field in fields], origin)
    names = dict(zip((field.name for field in fields), slots, strict=True))
    rows = metadata.num_rows
    values = np.empty((rows, len(slots)))
    table = RawTable(origin, slots, values, {}, np.arange(1, rows + 1), notation.decimal)
    table.categorical = {names[at.name] for at in fields if pa.types.is_dictionary(at.type)}
    # As a dictionary, text that repeats is decoded once.
    words = [at.name for at in fields if at.type in (pa.string(), pa.large_string())]
    if words:
        reader = parquet.ParquetFile(file, metadata=metadata, read_dictionary=words)
    for group in _groups(list(names), max(1, _CELLS_AT_ONCE // rows)):
        part = reader.read(group, use_threads=False)
        _store(table, [names[name] for name in group], [part[name] for name in group])
    table.remove(
        names[name] for name in index if _is_row_id(table, names[name], schema.field(name))
    )
    return table


def _check_size(metadata: Any, origin: Origin, notation: Notation) -> None:
    if metadata.num_rows <= 0:
        raise origin.error("there are no rows")
    check_columns(metadata.num_columns, origin)
    notation.check_cells(metadata.num_rows * metadata.num_columns, origin)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    notation.check_bytes(sum(group.total_byte_size for group in groups), origin)


def _name(name: str) -> str:
    return "" if name.startswith(_NAMELESS_INDEX) else text_of(name)


def _groups(names: list[str], size: int) -> Iterator[list[str]]:
    rest = iter(names)
    while group := list(islice(rest, size)):
        yield group


def _store(table: RawTable, names: list[str], columns: list[pa.ChunkedArray]) -> None:
    numbers = {}
    for name, chunks in zip(names, columns, strict=True):
        column = chunks.chunk(0) if chunks.num_chunks == 1 else chunks.combine_chunks()
        if len(column) != len(table):
            raise ValueError("a column is cut short")
        if (found := _numbers(column)) is not None:
            numbers[name] = found
            continue
        table.text[name] = _texts(column, table.decimal)
        table.values[:, table.slots[name]] = np.nan
        if zone := getattr(column.type, "tz", None):
            table.time_zones[name] = zone
    if numbers:
        # A column's own `to_numpy` would import pandas.
        block = pa.RecordBatch.from_arrays(list(numbers.values()), list(numbers))
        slots = [table.slots[name] for name in numbers]
        is_run = slots[-1] - slots[0] == len(slots) - 1
        where = slice(slots[0], slots[-1] + 1) if is_run else slots
        table.values[:, where] = block.to_tensor(null_to_nan=True).to_numpy()
    for name, column in zip(names, columns, strict=True):
        if pa.types.is_duration(column.type):
            table.values[:, table.slots[name]] /= _UNITS_A_SECOND[column.type.unit]


def _numbers(column: pa.Array) -> pa.Array | None:
    """The column as floats, unless it is text, or holds ids too long for a float."""
    kind = column.type
    if pa.types.is_duration(kind):
        column = column.view(pa.int64())
    elif pa.types.is_integer(kind):
        from pyarrow import compute

        ends = compute.min_max(column).as_py().values()
        if any(abs(end or 0) > _EXACT_INTEGERS for end in ends):
            return None
    elif not pa.types.is_floating(kind):
        return None
    return column if kind == pa.float64() else column.cast(pa.float64(), safe=False)


def _texts(column: pa.Array, decimal: str | None) -> list[str]:
    if pa.types.is_timestamp(column.type):
        column = column.dictionary_encode()
    if not pa.types.is_dictionary(column.type):
        return [text_of(cell, decimal) for cell in column.to_pylist()]
    distinct = column.dictionary
    if pa.types.is_timestamp(distinct.type):
        distinct = distinct.cast(pa.string())
    texts = [intern(text_of(cell, decimal)) for cell in distinct.to_pylist()]
    return ["" if at is None else texts[at] for at in column.indices.to_pylist()]


def _is_row_id(table: RawTable, name: str, field: pa.Field) -> bool:
    """Whether a level of a pandas index is neither the times nor the key of a long table."""
    if pa.types.is_timestamp(field.type):
        return False
    if field.name.startswith(_NAMELESS_INDEX):
        return True
    is_count = pa.types.is_integer(field.type) and name.lower() != "timestamp"
    return is_count and len(set(table.cells(name))) == len(table)
