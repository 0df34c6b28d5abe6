"""Deciding what each column of a scenario table is: cost, number, category or row id."""

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.files.origin import counted
from optrule.files.scenarios.request import Request
from optrule.files.tables.dates import parse_clock, parse_weekday
from optrule.files.tables.numbers import EMPTY, LEADING_ZERO, is_number
from optrule.files.tables.table import RawTable, spelled
from optrule.model.scenarios import SECONDS_A_DAY, TIME_OF_DAY, WEEKDAY
from optrule.routing.readings import off_the_clock
from optrule.util.checks import listed, quoted
from optrule.util.names import category_key, keyword
from optrule.wording.values import is_clock

WEIGHT = "weight"
CLOSED = "closed:"
CONSTRAINT_PREFIXES = (CLOSED, "rhs:", "coef:")
SCENARIO_NAMES = ("scenario", "scenario_id")

_ROW_ID = re.compile(
    r"(.*_)?(id|no|nr)|(scenario|row|record|obs|observation|sample|case)_?(id|number|index)?"
    r"|index|idx|level_\d+|"
)
_UNNAMED = re.compile(r"unnamed_\d+(_\d+)?|index_level_\d+")
# With fewer rows than this, any column may look like a row id by chance.
_FEW_ROWS = 8
_TRUTH = {"true": "1", "yes": "1", "y": "1", "false": "0", "no": "0", "n": "0"}
_WITH_UNIT = re.compile(r"[$€£¥] ?-?\d[\d., ]*|-?\d[\d.,]*(?: ?[%$€£]| [^\d ]{1,4}|m?s|min)")


def remove_row_ids(table: RawTable, request: Request) -> None:
    """Remove the columns that only tell the rows apart, which a rule must not ask about."""
    free = [n for n in table.names if n not in request.wanted and n not in table.categorical]
    free = [name for name in free if not name.startswith(CONSTRAINT_PREFIXES) and name != WEIGHT]
    ids = [name for name in free if _is_row_id(table, name)]
    if used := [name for name in ids if any(table.cells(name))]:
        table.origin.report(
            f"ignored the row ids in column {listed(used)}; to use a column, name it with --meta"
        )
    # The hours of one day count up too, so the values alone do not decide it.
    rest = sorted(set(free).difference(ids), key=table.slots.__getitem__)
    if counters := [name for name in rest if _counts_rows(table, name)]:
        table.origin.report(
            f"used column {listed(counters)}, though it counts the rows; if it is a row id, call"
            " it 'id'"
        )
    table.remove(ids)


def _is_row_id(table: RawTable, name: str) -> bool:
    word = keyword(name)
    if _UNNAMED.fullmatch(word):
        return True
    is_called_so = bool(_ROW_ID.fullmatch(word))
    if not is_called_so and (name not in table.text or len(table) < _FEW_ROWS):
        return False
    cells = table.cells(name)
    distinct = len(set(cells)) == len(cells)
    if not is_called_so:
        return distinct and not any(map(_is_quantity, cells))
    if "_" in word and not word.startswith(("scenario", "row", "level")) and len(cells) < _FEW_ROWS:
        return False  # a `zone_id` may differ in each of a few rows
    if all(cell.removesuffix(".0").isdecimal() for cell in cells):
        # Files that were joined count from the start again.
        steps = np.diff([float(cell) for cell in cells])
        return distinct or np.mean(steps == 1) > 0.9
    return distinct and not all(map(is_number, cells))


def _counts_rows(table: RawTable, name: str) -> bool:
    if len(table) < _FEW_ROWS:
        return False
    first = table.text[name][0] if name in table.text else spelled(float(table.numbers(name)[0]))
    return first in ("0", "1") and table.cells(name) == [
        str(int(first) + row) for row in range(len(table))
    ]


def _is_quantity(cell: str) -> bool:
    return is_number(cell) or parse_clock(cell) is not None or bool(_WITH_UNIT.fullmatch(cell))


def take_weights(table: RawTable, request: Request) -> NDArray[np.float64] | None:
    """Remove the column of weights, and return it."""
    if WEIGHT not in table.slots or WEIGHT in request.wanted:
        return None
    weights = table.finite_numbers(WEIGHT).copy()
    for row in np.flatnonzero(weights < 0):
        raise table.error(f"the weight {spelled(float(weights[row]))} is negative", row, WEIGHT)
    if not weights.any():
        raise table.origin.error("the weights sum to zero", column=WEIGHT)
    table.remove([WEIGHT])
    return weights


def resolve_types(table: RawTable, request: Request) -> None:
    """Parse the columns that hold numbers, and leave only the categories as text."""
    were_clocks = any(":" in cell for cell in table.text.get(TIME_OF_DAY, ()))
    for name in table.names:
        try:
            _resolve_type(table, name, request)
        except InvalidInput as error:
            if _is_needed(name, request):
                raise
            table.origin.report(f"ignored column {quoted(name)}, unused by the rule ({error})")
            table.remove([name])
    _roll_over_midnight(table, were_clocks)


def _is_needed(name: str, request: Request) -> bool:
    if request.rule is None or name in request.readings or name in request.stated or name == WEIGHT:
        return True
    is_scored = name in request.items and request.gaps != "keep"
    return is_scored or name.startswith(CONSTRAINT_PREFIXES)


def _resolve_type(table: RawTable, name: str, request: Request) -> None:
    if name in request.as_text and name not in request.items:
        table.text[name] = table.cells(name)
    elif name in request.items:
        table.numbers(name)
    elif name.startswith(CONSTRAINT_PREFIXES):
        _resolve_constraint(table, name, request)
    elif name in (WEEKDAY, TIME_OF_DAY):
        _resolve_clock(table, name, request)
    elif name in request.readings:
        _truth_as_numbers(table, name)
        table.numbers(name)
    elif name == WEIGHT and name not in request.wanted:
        if request.gaps == "keep":  # routing has no use for weights
            table.remove([name])
        else:
            table.numbers(name)
    elif name in table.text:
        resolve_unknown(table, name, request)


def _resolve_constraint(table: RawTable, name: str, request: Request) -> None:
    if not name.startswith(CLOSED):
        (table.numbers if request.gaps == "keep" else table.finite_numbers)(name)
        return
    _truth_as_numbers(table, name)
    values = table.numbers(name)
    if empty := int(np.isnan(values).sum()):
        table.origin.report(f"took {counted(empty, 'empty cell')} in {quoted(name)} to mean open")
        values[np.isnan(values)] = 0


def _truth_as_numbers(table: RawTable, name: str) -> None:
    if name in table.text:
        table.text[name] = [_TRUTH.get(cell.lower(), cell) for cell in table.text[name]]


def _resolve_clock(table: RawTable, name: str, request: Request) -> None:
    if name in table.text:
        parse = parse_weekday if name == WEEKDAY else parse_clock
        known = {cell: str(at) for cell in set(table.text[name]) if (at := parse(cell)) is not None}
        if known and name == TIME_OF_DAY and _has_own_unit(request):
            raise table.origin.error(
                "the rule was trained on units of its own; give numbers in those", column=name
            )
        table.text[name] = [known.get(cell, cell) for cell in table.text[name]]
        resolve_unknown(table, name, request)
    if name == WEEKDAY and name not in table.text:
        days = table.numbers(name)
        for row in np.flatnonzero(off_the_clock(WEEKDAY, days)):
            raise table.error(
                "weekdays run from 1 for Monday to 7; renumber or rename the column", row, name
            )


def _roll_over_midnight(table: RawTable, were_clocks: bool) -> None:
    """In a timetable, 24:30 on Monday is 00:30 on Tuesday."""
    if not were_clocks or TIME_OF_DAY in table.text or TIME_OF_DAY not in table.slots:
        return
    seconds = table.numbers(TIME_OF_DAY)
    late = seconds > SECONDS_A_DAY
    if late.any():
        seconds[late] -= SECONDS_A_DAY
        if WEEKDAY in table.slots and WEEKDAY not in table.text:
            days = table.numbers(WEEKDAY)
            days[late] = days[late] % 7 + 1
        table.origin.report(f"took {counted(int(late.sum()), 'time')} past 24:00 for the next day")


def _has_own_unit(request: Request) -> bool:
    readings = request.rule.readings if request.rule else ()
    return any(at.name == TIME_OF_DAY and not is_clock(at) for at in readings)


def resolve_unknown(table: RawTable, name: str, request: Request) -> None:
    """Decide by its cells whether a column of text holds numbers or categories."""
    if name in table.categorical:
        return
    cells = Counter(cell for cell in table.text[name] if cell not in EMPTY)
    numbers = [cell for cell in cells if is_number(cell)]
    if len(numbers) < len(cells) and all(category_key(cell) in ("0", "1") for cell in cells):
        return  # true and false, in several spellings
    # If the items are not given, they are the numeric columns. So a column that is read as
    # categories would silently stop being an item.
    may_be_cost = not request.items and name not in request.meta
    amounts = [cell for cell in cells if _WITH_UNIT.fullmatch(cell)] if may_be_cost else []
    code = next(filter(LEADING_ZERO.fullmatch, cells), None)
    if code and all(map(str.isalnum, numbers)):
        table.origin.report(f"took column {quoted(name)} as categories, as it has {quoted(code)}")
    elif 2 * sum(cells[cell] for cell in numbers + amounts) >= cells.total():
        table.numbers(name, "; if the column holds categories, name it with --categories")
    elif odd := next(filter(_is_quantity, cells), None):
        table.origin.report(
            f"took column {quoted(name)} as categories, though it has {quoted(odd)}"
        )
