"""The flags that say how to read a file of scenarios."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from typer import Option

from optrule import InvalidInput, Scenarios
from optrule.model.feed import SpeedUnit
from optrule.model.scenarios import DateOrder, LengthUnit
from optrule_service.cli.flags import names, refuse

T = TypeVar("T")

_FOR_ANY_TABLE = ("encoding", "delimiter", "decimal", "sheet")


@dataclass(frozen=True)
class Reader:
    """The keywords of `Scenarios.from_file`."""

    meta: Annotated[
        list[str] | None, Option(metavar="NAMES", help="Numeric columns that are not costs.")
    ] = None
    categories: Annotated[
        list[str] | None, Option(metavar="NAMES", help="Columns of numbers that are categories.")
    ] = None
    gaps: Annotated[
        Literal["error", "drop", "fill"] | None, Option(help="What to do with empty costs.")
    ] = None
    time_column: Annotated[
        str | None, Option(metavar="NAME", help="The timestamps, if they are not found unaided.")
    ] = None
    item_column: Annotated[
        str | None, Option(metavar="NAME", help="With one reading a row: the edge or item ids.")
    ] = None
    value_column: Annotated[
        str | None, Option(metavar="NAME", help="With one reading a row: the costs or speeds.")
    ] = None
    date_order: Annotated[DateOrder | None, Option(help="How to read 01/02/2026.")] = None
    time_zone: Annotated[
        str | None, Option(metavar="ZONE", help="The zone to convert zoned times to.")
    ] = None
    speed_unit: Annotated[
        SpeedUnit | None, Option(help="The cells are speeds, to be turned into seconds.")
    ] = None
    lengths: Annotated[
        Path | None, Option(metavar="FILE", help="For speeds, the edge file with the lengths.")
    ] = None
    length_unit: Annotated[
        LengthUnit | None, Option(help="Their unit, unless the column's name states it.")
    ] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The code page of text that is not Unicode.")
    ] = None
    delimiter: Annotated[
        str | None, Option(metavar="CHAR", help="The character between a text file's cells.")
    ] = None
    decimal: Annotated[Literal[".", ","] | None, Option(help="The decimal mark.")] = None
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="The sheet, in a workbook with several.")
    ] = None

    def check(self, path: Path | None) -> None:
        """Without a file of scenarios, refuse the flags that only such a file can use."""
        if path is None:
            flags = {name: at for name, at in asdict(self).items() if name not in _FOR_ANY_TABLE}
            refuse({f"--{n.replace('_', '-')}": at for n, at in flags.items()}, "needs --scenarios")

    def scenarios(self, path: Path, **defaults: Any) -> Scenarios:
        """Read a file. `defaults` are the keywords to use where no flag is given."""
        flags = asdict(self) | {"meta": names(self.meta), "categories": names(self.categories)}
        given: dict[str, Any] = {name: value for name, value in flags.items() if value}
        return Scenarios.from_file(path, **(defaults | given))

    def listing(self, read: Callable[..., T], path: Path, **keywords: Any) -> T:
        """Read a list of edges, nodes, trips or costs.

        It need not be saved like the scenarios, so it takes a flag only if it asks for that flag.
        """
        try:
            return read(path, encoding=self.encoding, **keywords)
        except InvalidInput as error:
            asked = {
                name: value
                for name in ("delimiter", "decimal", "sheet")
                if (value := getattr(self, name))
                and not keywords.get(name)
                and f"--{name}" in str(error)
            }
            if not asked:
                raise
        return self.listing(read, path, **(keywords | asked))
