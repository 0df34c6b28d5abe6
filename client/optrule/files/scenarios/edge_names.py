"""Readings that name an edge by the nodes at its ends."""

from collections.abc import Collection

from optrule.files.graphs.edge_list import ENDS
from optrule.files.origin import counted
from optrule.files.scenarios.request import Request
from optrule.files.tables.table import Table
from optrule.model.problems.two_way import REVERSE, reverse_id
from optrule.util.checks import listed

OSRM_HEADER = ["from_osm_id", "to_osm_id", "speed_kmh"]
_OSRM_COLUMNS = 5  # a rate and a comment may follow


def other_names(columns: Collection[str], request: Request) -> dict[str, str]:
    """For columns called `SOURCE-TARGET` or `ID:reverse`, the ids of the edges that they mean."""
    strangers = [name for name in columns if name not in request.wanted]
    if request.network is None or not any("-" in at or REVERSE in at for at in strangers):
        return {}
    meant = {f"{start}-{end}": id_ for (start, end), id_ in request.edge_by_ends.items()}
    meant |= {
        at.id + REVERSE: reverse_id(at, request.items) for at in request.network if at.two_way
    }
    new = {meant[name]: name for name in strangers if name in meant and meant[name] not in columns}
    return {name: id_ for id_, name in new.items()}


def node_columns(table: Table, request: Request) -> list[list[str]]:
    """Each pair of columns that has the usual names of an edge's ends."""
    found = ([table.find([name]) for name in names] for names in ENDS)
    pairs = ([name for name in pair if name and name not in request.wanted] for pair in found)
    return [pair for pair in pairs if len(pair) == 2]


def count_edges(table: Table, columns: list[str], request: Request) -> int:
    """How many rows name an edge of the graph in these two columns."""
    return sum(map(request.edge_by_ends.__contains__, zip(*map(table.cells, columns), strict=True)))


def edges_at(table: Table, columns: list[str], request: Request) -> list[str | None]:
    """Each row's edge, by its ends and its `key` if it has one. None if the graph has no such."""
    key = table.find(["key"])
    keys = table.cells(key) if key else ["0"] * len(table)
    rows = list(zip(table.ids(columns[0]), table.ids(columns[1]), keys, strict=True))
    table.remove([key] if key else [])
    edges = {row: _edge(*row, request) for row in dict.fromkeys(rows)}
    if request.network is not None:
        _report(table, columns, edges, key is not None, request)
    return [edges[row] for row in rows]


def _edge(start: str, end: str, key: str, request: Request) -> str | None:
    name = f"{start}-{end}" if key in ("0", "") else f"{start}-{end}-{key}"
    if request.network is None:
        return name
    if key in ("0", ""):
        return request.edge_by_ends.get((start, end))
    return name if name in request.items else None


def _report(
    table: Table,
    columns: list[str],
    edges: dict[tuple[str, str, str], str | None],
    has_keys: bool,
    request: Request,
) -> None:
    assert request.network is not None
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
        and [head for _, head in request.network.exits[start]].count(end) > 1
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
        has_edge |= request.items.isdisjoint(rows[0]) and request.speed_unit is not None
    return OSRM_HEADER if has_edge else None
