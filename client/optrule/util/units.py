"""Units of time in the names of columns, as in `travel_time_minutes`."""

import re

from optrule.util.names import keyword

_UNITS = {
    **dict.fromkeys(["ms", "millis", "milliseconds"], "ms"),
    **dict.fromkeys(["s", "sec", "secs", "seconds"], "s"),
    **dict.fromkeys(["min", "mins", "minutes"], "min"),
    **dict.fromkeys(["h", "hr", "hrs", "hours"], "h"),
}
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


def words_of(name: str) -> list[str]:
    """The words of a name, which capitals may part too, as in `currentTravelTime`."""
    return keyword(_HUMP.sub(" ", name)).split("_")


def unit_in(name: str) -> str:
    """The unit that ends a name, or "". That of a speed, such as `speed_km_h`, is none."""
    words = words_of(name)
    return "" if "speed" in words or "per" in words else _UNITS.get(words[-1], "")


def without_unit(name: str) -> str:
    """What a name says apart from its unit, in one spelling."""
    return "".join(words_of(name)[: -1 if unit_in(name) else None]).removesuffix("in")
