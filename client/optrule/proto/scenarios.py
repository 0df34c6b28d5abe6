"""Scenarios to their message and back, with no Python object made for each number."""

from typing import Any

import numpy as np

from optrule.errors import InvalidInput
from optrule.model.feed import Feed
from optrule.model.scenarios import Scenarios
from optrule.util.checks import check_ids
from optrule.v1 import scenarios_pb2


def fill_scenarios(message: scenarios_pb2.Scenarios, scenarios: Scenarios) -> None:
    message.numbers.columns.extend(scenarios.columns)
    # Packed doubles are the array's own bytes, so no Python float need be made for each cell.
    cells = scenarios.values.astype("<f8", copy=False).reshape(-1)
    message.numbers.MergeFromString(b"".join([b"\x12", _varint(cells.nbytes), cells.data]))
    for name, values in scenarios.text.items():
        message.text.add(name=name, values=values)
    if scenarios.timestamps is not None:
        times = np.datetime_as_string(scenarios.timestamps).tolist()
        message.timestamps.extend("" if time == "NaT" else time for time in times)
    if scenarios.weights is not None:
        message.weights.extend(scenarios.weights.tolist())
    message.meta.extend(scenarios.meta)


def _varint(number: int) -> bytes:
    rest, low = divmod(number, 128)
    return bytes([low | 128]) + _varint(rest) if rest else bytes([low])


def read_scenarios(message: scenarios_pb2.Scenarios, feed: Feed | None) -> Scenarios:
    text = {column.name: tuple(column.values) for column in message.text}
    check_ids([column.name for column in message.text], "column", "text")
    other_rows = max(len(message.timestamps), len(message.weights), *map(len, text.values()))
    timestamps: Any = list(message.timestamps) or None
    try:
        return Scenarios(
            tuple(message.numbers.columns),
            _read_matrix(message.numbers, other_rows),
            text=text,
            timestamps=timestamps,
            weights=np.array(message.weights) if message.weights else None,
            meta=tuple(message.meta),
            feed=feed,
        )
    except InvalidInput as error:
        if error.field in ("columns", "values"):
            error.field = f"numbers.{error.field}"
        raise


def _read_matrix(matrix: scenarios_pb2.Matrix, other_rows: int) -> Any:
    count, width = len(matrix.values), len(matrix.columns)
    if not count and not width:
        return np.empty((other_rows, 0))
    if not width or count % width:
        raise InvalidInput(
            f"rows of unequal length: {count} values do not fill rows of {width} columns", "values"
        )
    matrix.DiscardUnknownFields()
    packed = matrix.SerializeToString()  # the doubles are the last field
    cells = np.frombuffer(packed, dtype="<f8", offset=len(packed) - 8 * count)
    return cells.reshape(-1, width).copy()  # aligned and writable
