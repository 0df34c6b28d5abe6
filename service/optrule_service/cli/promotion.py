"""`optrule compare` and `optrule alias`: which version is to be used."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from optrule import Alias, AliasChange, Comparison, NotFound, Rule
from optrule.model.seen import is_training_data
from optrule.v1 import catalog_pb2, comparison_pb2
from optrule.wording.comparison import comparison_text
from optrule.wording.tables import TextTable
from optrule.wording.values import plain
from optrule_service.cli import console, flags
from optrule_service.cli.connection import Connection
from optrule_service.cli.history import History
from optrule_service.cli.reading import Reader

if TYPE_CHECKING:
    from optrule import Client

NOT_BETTER = 3


@dataclass(frozen=True)
class Evidence(History):
    """The scenarios to compare two rules on, and whether to drive them."""

    path: flags.ScenarioFile = None
    set_name: flags.SetName = None
    drive: flags.Drive = None

    @property
    def given(self) -> dict[str, object]:
        return {"--scenarios": self.path, "--scenario-set": self.set_name, "--feed": self.feed}

    def compare(
        self, client: "Client", old: Rule, new: Rule, reader: Reader, unit: str
    ) -> Comparison:
        stored = self.span(client, reader) or str(self.set_name)
        scenarios = reader.scenarios(self.path, rule=new) if self.path else stored
        for rule in (old, new):
            if is_training_data(rule, scenarios):
                seen = f"{rule.name}@{rule.version} was trained on these scenarios"
                console.warn(f"{seen}, so they flatter it")
        with console.progress_bar("comparing") as progress:
            return client.compare(
                old, new, scenarios, drive=self.drive, unit=unit, progress=progress
            )


def compare(
    baseline: Annotated[
        str, typer.Argument(metavar="BASELINE", help="The rule in use, such as commute@live.")
    ],
    candidate: Annotated[
        str, typer.Argument(metavar="CANDIDATE", help="The rule that might replace it.")
    ],
    *,
    evidence: Evidence,
    reader: Reader,
    unit: flags.Unit = "",
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """Score two rules on the same scenarios, and say what changed."""
    flags.need_one(evidence.given)
    evidence.check(reader, evidence.path)
    with connection.open(warm=True) as client:
        old, new = client.get_rule(baseline), client.get_rule(candidate)
        found = evidence.compare(client, old, new, reader, unit)
    if as_json:
        console.say_json(console.json_fields(found, comparison_pb2.Comparison))
    else:
        console.say(comparison_text(found, old, new, unit))


def alias(
    name: flags.RuleName,
    word: Annotated[str, typer.Argument(metavar="ALIAS", help="Such as live.")],
    *,
    if_version: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, help="Only if it points to this version; 0: if it is new."
        ),
    ] = None,
    if_better: Annotated[
        bool,
        typer.Option("--if-better", help="Only if reliably better on the scenarios; else exit 3."),
    ] = False,
    evidence: Evidence,
    rollback: Annotated[bool, typer.Option("--rollback", help="Undo its last move.")] = False,
    history: Annotated[bool, typer.Option("--history", help="List its moves.")] = False,
    remove: Annotated[bool, typer.Option("--delete", help="Delete the alias instead.")] = False,
    reader: Reader,
    unit: flags.Unit = "",
    as_json: flags.AsJson = False,
    connection: Connection,
) -> None:
    """Point an alias to a version, in one step. For example: optrule alias commute@3 live."""
    if if_better + rollback + history + remove > 1:
        raise flags.UsageError("give only one of --if-better, --rollback, --history, --delete")
    if history or remove:
        flags.refuse({"--if-version": if_version}, "needs an alias to move")
    if if_better:
        flags.need_one(evidence.given)
    else:
        flags.refuse(evidence.given | flags.either_way(evidence.drive), "needs --if-better")
    evidence.check(reader, evidence.path)
    with connection.open(warm=if_better) as client:
        if remove:
            client.delete_alias(name, word)
            console.confirm(f"Deleted the alias {name}@{word}.", as_json)
        elif history:
            _print_history(client.list_alias_changes(name, word), as_json)
        elif rollback:
            _confirm(client.roll_back_alias(name, word, expected_version=if_version), as_json)
        elif if_better:
            _promote(
                client, client.get_rule(name), word, if_version, evidence, reader, unit, as_json
            )
        else:
            _confirm(client.set_alias(name, word, expected_version=if_version), as_json)


def _promote(
    client: "Client",
    new: Rule,
    word: str,
    if_version: int | None,
    evidence: Evidence,
    reader: Reader,
    unit: str,
    as_json: bool,
) -> None:
    """The alias moves only from the version that was compared, whatever others do meanwhile."""
    try:
        old = client.get_rule(f"{new.name}@{word}")
    except NotFound:
        old = None
    fields = {}
    if old and old.version != new.version and if_version in (None, old.version):
        found = evidence.compare(client, old, new, reader, unit)
        fields = {"comparison": console.json_fields(found, comparison_pb2.Comparison)}
        if not as_json:
            console.say(comparison_text(found, old, new, unit) + "\n")
        if not found.reliably_better:
            console.confirm(
                f"{old.name}@{word} stays at {old.name}@{old.version}.", as_json, fields
            )
            raise typer.Exit(NOT_BETTER)
    expected = (old.version if old else 0) if if_version is None else if_version
    moved = client.set_alias(new, word, expected_version=expected)
    fields["alias"] = console.json_fields(moved, catalog_pb2.Alias)
    console.confirm(_sentence(moved), as_json, fields)


def _confirm(moved: Alias, as_json: bool) -> None:
    console.confirm(_sentence(moved), as_json, console.json_fields(moved, catalog_pb2.Alias))


def _sentence(moved: Alias) -> str:
    return f"{moved.name}@{moved.alias} now points to {moved.name}@{moved.version}."


def _print_history(changes: list[AliasChange], as_json: bool) -> None:
    if as_json:
        fields = [console.json_fields(change, catalog_pb2.AliasChange) for change in changes]
        console.say_json({"changes": fields})
        return
    rows = [
        [
            console.when(change.change_time) if change.change_time else "",
            plain(change.caller),
            f"{'rolled back' if change.rollback else 'set'} to version {change.version}"
            if change.version
            else "deleted",
        ]
        for change in changes
    ]
    console.say(TextTable(["When", "Who", "What"], rows, 3))
