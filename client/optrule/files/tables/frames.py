"""pandas frames."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from optrule.errors import InvalidInput
from optrule.files.origin import Origin
from optrule.files.tables.table import RawTable, slots_of, text_of
from optrule.util.edge_keys import edge_name


def read_frame(frame: pd.DataFrame, origin: Origin, decimal: str | None) -> RawTable:
    if not isinstance(frame, pd.DataFrame):
        raise InvalidInput(f"expected a pandas DataFrame, not {type(frame).__name__}", "frame")
    if frame.columns.nlevels > 1:
        frame = frame.set_axis(_flat_names(frame, origin), axis="columns")
    if not len(frame):
        raise origin.error("there are no rows")
    columns = [*_index_columns(frame), *frame.items()]
    slots = slots_of([_text(name) for name, _ in columns], origin)
    values = np.full((len(frame), len(columns)), np.nan)
    table = RawTable(origin, slots, values, {}, np.arange(1, len(frame) + 1), decimal)
    for (name, slot), (_, column) in zip(slots.items(), columns, strict=True):
        if column.dtype.kind == "m":
            values[:, slot] = column.dt.total_seconds().to_numpy(float, na_value=np.nan)
        elif _fits_floats(column):
            values[:, slot] = column.to_numpy(float, na_value=np.nan)
        else:
            table.text[name] = [_text(cell, decimal) for cell in column.tolist()]
        if isinstance(column.dtype, pd.CategoricalDtype):
            table.categorical.add(name)
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            table.time_zones[name] = str(column.dtype.tz)
    return table


def _flat_names(frame: pd.DataFrame, origin: Origin) -> list[str]:
    """Columns of several levels must be edges, as `(u, v, key)`, or else use only the first."""
    is_named = list(frame.columns.names[:2]) in (["u", "v"], ["source", "target"])
    names = []
    for parts in frame.columns.tolist():
        is_edge = is_named or all(isinstance(part, Integral) for part in parts[2:] or parts)
        if not any(map(_text, parts[1:])):
            names.append(_text(parts[0]))
        elif is_edge and (name := edge_name(parts)):
            names.append(name)
        else:
            raise origin.error(
                "the columns have several levels of names; flatten them to one, or call the "
                "levels u, v and key if they name edges"
            )
    return names


def _index_columns(frame: pd.DataFrame) -> list[tuple[Any, "pd.Series[Any]"]]:
    """The index, where it holds times or is the key of a long table. Any other is a row id."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    return [
        (level.name, level.to_series())
        for level in levels
        if level.name not in frame.columns
        and (level.dtype.kind == "M" or (level.name is not None and not _is_row_id(level)))
    ]


def _is_row_id(level: "pd.Index[Any]") -> bool:
    return level.dtype.kind in "iu" and level.is_unique and str(level.name).lower() != "timestamp"


def _fits_floats(column: "pd.Series[Any]") -> bool:
    kind = column.dtype.kind
    return kind == "f" or (kind in "iu" and not (column.abs() > 2**53).any())


def _text(cell: Any, decimal: str | None = None) -> str:
    return "" if cell is pd.NA or cell is pd.NaT else text_of(cell, decimal)
