"""`optrule train`."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optrule import InvalidInput, Operation, OptruleError, Problem, TrainingResult
from optrule.v1 import rule_pb2
from optrule_service.cli import console, flags, operations
from optrule_service.cli.connection import Connection
from optrule_service.cli.history import History
from optrule_service.cli.problems import Inputs
from optrule_service.cli.reading import Reader
from optrule_service.cli.settings import Form, Settings
from optrule_service.cli.subject import Subject

if TYPE_CHECKING:
    from optrule import Client

Trips = Mapping[str, Problem | OptruleError]


def train(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The name to store the rule under.")],
    *,
    path: flags.ScenarioFile = None,
    set_name: flags.SetName = None,
    history: History,
    pairs: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Train NAME/SOURCE/TARGET for each trip in this table."),
    ] = None,
    plan: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Train NAME/VEHICLE for each van of this table or JSON."),
    ] = None,
    detach: Annotated[
        bool, typer.Option("--detach", help="Leave the work to the server, and do not wait.")
    ] = False,
    request_id: Annotated[
        str | None, typer.Option(metavar="ID", help="Repeating an id makes no second version.")
    ] = None,
    subject: Subject,
    form: Form,
    settings: Settings,
    reader: Reader,
    unit: flags.Unit = "",
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """Learn a rule from past scenarios, store it and print it."""
    flags.need_one({"--scenarios": path, "--scenario-set": set_name, "--feed": history.feed})
    history.check(reader, path)
    subject.check(has_pairs=pairs is not None, has_plan=plan is not None)
    if not connection.address:
        flags.refuse({"--detach": detach}, "needs --server, to carry on after the command ends")
    options = settings.options(**form.values(), unit=unit)
    inputs = Inputs(subject, reader)
    with connection.open(warm=True) as client:
        stored = history.span(client, reader) or str(set_name)
        trips: Trips
        if plan:
            trips = inputs.vehicles(name, plan)
        else:
            trips = inputs.trips(name, pairs) if pairs else {name: inputs.problem()}
        scenarios = inputs.scenarios(path, _first(trips)) if path else stored
        trips = {name: _fitted(trip, scenarios, inputs) for name, trip in trips.items()}
        problem = _first(trips)
        if pairs or plan or detach:
            sound = {name: trip for name, trip in trips.items() if isinstance(trip, Problem)}
            started = client.start_training(sound, scenarios, options, request_id=request_id)
            operation = started if detach else _followed(client, started)
            operations.print_outcome(_with_faults(operation, trips), as_json)
            return
        with console.progress_bar("training") as progress, inputs.naming_likely_costs():
            rule = client.train(
                name, problem, scenarios, options, request_id=request_id, progress=progress
            )
        if as_json:
            console.say_json(console.json_fields(rule, rule_pb2.Rule))
        else:
            console.say(rule.describe(unit=unit))


def _first(trips: Trips) -> Problem:
    """The first sound trip. If there is none, the first fault stands for all."""
    found = min(trips.values(), key=lambda trip: isinstance(trip, OptruleError))
    if isinstance(found, OptruleError):
        raise found
    return found


def _fitted(
    trip: Problem | OptruleError, scenarios: object, inputs: Inputs
) -> Problem | OptruleError:
    try:
        return inputs.fitted(trip, scenarios) if isinstance(trip, Problem) else trip
    except InvalidInput as error:
        return InvalidInput(
            f"without the items that --gaps left out, {error}", error.field, error.reason
        )


def _followed(client: "Client", operation: Operation) -> Operation:
    try:
        return operations.follow(client, operation.name)
    except KeyboardInterrupt:
        with suppress(OptruleError):
            client.cancel_operation(operation)
        raise


def _with_faults(operation: Operation, trips: Trips) -> Operation:
    """The operation, with the trips that were too faulty to send among its results."""
    results = {result.name: result for result in operation.results}
    for name, trip in trips.items():
        if isinstance(trip, OptruleError):
            results[name] = TrainingResult(name=name, error=trip)
    return replace(operation, results=[results[name] for name in trips if name in results])
