"""The header of a scenario table: what it may hold, and what it must."""

from optrule.files.scenarios.columns import CONSTRAINT_PREFIXES, SCENARIO_NAMES, WEIGHT
from optrule.files.scenarios.long_table import COST_NAMES, ITEM_NAMES
from optrule.files.scenarios.request import Request
from optrule.files.scenarios.times import TIME_NAMES, TIMESTAMP
from optrule.files.tables.table import Expected, Table
from optrule.model.problems.linear_model import LinearModel
from optrule.model.scenarios import TIME_OF_DAY, WEEKDAY
from optrule.util.checks import listed, quoted
from optrule.util.names import fold, keyword, match_names

_SPECIAL = (TIMESTAMP, WEIGHT, WEEKDAY, TIME_OF_DAY)
_TEXT_KEYWORDS = frozenset([*TIME_NAMES, *ITEM_NAMES, *SCENARIO_NAMES])


def expected_columns(request: Request) -> Expected:
    items = set(map(fold, request.items))
    keys = [request.time_column, request.item_column]
    text = {fold(name) for name in (*request.as_text, *keys) if name}

    def is_text(name: str) -> bool:
        if items:  # any other column might hold a long table's ids
            return fold(name) not in items
        return fold(name) in text or keyword(name) in _TEXT_KEYWORDS

    names = {*map(fold, request.wanted), *_TEXT_KEYWORDS, *_SPECIAL, *COST_NAMES}
    return Expected(
        names, is_text, may_hold_codes=not items, keeps_empty_rows=request.gaps == "keep"
    )


def match_header(table: Table, request: Request, edges: list[str]) -> None:
    """Give the columns the names by which the problem, the rule and the caller know them."""
    table.rename(match_names(table.names, [*request.wanted, *edges]))
    others = [name for name in table.names if name not in request.wanted]
    for word in _SPECIAL:
        if len(twins := [name for name in others if fold(name) == word]) > 1:
            raise table.origin.error(f"duplicate column {listed(twins)}")
    table.rename(match_names(others, set(_SPECIAL) - set(table.names)))
    tidied = {name: _constraint_name(name) for name in others if ":" in name}
    table.rename({old: new for old, new in tidied.items() if new not in table.slots})
    if tidied:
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


def check_stated(table: Table, request: Request, names: list[str | None]) -> None:
    for name in names:
        if name is not None and name not in table.slots:
            raise table.origin.error(
                f"{request.stated[name]}: there is no column {quoted(name)},"
                f" only {listed(table.names)}"
            )


def check_items(table: Table, request: Request) -> None:
    # A model's variable has a cost of its own, and a rule may need just a few readings.
    if request.rule or isinstance(request.problem, LinearModel) or not request.problem:
        return
    if missing := [item for item in request.problem.item_ids if item not in table.slots]:
        what = request.problem.words.item
        others = [name for name in table.names if name not in request.items]
        message = f"there is no column for {what} {listed(missing)}"
        if others:
            message += f"; the columns that name no {what} are {listed(others)}"
        if len(missing) == len(request.items):
            message += " (see --delimiter, or --item-column for a table with one reading a row)"
        raise table.origin.error(message)
