"""The keywords that say how to read a table of scenarios."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Literal, TypedDict

from optrule.model.feed import SpeedUnit

if TYPE_CHECKING:
    from optrule.model.problems.base import Problem
    from optrule.model.rule import Rule

#: What to do with empty costs: refuse them, drop their rows, fill them in, or keep them empty.
Gaps = Literal["error", "drop", "fill", "keep"]
#: The order of day, month and year in a date such as 01/02/03.
DateOrder = Literal["dmy", "mdy", "ymd"]
#: The unit of edges' lengths.
LengthUnit = Literal["m", "km", "mi", "ft"]


class NotationOptions(TypedDict, total=False):
    """The keywords of `Scenarios.from_file` that any table may need."""

    encoding: str | None
    delimiter: str | None
    decimal: str | None
    sheet: str | None
    max_file_mb: int | None
    max_cells: int | None


class ReadOptions(NotationOptions, total=False):
    """The keywords of `Scenarios.from_file`, which describes them."""

    problem: Problem | None
    rule: Rule | None
    meta: Sequence[str]
    categories: Sequence[str]
    gaps: Gaps
    no_data: Sequence[float]
    time_column: str | None
    item_column: str | None
    value_column: str | None
    date_order: DateOrder | None
    time_zone: str | None
    speed_unit: SpeedUnit | None
    lengths: str | PathLike[str] | Mapping[str, float] | None
    length_unit: LengthUnit | None
