"""`optrule show`, `report` and `export`."""

import re
from pathlib import Path
from typing import Annotated, Literal

import typer

from optrule import Hub
from optrule.display.geometry import Places
from optrule.model.seen import is_training_data
from optrule.proto.rule_file import rule_text
from optrule.routing.positions import end_of
from optrule.v1 import rule_pb2
from optrule.wording.details import details
from optrule.wording.outline import Outline
from optrule.wording.text import in_words
from optrule.wording.tree_forms import as_table, as_tree
from optrule.wording.values import plain
from optrule_service.cli import console, flags
from optrule_service.cli.connection import Connection
from optrule_service.cli.reading import MaxCells, MaxFileMb, Reader
from optrule_service.report.diagrams import as_dot, as_mermaid
from optrule_service.report.geojson import as_geojson
from optrule_service.report.sql import Returns, as_sql

FORMS = {
    "words": in_words,
    "tree": as_tree,
    "table": as_table,
    "mermaid": as_mermaid,
    "graphviz": as_dot,
}

NodeFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="A table or GraphML file of coordinates, if the rule has none."
    ),
]
SUFFIXES = {".sql": "sql", ".geojson": "geojson"}


def show(
    name: flags.RuleName,
    *,
    form: Annotated[
        Literal["words", "tree", "table", "mermaid", "graphviz"],
        typer.Option("--format", help="How to show it."),
    ] = "words",
    with_details: Annotated[
        bool, typer.Option("--details", help="Add the ids of each stretch and each solution.")
    ] = False,
    at: flags.Origin = None,
    to: flags.Destination = None,
    unit: flags.Unit = "",
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """Print a rule in words, or as a tree, a table or a diagram."""
    flags.refuse({"--json": as_json and form != "words"}, "cannot be combined with --format")
    if as_json or form in ("mermaid", "graphviz"):
        flags.refuse({"--details": with_details}, "needs --format words, tree or table")
    if as_json:
        flags.refuse({"--at": at, "--to": to}, "cannot be combined with --json; use route")
    with connection.open() as client:
        rule = client.get_rule(name)
    if (rule.signs or isinstance(rule.problem, Hub)) and form != "words":
        raise flags.UsageError(f"signs are no tree, so --format {form} cannot show them")
    if as_json:
        console.say_json(console.json_fields(rule, rule_pb2.Rule))
    else:
        outline = Outline(rule, unit, end_of(rule, at, to))
        parts = [FORMS[form](outline), *([details(outline)] if with_details else [])]
        console.deliver("\n\n".join(parts) + "\n", None)


def report(
    name: flags.RuleName,
    *,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="NAME.html by default; - to print."),
    ] = None,
    path: flags.ScenarioFile = None,
    set_name: flags.SetName = None,
    drive: flags.Drive = None,
    at: flags.Origin = None,
    to: flags.Destination = None,
    nodes: NodeFile = None,
    reader: Reader,
    unit: flags.Unit = "",
    connection: Connection,
) -> None:
    """Write a page for the wall, as one HTML file. With held-out scenarios, it has their scores."""
    from optrule_service.report.page import as_page

    if path:
        flags.refuse({"--scenario-set": set_name}, "cannot be combined with --scenarios")
    if not (path or set_name):
        flags.refuse(flags.either_way(drive), "needs --scenarios or --scenario-set")
    reader.check(path)
    with connection.open(warm=bool(path or set_name)) as client:
        rule = client.get_rule(name)
        end = end_of(rule, at, to)
        places = _places(nodes, reader)
        scenarios = reader.scenarios(path, rule=rule) if path else set_name
        scores = None
        if scenarios is not None:
            with console.progress_bar("evaluating") as progress:
                scores = client.evaluate(rule, scenarios, drive=drive, unit=unit, progress=progress)
    seen = scenarios is not None and is_training_data(rule, scenarios)
    page = as_page(
        rule, unit=unit, coordinates=places, scores=scores, scored_on_training=seen, end=end
    )
    output = output or Path(re.sub(r"[^\w-]", "_", rule.name) + ".html")
    console.deliver(page, output)
    if str(output) != "-":
        console.say(f"Wrote {plain(str(output))}")


def export(
    name: flags.RuleName,
    *,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="By default, standard output."),
    ] = None,
    form: Annotated[
        Literal["json", "sql", "geojson"] | None,
        typer.Option("--format", help="json, unless the output is named *.sql or *.geojson."),
    ] = None,
    returns: Annotated[
        Returns | None, typer.Option(help="For SQL: give the solution, or the leaf's number.")
    ] = None,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="For SQL: the table that has the readings.")
    ] = None,
    totals: Annotated[
        bool, typer.Option("--totals", help="For SQL: read one column a stretch, with its total.")
    ] = False,
    nodes: NodeFile = None,
    max_file_mb: MaxFileMb = None,
    max_cells: MaxCells = None,
    connection: Connection,
) -> None:
    """Write a rule as a JSON file, a SQL CASE expression, or GeoJSON."""
    chosen = form or SUFFIXES.get(output.suffix if output else "", "json")
    if chosen != "sql":
        for_sql = {"--returns": returns, "--table": table, "--totals": totals}
        flags.refuse(for_sql, "needs --format sql")
    if chosen != "geojson":
        flags.refuse({"--nodes": nodes}, "needs --format geojson")
    if not nodes:
        flags.refuse({"--max-file-mb": max_file_mb, "--max-cells": max_cells}, "needs --nodes")
    with connection.open() as client:
        rule = client.get_rule(name)
    if chosen == "sql":
        text = as_sql(rule, returns=returns or "solution", table=table or "", totals=totals) + "\n"
    elif chosen == "geojson":
        reader = Reader(max_file_mb=max_file_mb, max_cells=max_cells)
        text = as_geojson(Outline(rule), _places(nodes, reader))
    else:
        text = rule_text(rule)
    console.deliver(text, output)


def _places(path: Path | None, reader: Reader) -> Places | None:
    from optrule.files import read_nodes

    return reader.listing(read_nodes, path) if path else None
