"""SUMO's edge data, as the table that its `xml2csv.py` would make."""

from typing import IO

from optrule.files.limits import Limits
from optrule.files.origin import Origin
from optrule.files.tables.table import RawTable
from optrule.files.tables.xml_tags import tags_in

# The others, such as the density, are neither costs nor speeds, and would take far more memory.
_USUAL = ("id", "traveltime", "speed")


def read_edge_data(stream: IO[bytes], origin: Origin, limits: Limits, wanted: str) -> RawTable:
    """A row for each edge and interval. `wanted` is a further column, such as `edge_timeLoss`."""
    keys = dict.fromkeys([*_USUAL, wanted.removeprefix("edge_")])
    begins: list[str] = []
    cells: dict[str, list[str]] = {key: [] for key in keys}
    lines, begin = [], None
    for tag in tags_in(stream, origin, limits):
        if tag.name == "interval":
            begin = tag.text("begin")
        elif tag.name == "lane":
            raise origin.error("this is data by lane; have SUMO write <edgeData>", tag.line)
        elif tag.name == "edge" and begin is not None:
            begins.append(begin)
            lines.append(tag.line)
            for key, column in cells.items():
                column.append(tag.values.get(key, ""))
    if not lines:
        raise origin.error("it has no edge in any interval")
    columns = {f"edge_{key}": column for key, column in cells.items() if any(column)}
    return RawTable.of_text(origin, {"interval_begin": begins, **columns}, lines)
