"""The requests and responses that take more than `wire` to build or to read."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import UTC
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeGuard, get_args

from optrule.errors import FailedPrecondition, InvalidInput
from optrule.model.decisions import Decision, GeometryForm, OnMissing, with_costs
from optrule.model.feed import SpeedUnit
from optrule.model.options import Options
from optrule.model.problems.base import Problem
from optrule.model.problems.shortest_path import ShortestPath
from optrule.model.resources import Operation, RuleSummary
from optrule.model.rule import Readings, Rule
from optrule.model.scenarios import Scenarios
from optrule.proto import wire
from optrule.proto.status import from_status
from optrule.routing.positions import Where
from optrule.routing.readings import closed_ids, plain
from optrule.util.checks import check_choice, quoted
from optrule.util.edge_keys import with_edge_names
from optrule.v1 import options_pb2, routing_pb2, training_pb2

if TYPE_CHECKING:
    import pandas as pd

#: `NAME` for a rule's newest version, `NAME@VERSION`, `NAME@ALIAS`, or a stored rule itself.
RuleRef = str | Rule | RuleSummary


def reference(rule: RuleRef) -> str:
    """A rule that was fetched or trained stands for its own version."""
    if isinstance(rule, str):
        return rule
    if not rule.version:
        raise InvalidInput("this rule is not stored; store it with put_rule", "rule")
    return f"{rule.name}@{rule.version}"


def options_message(options: Options | None, values: Mapping[str, Any]) -> options_pb2.Options:
    return wire.encode(replace(options or Options(), **values), options_pb2.Options)


def routing_fields(
    rule: RuleRef,
    on_missing: OnMissing,
    closed: Iterable[str],
    speed_unit: str | None,
    nodes: bool,
    geometry: str | None,
    feed: str | None,
) -> dict[str, Any]:
    check_choice(on_missing, get_args(OnMissing), "on_missing")
    if speed_unit is not None:
        check_choice(speed_unit, get_args(SpeedUnit), "speed_unit")
    if geometry is not None:
        check_choice(geometry, get_args(GeometryForm), "geometry")
    if feed is not None and not (isinstance(feed, str) and feed):
        raise InvalidInput(f"feed must be a feed's name, not {quoted(str(feed))}", "feed")
    choice = f"ON_MISSING_{on_missing.upper()}"
    return {
        "rule": reference(rule),
        "on_missing": choice,
        "closed": closed_ids(closed),
        "speed_unit": speed_unit,
        "nodes": nodes,
        "geometry": geometry,
        "feed": feed,
    }


def route_request(fields: Mapping[str, Any], readings: Readings | None, where: Where) -> Any:
    request = routing_pb2.RouteRequest(**fields, **where._asdict())
    fill_readings(request, readings)
    return request


def fill_readings(request: Any, readings: Readings | None) -> None:
    for name, value in () if readings is None else with_edge_names(readings).items():
        sent = value if isinstance(value, float | bool) else plain(str(name), value)
        request.readings[str(name)] = sent


def decision_of(
    message: routing_pb2.Decision, fields: Mapping[str, Any], is_placed: bool = False
) -> Decision:
    """The answer to a request with these fields. `is_placed` says that it gave a position."""
    if fields["feed"]:
        if not message.HasField("readings_age"):
            raise too_old("feeds")
        age = message.readings_age
        message.ClearField("readings_age")
        return replace(decision_of(message, {**fields, "feed": None}, is_placed), readings_age=age)
    if fields["geometry"]:
        if not message.HasField("geometry"):
            raise too_old("geometry")
        return wire.decode(message)
    if is_placed and not message.at:
        raise too_old("a vehicle's position")
    if not message.HasField("expected_cost"):
        return _decision(message.SerializeToString())
    cost = message.expected_cost
    message.ClearField("expected_cost")
    return with_costs([_decision(message.SerializeToString())], [0], [cost])[0]


def too_old(feature: str) -> FailedPrecondition:
    """A server drops the fields that it does not know, and would answer another question."""
    return FailedPrecondition(f"the server knows nothing of {feature}; upgrade it to optrule 0.2")


@lru_cache(maxsize=1024)
def _decision(serialized: bytes) -> Decision:
    """A rule gives the same few answers again and again."""
    message = routing_pb2.Decision.FromString(serialized)
    if not message.settled and not message.at:  # a server before 0.2, which has no signs
        message.settled = len(message.solution.items)
    return wire.decode(message)


def is_frame(table: object) -> "TypeGuard[pd.DataFrame]":
    return hasattr(table, "iloc")


def read_for(problem: Problem | None, table: Any) -> Any:
    """A frame as the scenarios of this problem. Anything else stays as it is."""
    return Scenarios.from_frame(table, problem=problem) if is_frame(table) else table


def as_scenarios(table: Any) -> Scenarios:
    if isinstance(table, Scenarios):
        return table
    if not is_frame(table):
        raise InvalidInput(
            f"expected Scenarios or a pandas frame, not {type(table).__name__}", "scenarios"
        )
    return Scenarios.from_frame(table)


def rows_within(scenarios: Scenarios, size: int) -> int:
    """About how many rows fit into `size` bytes; at least one."""
    text = sum(max(map(len, cells)) + 2 for cells in scenarios.text.values())
    return max(1, size // (8 * len(scenarios.columns) + text + 32))


def chunks(scenarios: Scenarios, size: int) -> Iterator[Scenarios]:
    step = rows_within(scenarios, size)
    for first in range(0, len(scenarios), step):
        yield scenarios.take(slice(first, first + step))


def targets_request(problems: Mapping[str, Problem]) -> training_pb2.StartTrainingRequest:
    """Trips on the first problem's graph are sent as their two ends."""
    request = training_pb2.StartTrainingRequest()
    graph = next((p for p in problems.values() if isinstance(p, ShortestPath)), None)
    if graph is not None:
        wire.fill(request.graph, graph)
    for name, problem in problems.items():
        target = request.targets.add(name=name)
        if isinstance(problem, ShortestPath) and graph and _same_graph(problem, graph):
            target.trip.source, target.trip.target = problem.source, problem.target
        else:
            wire.fill(target.problem, problem)
    return request


def operation_of(message: Any) -> Operation:
    metadata = training_pb2.TrainingMetadata()
    message.metadata.Unpack(metadata)
    return Operation(
        name=message.name,
        done=message.done,
        create_time=metadata.create_time.ToDatetime(UTC),
        progress=wire.decode(metadata.progress),
        rule_count=metadata.rule_count,
        results=tuple(map(wire.decode, metadata.results)),
        error=from_status(message.error) if message.HasField("error") else None,
    )


def _same_graph(one: ShortestPath, other: ShortestPath) -> bool:
    return one.edges == other.edges and one.preparation_costs == other.preparation_costs
