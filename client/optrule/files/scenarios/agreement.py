"""Bringing the readings of all files into one unit, and from one and the same column."""

import numpy as np

from optrule.files.scenarios.request import Request
from optrule.files.scenarios.wide_table import WideTable
from optrule.files.tables.table import RawTable
from optrule.model.feed import SECONDS
from optrule.util.checks import quoted
from optrule.util.units import unit_in, without_unit


def in_known_unit(table: RawTable, column: str, request: Request) -> str:
    """Convert a long table's readings to the unit of the rule or the graph. Returns their unit."""
    unit = "" if request.speed_unit else unit_in(column)
    if unit and request.cost_unit:
        whose = "as in training" if request.rule else "the unit of the graph's default costs"
        _convert(table, [column], unit, request.cost_unit, whose, request)
        return request.cost_unit
    if request.rule and unit not in ("", "s"):
        table.origin.report(
            f"took column {quoted(column)} as it is, since the rule does not know its own unit;"
            " train it with --unit"
        )
    return unit


def in_one_unit(parts: list[WideTable], request: Request) -> str:
    """Turn files in different units into seconds. Returns the unit of all, or "" if none tells."""
    _check_one_column(parts)
    units = {part.unit for part in parts if part.unit}
    if len(units) < 2:
        return next(iter(units), "")
    for part in parts:
        if part.unit:
            _convert(part.table, part.items, part.unit, "s", "as the files differ", request)
        elif part.items:
            raise part.table.origin.error(
                "the other files differ in their units, and this name states none",
                column=part.value_column,
            )
    return "s"


def _check_one_column(parts: list[WideTable]) -> None:
    taken = {without_unit(part.value_column): part for part in parts if part.value_column}
    for part in parts:
        for name in (name for name in part.other_columns if without_unit(name) in taken):
            other = taken[without_unit(name)].table.origin.name
            raise part.table.origin.error(
                f"its readings seem to be in column {quoted(part.value_column)}, but those of"
                f" {other} in {quoted(name)}; name one with --value-column",
                field="value_column",
            )


def _convert(
    table: RawTable, columns: list[str], unit: str, wanted: str, why: str, request: Request
) -> None:
    if unit == wanted:
        return
    for values in (table.numbers(name) for name in columns if name in table.slots):
        is_reading = ~np.isin(values, request.codes)
        with np.errstate(over="ignore"):  # an infinite value is refused, with its place
            values[is_reading] = values[is_reading] * SECONDS[unit] / SECONDS[wanted]
    table.origin.report(f"converted the readings from {unit} to {wanted}, {why}")
