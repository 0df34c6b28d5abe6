"""`optrule operations`: training in the background."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from optrule import Operation
from optrule.v1 import results_pb2, training_pb2
from optrule.wording.tables import TextTable
from optrule.wording.values import percent, plain
from optrule_service.cli import console, flags
from optrule_service.cli.connection import Connection

if TYPE_CHECKING:
    from optrule import Client

OperationName = Annotated[
    str, typer.Argument(metavar="OPERATION", help="The name that train --detach printed.")
]


def list_operations(*, as_json: flags.AsJson = False, connection: Connection) -> None:
    """List the operations, oldest first."""
    with connection.open() as client:
        found = client.list_operations()
    if as_json:
        console.say_json({"operations": list(map(_json_fields, found))})
        return
    rows = [
        [o.name, console.when(o.create_time), _state(o), f"{len(o.results)} of {o.rule_count}"]
        for o in found
    ]
    console.say(TextTable(["Operation", "Started", "State", "Rules"], rows, 3))


def wait(
    name: OperationName,
    *,
    timeout: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop waiting after this long.")
    ] = None,
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """Wait for an operation, and print its results. Ctrl-C ends only the wait."""
    with connection.open() as client:
        print_outcome(follow(client, name, timeout), as_json)


def cancel(name: OperationName, *, as_json: flags.AsJson = False, connection: Connection) -> None:
    """Stop an operation. The rules that it has stored stay."""
    with connection.open() as client:
        client.cancel_operation(name)
    console.confirm(f"Cancelled {name}, unless it was done.", as_json)


def follow(client: "Client", name: str, timeout: float | None = None) -> Operation:
    with console.progress_bar("training") as progress:
        return client.wait_operation(name, timeout=timeout, progress=progress)


def print_outcome(operation: Operation, as_json: bool) -> None:
    """Print the results, or the name while there are more to come. Any fault fails the command."""
    failed = [result for result in operation.results if result.error]
    if as_json:
        console.say_json(_results(operation) if operation.done else _json_fields(operation))
    elif operation.done:
        rows = [
            [plain(f"{result.name}@{result.version}"), percent(result.gap_closed)]
            for result in operation.results
            if not result.error
        ]
        console.say(TextTable(["Rule", "Gap closed in training"], rows))
    else:
        console.say(operation.name)
    for result in failed:
        console.complain(f"{result.name}: {result.error}")
    if failed:
        raise typer.Exit(1)


def _state(operation: Operation) -> str:
    if operation.error:
        return plain(f"ended early: {operation.error}")
    return "done" if operation.done else plain(operation.progress.stage or "running")


def _results(operation: Operation) -> dict[str, Any]:
    kind = training_pb2.TrainingResult
    return {"results": [console.json_fields(result, kind) for result in operation.results]}


def _json_fields(operation: Operation) -> dict[str, Any]:
    """The JSON form of the `google.longrunning.Operation` that the server sent."""
    from google.longrunning import operations_pb2
    from google.protobuf.json_format import MessageToDict

    from optrule.proto import wire

    message = operations_pb2.Operation(name=operation.name, done=operation.done)
    results = [wire.encode(result, training_pb2.TrainingResult) for result in operation.results]
    metadata = training_pb2.TrainingMetadata(
        progress=wire.encode(operation.progress, results_pb2.Progress),
        rule_count=operation.rule_count,
        results=results,
    )
    metadata.create_time.FromDatetime(operation.create_time)
    message.metadata.Pack(metadata)
    if operation.error:
        wire.fill(message.error, operation.error)
    elif operation.done:
        message.response.Pack(training_pb2.StartTrainingResponse(results=results))
    return MessageToDict(message)
