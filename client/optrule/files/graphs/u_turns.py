"""Where a vehicle may turn round, as turn bans."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from optrule.model.problems import Ban, Edge, Network
from optrule.model.problems.locator import runs_along
from optrule.model.problems.turns import UTurns


def u_turn_bans(edges: Sequence[Edge], bans: Sequence[Ban], where: UTurns) -> list[Ban]:
    """Bans on turning round everywhere else. A dead end is where the bans leave no other exit."""
    if where == "anywhere":
        return []
    exits = Network(edges).exits
    junctions = _junctions(edges) if where == "junctions" else set()
    banned: dict[tuple[str, str], list[str]] = defaultdict(list)
    for ban in bans:
        if len(ban.edges) == 2:
            banned[ban.edges[0], ban.node].append(ban.edges[1])
    found = []
    for tail, own in exits.items():
        for edge, node in own:
            ways = exits.get(node, ())
            back = [way.id for way, head in ways if head == tail and _is_way_back(edge, way)]
            if not back or node in junctions:
                continue
            shut = {*back, *banned.get((edge.id, node), ())}
            if where == "nowhere" or len(shut) < len(ways):
                found += [Ban((edge.id, id_), node) for id_ in back]
    return found


def _junctions(edges: Sequence[Edge]) -> set[str]:
    """The nodes with three or more neighbours."""
    pairs = {pair for e in edges for pair in ((e.source, e.target), (e.target, e.source))}
    return {node for node, count in Counter(node for node, _ in pairs).items() if count > 2}


def _is_way_back(edge: Edge, other: Edge) -> bool:
    """Another road between the same two nodes, such as a crescent, is none."""
    if edge.two_way or other.two_way or other is edge:
        return other is edge and edge.source != edge.target
    if edge.course and other.course and edge.course.nodes and other.course.nodes:
        return edge.course.nodes == other.course.nodes[::-1]
    return runs_along(edge, other)
