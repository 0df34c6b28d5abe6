"""The commands, and how their errors reach the user."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

import optrule
from optrule_service.cli import console
from optrule_service.cli.groups import Command, with_groups
from optrule_service.cli.interrupts import interrupted

# Each command's function, as MODULE.FUNCTION.
COMMANDS = {
    "demo": "demo.demo",
    "train": "train.train",
    "route": "route.route",
    "evaluate": "score.evaluate",
    "compare": "promotion.compare",
    "tradeoff": "score.tradeoff",
    "show": "publish.show",
    "report": "publish.report",
    "list": "catalog.list_rules",
    "export": "publish.export",
    "import": "catalog.import_rule",
    "alias": "promotion.alias",
    "delete": "catalog.delete",
    "serve": "serve.serve",
    "compile": "compile.compile_engine",
    "feed put": "pushing.put",
    "feed list": "feeds.list_feeds",
    "feed show": "feeds.show",
    "feed delete": "feeds.delete",
    "scenario-sets upload": "catalog.upload_set",
    "scenario-sets list": "catalog.list_sets",
    "scenario-sets delete": "catalog.delete_set",
    "operations list": "operations.list_operations",
    "operations wait": "operations.wait",
    "operations cancel": "operations.cancel",
}
FAMILIES = {
    "feed": "Push live readings to a feed in the store, and list, inspect and delete feeds.",
    "scenario-sets": "Upload, list and delete the scenario sets in the store.",
    "operations": "Follow and cancel training that runs in the background.",
}


def application(word: str = "") -> typer.Typer:
    """The commands. If `word` names one, the others are not loaded, which starts it sooner."""
    app = typer.Typer(
        callback=_root,
        add_completion=False,
        rich_markup_mode=None,  # Rich's help is slow to load, and cuts long flags short
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    )
    parents = {"": app}
    for path in [path for path in COMMANDS if path.split()[0] == word] or COMMANDS:
        family, _, name = path.rpartition(" ")
        if family not in parents:
            parents[family] = typer.Typer(help=FAMILIES[family])
            app.add_typer(parents[family], name=family)
        module, function = COMMANDS[path].split(".")
        command = getattr(import_module(f"{__package__}.{module}"), function)
        parents[family].command(name, cls=Command)(with_groups(command))
    return app


def _print_version(asked: bool) -> None:
    if asked:
        console.say(f"optrule {optrule.__version__}")
        raise typer.Exit


def _root(
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option("--version", help="Print the version.", callback=_print_version),
    ] = False,
) -> None:
    """Learn a rule of a few yes/no questions from past costs, and apply it to live readings.

    Start with: optrule demo
    """
    if context.invoked_subcommand != "serve":  # which has a log of its own
        context.with_resource(console.prepared())


def run(arguments: Sequence[str]) -> int:
    """Run one command, and give its exit code. An error is one line on standard error."""
    try:
        words = list(arguments) or ["--help"]
        code = application(words[0])(words, prog_name="optrule", standalone_mode=False)
        sys.stdout.flush()
        return code or 0
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        if console.debugging():
            raise
        if not interrupted():
            console.complain(_explained(error))
        return error.exit_code if isinstance(error, typer.TyperException) else 1


def _explained(error: Exception) -> str:
    if isinstance(error, typer.TyperException):
        context = getattr(error, "ctx", None)
        hint = f" (see {context.command_path} --help)" if context else ""
        return " ".join(error.format_message().split()).removesuffix(".") + hint
    if isinstance(error, optrule.OptruleError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"unexpected {type(error).__name__}: {error} (OPTRULE_DEBUG=1 shows where)"
