"""Graphs from networkx, and from GraphML as OSMnx saves it."""

from __future__ import annotations

import ast
import math
import warnings
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Any
from xml.etree.ElementTree import ParseError

from optrule.errors import InvalidInput
from optrule.files.origin import Origin
from optrule.model.problems.network import Edge
from optrule.util.checks import listed, natural_order, quoted
from optrule.util.names import tidy

if TYPE_CHECKING:
    import networkx as nx


def read_graphml(file: IO[bytes], origin: Origin) -> nx.Graph[Any]:
    import networkx as nx

    try:
        with warnings.catch_warnings(action="ignore"):  # about attributes that have no type
            return nx.read_graphml(file, edge_key_type=str, force_multigraph=True)
    except ParseError as error:
        raise origin.error(
            f"the XML is malformed: {error.msg.split(':')[0]}", error.position[0]
        ) from None
    except (nx.NetworkXError, LookupError, ValueError, TypeError) as error:
        raise origin.error(f"cannot be read as GraphML: {quoted(str(error))}") from None


def ids_from_ends(ends: Iterable[tuple[str, str]], keys: Iterable[str] | None = None) -> list[str]:
    """`A-B`, then `A-B-1` and so on for parallel edges, numbered by key or else as they come."""
    seen: Counter[tuple[str, str]] = Counter()
    given = iter(keys or ())
    ids = []
    for pair in ends:
        key = next(given, str(seen[pair]))
        seen[pair] += 1
        ids.append("-".join(pair if key == "0" else (*pair, key)))
    return ids


def edges_of(graph: nx.Graph[Any]) -> list[Edge]:
    return [edge for edge, _ in edges_with_data(graph)]


def edges_with_data(graph: Any) -> list[tuple[Edge, dict[str, Any]]]:
    if not hasattr(graph, "is_multigraph"):
        raise InvalidInput(f"expected a networkx graph, not {type(graph).__name__}", "graph")
    if twins := [name for name, count in Counter(map(str, graph)).items() if count > 1]:
        raise InvalidInput(f"several nodes are {listed(twins)} as text", "graph")
    two_way = not graph.is_directed()
    if graph.is_multigraph():
        found = list(graph.edges(keys=True, data=True))
    else:
        found = [(start, end, 0, data) for start, end, data in graph.edges(data=True)]
    ends = [_ends(str(start), str(end), two_way) for start, end, _, _ in found]
    keys, data = [key for _, _, key, _ in found], [data for *_, data in found]
    ids = _own_ids(keys, data) or ids_from_ends(ends, map(str, keys))
    return [
        (Edge(id_, *pair, label=label_of(at.get("label") or at.get("name")), two_way=two_way), at)
        for id_, pair, at in zip(ids, ends, data, strict=True)
    ]


def _ends(start: str, end: str, two_way: bool) -> tuple[str, str]:
    # networkx gives an undirected edge's ends in either order, and an id must not depend on it.
    return (end, start) if two_way and natural_order(end) < natural_order(start) else (start, end)


def _own_ids(keys: list[Any], data: list[dict[str, Any]]) -> list[str] | None:
    """The edges' own ids, if each has one. GraphML's ids arrive as keys."""
    if all("edge" in at for at in data):
        return [str(at["edge"]) for at in data]
    named = [
        at.get("id", key if isinstance(key, str) else None)
        for key, at in zip(keys, data, strict=True)
    ]
    ids = [str(id_) for id_ in named if id_ is not None]
    # OSMnx numbers parallel edges from 0, so its ids repeat.
    return ids if len(set(ids)) == len(data) and ids != ["0"] else None


def label_of(name: Any) -> str:
    """A street name. OSMnx gives a merged edge a list of them, in no fixed order."""
    if isinstance(name, str) and name.startswith(("['", '["')):
        with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            name = ast.literal_eval(name)
    if isinstance(name, list):
        return " / ".join(sorted(map(label_of, name)))
    return "" if name is None or name != name else tidy(str(name))


def number_in(data: dict[str, Any], names: Iterable[str], what: str, origin: Origin) -> float:
    """The first of these attributes that is there. OSMnx stores numbers as text."""
    value = next((data[name] for name in names if name in data), math.nan)
    with suppress(ValueError):
        if math.isfinite(float(value)):
            return float(value)
    raise origin.error(f"{what} is missing, or not a number")
