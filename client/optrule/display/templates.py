"""The templates of a notebook's cells. The report page includes some of them too."""

from collections.abc import Callable
from importlib import resources

import jinja2


def asset(name: str, package: str = "optrule.display") -> str | None:
    """The text of a file in a package's `assets`, if there is such a file."""
    file = resources.files(package).joinpath("assets", name)
    return file.read_text(encoding="utf-8") if file.is_file() else None


def environment(first: Callable[[str], str | None] = asset) -> jinja2.Environment:
    """It looks for templates with `first` and then among ours, and it escapes all values."""
    return jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: first(name) or asset(name)),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
