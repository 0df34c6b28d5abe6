"""The commands that keep the store: rules and scenario sets."""

from pathlib import Path
from typing import Annotated

import typer

from optrule import Rule, RuleSummary
from optrule.v1 import catalog_pb2, rule_pb2, scenario_sets_pb2
from optrule.wording.tables import TextTable
from optrule.wording.values import percent, plain
from optrule_service.cli import console, flags
from optrule_service.cli.connection import Connection
from optrule_service.cli.reading import Reader


def list_rules(
    name: Annotated[str, typer.Argument(metavar="[NAME]", help="Only this rule.")] = "",
    *,
    all_versions: Annotated[
        bool, typer.Option("--all-versions", help="Every version, not only the newest.")
    ] = False,
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """List the stored rules."""
    with connection.open() as client:
        rules = client.list_rules(name, all_versions=all_versions)
    if as_json:
        fields = [console.json_fields(rule, catalog_pb2.RuleSummary) for rule in rules]
        console.say_json({"rules": fields})
        return
    header = ["Rule", "Aliases", "Problem", "Stored", "Depth", "Readings", "Training gap closed"]
    console.say(TextTable(header, list(map(_rule_row, rules)), 4) if rules else "No rules.")


def import_rule(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A JSON rule file.")],
    *,
    name: Annotated[str | None, typer.Option(help="By default, the name in the file.")] = None,
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """Store a rule file as a new version."""
    rule = Rule.load(path)
    if not name and not rule.name:
        raise flags.UsageError(f"the rule in {path} has no name; give --name")
    with connection.open() as client:
        stored = client.put_rule(rule, name=name)
    fields = console.json_fields(stored, rule_pb2.Rule)
    console.confirm(f"Stored {stored.name}@{stored.version}.", as_json, fields)


def delete(
    name: Annotated[
        str, typer.Argument(metavar="RULE", help="NAME@3 for one version, NAME for all of them.")
    ],
    *,
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """Delete a version, or every version of a rule."""
    with connection.open() as client:
        client.delete_rule(name)
    console.confirm(f"Deleted {'' if '@' in name else 'every version of '}{name}.", as_json)


def upload_set(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A file of scenarios.")],
    *,
    reader: Reader,
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """Keep scenarios in the store, and print the name to give to --scenario-set."""
    with connection.open() as client, console.progress_bar("uploading"):
        stored = client.upload_scenarios(reader.scenarios(path))
    fields = console.json_fields(stored, scenario_sets_pb2.ScenarioSet)
    console.confirm(stored.name, as_json, fields)


def list_sets(*, as_json: flags.AsJson = False, connection: Connection) -> None:
    """List the scenario sets."""
    with connection.open() as client:
        sets = client.list_scenario_sets()
    if as_json:
        fields = [console.json_fields(one, scenario_sets_pb2.ScenarioSet) for one in sets]
        console.say_json({"scenarioSets": fields})
        return
    rows = [
        [
            one.name,
            console.when(one.create_time),
            *map(str, (one.scenario_count, one.column_count, one.size_bytes)),
        ]
        for one in sets
    ]
    header = ["Set", "Stored", "Rows", "Columns", "Bytes"]
    console.say(TextTable(header, rows, 2) if rows else "No scenario sets.")


def delete_set(
    name: Annotated[str, typer.Argument(metavar="SET", help="The set's name.")],
    *,
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """Delete a scenario set. The rules trained on it stay."""
    with connection.open() as client:
        client.delete_scenario_set(name)
    console.confirm(f"Deleted {name}.", as_json)


def _rule_row(rule: RuleSummary) -> list[str]:
    words = (f"{rule.name}@{rule.version}", ", ".join(rule.aliases), rule.subject)
    gap = percent(rule.training.scores.gap_closed) if rule.training else ""
    figures = (str(rule.depth), str(rule.reading_count), gap)
    return [*map(plain, words), console.when(rule.create_time), *figures]
