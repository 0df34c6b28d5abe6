"""Finding the column of costs or speeds in a table with one reading a row."""

import re

import numpy as np
from numpy.typing import NDArray

from optrule.files.scenarios.request import Request
from optrule.files.scenarios.wide_table import Rows
from optrule.files.tables.numbers import EMPTY, is_number
from optrule.files.tables.table import RawTable
from optrule.util.checks import listed, quoted
from optrule.util.names import keyword
from optrule.util.units import unit_in, without_unit

_COSTS = ("cost", "value", "travel_time_seconds", "travel_time", "travel_time_minutes")
_SPEEDS = ("speed",)
# These count only if they vary within a scenario: a `duration` may be that of the interval.
_LIKELY_COSTS = ("edge_traveltime", "traveltime", "mean_travel_time", "duration")
_LIKELY_SPEEDS = ("speed", "speed_kmh", "speed_kph_mean", "speed_mph_mean", "edge_speed")
_UNIT_WORDS = {"mph": "mph", "kmh": "km/h", "kph": "km/h"}

# These are searched for in names without their separators and units.
_LIKE_A_COST = re.compile(r"traveltime|journeytime|duration|cost|^time$|^value$|^eta$|^tt|traffic$")
_SURELY_A_COST = re.compile(r"(?!.*delay).*(traveltime|journeytime|duration|traffic|speed)")
_SURELY_A_TIME = re.compile(r"^(?!.*speed).*(traveltime|journeytime|duration)")
_STATISTIC = re.compile(r"dev|std|bound|geometric|overlap|relative|percent|ratio$|index|p\d\d$")
_USUAL = re.compile(r"freeflow|static|reference|typical|histor|notraffic|base|limit|max|average")
_LIVE = re.compile(r"traffic|current|live|actual|observed|measured|realtime")

VALUE_NAMES = frozenset([*_COSTS, *_LIKELY_COSTS, *_LIKELY_SPEEDS])


def find_value_column(
    table: RawTable, shared: list[str], item_of: Rows, request: Request
) -> tuple[str, list[str]]:
    """The column of readings, and the others that might have been.

    `shared` are the columns that are the same within each scenario.
    """
    numeric = [
        name for name in table.names if name not in request.wanted and _is_numeric(table, name)
    ]
    varying = [name for name in numeric if name not in shared] or numeric
    if not (name := request.value_column or _recalled(table, request)):
        usual = table.find(_SPEEDS if request.speed_unit else _COSTS)
        name = usual or _guess(table, varying, request)
        live = [at for at in numeric if at in varying or _LIVE.search(without_unit(at))]
        name = _among_rivals(table, name, _rivals(name, live, request), item_of)
        _check_against_training(table, name, request)
    _check_speeds(table, name, request)
    return name, _rivals(name, numeric, request)


def has_numbers(table: RawTable, request: Request) -> bool:
    return any(_is_numeric(table, name) for name in table.names if name not in request.wanted)


def _is_numeric(table: RawTable, name: str) -> bool:
    return name not in table.text or any(map(is_number, set(table.text[name])))


def _recalled(table: RawTable, request: Request) -> str | None:
    """The column that the rule was trained on, perhaps in another unit."""
    if not (trained := request.trained_value_column):
        return None
    same = [name for name in table.names if without_unit(name) == without_unit(trained)]
    return trained if trained in table.slots else next(iter(same), None)


def _check_against_training(table: RawTable, name: str, request: Request) -> None:
    if not (trained := request.trained_value_column):
        return
    if without_unit(name) in map(without_unit, request.trained_on.other_columns):
        raise table.origin.error(
            f"the rule was trained on column {quoted(trained)} and not on {quoted(name)}; to read"
            " that all the same, name it with --value-column",
            field="value_column",
        )
    table.origin.report(f"has no column {quoted(trained)}, on which the rule was trained")


def _check_speeds(table: RawTable, name: str, request: Request) -> None:
    words = keyword(name).split("_")
    units = [_UNIT_WORDS[word] for word in words if word in _UNIT_WORDS]
    if request.speed_unit and units and request.speed_unit not in units:
        message = f"--speed-unit says {request.speed_unit}, but the name says {units[0]}"
        raise table.origin.error(message, column=name)
    is_named = request.value_column or name == request.trained_value_column
    if request.knows_speeds and not is_named and _SURELY_A_TIME.search(without_unit(name)):
        raise table.origin.error(
            f"these are travel times, and the feed holds speeds in {request.speed_unit}; push them"
            " to another feed",
            column=name,
        )
    if not request.speed_unit and not is_named and (units or "speed" in without_unit(name)):
        raise table.origin.error(
            "these are speeds, not costs; state their unit with --speed-unit, or name the column"
            " with --value-column to take it as it is",
            column=name,
        )


def _guess(table: RawTable, varying: list[str], request: Request) -> str:
    if len(varying) == 1:
        return varying[0]
    by_word = {keyword(name): name for name in varying}
    for word in _LIKELY_SPEEDS if request.speed_unit else _LIKELY_COSTS + _LIKELY_SPEEDS:
        if word in by_word:
            return by_word[word]
    raise table.origin.error(
        f"this table has one reading a row; name the column of values with --value-column"
        f" (there are {listed(varying or table.names) or 'none'})"
    )


def _rivals(chosen: str, names: list[str], request: Request) -> list[str]:
    """The columns whose names suggest a cost too, other than the same one in another unit."""

    def is_rival(name: str) -> bool:
        word = without_unit(name)
        if word == without_unit(chosen) or _STATISTIC.search(word):
            return False
        if request.speed_unit:
            return "speed" in word
        return "speed" not in word and bool(_LIKE_A_COST.search(word) or unit_in(name))

    return list(filter(is_rival, names))


def _among_rivals(table: RawTable, name: str, rivals: list[str], item_of: Rows) -> str:
    """Never a column that is constant over time if another varies. Ask where that is in doubt."""
    if not rivals:
        return name
    values = {at: _codes(table, at) for at in (name, *rivals)}
    changing = [at for at in values if _changes(values[at], item_of)]
    if changing == [name] or (
        len(changing) == 1 and _SURELY_A_COST.match(without_unit(changing[0]))
    ):
        return changing[0]
    if name in changing:
        doubts = [at for at in changing if at != name and _LIVE.search(without_unit(at))]
    else:
        doubts = changing or [at for at in rivals if _may_be_live(without_unit(at))]
    doubts = [at for at in doubts if table.cells(at) != table.cells(name)]
    if doubts:
        raise table.origin.error(
            f"the columns {listed([name, *doubts])} may each hold the readings; name the right one"
            " with --value-column",
            field="value_column",
        )
    return name


def _may_be_live(word: str) -> bool:
    """With one moment to go by, only the name can tell."""
    return bool(_SURELY_A_COST.match(word) or _LIVE.search(word)) and not _USUAL.search(word)


def _codes(table: RawTable, name: str) -> NDArray[np.float64]:
    """Numbers that are equal where the cells are, without parsing a column that may be no cost."""
    if name not in table.text:
        return table.numbers(name)
    cells = table.text[name]
    codes = {cell: np.nan if cell in EMPTY else at for at, cell in enumerate(dict.fromkeys(cells))}
    return np.fromiter(map(codes.__getitem__, cells), float, len(cells))


def _changes(values: NDArray[np.float64], item_of: Rows) -> bool:
    """Whether some item has two different readings."""
    read = ~np.isnan(values) & (item_of >= 0)
    last = np.empty(item_of.max(initial=0) + 1)
    last[item_of[read]] = values[read]
    return bool((last[item_of[read]] != values[read]).any())
