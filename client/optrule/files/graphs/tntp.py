"""The TNTP format of the Transportation Networks collection."""

import re
from collections.abc import Iterator
from typing import IO

from optrule.files.graphs.edge_list import graph_in
from optrule.files.graphs.graph import Graph
from optrule.files.limits import Limits
from optrule.files.origin import Origin, counted
from optrule.files.tables.table import RawTable

# The format fixes the order of the columns. Their names are a comment, and vary.
_LINK_COLUMNS = (
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
)
_FEWEST_LINK_COLUMNS = 5
_METADATA = re.compile(r"\s*<([^<>]+)>\s*([0-9]{1,18}\b)?")
_NODE_NUMBER = re.compile(r"[0-9]{1,18}")

Row = tuple[int, list[str]]


def is_tntp(start: bytes) -> bool:
    return bool(re.match(rb"(?i)(~.*\s+)*<(NUMBER OF|FIRST THRU) ", start))


def read_tntp(file: IO[str], origin: Origin, limits: Limits) -> Graph:
    """The links. The nodes numbered below `FIRST THRU NODE` are zones."""
    metadata: dict[str, int] = {}
    rows = list(_rows(file, origin, limits, metadata))
    if (stated := metadata.get("NUMBER OF LINKS", len(rows))) > len(rows):
        raise origin.error(
            f"it has {counted(len(rows), 'link')} but states {stated:,}, so it may be cut short"
        )
    for line, cells in rows:
        if not all(map(_NODE_NUMBER.fullmatch, cells[:2])):
            raise origin.error("a link must start with the numbers of its two nodes", line)
    graph = graph_in(_table(rows, _LINK_COLUMNS, _FEWEST_LINK_COLUMNS, origin))
    first = metadata.get("FIRST THRU NODE", 0)
    graph.zones = frozenset(node for pair in graph.ends for node in pair if int(node) < first)
    return graph


def read_tntp_nodes(file: IO[str], origin: Origin, limits: Limits) -> RawTable:
    rows = list(_rows(file, origin, limits, {}))
    has_header = rows and not rows[0][1][0].isdecimal()
    return _table(rows[1:] if has_header else rows, ("node", "x", "y"), 3, origin)


def _rows(file: IO[str], origin: Origin, limits: Limits, metadata: dict[str, int]) -> Iterator[Row]:
    """The lines of data. The numbers in the lines of metadata are put into `metadata`."""
    for line, text in enumerate(file, start=1):
        limits.check_cells(line * len(_LINK_COLUMNS), origin)
        if found := _METADATA.match(text):
            metadata |= {found[1].upper(): int(found[2])} if found[2] else {}
        elif cells := text.partition("~")[0].partition(";")[0].split():
            yield line, cells


def _table(rows: list[Row], names: tuple[str, ...], fewest: int, origin: Origin) -> RawTable:
    for line, cells in rows:
        if len(cells) < fewest:
            raise origin.error(f"expected {', '.join(names[:fewest])}", line)
    columns = {
        name: [cells[slot] if slot < len(cells) else "" for _, cells in rows]
        for slot, name in enumerate(names)
    }
    return RawTable.of_text(origin, columns, [line for line, _ in rows])
