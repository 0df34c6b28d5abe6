"""How a feed's own numbers and times become scenarios."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from optrule.errors import InvalidInput
from optrule.util.checks import check_choice, check_finite, quoted, set_fields
from optrule.util.frozen import FrozenDict

SpeedUnit = Literal["km/h", "mph", "m/s"]

#: The seconds that a metre takes at a speed of 1.
PACES = {"km/h": 3600 / 1000, "mph": 3600 / 1609.344, "m/s": 1.0}
#: The seconds in each unit of time.
SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0}


@dataclass(frozen=True, kw_only=True)
class Feed:
    """How data was read. A rule keeps this, and reads live data in the same way.

    Attributes:
        speed_unit: The unit of the speeds that were turned into seconds, if the feed has speeds.
        lengths: The edges' lengths in metres, by which speeds are turned into seconds.
        time_zone: The zone of the local times, such as "Europe/Copenhagen".
        no_data: The numbers that the feed gives in place of a cost or speed that it does not have.
        unit: The costs' unit of time, if a header states it: "ms", "s", "min" or "h".
        value_column: A long table's column of readings, if it was named or there was a choice.
        other_columns: The columns that were passed over for that one.
        item_column: A long table's column of ids, if it was named.
        time_column: The column of timestamps, if it was named.
    """

    speed_unit: SpeedUnit | None = None
    lengths: Mapping[str, float] = field(default_factory=dict, hash=False, repr=False)
    time_zone: str | None = None
    no_data: Sequence[float] = ()
    # The fingerprints of stored scenarios hold a feed's repr, which must therefore not grow.
    unit: str = field(default="", repr=False)
    value_column: str = field(default="", repr=False)
    other_columns: Sequence[str] = field(default=(), repr=False)
    item_column: str = field(default="", repr=False)
    time_column: str = field(default="", repr=False)

    def __post_init__(self) -> None:
        for code in self.no_data:
            check_finite(code, "a no-data code", "no_data")
        for edge, length in self.lengths.items():
            if not 0 <= length < math.inf:
                raise InvalidInput(f"the length of {quoted(edge)} cannot be {length}", "lengths")
        set_fields(
            self,
            speed_unit=self.speed_unit or None,
            lengths=FrozenDict(self.lengths),
            time_zone=self.time_zone or None,
            no_data=tuple(sorted(set(map(float, self.no_data)))),
            other_columns=tuple(self.other_columns),
        )
        if self.unit:
            check_choice(self.unit, tuple(SECONDS), "unit")
        if self.speed_unit:
            check_choice(self.speed_unit, get_args(SpeedUnit), "speed_unit")
        if self.time_zone:
            zone_named(self.time_zone)


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InvalidInput(
            f"{quoted(name)} is not a time zone such as Europe/Copenhagen", "time_zone"
        ) from None
