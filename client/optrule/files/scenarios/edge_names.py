"""Readings that name an edge by the nodes at its ends."""

from collections import Counter
from collections.abc import Collection

from optrule.files.graphs.edge_list import ENDS
from optrule.files.origin import counted
from optrule.files.scenarios.columns import CLOSED
from optrule.files.scenarios.request import Request
from optrule.files.tables.table import RawTable
from optrule.model.problems.two_way import REVERSE
from optrule.util.checks import listed
from optrule.util.edge_keys import written_edge_name
from optrule.util.names import fold

OSRM_HEADER = ["from_osm_id", "to_osm_id", "speed_kmh"]
_OSRM_COLUMNS = 5  # a rate and a comment may follow


def other_names(columns: Collection[str], request: Request) -> dict[str, str]:
    """For columns called `U-V`, `(U, V, KEY)` or `ID:reverse`, the ids of the edges meant."""
    strangers = [name for name in columns if name not in request.wanted]
    marks = "-", "(", REVERSE
    if request.network is None or not any(mark in name for name in strangers for mark in marks):
        return {}
    spelt = {name: written_edge_name(name) or name for name in strangers}
    names = {*columns, *spelt.values()}
    meant = {
        name: id_
        for name, own in spelt.items()
        if (id_ := own if own != name and own in request.items else _meant(own, names, request))
    }
    new = {id_: name for name, id_ in meant.items() if id_ not in columns}
    return {name: id_ for id_, name in new.items()}


def _meant(name: str, columns: Collection[str], request: Request) -> str | None:
    edge = name.removeprefix(CLOSED)
    if edge in request.items or edge not in request.aliases:
        return None
    # Where a feed numbers parallel edges, `A-B` is the first in the graph's file.
    is_numbered = f"{edge}-1" in columns or f"{name}-1" in columns
    id_ = request.aliases[f"{edge}-0" if is_numbered and f"{edge}-0" in request.aliases else edge]
    return name.removesuffix(edge) + id_


def node_columns(table: RawTable, request: Request) -> list[list[str]]:
    """Each pair of columns that has the usual names of an edge's ends."""
    found = ([table.find([name]) for name in names] for names in ENDS)
    pairs = ([name for name in pair if name and name not in request.wanted] for pair in found)
    return [pair for pair in pairs if len(pair) == 2]


def count_edges(table: RawTable, columns: list[str], request: Request) -> int:
    """How many rows name an edge of the graph in these two columns."""
    pairs = Counter(zip(*map(table.cells, columns), strict=True))
    known = (at for at in pairs if at in request.edge_by_ends or request.map.between(*at))
    return sum(pairs[pair] for pair in known)


def edges_at(table: RawTable, columns: list[str], request: Request) -> list[str | None]:
    """Each row's edge, by its ends and its `key` if it has one. None if the graph has no such."""
    key = table.find(["key"])
    keys = table.cells(key) if key else ["0"] * len(table)
    starts, ends = (_as_stops(table.ids(name), request) for name in columns)
    rows = list(zip(starts, ends, keys, strict=True))
    table.remove([key] if key else [])
    edges = {row: _edge(*row, request) for row in dict.fromkeys(rows)}
    if key:
        edges |= {row: id_ for row in edges if (id_ := request.aliases.get("-".join(row)))}
    if request.network is not None:
        _report(table, columns, edges, key is not None, request)
    return [edges[row] for row in rows]


def _as_stops(cells: list[str], request: Request) -> list[str]:
    """A stop's name matches in any letter case, if only one stop fits."""
    if not (stops := request.direct_stops):
        return cells
    counts = Counter(map(fold, stops))
    by_fold = {fold(stop): stop for stop in stops if counts[fold(stop)] == 1}
    known = {cell: by_fold.get(fold(cell), cell) for cell in set(cells)}
    return [known[cell] for cell in cells]


def _edge(start: str, end: str, key: str, request: Request) -> str | None:
    name = f"{start}-{end}" if key in ("0", "") else f"{start}-{end}-{key}"
    if request.network is None:
        return name
    if key in ("0", ""):
        return request.edge_by_ends.get((start, end))
    return name if name in request.items else None


def _report(
    table: RawTable,
    columns: list[str],
    edges: dict[tuple[str, str, str], str | None],
    has_keys: bool,
    request: Request,
) -> None:
    assert request.network is not None
    if request.direct_stops:  # such tables often have the time from each stop to itself
        edges = {row: edge for row, edge in edges.items() if row[0] != row[1]} or edges
    unknown = [f"{start}-{end}" for (start, end, _), edge in edges.items() if edge is None]
    if len(unknown) == len(edges):
        raise table.origin.error(
            f"the columns {listed(columns)} name no edge of the graph; they have {listed(unknown)}"
        )
    if unknown:
        table.origin.report(
            f"matched {len(edges) - len(unknown):,} of its {counted(len(edges), 'pair')} of nodes"
            f" to edges, and ignored {listed(unknown, 3)}"
        )
    shared = [
        edge
        for (start, end, _), edge in edges.items()
        if edge
        and not has_keys
        and [head for _, head in request.network.exits.get(start, ())].count(end) > 1
    ]
    if shared:
        table.origin.report(
            f"gave the readings for {listed(shared)} to that edge alone, though others join the"
            " same nodes"
        )


def osrm_header(rows: list[list[str]], request: Request) -> list[str] | None:
    """The names that OSRM's speed files leave out, if these are the first rows of such a file."""
    if not all(len(row) > 2 and (row[0] + row[1]).isdecimal() for row in rows):
        return None
    # Where edges are numbered, a header is all numbers too.
    if 2 * len(request.items.intersection(rows[0])) > len(rows[0]) or len(rows[0]) > _OSRM_COLUMNS:
        return None
    if request.network is None:
        has_edge = any(f"{row[0]}-{row[1]}" in request.metres for row in rows)
    else:
        has_edge = any((row[0], row[1]) in request.edge_by_ends for row in rows)
        has_edge = has_edge or any(request.map.between(row[0], row[1]) for row in rows)
        has_edge |= request.items.isdisjoint(rows[0]) and request.speed_unit is not None
    return OSRM_HEADER if has_edge else None
