"""`optrule route`."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Annotated

import typer

from optrule import Decision, Rule
from optrule.model.decisions import OnMissing
from optrule.util.checks import quoted
from optrule.v1 import routing_pb2
from optrule.wording.outline import Outline
from optrule_service.cli import console, flags
from optrule_service.cli.connection import Connection
from optrule_service.cli.reading import Reader
from optrule_service.report.decisions import explained, in_one_line, summed_up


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
        shut = flags.names(closed)
        if path:
            scenarios = reader.scenarios(path, rule=rule, gaps="keep")
            decisions = client.route_batch(
                rule, scenarios, on_missing=on_missing, closed=shut, nodes=list_nodes
            )
        else:
            _check_zone(reader.time_zone, rule)
            readings = _readings(assignments or [], rule)
            decisions = [
                client.route(
                    rule,
                    readings,
                    on_missing=on_missing,
                    closed=shut,
                    speed_unit=reader.speed_unit,
                    nodes=list_nodes,
                )
            ]
    outline = Outline(rule, unit)

    @cache  # a rule gives the same few answers again and again
    def worded(decision: Decision) -> str:
        if as_json:
            return json.dumps(console.json_fields(decision, routing_pb2.Decision))
        return (in_one_line if path else explained)(outline, decision)

    for row, decision in enumerate(decisions, start=1):
        console.say(f"{row}. {worded(decision)}" if path and not as_json else worded(decision))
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
