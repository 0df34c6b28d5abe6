"""Turning speeds into travel times."""

from collections.abc import Mapping
from typing import cast

import numpy as np

from optrule.errors import InvalidInput
from optrule.files.lists import read_lengths
from optrule.files.opening import FilePath
from optrule.files.origin import counted
from optrule.files.scenarios.request import Request
from optrule.files.tables.table import Notation, Table
from optrule.util.checks import check_finite, listed, quoted

_METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344, "ft": 0.3048}
_METRES_AN_HOUR = {"km/h": 1000.0, "mph": 1609.344, "m/s": 3600.0}


def seconds_at_unit_speed(request: Request) -> dict[str, float]:
    """For each edge, the time that it takes at a speed of 1. Empty unless there are speeds."""
    if request.speed_unit is None:
        return {}
    unit: str
    if isinstance(request.lengths, Mapping):
        lengths, unit = request.lengths, request.length_unit or "m"
        for edge, length in lengths.items():
            check_finite(length, f"the length of {quoted(str(edge))}", "lengths")
            if length < 0:
                raise InvalidInput(f"the length of {quoted(str(edge))} is negative", "lengths")
    else:
        notation = Notation(encoding=request.encoding, decimal=request.decimal)
        lengths, unit = read_lengths(cast(FilePath, request.lengths), request.length_unit, notation)
    factor = 3600 * _METRES[unit] / _METRES_AN_HOUR[request.speed_unit]
    return {str(edge): length * factor for edge, length in lengths.items()}


def convert_speeds(table: Table, columns: list[str], unit_times: Mapping[str, float]) -> None:
    if missing := [name for name in columns if name not in unit_times]:
        raise table.origin.error(f"--lengths has no length for {listed(missing)}")
    if not columns:
        raise table.origin.error("--speed-unit: no column is named after an edge with a length")
    zeros = 0
    for name in columns:
        speeds = table.numbers(name)
        for row in np.flatnonzero(speeds < 0):
            raise table.error("the speed is negative", row, name)
        zeros += int((speeds == 0).sum())
        speeds[:] = unit_times[name] / np.where(speeds == 0, np.nan, speeds)
    if zeros:
        table.origin.report(f"took {counted(zeros, 'speed')} of 0 as empty, since 0 gives no time")
