"""The header of a scenario table: what it may hold, and what it must."""

from collections.abc import Collection, Sequence
from functools import partial

from optrule.files.graphs.edge_list import SOURCE, TARGET
from optrule.files.origin import Origin
from optrule.files.scenarios.columns import CONSTRAINT_PREFIXES, SCENARIO_NAMES, WEIGHT
from optrule.files.scenarios.edge_names import osrm_header, other_names
from optrule.files.scenarios.long_table import ITEM_NAMES
from optrule.files.scenarios.request import Request
from optrule.files.scenarios.times import TIME_NAMES, TIMESTAMP
from optrule.files.scenarios.value_column import VALUE_NAMES
from optrule.files.tables.table import Expected, RawTable
from optrule.model.problems.linear_model import LinearModel
from optrule.model.scenarios import TIME_OF_DAY, WEEKDAY
from optrule.util.checks import listed, quoted
from optrule.util.names import fold, keyword, match_names

_SPECIAL = (TIMESTAMP, WEIGHT, WEEKDAY, TIME_OF_DAY)
_TEXT_KEYWORDS = frozenset([*TIME_NAMES, *ITEM_NAMES, *SCENARIO_NAMES])
_ENDS = frozenset([*SOURCE, *TARGET])


def expected_columns(request: Request) -> Expected:
    """How to find the header, and which columns to keep as they are written."""
    keys = [request.time_column, request.item_column, *request.item_columns(())]
    keys += [request.trained_on.time_column, *request.trained_on.item_column.split(",")]
    text = {fold(name) for name in (*request.as_text, *keys) if name}

    def is_text(name: str) -> bool:
        if name in request.items:
            return False
        # Between stops, `null` is no gap but says that there is no way.
        if fold(name) in text or request.direct_stops:
            return True
        if not request.items:
            return keyword(name) in _TEXT_KEYWORDS or keyword(name) in _ENDS
        is_cost = not request.items.isdisjoint(request.by_fold.get(fold(name), ()))
        is_value = name == request.value_column or keyword(name) in VALUE_NAMES
        return not is_cost and not is_value  # any other column might hold a long table's ids

    return Expected(
        {*request.by_fold, *_TEXT_KEYWORDS, *_SPECIAL, *VALUE_NAMES},
        is_text,
        may_hold_codes=not request.items,
        keeps_empty_rows=request.gaps == "keep",
        implied_header=partial(osrm_header, request=request),
    )


def match_header(table: RawTable, request: Request) -> None:
    """Give the columns the names by which the problem, the rule and the caller know them."""
    table.rename(request.match(table.slots))
    table.rename(other_names(table.slots, request))
    others = [name for name in table.names if name not in request.wanted]
    for word in _SPECIAL:
        if len(twins := [name for name in others if fold(name) == word]) > 1:
            raise table.origin.error(f"duplicate column {listed(twins)}")
    table.rename(match_names(others, set(_SPECIAL) - set(table.names)))
    tidied = {name: _constraint_name(name) for name in others if ":" in name}
    table.rename({old: new for old, new in tidied.items() if new not in table.slots})
    if any(name.startswith(CONSTRAINT_PREFIXES) for name in tidied.values()):
        table.rename(match_names(table.names, [*request.wanted, *_constraint_names(request)]))


def _constraint_name(name: str) -> str:
    kind, _, rest = name.partition(":")
    prefix = fold(kind) + ":"
    return prefix + rest.strip() if prefix in CONSTRAINT_PREFIXES else name


def _constraint_names(request: Request) -> list[str]:
    if not isinstance(request.problem, LinearModel):
        return [f"closed:{item}" for item in request.items]
    rows = request.problem.constraints
    cells = [f"coef:{row.name}:{variable}" for row in rows for variable in row.coefficients]
    return cells + [f"rhs:{row.name}" for row in rows]


def check_stated(
    origin: Origin, columns: Collection[str], request: Request, names: Sequence[str | None]
) -> None:
    """Refuse a flag that names no column."""
    for name in names:
        if name is not None and name not in columns:
            raise origin.error(
                f"{request.stated[name]}: there is no column {quoted(name)}, only {listed(columns)}"
            )
