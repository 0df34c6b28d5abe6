"""Raw OpenStreetMap data, which is no graph yet, and the way to make it one."""

import re
from typing import IO

from optrule.files.opening import first_bytes, first_characters

_ROADS = "motorway,trunk,primary,secondary,tertiary,unclassified,residential,living_street"
# OSMnx keeps every way of a file, and takes reversible roads for two-way.
SHELL = (
    "osmium tags-filter -i city.osm.pbf w/oneway=reversible w/access=no,private -o open.osm.pbf",
    f"osmium tags-filter open.osm.pbf 'w/highway=*_link' w/highway={_ROADS} -o roads.osm",
)
PYTHON = (
    "import osmnx as ox",
    "g = ox.graph_from_xml('roads.osm', simplify=False)",
    # Of the one-ways that need no tag, OSMnx knows only roundabouts.
    "back = [(e, d) for e, d in g.edges.items() if d['reversed'] and not d['oneway']]",
    "g.remove_edges_from(e for e, d in back"
    " if d['highway'] == 'motorway' or d.get('junction') == 'circular')",
    "g = ox.simplify_graph(g)",
    "ox.routing.add_edge_speeds(g, fallback=30)",
    "ox.routing.add_edge_travel_times(g)",
    "ox.save_graphml(g, 'roads.graphml')",
)
HOW_TO_CONVERT = (
    "cannot be read as GraphML or as a list of edges: this is raw OpenStreetMap data. Convert it"
    f" with `{' && '.join(SHELL)}`, and then in Python: {'; '.join(PYTHON)}"
)


def is_raw(stream: IO[bytes], name: str) -> bool:
    return (
        b"OSMHeader" in first_bytes(stream)[:20]
        or bool(re.match(rb"(<\?.*?>\s*)?<osm\b", first_characters(stream)))
        or (name.lower().endswith(".osm.bz2") and first_bytes(stream).startswith(b"BZh"))
    )
