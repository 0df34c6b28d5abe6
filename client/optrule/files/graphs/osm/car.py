"""What OpenStreetMap's tags mean for a car."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from optrule.files.graphs.courses import NO_STOPPING, OPEN_AIR

Tags = Mapping[str, str]

#: The kinds of road, each with its km/h where the map has no speed limit.
SPEEDS = {
    "motorway": 100,
    "motorway_link": 60,
    "trunk": 80,
    "trunk_link": 50,
    "primary": 60,
    "primary_link": 40,
    "secondary": 50,
    "secondary_link": 40,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 30,
    "residential": 30,
    "road": 30,
    "service": 15,
    "living_street": 10,
}
#: What a car counts as. A tag for an earlier one overrides a tag for a later one.
MODES = ("motorcar", "motor_vehicle", "vehicle")

_ACCESS = (*MODES, "access")
_OPEN = {"yes", "permissive", "designated", "destination", "delivery", "customers", "unknown"}
_ONE_WAY = (*(f"oneway:{mode}" for mode in MODES), "oneway")
_CONDITIONAL = frozenset(f"{key}:conditional" for key in (*_ACCESS, *_ONE_WAY))
_DIRECTED = {
    side: [k for key in _ACCESS for k in (f"{key}:{side}", key)] for side in ("forward", "backward")
}
_ANY_ACCESS = frozenset(key for keys in _DIRECTED.values() for key in keys)
_PASSABLE = {
    *("no", "gate", "lift_gate", "swing_gate", "sliding_gate", "toll_booth", "border_control"),
    *("cattle_grid", "entrance", "arch", "sally_port", "height_restrictor", "kerb"),
}
_LIMIT = re.compile(r"(\d{1,3}(?:\.\d+)?) ?(mph|km/h)?(?:;.*)?")
_ZONE = re.compile(r"zone:?(\d\d)$")
_NAMED_LIMITS = {"walk": 7, "living_street": 10, "urban": 50}
_KM_A_MILE = 1.609344


@dataclass(frozen=True)
class Road:
    """A way that a car may drive.

    Attributes:
        speeds: In km/h, along the way and against it. None where that direction is closed.
        conditional: Whether its access or its direction changes with the hour or the like.
    """

    label: str
    speeds: tuple[float | None, float | None]
    no_stopping: bool
    conditional: bool


def road_of(tags: Tags) -> Road | None:
    """None if no car may drive the way, whose `highway` is one of `SPEEDS`."""
    if tags.get("area") == "yes" or tags.get("service") == "emergency_access":
        return None
    is_free = _ANY_ACCESS.isdisjoint(tags)
    forward, backward = (
        _speed(tags, side)
        if is_open and (is_free or _access(tags, _DIRECTED[side]) is not False)
        else None
        for side, is_open in zip(_DIRECTED, _directions(tags), strict=True)
    )
    if not (forward or backward) or tags.get("impassable") == "yes":
        return None
    name, number = tags.get("name", ""), tags.get("ref", "").replace(";", " / ")
    return Road(
        f"{name} ({number})" if name and number else name or number,
        (forward, backward),
        bool(NO_STOPPING.match(tags["highway"]))
        or tags.get("motorroad") == "yes"
        or tags.get("tunnel", "") not in OPEN_AIR,
        not _CONDITIONAL.isdisjoint(tags),
    )


def blocks(tags: Tags) -> bool:
    """Whether a node with a `barrier` stops a car."""
    if (access := _access(tags, _ACCESS)) is not None:
        return not access
    return tags["barrier"] not in _PASSABLE and tags.get("bollard") != "rising"


def _access(tags: Tags, keys: list[str] | tuple[str, ...]) -> bool | None:
    for key in keys:
        if key in tags:
            return not _OPEN.isdisjoint(map(str.strip, tags[key].split(";")))
    return None


def _directions(tags: Tags) -> tuple[bool, bool]:
    value = next((tags[key] for key in _ONE_WAY if key in tags), None)
    if value in ("no", "false", "0", "alternating"):
        return True, True
    if value in ("-1", "reverse"):
        return False, True
    # The direction of a reversible road changes with the hour, so neither is safe.
    if value == "reversible":
        return False, False
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return True, not (implied or value in ("yes", "true", "1"))


def _speed(tags: Tags, side: str) -> float:
    limit = tags.get(f"maxspeed:{side}") or tags.get("maxspeed", "")
    return _limit(limit) or SPEEDS[tags["highway"]]


@lru_cache(maxsize=256)
def _limit(text: str) -> float | None:
    if found := _LIMIT.fullmatch(text):
        return float(found[1]) * (_KM_A_MILE if found[2] == "mph" else 1)
    if found := _ZONE.search(text):
        return float(found[1])
    return _NAMED_LIMITS.get(text.rpartition(":")[2])
