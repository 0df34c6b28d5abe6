"""The edges' courses, from their shapes and from the columns that maps have."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from optrule.files.tables.table import RawTable
from optrule.model.problems.course import Course

#: The points of a shape, with both of its ends: the first x, the first y, and so on.
Line = Sequence[float]

NO_STOPPING = re.compile(r"(?i)motorway|freeway|^ramp$")
OPEN_AIR = ("", "no", "false", "f", "0", "nan", "none", "building_passage")

_WKT = re.compile(r"(?i)(?:srid=\d+;)?(?:multi)?linestring[ zm]*\((.*)\)")
_BRACKETS = str.maketrans("", "", "()")
_WAY_COLUMNS = ("osmid", "osm_way_id", "way_id", "osm_id")
_LENGTH_COLUMNS = ("length", "length_m")
_WAY = re.compile(r"(?<![.\d])-?\d+")
_BACKWARD = {"true": True, "false": False, "1": True, "0": False}


def lines_in(table: RawTable) -> list[Line]:
    """Each edge's shape, from `x1` to `y2` or from a line in WKT. Empty where it has none."""
    lines: list[Line] = [()] * len(table)
    if all(corners := [table.find([name]) for name in ("x1", "y1", "x2", "y2")]):
        rows = zip(*(table.cells(name or "") for name in corners), strict=True)
        return [line_of(row) for row in rows]
    if column := table.find(["geometry", "wkt", "geom", "the_geom"]):
        lines = [_from_wkt(cell) if cell else () for cell in table.cells(column)]
    return _by_flags(table, lines)


def shared_lines(links: RawTable, own: Sequence[Line], shapes: RawTable) -> list[Line]:
    """GMNS may keep shapes in a table of their own, so that a street's two links share one."""
    by_id = dict(zip(shapes.ids(shapes.column(["geometry_id"])), lines_in(shapes), strict=True))
    shared = _by_flags(links, [by_id.get(id_, ()) for id_ in _cells(links, ["geometry_id"])])
    return [line or other for line, other in zip(own, shared, strict=True)]


def _by_flags(table: RawTable, lines: list[Line]) -> list[Line]:
    """In GMNS, a `dir_flag` of -1 says that the points run from the link's end to its start."""
    pairs = zip(lines, _cells(table, ["dir_flag"]), strict=True)
    return [turned(line) if flag in ("-1", "-1.0") else line for line, flag in pairs]


def line_of(values: Sequence[object]) -> Line:
    """The numbers, if they are two or more points; otherwise nothing."""
    with suppress(TypeError, ValueError, OverflowError):
        line = tuple(map(float, values))  # type: ignore[arg-type]
        if len(line) >= 4 and not len(line) % 2 and math.isfinite(sum(line)):
            return line
    return ()


def turned(line: Line) -> Line:
    back = list(line)
    back[::2], back[1::2] = line[-2::-2], line[::-2]
    return back


def courses_in(
    table: RawTable,
    ends: Sequence[tuple[str, str]],
    lines: Sequence[Line],
    places: Mapping[str, tuple[float, float]],
) -> list[Course | None]:
    """None for an edge of which the file says nothing that a course holds."""
    kinds = _cells(table, ["highway", "facility_type", "link_type_name"])
    barred = {kind for kind in set(kinds) if NO_STOPPING.search(kind)}
    columns = (["tunnel"], _WAY_COLUMNS, ["reversed"], _LENGTH_COLUMNS)
    rows = zip(ends, lines, kinds, *(_cells(table, names) for names in columns), strict=True)
    courses: list[Course | None] = []
    for (source, target), line, kind, tunnel, way, backward, length in rows:
        no_stopping = kind in barred or tunnel.lower() not in OPEN_AIR
        if len(line) > 4 and _runs_back(line, places.get(source), places.get(target)):
            line = turned(line)
        course = None
        if len(line) > 4 or no_stopping or way:
            course = Course(
                bends=line[2:-2],
                no_stopping=no_stopping,
                ways=(way,) if way.isdecimal() else _WAY.findall(way),
                backward=_BACKWARD.get(backward.lower()),
                lengths=_length(length) if way else (),
            )
        courses.append(course)
    return courses


def _cells(table: RawTable, names: Sequence[str]) -> list[str]:
    name = table.find(names)
    return table.cells(name) if name else [""] * len(table)


def _length(cell: str) -> tuple[float, ...]:
    try:
        return (length,) if 0 <= (length := float(cell)) < math.inf else ()
    except ValueError:
        return ()


def _from_wkt(cell: str) -> Line:
    if not (found := _WKT.fullmatch(cell)):
        return ()
    text = found[1].translate(_BRACKETS) if "(" in found[1] else found[1]
    values = text.replace(",", " ").split()
    if len(values) != 2 * (text.count(",") + 1):  # the points have heights too
        values = [value for point in text.split(",") for value in point.split()[:2]]
    return line_of(values)


def _runs_back(line: Line, start: Line | None, end: Line | None) -> bool:
    """An undirected graph has an edge's ends in any order, whichever way its shape runs."""
    if start is None or end is None or line[:2] == start:
        return False
    as_given = math.dist(line[:2], start) + math.dist(line[-2:], end)
    return math.dist(line[:2], end) + math.dist(line[-2:], start) < as_given
