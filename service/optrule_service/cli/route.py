"""`optrule route`."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Annotated, Any

import typer

from optrule import Decision, Rule
from optrule.model.decisions import GeometryForm, OnMissing
from optrule.util.checks import quoted
from optrule.v1 import routing_pb2
from optrule.wording.decisions import explained, in_one_line, summed_up
from optrule.wording.outline import Outline
from optrule.wording.values import rounded
from optrule_service.cli import console, flags
from optrule_service.cli.connection import Connection
from optrule_service.cli.reading import Reader


def route(
    name: flags.RuleName,
    *,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A reading; NAME= is an empty one."),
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
        how |= {"to": to, "geometry": geometry}
        decisions: list[Decision]
        if path:
            scenarios = reader.scenarios(path, rule=rule, gaps="keep")
            decisions = client.route_batch(rule, scenarios, **how)
        else:
            _check_zone(reader.time_zone, rule)
            readings = _readings(assignments or [], rule)
            decisions = [client.route(rule, readings, speed_unit=reader.speed_unit, **how)]
    outline = Outline(rule, unit)

    @cache  # a rule gives the same few answers again and again
    def shared(decision: Decision) -> Any:
        if as_json:
            return console.json_fields(replace(decision, expected_cost=None), routing_pb2.Decision)
        return (in_one_line if path else explained)(outline, decision)

    for row, decision in enumerate(decisions, start=1):
        cost = decision.expected_cost
        if as_json:
            console.say(
                json.dumps(shared(decision) | ({} if cost is None else {"expectedCost": cost}))
            )
        elif path:
            expected = "" if cost is None else f" [expected: {rounded(cost, outline.names.unit)}]"
            console.say(f"{row}. {shared(decision)}{expected}")
        else:
            console.say(shared(decision))
    for warning in summed_up(decisions):
        console.warn(warning)


def _check_zone(zone: str | None, rule: Rule) -> None:
    own = rule.feed.time_zone if rule.feed else None
    if zone and zone != own:
        raise flags.UsageError(
            f"--time-zone needs --scenarios, or must be the rule's own zone ({own or 'none'}); "
            "give a timestamp with its offset"
        )


def _readings(assignments: Sequence[str], rule: Rule) -> dict[str, str]:
    """The values stay text: the service knows which are numbers, and `007` may be a category."""
    known = [*(reading.name for reading in rule.readings), *rule.problem.item_ids]
    readings = {}
    for text in assignments:
        # A name may itself hold an equals sign.
        fitting = [name for name in known if text.startswith(f"{name}=")]
        name = max(fitting, key=len, default=text.partition("=")[0])
        if "=" not in text or not name:
            raise flags.UsageError(f"--set needs NAME=VALUE, not {quoted(text)}")
        if name in readings:
            raise flags.UsageError(f"--set gives {quoted(name)} twice")
        readings[name] = text[len(name) + 1 :]
    return readings
