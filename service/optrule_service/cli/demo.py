"""`optrule demo`."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from optrule import FailedPrecondition, Rule, Scenarios, ShortestPath
from optrule.v1 import results_pb2, routing_pb2, rule_pb2
from optrule.wording.outline import Outline
from optrule.wording.values import plain
from optrule_service.cli import city, console, flags
from optrule_service.cli.connection import Connection
from optrule_service.report.decisions import explained
from optrule_service.report.scores import score_table

UNIT = "s"


def demo(
    save: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the city's files in this folder.")
    ] = None,
    as_json: flags.AsJson = False,
) -> None:
    """Try it all on a small simulated city. Your own store is left alone."""
    with tempfile.TemporaryDirectory(prefix="optrule-demo-") as scratch:
        folder = save or Path(scratch)
        save_city(folder)
        service = Connection(store=str(Path(scratch, "store.db"))).open(warm=True)
        stage = "training (the first run also compiles the engine)"
        with service as client, console.progress_bar(stage):
            trip = ShortestPath.from_file(
                folder / "edges.csv", source=city.SOURCE, target=city.TARGET
            )
            past, later = (Scenarios.from_file(folder / name) for name in ("train.csv", "test.csv"))
            card = client.train("card", trip, past, shape="detours", unit=UNIT)
            tree = client.train("commute", trip, past, unit=UNIT)
            card_scores, tree_scores = (client.evaluate(rule, later) for rule in (card, tree))
            card_answer, tree_answer = (
                client.route(rule, _telling_readings(rule, later)) for rule in (card, tree)
            )
    if as_json:
        console.say_json(
            {
                "rule": console.json_fields(tree, rule_pb2.Rule),
                "decision": console.json_fields(tree_answer, routing_pb2.Decision),
                "evaluation": console.json_fields(tree_scores, results_pb2.Evaluation),
                "card": console.json_fields(card, rule_pb2.Rule),
            }
        )
        return
    unseen = f"On {city.TEST_DAYS} later days that it has not seen:"
    console.say(
        _title(f"A card, from {city.TRAINING_DAYS} days of traffic in a simulated city"),
        card,
        unseen,
        score_table(Outline(card), card_scores),
        _title("Its answer to live readings"),
        explained(Outline(card), card_answer),
        _title("The paper's tree, which needs only a few readings"),
        tree,
        unseen,
        score_table(Outline(tree), tree_scores),
        _next_steps(save),
    )


def save_city(folder: Path) -> None:
    """Write the city's files, unless one would replace another file of that name."""
    files = {folder / name: text.encode() for name, text in city.city_files().items()}
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise FailedPrecondition(f"{path} exists already; give --save another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        path.write_bytes(content)


def _telling_readings(rule: Rule, test: Scenarios) -> dict[str, float | str]:
    """The readings of a row on which the rule saves the most."""
    savings = [rule.leaves[decision.leaf or 0].saving for decision in rule.route_batch(test)]
    row = savings.index(max(savings))
    return {reading.name: test.features[reading.name].item(row) for reading in rule.readings}


def _title(text: str) -> str:
    return f"{text}\n{'=' * len(text)}"


def _next_steps(folder: Path | None) -> str:
    if folder is None:
        return "To try the other commands on this city, keep its files: optrule demo --save city"
    return (
        f"The city's files are in {plain(str(folder))}. There, try:\n"
        "  optrule train commute --scenarios train.csv --edges edges.csv "
        f"--from {city.SOURCE} --to {city.TARGET} --shape detours --unit s\n"
        "  optrule report commute --scenarios test.csv --nodes nodes.csv\n"
        "  optrule train van --scenarios train.csv --edges edges.csv "
        f"--from {city.SOURCE} --stops stops.csv --unit s"
    )
