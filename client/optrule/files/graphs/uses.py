"""Graphs that mix roads with paths. A route may take any edge, so it would drive on those."""

import re

from optrule.files.origin import counted
from optrule.files.tables.table import RawTable
from optrule.util.checks import listed, quoted

_PATHS = "footway|pedestrian|steps|path|cycleway|bridleway|walk|bike"
_PATHS_ONLY = re.compile(rf"(?i)\W*(?:(?:{_PATHS})\b\W*)+")
_COLUMNS = ("highway", "allowed_uses")  # of OpenStreetMap and of GMNS


def report_mixed_uses(table: RawTable) -> None:
    for column in (name for name in _COLUMNS if name in table.text):
        cells = table.text[column]
        paths = {cell for cell in set(cells) if _PATHS_ONLY.fullmatch(cell)}
        if 0 < (count := sum(cell in paths for cell in cells)) < len(cells):
            table.origin.report(
                f"routes may use {counted(count, 'edge')} with {listed(sorted(paths), 3)} in column"
                f" {quoted(column)}; for cars, remove those from the file"
            )
