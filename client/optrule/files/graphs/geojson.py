"""GeoJSON: lines whose properties name the nodes at their ends."""

import json
from typing import IO, Any

from optrule.files.graphs.attributed import table_of_rows
from optrule.files.graphs.edge_list import SOURCE, TARGET, graph_in, point_of
from optrule.files.graphs.graph import Graph, Point
from optrule.files.limits import Limits
from optrule.files.origin import Origin, counted
from optrule.files.tables.table import Table, text_of
from optrule.util.checks import listed

Feature = dict[str, Any]


def read_features(file: IO[str], origin: Origin) -> list[Feature]:
    """The features of a collection, each with a dict of properties and a dict as its geometry."""
    try:
        document = json.load(file)
    except json.JSONDecodeError as error:
        raise origin.error(f"the JSON is malformed: {error.msg}", error.lineno) from None
    except (RecursionError, ValueError):
        raise origin.error("the JSON is nested too deeply, or has too long a number") from None
    features = document.get("features")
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
    for ends, line in zip(graph.ends, lines, strict=True):
        for node, which in zip(ends, (0, -1), strict=True):
            if point := _end(line["geometry"], which):
                graph.places[node] = point
    return graph


def table_of_points(features: list[Feature], origin: Origin, limits: Limits) -> Table:
    """The points' properties, with their coordinates as the columns `lon` and `lat`."""
    if not (points := _points(features)):
        raise origin.error("there are no lines or points among the features")
    for at in points:
        lon, lat = point_of(at["geometry"].get("coordinates")) or (None, None)
        at["properties"] |= {"lon": lon, "lat": lat}
    return _properties(points, origin, limits)


def _points(features: list[Feature]) -> list[Feature]:
    return [at for at in features if at["geometry"].get("type") == "Point"]


def _properties(features: list[Feature], origin: Origin, limits: Limits) -> Table:
    rows = [{name: text_of(at) for name, at in one["properties"].items()} for one in features]
    table = table_of_rows(rows, Origin(origin.name, "feature"), limits)
    table.lines[:] = [feature["number"] for feature in features]
    return table


def _end(geometry: dict[str, Any], which: int) -> Point | None:
    try:
        end = geometry["coordinates"][which]
        return point_of(end[which] if geometry["type"] == "MultiLineString" else end)
    except (LookupError, TypeError):
        return None
