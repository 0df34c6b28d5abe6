"""Turn bans from tables: a plain list of pairs of edges, or GMNS's list of the open movements."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from optrule.files.graphs.graph import Graph
from optrule.files.origin import Origin, counted
from optrule.files.tables.table import RawTable
from optrule.model.problems import Ban, Edge
from optrule.model.problems.turns import carried_over, moves_of
from optrule.util.checks import quoted

_FROM = ("from_edge", "from_edge_id", "from_link", "from_link_id", "from")
_TO = ("to_edge", "to_edge_id", "to_link", "to_link_id", "to")
_NODE = ("node", "node_id", "via_node", "via")
_INBOUND, _OUTBOUND = "ib_link_id", "ob_link_id"
_NOT_FOR_CARS = re.compile(r"(?i)\W*(?:(?:walk|bike|bus|transit|rail)\b\W*)+")

COLUMNS = (*_FROM, *_TO, *_NODE, _INBOUND, _OUTBOUND)


def bans_in(table: RawTable, graph: Graph) -> list[Ban]:
    """The bans of either kind of table. The edges' directions are not yet known, so each counts."""
    rows = zip(graph.ids, graph.ends, strict=True)
    edges = {id_: Edge(id_, *ends, two_way=True) for id_, ends in rows}
    if table.find([_INBOUND]):
        return _unlisted(table, edges, graph.zones)
    bans = []
    for row, (columns, turn) in enumerate(_turns(table, _FROM, _TO)):
        for id_, column in zip(turn.edges, columns, strict=True):
            if id_ not in edges:
                raise table.error(f"the graph has no edge {quoted(id_)}", row, column)
        if not (found := _at_nodes(turn, edges)):
            raise table.error(f"no turn leads {turn}", row)
        bans += found
    report_bans(table.origin, len(table), "turn ban", Counter())
    return bans


def report_bans(origin: Origin, count: int, noun: str, left_out: Counter[str]) -> None:
    """Say how many were read, and for each cause, how many were left out."""
    causes = ", ".join(f"{number:,} {cause}" for cause, number in left_out.most_common())
    rest = f", and left out {left_out.total():,}: {causes}" if left_out else ""
    origin.report(f"read {counted(count, noun)}{rest}")


def _turns(table: RawTable, *names: Sequence[str]) -> Iterator[tuple[list[str], Ban]]:
    """The two columns of edges, with each row's turn."""
    columns = list(map(table.column, names))
    nodes = table.cells(name) if (name := table.find(_NODE)) else [""] * len(table)
    for *pair, node in zip(*map(table.ids, columns), nodes, strict=True):
        yield columns, Ban(pair, node)


def _at_nodes(turn: Ban, edges: dict[str, Edge]) -> list[Ban]:
    """The turn at each node where its two edges meet."""
    return carried_over([turn], lambda id_: [edges[id_]] if id_ in edges else [])


def _unlisted(table: RawTable, edges: dict[str, Edge], zones: frozenset[str]) -> list[Ban]:
    """At a node that has movements, every other turn is banned. Zones' connectors need none."""
    turns = [_at_nodes(turn, edges) for _, turn in _turns(table, [_INBOUND], [_OUTBOUND])]
    uses = table.cells(name) if (name := table.find(["allowed_uses"])) else [""] * len(table)
    for_cars = [not _NOT_FOR_CARS.fullmatch(cell) for cell in uses]
    allowed = {turn for own, counts in zip(turns, for_cars, strict=True) if counts for turn in own}
    meeting: dict[str, list[str]] = defaultdict(list)
    for edge in edges.values():
        if zones.isdisjoint((edge.source, edge.target)):
            for id_, _, node in moves_of(edge):
                meeting[node].append(id_)
    nodes = sorted({turn.node for turn in allowed})
    every = (Ban((a, b), node) for node in nodes for a in meeting[node] for b in meeting[node])
    strays = sum(counts and not own for own, counts in zip(turns, for_cars, strict=True))
    left_out = +Counter({"not for cars": for_cars.count(False), "whose links do not meet": strays})
    report_bans(table.origin, len(turns) - left_out.total(), "movement", left_out)
    table.origin.report(f"banned all other turns at {counted(len(nodes), 'node')}")
    return [ban for ban in every if ban not in allowed]
