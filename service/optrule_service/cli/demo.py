"""`optrule demo`."""

import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from optrule import Decision, Evaluation, FailedPrecondition, Options, Rule, Scenarios, ShortestPath
from optrule.v1 import results_pb2, routing_pb2, rule_pb2
from optrule.wording.decisions import explained
from optrule.wording.outline import Outline
from optrule.wording.score_tables import score_table
from optrule.wording.values import plain
from optrule_service.cli import city, console, flags
from optrule_service.cli.connection import Connection
from optrule_service.cli.demo_feed import serve_city

if TYPE_CHECKING:
    from optrule import Client

_RULES = {
    "signs": Options(shape="signs", depth=4, unit="s"),
    "card": Options(shape="detours", unit="s"),
    "commute": Options(unit="s"),
}


def demo(
    save: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the city's files in this folder.")
    ] = None,
    serve: Annotated[
        bool, typer.Option("--serve", help="Replay the city's feed, and serve its live page.")
    ] = False,
    as_json: flags.AsJson = False,
) -> None:
    """Try it all on a small simulated city. Your own store is left alone."""
    if serve:
        flags.refuse({"--json": as_json}, "cannot be combined with --serve")
    with tempfile.TemporaryDirectory(prefix="optrule-demo-") as scratch:
        folder = save or Path(scratch)
        save_city(folder)
        if serve:
            serve_city(folder, Path(scratch, "store.db"), _RULES["signs"])
        service = Connection(store=str(Path(scratch, "store.db"))).open(warm=True)
        stage = "training (the first run also compiles the engine)"
        with service as client, console.progress_bar(stage):
            parts = _learnt(client, folder)
            signs = parts["signs"].rule
            drive = list(_driven(client, signs, Scenarios.from_file(folder / "test.csv")))
    if as_json:
        console.say_json(_fields(parts))
        return
    unseen = f"On {city.TEST_DAYS} later days that it has not seen"
    console.say(
        _title(f"Signs, from {city.TRAINING_DAYS} days of traffic in a simulated city"),
        signs,
        _title("A van drives them, and asks again wherever its answer says"),
        *drive,
        f"{unseen}, with a van that leaves after each reading:",
        score_table(parts["signs"].scores, Outline(signs).names.scoring),
        _title("The paper's tree, which needs only a few readings"),
        parts["commute"].rule,
        f"{unseen}, if the trip took no time:",
        score_table(parts["commute"].scores, Outline(parts["commute"].rule).names.scoring),
        _next_steps(save),
    )


class _Part(NamedTuple):
    """One rule of the demo, with its scores on the later days and one of its answers."""

    rule: Rule
    scores: Evaluation
    answer: Decision


def _learnt(client: "Client", folder: Path) -> dict[str, _Part]:
    trip = ShortestPath.from_file(folder / "edges.csv", source=city.SOURCE, target=city.TARGET)
    past, later = (Scenarios.from_file(folder / name) for name in ("train.csv", "test.csv"))
    parts = {}
    for name, options in _RULES.items():
        rule = client.train(name, trip, past, options)
        answer = client.route(rule, _readings(rule, later, _telling_row(rule, later)))
        parts[name] = _Part(rule, client.evaluate(rule, later), answer)
    return parts


def _driven(client: "Client", rule: Rule, test: Scenarios) -> Iterator[str]:
    """One van's questions and answers, from the depot until no sign is left."""
    readings = _readings(rule, test, _telling_row(rule, test))
    at = city.SOURCE
    while at != city.TARGET:
        answer = client.route(rule, readings, at=at, nodes=True)
        yield explained(Outline(rule), answer)
        at = answer.nodes[answer.settled]


def _fields(parts: Mapping[str, _Part]) -> dict[str, Any]:
    tree = parts["commute"]
    return {
        "rule": console.json_fields(tree.rule, rule_pb2.Rule),
        "decision": console.json_fields(tree.answer, routing_pb2.Decision),
        "evaluation": console.json_fields(tree.scores, results_pb2.Evaluation),
        "card": console.json_fields(parts["card"].rule, rule_pb2.Rule),
        "signs": console.json_fields(parts["signs"].rule, rule_pb2.Rule),
    }


def save_city(folder: Path) -> None:
    """Write the city's files, unless one would replace another file of that name."""
    files = {folder / name: text.encode() for name, text in city.city_files().items()}
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise FailedPrecondition(f"{path} exists already; give --save another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        path.write_bytes(content)


def _telling_row(rule: Rule, test: Scenarios) -> int:
    """A row on which the rule takes its last sign, or else the way that saved most."""
    answers = rule.route_batch(test)
    merits = [(answer.signs, rule.leaves[answer.leaf or 0].saving) for answer in answers]
    return merits.index(max(merits))


def _readings(rule: Rule, test: Scenarios, row: int) -> dict[str, float | str]:
    return {reading.name: test.features[reading.name].item(row) for reading in rule.readings}


def _title(text: str) -> str:
    return f"{text}\n{'=' * len(text)}"


def _next_steps(folder: Path | None) -> str:
    if folder is None:
        return (
            "To watch the signs follow the city's feed in a browser: optrule demo --serve\n"
            "To try the other commands on this city, keep its files: optrule demo --save city"
        )
    return (
        f"The city's files are in {plain(str(folder))}. There, try:\n"
        "  optrule train commute --scenarios train.csv --edges edges.csv "
        f"--from {city.SOURCE} --to {city.TARGET} --shape signs --depth 4\n"
        "  optrule report commute --scenarios test.csv --nodes nodes.csv\n"
        "  optrule train van --scenarios train.csv --edges edges.csv "
        f"--from {city.SOURCE} --stops stops.csv --unit s"
    )
