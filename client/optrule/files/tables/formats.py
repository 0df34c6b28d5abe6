"""Telling the kinds of file apart, by their content rather than their names.

Each kind's libraries are imported only when it turns up.
"""

from typing import IO

from optrule.files.opening import as_text, first_bytes
from optrule.files.origin import Origin
from optrule.files.tables.table import Expected, Notation, Table


def is_xml(file: IO[bytes]) -> bool:
    start = first_bytes(file).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith((b"<?xml", b"<graphml", b"<!"))


def read_table(file: IO[bytes], origin: Origin, notation: Notation, expected: Expected) -> Table:
    start = first_bytes(file)
    if start.startswith(b"PK\x03\x04"):
        from optrule.files.tables.workbook import read_workbook

        return read_workbook(file, origin, notation, expected)
    if start.startswith(b"PAR1\x15"):
        from optrule.files.tables.frames import read_parquet

        return read_parquet(file, origin, notation.decimal)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise origin.error("this is an old or encrypted Excel file; save it as plain .xlsx or CSV")
    if is_xml(file):
        raise origin.error("this is XML or HTML; expected a table as CSV, .xlsx or Parquet")
    from optrule.files.tables.delimited import read_delimited

    return read_delimited(as_text(file, origin, notation.encoding), origin, notation, expected)
