"""Turn bans from tables: a plain list of pairs of edges, or GMNS's list of the open movements."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from optrule.files.graphs.graph import Graph
from optrule.files.origin import Origin, counted
from optrule.files.tables.table import Expected, Table
from optrule.model.problems import Ban, Edge
from optrule.model.problems.turns import ban_on, banned_runs, moves_of
from optrule.util.checks import quoted

_FROM = ("from_edge", "from_edge_id", "from_link", "from_link_id", "from")
_TO = ("to_edge", "to_edge_id", "to_link", "to_link_id", "to")
_NODE = ("node", "node_id", "via_node", "via")
_INBOUND, _OUTBOUND = "ib_link_id", "ob_link_id"
_NOT_FOR_CARS = re.compile(r"(?i)\W*(?:(?:walk|bike|bus|transit|rail)\b\W*)+")

EXPECTED = Expected({*_FROM, *_TO, *_NODE, _INBOUND, _OUTBOUND})


def bans_in(table: Table, graph: Graph) -> list[Ban]:
    """The bans of either kind of table. The edges' directions are not yet known, so each counts."""
    rows = zip(graph.ids, graph.ends, strict=True)
    edges = {id_: Edge(id_, *ends, two_way=True) for id_, ends in rows}
    if table.find([_INBOUND]):
        return _unlisted(table, edges, graph.zones)
    bans = [ban for turns in _turns(table, _FROM, _TO, edges) for ban in turns]
    report_bans(table.origin, len(table), "turn ban", Counter())
    return bans


def report_bans(origin: Origin, count: int, noun: str, left_out: Counter[str]) -> None:
    """Say how many were read, and for each cause, how many were left out."""
    causes = ", ".join(f"{number:,} {cause}" for cause, number in left_out.most_common())
    rest = f", and left out {left_out.total():,}: {causes}" if left_out else ""
    origin.report(f"read {counted(count, noun)}{rest}")


def _turns(
    table: Table, froms: Iterable[str], tos: Iterable[str], edges: dict[str, Edge]
) -> list[list[Ban]]:
    """For each row, its turn at each node where the two edges meet."""
    columns = table.column(list(froms)), table.column(list(tos))
    nodes = table.cells(name) if (name := table.find(_NODE)) else [""] * len(table)
    found = []
    for row, (*pair, node) in enumerate(zip(*map(table.ids, columns), nodes, strict=True)):
        for id_, column in zip(pair, columns, strict=True):
            if id_ not in edges:
                raise table.error(f"the graph has no edge {quoted(id_)}", row, column)
        if not (runs := banned_runs(Ban(pair, node), lambda id_: [edges[id_]])):
            raise table.error(f"no turn leads {Ban(pair, node)}", row)
        found.append([ban_on(run) for run in runs])
    return found


def _unlisted(table: Table, edges: dict[str, Edge], zones: frozenset[str]) -> list[Ban]:
    """At a node that has movements, every other turn is banned. Zones' connectors need none."""
    turns = _turns(table, [_INBOUND], [_OUTBOUND], edges)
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
    left_out = +Counter({"not for cars": for_cars.count(False)})
    report_bans(table.origin, sum(for_cars), "movement", left_out)
    table.origin.report(f"banned all other turns at {counted(len(nodes), 'node')}")
    return [ban for ban in every if ban not in allowed]
