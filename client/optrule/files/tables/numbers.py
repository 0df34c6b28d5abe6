"""Numbers as people write them: decimal commas, thousands separators, odd minus signs."""

import math
import re
from collections.abc import Iterable

# What stands for "no value" among numbers. Among ids and categories, these are text.
EMPTY = ("", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NAN", "NULL", "null", "None", "<NA>", "-")
PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")  # which needs no more than `float`
LEADING_ZERO = re.compile(r"0[0-9]+")

_LOOKALIKES = str.maketrans("０１２３４５６７８９．，－−–\xa0\u202f\u2009’", "0123456789.,---   '")


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    digits = rf"(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
    return re.compile(rf"[-+]?{digits}(?:[eE][-+]?\d+)?", re.ASCII)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def parse_number(cell: str, mark: str) -> float | None:
    """The cell's value with this decimal mark: NaN if it is empty, None if it is no number."""
    if cell in EMPTY:
        return math.nan
    if not cell.isascii():
        cell = cell.translate(_LOOKALIKES)
    if cell[0] == "(" and cell[-1] == ")":  # accountants' negatives
        cell = "-" + cell[1:-1]
    elif cell[-1] == "-":
        cell = "-" + cell[:-1]
    return float(cell.translate(_TO_PYTHON[mark])) if _GRAMMARS[mark].fullmatch(cell) else None


def is_number(cell: str) -> bool:
    return cell not in EMPTY and any(parse_number(cell, mark) is not None for mark in ".,")


def decimal_mark(cells: Iterable[str], *, points_are_decimal: bool) -> str | None:
    """The mark that the cells call for, unless they call for both or neither.

    `1.234` suits both, but with `points_are_decimal` it calls for the point.
    """
    marks = set()
    for cell in cells:
        if "." in cell or "," in cell:
            suited = [mark for mark in ".," if parse_number(cell, mark) is not None]
            if len(suited) == 1:
                marks.add(suited[0])
            elif suited and points_are_decimal and "." in cell:
                marks.add(".")
    return marks.pop() if len(marks) == 1 else None
