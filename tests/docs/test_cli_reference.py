import re
from pathlib import Path

import typer

from optrule_service.cli.app import application

DOCS = Path(__file__).parents[2] / "docs"
REFERENCE, FILES = ((DOCS / name).read_text(encoding="utf-8") for name in ("cli.md", "files.md"))
FLAG = r"(?<![\w-])--[a-z][a-z-]*"


def commands(command, name="optrule"):
    yield name, command
    for word, below in getattr(command, "commands", {}).items():
        yield from commands(below, f"{name} {word}")


COMMANDS = dict(commands(typer.main.get_command(application())))


def test_the_reference_names_every_command():
    assert [name for name in COMMANDS if f"`{name}" not in REFERENCE] == []


def test_the_reference_names_every_flag_and_no_other():
    parameters = [parameter for command in COMMANDS.values() for parameter in command.params]
    flags = " ".join(name for p in parameters for name in [*p.opts, *p.secondary_opts])
    assert set(re.findall(FLAG, REFERENCE + FILES)) == {"--help", *re.findall(FLAG, flags)}
