"""The solution that the fleet solver VROOM writes as JSON.

It has each vehicle's steps with their service and waiting times, but no closing times.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import IO, Any

from optrule.errors import InvalidInput
from optrule.files.graphs.edge_list import point_of
from optrule.files.origin import Origin, counted
from optrule.files.schedules import Moment
from optrule.files.stops import Stop
from optrule.files.tables.table import RawTable
from optrule.util.checks import quoted


def vehicles_in(
    text: IO[str], origin: Origin, known: Sequence[Stop]
) -> dict[str, Callable[[], list[Stop]]]:
    """For each vehicle, a function that gives its places in order.

    Args:
        known: The locations in the order of VROOM's matrix, if the user has a file of them.
    """
    try:
        solution = json.load(text)
    except (ValueError, RecursionError) as error:
        raise origin.error(f"this is no JSON: {str(error)[:200]}") from None
    routes = _routes_of(solution, origin)
    if unassigned := solution.get("unassigned"):
        count = len(unassigned) if isinstance(unassigned, list) else 1
        origin.report(f"the plan leaves {counted(count, 'job')} unassigned")
    if not any(stop.closes for stop in known):
        origin.report(
            "VROOM's solution has no closing times, so no lateness is scored; to score it, give "
            "the locations with their windows as --stops"
        )
    vehicles = [str(route.get("vehicle", number)) for number, route in enumerate(routes)]
    if len(set(vehicles)) < len(vehicles):
        raise origin.error("two routes are for the same vehicle")
    own = (partial(_places, route.get("steps"), origin, known) for route in routes)
    return dict(zip(vehicles, own, strict=True))


def _routes_of(solution: dict[str, Any], origin: Origin) -> list[dict[str, Any]]:
    if solution.get("code"):
        raise origin.error(f"VROOM found no plan: {quoted(str(solution.get('error', '')))}")
    routes = solution.get("routes")
    if not isinstance(routes, list) or not all(isinstance(route, dict) for route in routes):
        is_input = "vehicles" in solution and "routes" not in solution
        what = "VROOM's input; give its solution" if is_input else "no solution of VROOM's"
        raise origin.error(f"this is {what}, which has a list of 'routes'")
    if not routes:
        raise origin.error("the plan is empty")
    return routes


def _places(steps: Any, origin: Origin, known: Sequence[Stop]) -> list[Stop]:
    if not isinstance(steps, list) or not all(isinstance(step, dict) for step in steps):
        raise origin.error("its route has no list of 'steps'")
    table = RawTable.of_text(replace(origin, unit="step"), {}, range(1, len(steps) + 1))
    kind = next((at.kind for stop in known for at in (stop.opens, stop.closes) if at), "span")
    found: list[Stop] = []
    for row, step in enumerate(steps):
        try:
            if step.get("type") != "break":
                stop = _timed(_place(step, known), step, kind)
                found.append(replace(stop, table=table, row=row))
            elif found:  # A break has no place of its own, so it lengthens the stop before it.
                pause = _seconds(step, "service") + _seconds(step, "waiting_time")
                found[-1] = replace(found[-1], stop_time=(found[-1].stop_time or 0.0) + pause)
        except InvalidInput as error:
            raise table.error(error.message, row) from None
    # A vehicle with no end of its own is given one where its last job is.
    if len(found) > 2 and steps[-1].get("type") == "end":
        last, end = ((stop.node, stop.point) for stop in found[-2:])
        found = found[:-1] if last == end else found
    # A vehicle with no start of its own starts at its first job, which is then a stop as well.
    if not found or steps[0].get("type") == "start":
        return found
    return [_timed(found[0], {**steps[0], "type": "start"}, kind), *found]


def _place(step: dict[str, Any], known: Sequence[Stop]) -> Stop:
    index = step.get("location_index")
    name = str(step.get("description") or "")
    if known and isinstance(index, int):
        if not 0 <= index < len(known):
            raise InvalidInput(f"the file of stops has no row for the location_index {index}")
        return known[index]
    label = name or " ".join(str(step[key]) for key in ("type", "id") if key in step)
    if isinstance(place := step.get("location"), list) and (point := point_of(place)):
        return Stop(label, name=label, point=point)
    raise InvalidInput(
        "it has no coordinates; give the locations as --stops, in the matrix's order"
    )


def _timed(stop: Stop, step: dict[str, Any], kind: str) -> Stop:
    """VROOM's own times come first. Its start is when the vehicle leaves, on the windows' clock."""
    arrival = _seconds(step, "arrival")
    waiting = _seconds(step, "waiting_time")
    if step.get("type") == "start":
        return replace(stop, opens=Moment(arrival, kind, f"{arrival:g}"))
    if waiting and not stop.opens:
        stop = replace(stop, opens=Moment(arrival + waiting, kind, f"{arrival + waiting:g}"))
    time = _seconds(step, "service") + _seconds(step, "setup")
    return replace(stop, stop_time=time) if time else stop


def _seconds(step: dict[str, Any], key: str) -> float:
    value = step.get(key, 0)
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e12:
        raise InvalidInput(f"its {key} is no number of seconds")
    return float(value)
