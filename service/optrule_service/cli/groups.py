"""What Typer lacks: groups of flags that commands share, and a check for repeated flags."""

import dataclasses
import inspect
from collections import Counter
from collections.abc import Callable
from functools import wraps
from typing import Any

from typer.core import TyperCommand

from optrule_service.cli import console
from optrule_service.cli.flags import UsageError


class Command(TyperCommand):
    """A command that drops no value in silence when a flag for one value is given twice.

    Scripts override a setting by repeating its flag, so there the last counts, with a warning. But
    whoever names two input files means both, so that is refused.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(args=list(args))
        for flag, count in Counter(given).items():
            is_plain_switch = getattr(flag, "is_flag", False) and not flag.secondary_opts
            if count == 1 or flag.multiple or is_plain_switch:
                continue
            name = "/".join([flag.opts[0], *flag.secondary_opts])
            if flag.metavar == "FILE" and "--output" not in flag.opts:
                raise UsageError(f"{name} takes one file, but is given {count} times")
            console.warn(f"{name} is given {count} times; only the last counts")
        return super().parse_args(ctx, args)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take dataclasses, whose fields the user sees as the command's own flags."""
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(command, eval_str=True).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            flat += inspect.signature(groups[parameter.name]).parameters.values()
        else:
            flat.append(parameter)
    if not groups:
        return command

    @wraps(command)
    def flattened(**values: Any) -> None:
        built = {
            name: group(**{f.name: values.pop(f.name) for f in dataclasses.fields(group)})
            for name, group in groups.items()
        }
        command(**built, **values)

    flat = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    flattened.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    flattened.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return flattened
