"""A rule's routes, stretches and landmarks as GeoJSON (RFC 7946), for a GIS or a web map."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from optrule import InvalidInput, Network
from optrule.display.drawn import check_placed, streets_of
from optrule.display.geometry import Places
from optrule.model.problems.course import points_along
from optrule.util.checks import quoted
from optrule.wording.outline import Outline
from optrule.wording.walks import Walk

#: A feature's properties, and its lines. A point is a walk of no edges.
Shape = tuple[dict[str, Any], Sequence[Walk]]


def as_geojson(outline: Outline, places: Places | None = None) -> str:
    """A feature collection. `places` override the coordinates that the rule has."""
    if (streets := outline.names.streets) is None:
        raise InvalidInput("only a rule for routes or rounds can be written as GeoJSON", "format")
    places = places or streets.network.places
    if not places:
        raise InvalidInput("the rule has no coordinates; give them with --nodes FILE", "nodes")
    check_placed(outline, places)
    kinds = {streets.end: "end", streets.start: "start"}
    points: list[Shape] = [
        ({"kind": kinds.get(node, "stop"), "name": name, "node": node}, [Walk((), (node,))])
        for node, name in streets.landmarks.items()
    ]
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": _geometry(lines, places, streets.network),
        }
        for properties, lines in [*_routes(outline), *_stretches(outline), *points]
    ]
    rows = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{rows}\n]}}\n'


def _routes(outline: Outline) -> Iterator[Shape]:
    """Each solution. Of a card, the main one and the detours, which stand for all the others."""
    solutions = () if outline.names.is_whole_hub else list(outline.lettered.values())
    for shown in solutions[: 1 if outline.detours else None]:
        yield _line("route", shown.title, outline.names.walk(shown.solution))
    for detour in outline.detours.detours if outline.detours else ():
        assert detour.side.walk is not None
        yield _line("detour", f"detour {detour.label}", detour.side.walk)


def _line(kind: str, name: str, walk: Walk) -> Shape:
    return {"kind": kind, "name": name, "edges": walk.edges}, [walk]


def _stretches(outline: Outline) -> Iterator[Shape]:
    """What each question asks about: its stretches, or else its single edges."""
    names = outline.names
    for number, side in outline.sides:
        stretch = side.stretch
        walk = side.walk if side.walk and len(side.walk.edges) == len(stretch.items) else None
        edges = walk.edges if walk else stretch.items
        reading = stretch.name if stretch.terms and stretch.name in names.stretches else None
        facts = {"kind": "stretch", "name": side.name, "question": number, "reading": reading}
        yield facts | {"edges": edges}, [walk] if walk else [_ends(outline, e) for e in edges]
    asked = {shown.number: shown for shown in (() if outline.detours else outline.branches)}
    for number, shown in sorted(asked.items()):
        for reading in () if shown.phrase.sides else shown.branch.question.features:
            if edge := names.item_of.get(reading):
                facts = {"kind": "stretch", "name": names.name(reading), "question": number}
                yield facts | {"reading": reading, "edges": [edge]}, [_ends(outline, edge)]


def _ends(outline: Outline, edge_id: str) -> Walk:
    edge = streets_of(outline).network.by_id[edge_id]
    return Walk((edge_id,), (edge.source, edge.target))


def _geometry(lines: Sequence[Walk], places: Places, network: Network) -> dict[str, Any]:
    """The roads' own shapes go only with the network's own coordinates."""
    coordinates = [
        points_along(map(network.by_id.__getitem__, line.edges), line.nodes, places)
        if places is network.places
        else [places[node] for node in line.nodes]
        for line in lines
    ]
    for node in (node for line in lines for node in line.nodes):
        if abs(places[node][0]) > 180 or abs(places[node][1]) > 90:
            raise InvalidInput(
                f"GeoJSON needs longitudes and latitudes, but node {quoted(node)} lies at "
                f"{places[node]}; give others with --nodes FILE",
                "nodes",
            )
    if len(lines) > 1:
        return {"type": "MultiLineString", "coordinates": coordinates}
    if lines[0].edges:
        return {"type": "LineString", "coordinates": coordinates[0]}
    return {"type": "Point", "coordinates": coordinates[0][0]}
