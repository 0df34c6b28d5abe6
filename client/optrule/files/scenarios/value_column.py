"""Finding the column of costs or speeds in a table with one reading a row."""

from optrule.files.scenarios.request import Request
from optrule.files.tables.numbers import is_number
from optrule.files.tables.table import Table
from optrule.util.checks import listed
from optrule.util.names import keyword

_COSTS = ("cost", "value", "travel_time_seconds", "travel_time", "travel_time_minutes")
_SPEEDS = ("speed",)
# These count only if they vary within a scenario: a `duration` may be that of the interval.
_LIKELY_COSTS = ("edge_traveltime", "traveltime", "mean_travel_time", "duration")
_LIKELY_SPEEDS = ("speed", "speed_kmh", "speed_kph_mean", "speed_mph_mean", "edge_speed")
_UNIT_WORDS = {"mph": "mph", "kmh": "km/h", "kph": "km/h"}

VALUE_NAMES = frozenset([*_COSTS, *_LIKELY_COSTS, *_LIKELY_SPEEDS])


def find_value_column(table: Table, shared: list[str], request: Request) -> str:
    """The column of readings. `shared` are those that are the same within each scenario."""
    usual = _SPEEDS if request.speed_unit else _COSTS
    name = request.value_column or table.find(usual) or _guess(table, shared, request)
    words = keyword(name).split("_")
    units = [_UNIT_WORDS[word] for word in words if word in _UNIT_WORDS]
    if request.speed_unit and units and request.speed_unit not in units:
        message = f"--speed-unit says {request.speed_unit}, but the name says {units[0]}"
        raise table.origin.error(message, column=name)
    if not request.speed_unit and not request.value_column and (units or "speed" in words):
        raise table.origin.error(
            "these are speeds, not costs; state their unit with --speed-unit, or name the column"
            " with --value-column to take it as it is",
            column=name,
        )
    return name


def _guess(table: Table, shared: list[str], request: Request) -> str:
    free = [name for name in table.names if name not in request.wanted]
    numeric = [n for n in free if n not in table.text or any(map(is_number, set(table.text[n])))]
    varying = [name for name in numeric if name not in shared] or numeric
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
