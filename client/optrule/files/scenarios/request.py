"""What the caller of `Scenarios.from_file` knows about a file, and so which names matter."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import get_args
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from optrule.errors import InvalidInput
from optrule.files.opening import FilePath
from optrule.files.tables.table import Notation
from optrule.model.feed import SpeedUnit
from optrule.model.problems.base import Problem
from optrule.model.rule import Rule
from optrule.model.scenarios import DateOrder, Gaps, LengthUnit
from optrule.model.tree import categorical_features
from optrule.util.checks import check_choice, quoted, set_fields

_CHOICES = {
    "gaps": Gaps,
    "date_order": DateOrder,
    "speed_unit": SpeedUnit,
    "length_unit": LengthUnit,
}


@dataclass(frozen=True, kw_only=True)
class Request(Notation):
    """The keywords of `Scenarios.from_file`, which describes them."""

    problem: Problem | None = None
    rule: Rule | None = None
    meta: Sequence[str] = ()
    categories: Sequence[str] = ()
    gaps: Gaps = "error"
    time_column: str | None = None
    item_column: str | None = None
    value_column: str | None = None
    date_order: DateOrder | None = None
    time_zone: str | None = None
    speed_unit: SpeedUnit | None = None
    lengths: FilePath | Mapping[str, float] | None = None
    length_unit: LengthUnit | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, choices in _CHOICES.items():
            if getattr(self, name) is not None:
                check_choice(getattr(self, name), get_args(choices), name)
        set_fields(self, meta=_names(self.meta), categories=_names(self.categories))
        if self.rule is not None:
            set_fields(self, problem=self.rule.problem)
        if self.speed_unit and self.lengths is None:
            raise InvalidInput("--speed-unit needs the edges' lengths: use --lengths", "lengths")
        if not self.speed_unit and (self.lengths is not None or self.length_unit):
            raise InvalidInput("lengths are only for speeds: use --speed-unit", "speed_unit")

    @cached_property
    def items(self) -> frozenset[str]:
        """The names of the cost columns, if the problem tells them."""
        return frozenset(self.problem.item_ids if self.problem else ())

    @cached_property
    def readings(self) -> frozenset[str]:
        return frozenset(reading.name for reading in (self.rule.readings if self.rule else ()))

    @cached_property
    def as_text(self) -> frozenset[str]:
        """The columns that must stay text."""
        return frozenset(
            [*self.categories, *(categorical_features(self.rule.tree) if self.rule else ())]
        )

    @cached_property
    def stated(self) -> dict[str, str]:
        """The columns that the caller named, each with the flag that did so."""
        single = {
            self.time_column: "--time-column",
            self.item_column: "--item-column",
            self.value_column: "--value-column",
        }
        return (
            dict.fromkeys(self.meta, "--meta")
            | dict.fromkeys(self.categories, "--categories")
            | {name: flag for name, flag in single.items() if name is not None}
        )

    @cached_property
    def wanted(self) -> frozenset[str]:
        """The columns whose meaning is given, and so must not be guessed."""
        return frozenset([*self.items, *self.readings, *self.stated])

    @cached_property
    def zone(self) -> ZoneInfo | None:
        if self.time_zone is None:
            return None
        try:
            return ZoneInfo(self.time_zone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise InvalidInput(
                f"--time-zone: {quoted(self.time_zone)} is not a zone such as Europe/Copenhagen",
                "time_zone",
            ) from None


def _names(names: Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
