"""Graphs in pandas frames and GeoDataFrames, such as those of OSMnx's `graph_to_gdfs`."""

from typing import Any

import pandas as pd

from optrule.errors import InvalidInput
from optrule.files.graphs.ban_tables import bans_in
from optrule.files.graphs.edge_list import NODE, X, Y, centroids_in, graph_in, places_in
from optrule.files.graphs.graph import Graph
from optrule.files.graphs.uses import report_mixed_uses
from optrule.files.origin import Origin
from optrule.files.tables.frames import read_frame
from optrule.files.tables.table import RawTable
from optrule.util.names import keyword


def convert_frames(edges: pd.DataFrame, nodes: pd.DataFrame | None = None) -> Graph:
    """The frames are read as the same tables in files would be. geopandas need not be imported."""
    graph = graph_in(frame_table(edges, "edges"))
    report_mixed_uses(graph.table)
    if nodes is not None:
        ours, theirs = _system_of(edges), _system_of(nodes)
        if ours and theirs and ours != theirs:
            message = f"the edges are in {ours} and the nodes in {theirs}; convert one with to_crs"
            raise InvalidInput(message, "nodes")
        table = frame_table(_with_node_ids(nodes), "nodes")
        graph.zones |= centroids_in(table)
        graph.places |= places_in(table)
    return graph


def with_bans(graph: Graph, turn_bans: pd.DataFrame | None) -> Graph:
    if turn_bans is not None and not (isinstance(turn_bans, pd.DataFrame) and turn_bans.empty):
        graph.bans = bans_in(frame_table(turn_bans, "turn_bans"), graph)
    return graph


def frame_table(frame: pd.DataFrame, role: str) -> RawTable:
    """A frame's named index and its columns. Points become `x` and `y`, and lines become WKT."""
    if not isinstance(frame, pd.DataFrame):
        raise InvalidInput(f"the {role} must be a pandas frame, not {type(frame).__name__}", role)
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    flat = pd.DataFrame(frame).reset_index(levels or None, drop=not levels).reset_index(drop=True)
    if (shapes := _shapes_of(frame)) is not None:
        flat = flat.drop(columns=shapes.name)
        if (shapes.geom_type == "Point").all():
            # After `to_crs`, columns of coordinates still hold those of the old system.
            flat = flat[[name for name in flat.columns if keyword(str(name)) not in (*X, *Y)]]
            flat = flat.assign(x=shapes.x.to_numpy(), y=shapes.y.to_numpy())
        else:
            flat["geometry"] = shapes.to_wkt(rounding_precision=-1).to_numpy()
    return read_frame(flat, Origin(f"the frame of {role}", "row"), None)


def _with_node_ids(nodes: pd.DataFrame) -> pd.DataFrame:
    """An index without a name holds the ids, unless it only numbers the rows or a column does."""
    if not isinstance(nodes, pd.DataFrame) or nodes.index.names != [None]:
        return nodes
    has_column = any(keyword(str(name)) in NODE for name in nodes.columns)
    is_numbering = isinstance(nodes.index, pd.RangeIndex)
    return nodes if has_column or is_numbering else nodes.rename_axis(NODE[0])


def _shapes_of(frame: pd.DataFrame) -> Any:
    """The active geometry of a GeoDataFrame, or None."""
    shapes = getattr(frame, "geometry", None)
    return shapes if hasattr(shapes, "geom_type") else None


def _system_of(frame: pd.DataFrame) -> Any:
    return getattr(_shapes_of(frame), "crs", None)
