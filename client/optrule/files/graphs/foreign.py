"""Formats of graph that optrule does not read, and how to convert each."""

import re
from typing import IO

from optrule.files.opening import File, first_bytes, first_characters
from optrule.files.tables.xml_tags import root_of

_READ = "a table of edges, OpenStreetMap, GraphML, GeoJSON, GMNS, TNTP or a SUMO network"
_BY_GDAL = (
    "convert it with GDAL's `ogr2ogr -f GeoJSON -t_srs EPSG:4326 roads.geojson FILE`, keeping the"
    " fields with each line's source and target"
)
_BY_SUMO = "convert it with SUMO's `netconvert {} FILE -o roads.net.xml`"
_BY_START = {
    rb"SQLite format 3\0": ("a GeoPackage or another SQLite database", _BY_GDAL),
    rb"\0\0\x27\x0a": ("a shapefile", _BY_GDAL),
    rb"fgb\x03": ("a FlatGeobuf file", _BY_GDAL),
    rb"\xff\xe0\x04o5m": ("an o5m file", "convert it with `osmium cat FILE -o city.osm.pbf`"),
}
_BY_ROOT = {
    "network": ("a MATSim network", _BY_SUMO.format("--matsim-files")),
    "OpenDRIVE": ("an OpenDRIVE map", _BY_SUMO.format("--opendrive-files")),
    "edges": ("SUMO's plain XML", _BY_SUMO.format("--node-files NODES --edge-files")),
    "kml": ("KML", _BY_GDAL),
    "gpx": ("GPX", _BY_GDAL),
    "FeatureCollection": ("GML", _BY_GDAL),
    "gexf": (
        "GEXF",
        "convert it with networkx's `write_graphml(read_gexf(FILE), 'roads.graphml')`",
    ),
    "osmChange": ("a change file", "apply it to its extract with `osmium apply-changes`"),
}
_TSPLIB = re.compile(rb"(?ms)^TYPE *: *(A?TSP|CVRP)\b|^DIMENSION *: *\d+\s.*^EDGE_WEIGHT_TYPE")
_AS_MATRIX = (
    "it has no roads, so leave out --edges, and save its distances as a square table for"
    " --scenarios, with the stops' names in the first row and column"
)


def check_not_foreign(stream: IO[bytes], file: File) -> None:
    start = first_bytes(stream)
    found = next((at for mark, at in _BY_START.items() if re.match(mark, start)), None)
    found = found or _BY_ROOT.get(root_of(stream))
    if _TSPLIB.search(first_characters(stream)):
        found = "a TSPLIB file", _AS_MATRIX
    if found:
        raise file.origin.error(f"this is {found[0]}, and optrule reads {_READ}; {found[1]}")
