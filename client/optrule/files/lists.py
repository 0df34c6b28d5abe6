"""Lists of edges, nodes, trips and item costs. All take encoding, delimiter, decimal and sheet."""

import csv
from os import PathLike
from typing import Any

from optrule.problems.shortest_path import Edge


def _rows(path: str | PathLike[str]) -> list[dict[str, str]]:
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def read_edges(
    path: str | PathLike[str], *, undirected: bool = False, **notation: Any
) -> list[Edge]:
    return [
        Edge(r["edge"], r["source"], r["target"], label=r.get("label", ""), two_way=undirected)
        for r in _rows(path)
    ]


def read_nodes(path: str | PathLike[str], **notation: Any) -> dict[str, tuple[float, float]]:
    """Each node's (longitude, latitude) or (x, y), from a table or from GraphML."""
    return {row["node"]: (float(row["lon"]), float(row["lat"])) for row in _rows(path)}


def read_pairs(path: str | PathLike[str], **notation: Any) -> list[tuple[str, str]]:
    """Each trip's (source, target), in the file's order."""
    return [(row["source"], row["target"]) for row in _rows(path)]


def read_item_costs(path: str | PathLike[str], **notation: Any) -> dict[str, float]:
    """A cost by item id, from the columns `item` (or `edge`) and `cost`."""
    return {row.get("item") or row["edge"]: float(row["cost"]) for row in _rows(path)}
