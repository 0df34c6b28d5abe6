"""Rows and columns that sum up the others, as spreadsheets have them."""

import re

import numpy as np

from optrule.files.scenarios.request import Request
from optrule.files.tables.table import RawTable
from optrule.model.problems import Selection
from optrule.util.checks import listed
from optrule.util.names import keyword

_SUMMARY = re.compile(
    r"(\w+_)?(min(imum)?|max(imum)?|average|avg|mean|median|sum(me)?|total|gesamt|mittel(wert)?"
    r"|durchschnitt|base(load)?|peak(load)?|offpeak|std(ev)?|spread)(_\w+)?"
)
_CALENDAR = re.compile(r"year|quarter|month|week|date|day|hour(_ending|_of_day)?|period|stunde")
_STATISTICS = (np.min, np.max, np.mean, np.median, np.sum)
_ROUNDING = 0.01  # of a cell's usual size: summaries are printed with few digits
_SAMPLE_ROWS = 200


def check_no_total_row(table: RawTable, costs: list[str]) -> None:
    """Refuse a last row that holds the sums of the others. It need have no label."""
    if len(table) < 5 or len(costs) < 2:
        return
    sums = (table.numbers(name) for name in costs)
    if all(at[-1] > at[:-1].max() and np.isclose(at[-1], at[:-1].sum(), 1e-9, 0) for at in sums):
        raise table.error("this row holds the sums of the rows above; remove it", len(table) - 1)


def summary_columns(table: RawTable, costs: list[str], request: Request) -> list[str]:
    """Of the columns that a selection would take for items, those such as `Min` or `Average`.

    A name alone proves nothing, as Max may be a courier. So one of them must also hold a statistic
    of the other columns.
    """
    if request.items or not isinstance(request.problem, Selection | None):
        return []
    if request.problem:
        _report_as_items(table, [name for name in costs if _CALENDAR.fullmatch(keyword(name))])
    named = [name for name in costs if _SUMMARY.fullmatch(keyword(name))]
    others = [table.slots[name] for name in set(costs).difference(named)]
    if not named:
        return []
    if len(others) > 1 and _holds_statistic(table, named, sorted(others)):
        table.origin.report(f"took column {listed(named, 8)} as meta data that sums up the others")
        return named
    if request.problem:
        _report_as_items(table, named)
    return []


def _report_as_items(table: RawTable, names: list[str]) -> None:
    if names:
        table.origin.report(
            f"took column {listed(names, 8)} for an item; if it is none, name it with --meta"
        )


def _holds_statistic(table: RawTable, named: list[str], other_slots: list[int]) -> bool:
    rows = table.values[:_SAMPLE_ROWS]
    rows = rows[~np.isnan(rows[:, other_slots]).any(axis=1)]
    if not len(rows):
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        tolerance = _ROUNDING * np.abs(rows[:, other_slots]).mean()
        statistics = [statistic(rows[:, other_slots], axis=1) for statistic in _STATISTICS]
        errors = (np.abs(rows[:, table.slots[name]] - at) for name in named for at in statistics)
        return any((error <= tolerance).mean() > 0.9 for error in errors)
