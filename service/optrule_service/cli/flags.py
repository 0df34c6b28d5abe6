"""Arguments and flags that several commands share."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated

import typer

from optrule.util.checks import quoted

RuleName = Annotated[
    str,
    typer.Argument(metavar="RULE", help="NAME for its newest version, NAME@3 or NAME@ALIAS."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result in protobuf's JSON form.")]
Unit = Annotated[
    str,
    typer.Option(envvar="OPTRULE_UNIT", help="The unit of the costs, such as s or min."),
]
Drive = Annotated[
    bool | None,
    typer.Option(
        "--drive/--no-drive",
        help="Score a vehicle that meets each road when it gets there. Signs do by default.",
        show_default=False,
    ),
]
Origin = Annotated[
    str | None,
    typer.Option(
        "--at", metavar="NODE|LON,LAT", help="Of a rule for many origins, only this trip."
    ),
]
Destination = Annotated[
    str | None,
    typer.Option(
        "--to", metavar="NODE|LON,LAT", help="Of a rule for many destinations, which one."
    ),
]
ScenarioFile = Annotated[
    list[Path] | None,
    typer.Option(
        "--scenarios",
        metavar="FILE",
        help="A CSV, Excel or Parquet file of scenarios, or a folder. Repeat it to join several.",
    ),
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="A reading; NAME= is an empty one."),
]
SetName = Annotated[
    str | None,
    typer.Option("--scenario-set", metavar="NAME", help="An uploaded set, in place of the file."),
]


class UsageError(typer.TyperException):
    """The flags do not go together."""

    exit_code = 2


def need_one(flags: Mapping[str, object]) -> None:
    """Insist on exactly one of some flags, given with their values."""
    if sum(value is not None for value in flags.values()) != 1:
        raise UsageError(f"give exactly one of {', '.join(flags)}")


def refuse(flags: Mapping[str, object], reason: str) -> None:
    """Refuse flags that would have no effect."""
    for flag, value in flags.items():
        if value is not None and value is not False:
            raise UsageError(f"{flag} {reason}")


def names(values: Iterable[str] | None) -> list[str]:
    """The names from a flag that may be repeated, and may hold several between commas."""
    # A comma within brackets, as in shift[1,2], is part of the name.
    parts = [part for value in values or () for part in re.split(r",(?![^\[(]*[\])])", value)]
    return [part.strip() for part in parts if part.strip()]


def either_way(drive: bool | None) -> dict[str, object]:
    """The flag of the drive for `refuse`, which would take --no-drive for no flag at all."""
    return {"--drive" if drive else "--no-drive": drive is not None}


def assigned(assignments: Sequence[str], known: Sequence[str]) -> dict[str, str]:
    """The readings of --set, as text: the service knows which are numbers, and which codes."""
    readings = {}
    for text in assignments:
        # A name may itself hold an equals sign.
        fitting = [name for name in known if text.startswith(f"{name}=")]
        name = max(fitting, key=len, default=text.partition("=")[0])
        if "=" not in text or not name:
            raise UsageError(f"--set needs NAME=VALUE, not {quoted(text)}")
        if name in readings:
            raise UsageError(f"--set gives {quoted(name)} twice")
        readings[name] = text[len(name) + 1 :]
    return readings
