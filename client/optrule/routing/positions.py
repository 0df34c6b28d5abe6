"""Where a vehicle is, as callers write it, and as the readers of a rule need it."""

import logging
import re
from collections.abc import Mapping, Sequence
from itertools import repeat
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from optrule.errors import InvalidInput
from optrule.model.legs import Leg, leg_along, legs_of
from optrule.model.problems import Hub, Problem, Round
from optrule.model.problems.locator import Spot, locate, locator_of
from optrule.model.problems.network import Network, OnNetwork, check_node
from optrule.model.problems.turns import Move
from optrule.model.rule import Rule, signed_legs, usual_ways
from optrule.util.checks import check_type, check_whole, quoted


class Where(NamedTuple):
    """A vehicle's position. The fields are those of a request.

    Attributes:
        at: The node that it is at; "" for the start of its leg. Until the position is `located`,
            it may also be "LONGITUDE,LATITUDE".
        stops_done: On a round, how many stops are done, which is the number of its leg.
        came_by: The edge by which it came to the node, if that is known.
        to: For a rule from a place to many destinations, the one to drive to; given as `at` is.
    """

    at: str = ""
    stops_done: int = 0
    came_by: str = ""
    to: str = ""


AT_THE_START = Where()

_NUMBER = r"\s*[-+]?(\d{1,30}(\.\d*)?|\.\d+)(e[-+]?\d\d?)?\s*"
_COORDINATES = re.compile(f"{_NUMBER},{_NUMBER}", re.ASCII)
_FAR_METRES = 150
# A hub's ways take in nearly every road, so only a vehicle this near to one is driving along it.
_ON_THE_ROAD_METRES = 15


def where_of(at: Any = None, stops_done: Any = 0, came_by: Any = None, to: Any = None) -> Where:
    """A position from the keywords of the SDK."""
    check_whole(stops_done, "stops_done", 0, 2**31 - 1)
    if came_by is not None:
        check_type(came_by, str, "an edge's id as text", "came_by")
    return Where(_place(at, "at"), int(stops_done), came_by or "", _place(to, "to"))


def _place(place: Any, field: str) -> str:
    if place is None:
        return ""
    if _is_point(place):
        return f"{float(place[0])!r},{float(place[1])!r}"
    check_type(place, str, "a node's id as text, or a longitude and a latitude", field)
    return str(place)


def for_rows(count: int, **given: Any) -> dict[str, list[Any]]:
    """A batch's positions as a request carries them. Each is one value, or a list of one a row."""
    fields = {}
    for name, value in given.items():
        checked = [getattr(where_of(**{name: one}), name) for one in as_list(name, value)]
        _check_count(name, checked, count)
        fields[name] = checked if any(checked) else []
    return fields


def as_list(name: str, value: Any) -> list[Any]:
    """A keyword of a batch as a list: of one value for all rows, or of one for each."""
    is_one = not _is_list(value) or (name in ("at", "to") and _is_point(value))
    return [value] if is_one else list(value)


def each_row(count: int, fields: Mapping[str, Sequence[Any]]) -> list[Where]:
    """The position for each row of a batch; none at all if it gives no position."""
    if not any(fields.values()):
        return []
    columns = []
    for name, default in Where._field_defaults.items():
        values = fields.get(name) or [default]
        _check_count(name, values, count)
        columns.append(values if len(values) == count else list(repeat(values[0], count)))
    return list(map(Where._make, zip(*columns, strict=True)))


def located(rule: Rule, where: Where) -> tuple[Where, list[str]]:
    """The position checked against a rule, with coordinates put on its map; and any warnings."""
    problem = rule.problem
    if where == AT_THE_START and not isinstance(problem, Hub):
        return where, []
    _check_fields(problem, where)
    assert isinstance(problem, OnNetwork)
    network = problem.network
    warnings: list[str] = []
    if _is_written_point(network, where.to):
        spot = _spot(network, where.to, "to", stopping=True)
        where = where._replace(to=spot.behind)
        warnings += _if_far(network, spot, "destination")
    elif where.to:
        check_node(network, where.to, "to")
    if _is_written_point(network, where.at):
        where, spot = _on_the_map(rule, network, where)
        warnings += _if_far(network, spot, "position")
    elif where.at:
        check_node(network, where.at, "at")
        state_at(network, where)
    return where, warnings


def end_of(rule: Rule, at: Any = None, to: Any = None) -> str:
    """The node of one origin or destination of a hub; "" if none is given."""
    if at is None and to is None:
        return ""
    problem = rule.problem
    field = (
        "to" if at is None or (to is not None and not getattr(problem, "outward", True)) else "at"
    )
    if not isinstance(problem, Hub) or problem.outward != (field == "to"):
        raise InvalidInput(f"this rule is for {problem.words.task}; leave out {field}", field)
    where, warnings = located(rule, where_of(at=at, to=to))
    for warning in warnings:
        logging.getLogger("optrule").warning(warning)
    return where.to or where.at


def _check_fields(problem: Problem, where: Where) -> None:
    """Refuse a field that means nothing to this problem, and the lack of one that it needs."""
    if isinstance(problem, Hub):
        if not (where.to if problem.outward else where.at):
            field = "to" if problem.outward else "at"
            message = f"this rule is for {problem.words.task}; say which {problem.end_noun} with"
            raise InvalidInput(f"{message} {field} (--{field})", field)
    elif not isinstance(problem, OnNetwork):
        field = next(name for name, value in where._asdict().items() if value)
        raise InvalidInput(f"only a route or a round has positions; leave out {field}", field)
    if where.to and not (isinstance(problem, Hub) and problem.outward):
        raise InvalidInput(f"this rule is for {problem.words.task}; leave out to", "to")
    if isinstance(problem, Round) and not problem.keep_order:
        field = next(name for name, value in where._asdict().items() if value)
        raise InvalidInput(
            "this rule may change the order of the stops, so it is asked once, at departure; "
            f"leave out {field}, or train with --keep-order or --shape signs",
            field,
        )
    stops = len(problem.stops) if isinstance(problem, Round) else 0
    if not 0 <= where.stops_done <= stops:
        has = f"the round has {stops}" if stops else "a trip has no stops"
        raise InvalidInput(f"stops_done cannot be {where.stops_done}, as {has}", "stops_done")
    if where.came_by and not where.at:
        raise InvalidInput("came_by needs at, the node that the edge leads to", "came_by")


def _is_written_point(network: Network, place: str) -> bool:
    return bool(place and place not in network.nodes and _COORDINATES.fullmatch(place))


def _spot(network: Network, place: str, field: str, *, stopping: bool) -> Spot:
    x, y = map(float, place.split(","))
    try:
        return locate(network, (x, y), stopping=stopping)
    except InvalidInput as error:
        raise InvalidInput(error.message, field) from None


def _if_far(network: Network, spot: Spot, what: str) -> list[str]:
    is_far = locator_of(network).on_globe and spot.distance > _FAR_METRES
    return [f"the {what} is over {_FAR_METRES} m from the road that it was put on"] * is_far


def _on_the_map(rule: Rule, network: Network, where: Where) -> tuple[Where, Spot]:
    """A vehicle between junctions is taken to be at the one ahead of it.

    If the nearest road is one of the rule's own, the vehicle is driving along that, even if it is a
    motorway. Otherwise it is on the nearest road where it could have stopped. Coordinates that
    training would have put at the start are at the start, so that the signs there are read.
    """
    if where.came_by:
        raise InvalidInput("came_by needs a node as at, and not coordinates", "came_by")
    spot = _spot(network, where.at, "at", stopping=False)
    driven = _own_moves(rule, spot)
    spot = spot if driven else _spot(network, where.at, "at", stopping=True)
    has_left = isinstance(rule.problem, Hub) or spot.ahead != _start_of_leg(rule, where)
    if len(driven) == 1 and spot.node is None and has_left:
        edge, _, node = driven.pop()
    else:
        edge, node = spot.came_by or "", spot.ahead
    return where._replace(at=node, came_by=edge), spot


def _start_of_leg(rule: Rule, where: Where) -> str:
    assert isinstance(rule.problem, OnNetwork)
    return rule.problem.landmarks[where.stops_done]


def if_on_another_leg(rule: Rule, where: Where) -> list[str]:
    """For a van that is off its leg: a warning if the caller seems to have miscounted its stops."""
    if not isinstance(rule.problem, Round):
        return []
    legs = legs_of(rule.problem, rule.leaves[0].solution)
    counts = [str(done) for done, leg in enumerate(legs) if where.at in leg.positions]
    if not counts or str(where.stops_done) in counts:
        return []
    return [
        f"stops_done is {where.stops_done}, but the round passes this position when it is "
        f"{' or '.join(counts[:3])}"
    ]


def _own_moves(rule: Rule, spot: Spot) -> set[Move]:
    """Those of the ways to drive past a spot that the rule may have told a vehicle to take."""
    problem = rule.problem
    assert isinstance(problem, OnNetwork)
    if "_moves" not in vars(rule):
        leaves = () if isinstance(problem, Hub) else rule.leaves
        ways = [way for leaf in leaves for way in legs_of(problem, leaf.solution)]
        ways += (
            [post.detour for leg in signed_legs(rule) for post in leg.posts] if rule.signs else []
        )
        moves = (zip(way.edges, way.nodes, way.nodes[1:], strict=False) for way in ways)
        vars(rule)["_moves"] = set().union(*moves)
    own: set[Move] = vars(rule)["_moves"].intersection(spot.moves)
    if not isinstance(problem, Hub):
        return own
    if locator_of(problem.network).on_globe and spot.distance > _ON_THE_ROAD_METRES:
        return set()
    return own | {move for move in spot.moves if usual_ways(rule).has_move(*move)}


def state_at(network: Network, where: Where) -> int:
    """The vehicle's state in `network.arcs`, which says what turns it may make."""
    if not where.came_by:
        return network.arcs.numbers[where.at]
    edge = network.by_id.get(where.came_by)
    if edge is None or where.at not in (edge.target, edge.source)[: 1 + edge.two_way]:
        message = f"no edge {quoted(where.came_by)} leads to {quoted(where.at)}"
        raise InvalidInput(message, "came_by")
    tail = edge.source if edge.target == where.at else edge.target
    return leg_along(network, tail, [edge.id]).states[-1]


def places_on(network: Network, way: Leg, where: Where) -> list[int]:
    """The positions on a way from which the vehicle may go on along it.

    If it came by one of the way's own edges, that is the only one.
    """
    found = way.positions.get(where.at, [])
    if not where.came_by:
        return found
    if own := [at for at in found if at and way.edges[at - 1] == where.came_by]:
        return own
    state = state_at(network, where)
    return [at for at in found if _may_drive(network, way.part(at), state)]


def place_on(network: Network, way: Leg, where: Where) -> int | None:
    """The vehicle's position on a way; None if it is off it."""
    if not where.at:
        return 0
    found = places_on(network, way, where)
    if len(found) > 1 and not where.came_by:
        message = f"the route passes {quoted(where.at)} twice; say which time it is with came_by"
        raise InvalidInput(message, "came_by")
    return found[-1] if found else None


def _may_drive(network: Network, way: Leg, state: int) -> bool:
    try:
        return not network.bans or bool(leg_along(network, way.nodes[0], way.edges, state))
    except InvalidInput:
        return False


def _check_count(name: str, values: Sequence[Any], count: int) -> None:
    if len(values) not in (1, count):
        message = f"{name} has {len(values)} entries for {count} rows; give one, or one a row"
        raise InvalidInput(message, name)


def _is_point(at: Any) -> bool:
    return _is_list(at) and len(at) == 2 and all(isinstance(part, Real) for part in at)


def _is_list(value: Any) -> bool:
    """A list, a tuple, or a column of numpy or pandas."""
    return isinstance(value, list | tuple) or (hasattr(value, "ndim") and np.ndim(value) > 0)
