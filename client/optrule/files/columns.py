"""Deciding what each column of a scenario table is: cost, number, category or row id."""

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from optrule.checks import listed, quoted
from optrule.errors import InvalidInput
from optrule.files.dates import parse_clock, parse_weekday
from optrule.files.names import keyword
from optrule.files.numbers import EMPTY, LEADING_ZERO, is_number
from optrule.files.origin import counted
from optrule.files.request import Request
from optrule.files.table import Table, spelled
from optrule.scenarios import TIME_OF_DAY, WEEKDAY

WEIGHT = "weight"
CLOSED = "closed:"
CONSTRAINT_PREFIXES = (CLOSED, "rhs:", "coef:")
SCENARIO_NAMES = ("scenario", "scenario_id")

_ROW_ID = re.compile(r"scenario|(scenario_|row_?)?(id|no|nr|number)|row|index|idx|level_\d+|")
_UNNAMED = re.compile(r"unnamed_\d+(_\d+)?|index_level_\d+")
_FEW_ROWS = 8  # in fewer, any column may count up or never repeat by chance
_TRUTH = {"true": "1", "yes": "1", "y": "1", "false": "0", "no": "0", "n": "0"}
_WITH_UNIT = re.compile(r"[$€£¥] ?-?\d[\d., ]*|-?\d[\d.,]*(?: ?[%$€£]| [^\d ]{1,4}|m?s|min)")


def remove_row_ids(table: Table, request: Request) -> None:
    ids = [name for name in table.names if name not in request.wanted and _is_row_id(table, name)]
    if used := [name for name in ids if any(table.cells(name))]:
        table.origin.report(
            f"ignored the row ids in column {listed(used)}; to use a column, name it with --meta"
        )
    table.remove(ids)


def _is_row_id(table: Table, name: str) -> bool:
    word = keyword(name)
    if _UNNAMED.fullmatch(word):
        return True
    if _ROW_ID.fullmatch(word):  # unless `scenario` is "rain" or "dry"
        cells = table.cells(name)
        return len(set(cells)) == len(cells) or all(map(is_number, set(cells) - {""}))
    if len(table) < _FEW_ROWS or name.startswith(CONSTRAINT_PREFIXES):
        return False
    if name not in table.text:
        values = table.numbers(name)
        if values[0] not in (0, 1) and not word.endswith("_id"):
            return False
    cells = table.cells(name)
    if len(set(cells)) < len(cells):
        return False
    counts_up = any(cells == [str(at + row) for row in range(len(cells))] for at in (0, 1))
    return counts_up or word.endswith("_id") or not any(map(_is_quantity, cells))


def _is_quantity(cell: str) -> bool:
    return is_number(cell) or parse_clock(cell) is not None or bool(_WITH_UNIT.fullmatch(cell))


def take_weights(table: Table, request: Request) -> NDArray[np.float64] | None:
    if WEIGHT not in table.slots or WEIGHT in request.wanted:
        return None
    weights = None
    if request.gaps != "keep":  # routing has no use for them
        weights = table.finite_numbers(WEIGHT).copy()
        for row in np.flatnonzero(weights < 0):
            raise table.error(f"the weight {spelled(float(weights[row]))} is negative", row, WEIGHT)
        if not weights.any():
            raise table.origin.error("the weights sum to zero", column=WEIGHT)
    table.remove([WEIGHT])
    return weights


def settle_types(table: Table, request: Request) -> None:
    """Leave only the categories as text."""
    for name in table.names:
        try:
            _settle_type(table, name, request)
        except InvalidInput as error:
            if _is_needed(name, request):
                raise
            table.origin.report(f"ignored column {quoted(name)}, unused by the rule ({error})")
            table.remove([name])


def _is_needed(name: str, request: Request) -> bool:
    if request.rule is None or name in request.readings or name in request.stated:
        return True
    is_scored = name in request.items and request.gaps != "keep"
    return is_scored or name.startswith(CONSTRAINT_PREFIXES)


def _settle_type(table: Table, name: str, request: Request) -> None:
    if name in request.as_text and name not in request.items:
        table.text[name] = table.cells(name)
    elif name in request.items:
        table.numbers(name)
    elif name.startswith(CONSTRAINT_PREFIXES):
        _settle_constraint(table, name, request)
    elif name in (WEEKDAY, TIME_OF_DAY):
        _settle_clock(table, name)
    elif name in request.readings:
        table.numbers(name)
    elif name in table.text:
        _settle_unknown(table, name)


def _settle_constraint(table: Table, name: str, request: Request) -> None:
    if not name.startswith(CLOSED):
        (table.numbers if request.gaps == "keep" else table.finite_numbers)(name)
        return
    if name in table.text:
        table.text[name] = [_TRUTH.get(cell.lower(), cell) for cell in table.text[name]]
    values = table.numbers(name)
    if empty := int(np.isnan(values).sum()):
        table.origin.report(f"took {counted(empty, 'empty cell')} in {quoted(name)} to mean open")
        values[np.isnan(values)] = 0


def _settle_clock(table: Table, name: str) -> None:
    if name in table.text:
        parse = parse_weekday if name == WEEKDAY else parse_clock
        known = {cell: str(at) for cell in set(table.text[name]) if (at := parse(cell)) is not None}
        table.text[name] = [known.get(cell, cell) for cell in table.text[name]]
        _settle_unknown(table, name)
    if name == WEEKDAY and name not in table.text:
        days = table.numbers(name)
        for row in np.flatnonzero((days < 1) | (days > 7)):
            raise table.error(
                "weekdays run from 1 for Monday to 7; renumber or rename the column", row, name
            )


def _settle_unknown(table: Table, name: str) -> None:
    if name in table.categorical:
        return
    cells = Counter(cell for cell in table.text[name] if cell not in EMPTY)
    numbers = sum(count for cell, count in cells.items() if is_number(cell))
    if code := next(filter(LEADING_ZERO.fullmatch, cells), None):
        table.origin.report(f"took column {quoted(name)} as categories, as it has {quoted(code)}")
    elif 2 * numbers >= cells.total():
        table.numbers(name, "; if the column holds categories, name it with --categories")
    elif odd := next(filter(_is_quantity, cells), None):
        table.origin.report(
            f"took column {quoted(name)} as categories, though it has {quoted(odd)}"
        )
