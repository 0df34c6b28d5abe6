"""Turning speeds into travel times."""

import numpy as np

from optrule.files.origin import counted
from optrule.files.scenarios.request import Request
from optrule.files.tables.table import RawTable, spelled
from optrule.model.feed import PACES
from optrule.model.problems.two_way import REVERSE, map_nodes
from optrule.routing.speeds import looks_like_speeds
from optrule.util.checks import listed

_SAMPLE_ROWS = 200


def convert_speeds(table: RawTable, costs: list[str], request: Request) -> dict[str, float]:
    """Turn these columns into seconds. Returns their edges' lengths in metres."""
    assert request.speed_unit is not None
    lengths = _lengths(table, costs, request)
    is_speed = table.slot_mask(lengths)
    for name in table.columns_with((table.values < 0) & is_speed):
        row = int((table.numbers(name) < 0).argmax())
        code = spelled(float(table.numbers(name)[row]))
        advice = f"if that stands for no reading, use --no-data {code}"
        raise table.error(f"the speed is negative; {advice}", row, name)
    stopped = (table.values == 0) & is_speed
    if zeros := int(np.count_nonzero(stopped)):
        table.values[stopped] = np.nan
        table.origin.report(f"took {counted(zeros, 'speed')} of 0 as empty, since 0 gives no time")
    at_unit_speed = np.ones(len(is_speed))
    at_unit_speed[[table.slots[name] for name in lengths]] = list(lengths.values())
    at_unit_speed *= PACES[request.speed_unit]
    with np.errstate(over="ignore"):  # training refuses the result, and names its place
        np.divide(at_unit_speed, table.values, out=table.values, where=is_speed)
    return lengths


def check_not_speeds(table: RawTable, request: Request) -> None:
    """Refuse a file that is to be taken as seconds, but looks like the speeds of training."""
    rule = request.rule
    if rule is None or rule.feed is None or rule.feed.speed_unit is None:
        return
    edges = [name for name in table.names if name in rule.feed.lengths and name not in table.text]
    step = len(table) // _SAMPLE_ROWS + 1
    if looks_like_speeds(rule, {name: table.numbers(name)[::step] for name in edges}):
        raise table.origin.error(
            "the values look like the speeds that the rule was trained on, and not like seconds;"
            f" if so, use --speed-unit {rule.feed.speed_unit}",
            field="speed_unit",
        )


def _lengths(table: RawTable, costs: list[str], request: Request) -> dict[str, float]:
    found = {name: length_of(name, request) for name in costs}
    lengths = {name: length for name, length in found.items() if length is not None}
    missing = [name for name in costs if name not in lengths]
    if missing and request.rule and request.lengths is None:
        # A rule keeps the lengths of the edges that had readings in training.
        if any(name not in request.default_costs for name in missing):
            raise table.origin.error(f"the rule has no length for {listed(missing)}; use --lengths")
        table.origin.report(
            f"ignored column {listed(missing)}, for want of a length; see --lengths"
        )
        table.remove(missing)
    elif missing:
        raise table.origin.error(f"--lengths has no length for {listed(missing)}")
    if not lengths:
        raise table.origin.error("--speed-unit: no column is named after an edge with a length")
    return lengths


def length_of(name: str, request: Request) -> float | None:
    """The way back along a two-way edge is as long as the way there."""
    names = [name, name.removesuffix(REVERSE)]
    if request.network is not None and (edge := request.network.by_id.get(name)):
        names.append(f"{map_nodes(edge)[-1]}-{map_nodes(edge)[0]}")
    return next((request.metres[at] for at in names if at in request.metres), None)
