"""A caller's cells as the arrays of `Scenarios`, with errors that name the cell at fault."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.util.checks import quoted


def as_matrix(cells: Any, columns: Sequence[str]) -> NDArray[np.float64]:
    try:
        values = np.ascontiguousarray(cells, dtype=np.float64)
    except (TypeError, ValueError):
        raise InvalidInput(_first_fault(cells, columns), "values") from None
    if values.shape == (0,):
        return values.reshape(0, len(columns))
    if values.ndim != 2 or values.shape[1] != len(columns):
        raise InvalidInput(
            f"expected rows of {len(columns)} values, one a column, not the shape {values.shape}",
            "values",
        )
    return values


def _first_fault(rows: Any, columns: Sequence[str]) -> str:
    for number, row in enumerate(rows, start=1):
        if np.size(row) != len(columns):
            return f"row {number} has {np.size(row)} values for {len(columns)} columns"
        for name, cell in zip(columns, row, strict=True):
            try:
                float(cell)
            except (TypeError, ValueError):
                return f"row {number}, column {quoted(name)}: {quoted(str(cell))} is not a number"
    return "the values are not a table of numbers"


def as_categories(cells: Sequence[Any]) -> tuple[str, ...]:
    return tuple("" if cell is None or cell != cell else str(cell) for cell in cells)


def as_vector(cells: Any, dtype: str, place: str) -> NDArray[Any] | None:
    if cells is None:
        return None
    try:
        return np.ascontiguousarray(cells, dtype=dtype).reshape(-1)
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidInput(f"{place}: {str(error)[:200]}", place) from None
