"""`optrule route`."""

import json
from dataclasses import replace
from functools import cache
from typing import Annotated, Any

import typer

from optrule import Decision, Rule
from optrule.model.decisions import GeometryForm, OnMissing
from optrule.v1 import routing_pb2
from optrule.wording.decisions import explained, in_one_line, summed_up
from optrule.wording.outline import Outline
from optrule.wording.values import rounded
from optrule_service.cli import console, flags
from optrule_service.cli.connection import Connection
from optrule_service.cli.feeds import in_round_figures
from optrule_service.cli.reading import Reader


def route(
    name: flags.RuleName,
    *,
    assignments: flags.Assignments = None,
    feed: Annotated[
        str | None, typer.Option(metavar="NAME", help="Take all other readings from this feed.")
    ] = None,
    path: flags.ScenarioFile = None,
    on_missing: Annotated[
        OnMissing, typer.Option(help="What to do without a reading that a question needs.")
    ] = "error",
    closed: Annotated[
        list[str] | None, typer.Option(metavar="IDS", help="Edges or items not to use.")
    ] = None,
    list_nodes: Annotated[
        bool, typer.Option("--list-nodes", help="Also list the nodes that the answer passes.")
    ] = False,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="NODE|LON,LAT", help="Where the vehicle is. By default, at the start."
        ),
    ] = None,
    came_by: Annotated[
        str | None, typer.Option(metavar="EDGE", help="The edge by which it came there.")
    ] = None,
    stops_done: Annotated[
        int, typer.Option(metavar="N", help="On a round, how many of its stops are done.")
    ] = 0,
    to: flags.Destination = None,
    geometry: Annotated[
        GeometryForm | None, typer.Option(help="Also give the answer's line on the map.")
    ] = None,
    reader: Reader,
    unit: flags.Unit = "",
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """Ask a rule what to do, on live readings or on a file."""
    if path:
        flags.refuse({"--set": assignments}, "cannot be combined with --scenarios")
    replace(reader, speed_unit=None, time_zone=None).check(path)  # which --set can use too
    with connection.open() as client:
        rule = client.get_rule(name)
        how: dict[str, Any] = {"on_missing": on_missing, "closed": flags.names(closed)}
        how |= {"nodes": list_nodes, "at": at, "came_by": came_by, "stops_done": stops_done}
        how |= {"to": to, "geometry": geometry, "feed": feed}
        decisions: list[Decision]
        if path:
            scenarios = reader.scenarios(path, rule=rule, gaps="keep")
            decisions = client.route_batch(rule, scenarios, **how)
        else:
            _check_zone(reader.time_zone, rule)
            known = [*(reading.name for reading in rule.readings), *rule.problem.item_ids]
            readings = flags.assigned(assignments or [], known)
            decisions = [client.route(rule, readings, speed_unit=reader.speed_unit, **how)]
    outline = Outline(rule, unit)

    @cache  # a rule gives the same few answers again and again
    def shared(decision: Decision) -> Any:
        if as_json:
            return console.json_fields(
                replace(decision, expected_cost=None, readings_age=None), routing_pb2.Decision
            )
        return (in_one_line if path else explained)(outline, decision)

    for row, decision in enumerate(decisions, start=1):
        cost = decision.expected_cost
        if as_json:
            own = {"expectedCost": cost, "readingsAge": decision.readings_age}
            own = {field: figure for field, figure in own.items() if figure is not None}
            console.say(json.dumps(shared(decision) | own))
        elif path:
            expected = "" if cost is None else f" [expected: {rounded(cost, outline.names.unit)}]"
            console.say(f"{row}. {shared(decision)}{expected}")
        else:
            console.say(shared(decision))
    if feed and not as_json:
        age = max(decision.readings_age or 0.0 for decision in decisions)
        console.say(f"The feed's readings are {in_round_figures(age)} old.")
    for warning in summed_up(decisions):
        console.warn(warning)


def _check_zone(zone: str | None, rule: Rule) -> None:
    own = rule.feed.time_zone if rule.feed else None
    if zone and zone != own:
        raise flags.UsageError(
            f"--time-zone needs --scenarios, or must be the rule's own zone ({own or 'none'}); "
            "give a timestamp with its offset"
        )
