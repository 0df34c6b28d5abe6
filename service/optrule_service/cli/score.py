"""`optrule evaluate` and `optrule tradeoff`."""

from pathlib import Path
from typing import Annotated

import typer

from optrule.model.options import MinSumMinMethod
from optrule.model.seen import is_training_data
from optrule.v1 import results_pb2
from optrule.wording.outline import Outline
from optrule.wording.score_tables import as_text
from optrule.wording.tradeoffs import tradeoff_table
from optrule_service.cli import console, flags
from optrule_service.cli.connection import Connection
from optrule_service.cli.history import History
from optrule_service.cli.problems import Inputs
from optrule_service.cli.reading import Reader
from optrule_service.cli.settings import Settings
from optrule_service.cli.subject import Subject


def evaluate(
    name: flags.RuleName,
    *,
    path: flags.ScenarioFile = None,
    set_name: flags.SetName = None,
    history: History,
    min_sum_min: Annotated[
        MinSumMinMethod | None,
        typer.Option(help="Also find the best few solutions with no rule to choose among them."),
    ] = None,
    solution_count: Annotated[
        int | None, typer.Option(metavar="K", help="How many; by default as many as the rule.")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The longest search for them.")
    ] = None,
    lead: Annotated[
        str | None, typer.Option(metavar="TIME", help="Score with this lead, not the rule's own.")
    ] = None,
    drive: flags.Drive = None,
    reader: Reader,
    unit: flags.Unit = "",
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """Score a rule beside the fixed solution and the optimum."""
    flags.need_one({"--scenarios": path, "--scenario-set": set_name, "--feed": history.feed})
    history.check(reader, path)
    if min_sum_min is None:
        extras = {"--solution-count": solution_count, "--time-limit": time_limit}
        flags.refuse(extras, "needs --min-sum-min")
    with connection.open(warm=True) as client, console.progress_bar("evaluating") as progress:
        rule = client.get_rule(name)
        stored = history.span(client, reader) or str(set_name)
        scenarios = reader.scenarios(path, rule=rule) if path else stored
        scores = client.evaluate(
            rule,
            scenarios,
            min_sum_min=min_sum_min,
            solution_count=solution_count,
            time_limit=time_limit,
            lead=lead,
            drive=drive,
            unit=unit,
            progress=progress,
        )
    if as_json:
        console.say_json(console.json_fields(scores, results_pb2.Evaluation))
    else:
        console.say(as_text(Outline(rule, unit), scores, is_training_data(rule, scenarios)))


def tradeoff(
    *,
    path: flags.ScenarioFile = None,
    set_name: flags.SetName = None,
    history: History,
    test: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Score on this file, not on held-out blocks of time."),
    ] = None,
    subject: Subject,
    settings: Settings,
    reader: Reader,
    unit: flags.Unit = "",
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """Compare depths and kinds of question on held-out data."""
    flags.need_one({"--scenarios": path, "--scenario-set": set_name, "--feed": history.feed})
    history.check(reader, path or test)
    subject.check()
    options, inputs = settings.options(unit=unit), Inputs(subject, reader)
    with connection.open(warm=True) as client, console.progress_bar("comparing") as progress:
        stored = history.span(client, reader) or str(set_name)
        problem = inputs.problem()
        scenarios = inputs.scenarios(path, problem) if path else stored
        problem = inputs.fitted(problem, scenarios)
        held_out = inputs.scenarios(test, problem) if test else None
        if held_out is not None:
            problem = problem.limited_to(held_out) if reader.gaps in ("drop", "fill") else problem
        result = client.tradeoff(problem, scenarios, options, test=held_out, progress=progress)
    if as_json:
        console.say_json(console.json_fields(result, results_pb2.Tradeoff))
    else:
        console.say(tradeoff_table(result))
