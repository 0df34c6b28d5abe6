"""How a push changes a feed's settings."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from optrule import Feed, InvalidInput
from optrule.model.times import span_in_words
from optrule.v1.feeds_pb2 import PutReadingsRequest
from optrule_service.feeds.state import Layout

_LONGEST_SECONDS = 100 * 366 * 86_400


def with_settings(
    layout: Layout, request: PutReadingsRequest, formats: Sequence[Feed], *, is_new: bool
) -> Layout:
    """The layout with what the request sets. It is the same object if that is nothing new."""
    given: dict[str, Any] = {
        name: _checked(getattr(request, name), name)
        for name in ("max_age", "keep", "step")
        if request.HasField(name)
    }
    if not is_new and given.get("step", layout.step) != layout.step:
        raise InvalidInput(
            f"the feed's step is {span_in_words(layout.step)}, which cannot change; push to "
            "another feed",
            "step",
        )
    given["network"] = request.network or layout.network
    given["format"] = layout.format
    for offered in formats:
        _check_unit(given["format"], offered, is_open=is_new and not unit_of(given["format"]))
        given["format"] = _updated(given["format"], offered)
    is_same = all(getattr(layout, name) == value for name, value in given.items())
    return layout if is_same else replace(layout, **given)


def unit_of(format: Feed) -> str:
    """The unit of a feed's costs, which is one of speed or of time; "" if it was never stated."""
    return format.speed_unit or format.unit


def _checked(seconds: float, name: str) -> float:
    if not 0 < seconds <= _LONGEST_SECONDS:
        raise InvalidInput(f"{name} must be above 0 and at most 100 years, not {seconds:g} s", name)
    if name == "step" and not seconds.is_integer():
        raise InvalidInput(f"step must be whole seconds, not {seconds:g}", name)
    return int(seconds) if name == "step" else seconds


def _check_unit(known: Feed, offered: Feed, *, is_open: bool) -> None:
    if offered.speed_unit and offered.unit not in ("", "s"):
        raise InvalidInput("a feed holds speeds or times; give speed_unit or unit", "format.unit")
    if is_open or unit_of(offered) in ("", unit_of(known) or "s"):
        return
    held = f"holds {unit_of(known)}" if unit_of(known) else "began without a unit, so holds seconds"
    raise InvalidInput(
        f"the feed {held}, and this push has {unit_of(offered)}; convert it, or push to another "
        "feed",
        "format.speed_unit" if offered.speed_unit else "format.unit",
    )


def _updated(known: Feed, offered: Feed) -> Feed:
    """Lengths and no-data codes add up, since the history may need the earlier ones."""
    given: dict[str, Any] = {one.name: getattr(offered, one.name) for one in fields(Feed)}
    if offered.lengths.items() <= known.lengths.items():
        del given["lengths"]
    else:
        given["lengths"] = {**known.lengths, **offered.lengths}
    given["no_data"] = tuple(sorted({*known.no_data, *offered.no_data}))
    new = {name: value for name, value in given.items() if value and value != getattr(known, name)}
    return replace(known, **new) if new else known
