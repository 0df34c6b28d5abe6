"""The flags that say how to read a file of scenarios."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from typer import Option

from optrule import InvalidInput, Scenarios
from optrule.model.feed import SpeedUnit
from optrule.model.read_options import DateOrder, LengthUnit
from optrule.util.checks import listed
from optrule_service.cli.flags import UsageError, names, refuse

T = TypeVar("T")
Paths = Path | Sequence[Path]
MaxFileMb = Annotated[
    int | None, Option(metavar="MB", help="Raise the limit on a file's unpacked size.")
]
MaxCells = Annotated[
    int | None, Option(metavar="N", help="Raise the limit on a table's rows times columns.")
]

_IF_ASKED = ("delimiter", "decimal", "sheet")
_FOR_ANY_TABLE = ("encoding", "max_file_mb", "max_cells", *_IF_ASKED)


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
    no_data: Annotated[
        list[str] | None,
        Option(metavar="NUMBERS", help="The feed's codes for no reading, such as -1,0."),
    ] = None
    time_column: Annotated[
        str | None, Option(metavar="NAME", help="The timestamps, if they are not found unaided.")
    ] = None
    item_column: Annotated[
        str | None,
        Option(metavar="NAME", help="With one reading a row: the ids, or two node columns."),
    ] = None
    value_column: Annotated[
        str | None,
        Option(metavar="NAME", help="With one reading a row: the costs, speeds or prices."),
    ] = None
    date_order: Annotated[DateOrder | None, Option(help="How to read 01/02/2026.")] = None
    time_zone: Annotated[
        str | None, Option(metavar="ZONE", help="The local zone, to convert zoned times to.")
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
    max_file_mb: MaxFileMb = None
    max_cells: MaxCells = None

    def check(self, path: Paths | None) -> None:
        """Without a file of scenarios, refuse the flags that only such a file can use."""
        if not path:
            flags = {name: at for name, at in asdict(self).items() if name not in _FOR_ANY_TABLE}
            refuse({f"--{n.replace('_', '-')}": at for n, at in flags.items()}, "needs --scenarios")

    def scenarios(self, path: Paths, **defaults: Any) -> Scenarios:
        """Read files. `defaults` are the keywords to use where no flag is given."""
        return Scenarios.from_file(path, **(defaults | self.keywords()))

    def keywords(self) -> dict[str, Any]:
        lists = {"meta": names(self.meta), "categories": names(self.categories)}
        flags = asdict(self) | lists | {"no_data": self._codes()}
        return {name: at for name, at in flags.items() if at not in (None, "")}

    def _codes(self) -> list[float]:
        try:
            return [float(at) for at in names(self.no_data)]
        except ValueError:
            given = listed(names(self.no_data))
            raise UsageError(f"--no-data needs numbers such as -1,0, not {given}") from None

    def listing(self, read: Callable[..., T], path: Path, **keywords: Any) -> T:
        """Read a list of edges, nodes, stops, trips or costs.

        It need not be saved like the scenarios, so it takes a flag only if its error names that
        flag as its `field`.
        """
        always = {name: getattr(self, name) for name in _FOR_ANY_TABLE if name not in _IF_ASKED}
        try:
            return read(path, **always, **keywords)
        except InvalidInput as error:
            name = error.field
            if name not in _IF_ASKED or keywords.get(name) or not getattr(self, name):
                raise
        return self.listing(read, path, **(keywords | {name: getattr(self, name)}))
