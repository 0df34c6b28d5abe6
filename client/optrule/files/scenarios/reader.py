"""From files or a frame to scenarios, step by step."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.files.opening import File, FilePath, as_text, files_at, first_bytes, first_characters
from optrule.files.origin import Origin, merged_reports
from optrule.files.scenarios import codes, coverage, speeds
from optrule.files.scenarios.agreement import in_one_unit
from optrule.files.scenarios.categories import unify_categories
from optrule.files.scenarios.closures import price_closed_edges
from optrule.files.scenarios.columns import (
    CONSTRAINT_PREFIXES,
    WEIGHT,
    remove_row_ids,
    resolve_types,
    take_weights,
)
from optrule.files.scenarios.gaps import close_gaps
from optrule.files.scenarios.header import check_stated, expected_columns, match_header
from optrule.files.scenarios.joining import join, origin_of
from optrule.files.scenarios.long_table import find_item_columns, pivot
from optrule.files.scenarios.matrices import from_square, read_osrm_table
from optrule.files.scenarios.prices import by_day, find_price_column, in_shortest_periods
from optrule.files.scenarios.request import Request
from optrule.files.scenarios.times import take_times, times_in_name
from optrule.files.scenarios.totals import check_no_total_row, summary_columns
from optrule.files.scenarios.wide_table import WideTable
from optrule.files.tables.edge_data import read_edge_data
from optrule.files.tables.formats import read_table
from optrule.files.tables.table import Expected, RawTable
from optrule.files.tables.xml_tags import root_of
from optrule.model.feed import Feed
from optrule.model.problems.two_way import by_direction
from optrule.model.scenarios import TIME_OF_DAY, WEEKDAY, Scenarios

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_ONCE = 256


def scenarios_from_files(paths: FilePath | Sequence[FilePath], request: Request) -> Scenarios:
    """Read a file, a folder or a zip archive, or several of them, and join all that they hold."""
    files = _files(paths if isinstance(paths, list | tuple) else [paths], request)  # type: ignore[list-item]
    expected = expected_columns(request)
    parts, cells = [], 0
    with merged_reports():
        for file in files:
            with file.open() as stream:
                # A feed that writes a file for each moment leaves an empty one during an outage.
                if len(files) > 1 and not first_bytes(stream):
                    file.origin.report("is empty, and was skipped")
                    continue
                table = _read(stream, file.origin, request, expected)
            parts.append(_widened(table, request, file.origin.name))
            cells += parts[-1].table.values.size
            request.check_cells(cells, file.origin, "with the files before it, the table")
    if not parts:
        raise files[0].origin.error("it is empty, as are all the other files")
    return _scenarios(parts, request)


def scenarios_from_frame(frame: pd.DataFrame, request: Request) -> Scenarios:
    from optrule.files.tables.frames import read_frame

    table = read_frame(frame, Origin("the frame", "row"), request.decimal)
    return _scenarios([_widened(table, request, "")], request)


def scenarios_from_table(wide: WideTable, request: Request) -> Scenarios:
    """For a table that has a scenario a row already, as a feed's history has."""
    match_header(wide.table, request)
    return _scenarios([wide], request)


def _files(paths: Sequence[FilePath], request: Request) -> list[File]:
    files = [file for path in paths for file in files_at(path, request)]
    if not files:
        raise InvalidInput("no file of scenarios is given", "path")
    places = [(os.path.realpath(file.path), file.member) for file in files]
    for place, count in Counter(places).items():
        if count > 1:
            raise files[places.index(place)].origin.error("it is given twice")
    return files


def _read(stream: IO[bytes], origin: Origin, request: Request, expected: Expected) -> RawTable:
    if root_of(stream) == "meandata":
        wanted = request.value_column or request.trained_value_column
        return read_edge_data(stream, origin, request, wanted)
    if re.match(rb'\{\s*"', first_characters(stream)):
        return read_osrm_table(as_text(stream, origin, request.encoding), origin, request)
    return read_table(stream, origin, request, expected)


def _widened(table: RawTable, request: Request, path: str) -> WideTable:
    """The table with a scenario a row, whichever shape it has."""
    if request.direct_stops:
        table = from_square(table, request)
    request = request.recalling(table.slots)
    match_header(table, request)
    item_columns = request.item_columns(table.slots)
    stated = [request.time_column, *item_columns, request.value_column]
    check_stated(table.origin, table.slots, request, stated)
    times = take_times(table, request)
    if item_columns := item_columns or find_item_columns(table, times, request):
        wide = pivot(table, times or times_in_name(table, path, request), item_columns, request)
    elif times and (column := find_price_column(table, times, request)):
        wide = by_day(table, times, column, request)
    elif request.value_column:
        raise table.origin.error(
            "--value-column is for long tables, and for prices by the hour; add --item-column"
        )
    else:
        return WideTable(table, times)
    match_header(wide.table, request)
    return wide


def _scenarios(parts: list[WideTable], request: Request) -> Scenarios:
    with merged_reports():
        parts = in_shortest_periods(parts, request)
        unit = in_one_unit(parts, request)
    request = _checked_header(parts, request)
    with merged_reports():
        for part in parts:
            remove_row_ids(part.table, request)
            resolve_types(part.table, request)
            _check_finite(part.table)
            check_no_total_row(part.table, _cost_columns(part, request))
    wide = join(parts, request)
    table = wide.table
    weights = take_weights(table, request)
    unify_categories(table, request)
    wide.meta += summary_columns(table, _cost_columns(wide, request), request)
    lengths = _convert_costs(wide, request)
    if any(part.has_closures for part in parts):
        price_closed_edges(table, _cost_columns(wide, request), request)
    # Without a problem, a column may as well be meta data, where gaps are ordinary.
    complete = _cost_columns(wide, request) if request.problem or request.gaps != "error" else []
    kept = close_gaps(table, complete, wide.times, request)
    coverage.report_default_costs(table, request)
    numeric = [name for name in table.names if name not in table.text]
    return Scenarios(
        numeric,
        _compact(table, numeric, kept),
        text={
            name: np.array(cells, dtype=object)[kept].tolist() for name, cells in table.text.items()
        },
        timestamps=None if wide.times is None else wide.times.local[kept],
        weights=None if weights is None else weights[kept],
        meta=_meta_columns(wide, request),
        feed=Feed(
            speed_unit=request.speed_unit,
            lengths={name: lengths[name] for name in numeric if name in lengths},
            time_zone=wide.times.zone if wide.times else request.time_zone,
            no_data=request.codes,
            unit=unit or ("" if request.speed_unit or request.rule else request.cost_unit),
            **_columns_taken(parts, request),
        ),
    )


def _columns_taken(parts: list[WideTable], request: Request) -> dict[str, Any]:
    """What a rule must remember, as a later file might be read in another way."""
    # With the rule at hand, the column is the rule's own or one that the caller insists on.
    chosen = next((part for part in parts if part.other_columns and not request.rule), None)
    return {
        "value_column": chosen.value_column if chosen else request.value_column or "",
        "other_columns": chosen.other_columns if chosen else (),
        "item_column": request.item_column or "",
        "time_column": request.time_column or "",
    }


def _checked_header(parts: list[WideTable], request: Request) -> Request:
    """Check the columns of all files together. Returns the request with their edges as items."""
    origin = origin_of(parts)
    coverage.share_lone_directions([part.table for part in parts], origin, request)
    names = dict.fromkeys(name for part in parts for name in part.table.slots)
    clock = (WEEKDAY, TIME_OF_DAY) if parts[0].times else ()
    stated = [*(name for name in request.meta if name not in clock), *request.categories]
    check_stated(origin, names, request, stated)
    if request.problem and not request.rule:
        problem = by_direction(request.problem, names)
        request = request if problem is request.problem else replace(request, problem=problem)
    coverage.check_items(origin, names, request)
    return request


def _meta_columns(wide: WideTable, request: Request) -> list[str]:
    clock = (WEEKDAY, TIME_OF_DAY) if wide.times else ()
    named = dict.fromkeys([*request.meta, *wide.meta])
    return [name for name in named if name in wide.table.slots or name in clock]


def _cost_columns(wide: WideTable, request: Request) -> list[str]:
    table = wide.table
    if known := request.items or (() if request.problem else request.metres):
        return [name for name in table.names if name in known and name not in table.text]
    others = {*table.text, *request.meta, *wide.meta, WEEKDAY, TIME_OF_DAY, WEIGHT}
    return [n for n in table.names if n not in others and not n.startswith(CONSTRAINT_PREFIXES)]


def _convert_costs(wide: WideTable, request: Request) -> dict[str, float]:
    """Empty the no-data codes, and turn speeds into seconds. Returns the lengths that were used."""
    table, costs = wide.table, _cost_columns(wide, request)
    codes.empty_codes(table, costs, request)
    if request.speed_unit:
        codes.report_likely_codes(table, costs, request)
        return speeds.convert_speeds(table, costs, request)
    speeds.check_not_speeds(table, request)
    codes.check_signs(table, costs, request)
    codes.report_likely_codes(table, costs, request)
    return {}


def _check_finite(table: RawTable) -> None:
    for name in table.columns_with(np.isinf(table.values)):
        raise table.error("the value is infinite", np.isinf(table.numbers(name)).argmax(), name)


def _compact(table: RawTable, names: list[str], kept: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Some rows and columns, moved up within the table's own memory, which spoils the table."""
    slots, rows = np.array([table.slots[name] for name in names], np.intp), np.flatnonzero(kept)
    out = table.values.reshape(-1)[: len(rows) * len(slots)].reshape(len(rows), len(slots))
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        out[part] = table.values[rows[part]].take(slots, axis=1)
    return out
