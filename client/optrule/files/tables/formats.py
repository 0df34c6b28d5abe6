"""Telling the kinds of table apart, by their content rather than their names.

Each kind's libraries are imported only when it turns up.
"""

from typing import IO

from optrule.files.opening import ZIP_START, as_text, first_bytes, first_characters
from optrule.files.origin import Origin
from optrule.files.tables.table import Expected, Notation, RawTable
from optrule.files.tables.xml_tags import root_of


def is_xml(file: IO[bytes]) -> bool:
    return first_characters(file).startswith((b"<?xml", b"<graphml", b"<!"))


def read_table(file: IO[bytes], origin: Origin, notation: Notation, expected: Expected) -> RawTable:
    """Read delimited text, an Excel workbook or a Parquet file."""
    start = first_bytes(file)
    if start.startswith(ZIP_START):
        from optrule.files.tables.workbook import read_workbook

        return read_workbook(file, origin, notation, expected)
    if start.startswith(b"PAR1\x15"):
        from optrule.files.tables.parquet import read_parquet

        return read_parquet(file, origin, notation)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise origin.error("this is an old or encrypted Excel file; save it as plain .xlsx or CSV")
    if is_xml(file) or root_of(file):
        raise origin.error(
            "this is XML or HTML; expected a table as CSV, .xlsx or Parquet, or SUMO's edge data"
        )
    from optrule.files.tables.delimited import check_size, read_delimited

    check_size(file, origin, notation)
    return read_delimited(as_text(file, origin, notation.encoding), origin, notation, expected)
