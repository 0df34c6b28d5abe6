"""GeoJSON: lines whose properties name the nodes at their ends."""

import json
from collections.abc import Sequence
from typing import IO, Any

from optrule.files.graphs.attributed import table_of_rows
from optrule.files.graphs.courses import Line, line_of
from optrule.files.graphs.edge_list import EDGE, SOURCE, TARGET, graph_in, places_at_ends, point_of
from optrule.files.graphs.graph import Graph, ids_from_ends
from optrule.files.limits import Limits
from optrule.files.origin import Origin, counted
from optrule.files.tables.table import RawTable, text_of
from optrule.util.checks import listed

Feature = dict[str, Any]


def load_json(file: IO[str], origin: Origin) -> dict[str, Any]:
    """The object in a file that starts with a brace."""
    try:
        document: dict[str, Any] = json.load(file)
    except json.JSONDecodeError as error:
        raise origin.error(f"the JSON is malformed: {error.msg}", error.lineno) from None
    except (RecursionError, ValueError):
        raise origin.error("the JSON is nested too deeply, or has too long a number") from None
    return document


def read_features(file: IO[str], origin: Origin) -> list[Feature]:
    """The features of a collection, each with a dict of properties and a dict as its geometry."""
    features = load_json(file, origin).get("features")
    if not isinstance(features, list) or not all(isinstance(at, dict) for at in features):
        raise origin.error("this is JSON, but no GeoJSON FeatureCollection")
    for number, feature in enumerate(features, start=1):
        feature["number"] = number
        for part in ("properties", "geometry"):
            if not isinstance(feature.get(part), dict):
                feature[part] = {}
    return features


def graph_of_lines(features: list[Feature], origin: Origin, limits: Limits) -> Graph:
    """An edge for each line. Its first and last points place its nodes."""
    lines = [
        at for at in features if at["geometry"].get("type") in ("LineString", "MultiLineString")
    ]
    if others := len(features) - len(lines) - len(_points(features)):
        origin.report(f"skipped {counted(others, 'feature')} of other kinds than lines and points")
    table = _properties(lines, origin, limits)
    if not (table.find(SOURCE) and table.find(TARGET)):
        raise origin.error(
            "each line needs the ids of the nodes at its ends, as the properties 'source' and"
            f" 'target' or 'u' and 'v'; there are {listed(table.names) or 'none'}"
        )
    graph = graph_in(table)
    graph.lines = [_line(line["geometry"]) for line in lines]
    graph.places |= places_at_ends(graph.ends, graph.lines)
    # Feeds may go on naming such edges by their ends, unless keys number those in another order.
    if not table.find(EDGE) and graph.ids == ids_from_ends(graph.ends):
        graph.ids = _own_ids(lines) or graph.ids
    return graph


def table_of_points(
    features: list[Feature], origin: Origin, limits: Limits, names: Sequence[str]
) -> RawTable:
    """The points' properties, with their coordinates as the columns `lon` and `lat`.

    The features' own ids become the column `id`, unless a property has one of these names.
    """
    if not (points := _points(features)):
        raise origin.error("there are no lines or points among the features")
    for at in points:
        lon, lat = point_of(at["geometry"].get("coordinates")) or (None, None)
        at["properties"] |= {"lon": lon, "lat": lat}
    table = _properties(points, origin, limits)
    if not table.find(names) and (ids := _own_ids(points)):
        for at, id_ in zip(points, ids, strict=True):
            at["properties"]["id"] = id_
        return _properties(points, origin, limits)
    return table


def _own_ids(features: list[Feature]) -> list[str] | None:
    ids = [text_of(feature.get("id")) for feature in features]
    return ids if all(ids) and len(set(ids)) == len(ids) else None


def _points(features: list[Feature]) -> list[Feature]:
    return [at for at in features if at["geometry"].get("type") == "Point"]


def _properties(features: list[Feature], origin: Origin, limits: Limits) -> RawTable:
    rows = [{name: text_of(at) for name, at in one["properties"].items()} for one in features]
    table = table_of_rows(rows, Origin(origin.name, "feature"), limits)
    table.lines[:] = [feature["number"] for feature in features]
    return table


def _line(geometry: dict[str, Any]) -> Line:
    try:
        parts = geometry["coordinates"]
        parts = parts if geometry["type"] == "MultiLineString" else [parts]
        return line_of([point[axis] for part in parts for point in part for axis in (0, 1)])
    except (LookupError, TypeError):
        return ()
