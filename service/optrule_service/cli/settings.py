"""The flags that say how to train."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

from typer import Option

from optrule import Options
from optrule.model.options import MAX_DEPTH, Method, Shape, Solver, Splits
from optrule.util.checks import quoted
from optrule_service.cli.flags import Drive, UsageError, names

_DEFAULT = Options()


@dataclass(frozen=True)
class Form:
    """The fields of `Options` that a trade-off sets by itself."""

    depth: Annotated[
        str,
        Option(metavar="N|auto", help=f"The most questions (0 to {MAX_DEPTH}), detours or signs."),
    ] = str(_DEFAULT.depth)
    splits: Annotated[Splits, Option(help="The kind of question.")] = _DEFAULT.splits
    max_terms: Annotated[
        int | None, Option(metavar="P", help="With --splits linear, the most readings a question.")
    ] = None
    estimate: Annotated[
        bool, Option("--estimate", help="Estimate the gap closed on unseen data.")
    ] = False

    def values(self) -> dict[str, Any]:
        try:
            return asdict(self) | {"depth": "auto" if self.depth == "auto" else int(self.depth)}
        except ValueError:
            raise UsageError(
                f"--depth must be a whole number from 0 to {MAX_DEPTH} or auto, "
                f"not {quoted(self.depth)}"
            ) from None


@dataclass(frozen=True)
class Settings:
    """The other fields of `Options`."""

    method: Annotated[Method, Option(help="The search.")] = _DEFAULT.method
    criterion: Annotated[
        str, Option(metavar="NAME", help="mean, worst-case, variance, cvar:0.9 or max-regret.")
    ] = str(_DEFAULT.criterion)
    shape: Annotated[Shape, Option(help="One question a level, one a node, a card, or signs.")] = (
        _DEFAULT.shape
    )
    features: Annotated[
        list[str] | None,
        Option(metavar="NAMES", help="What to ask about: all (the default), costs, meta or names."),
    ] = None
    windows: Annotated[bool, Option(help="Allow questions such as 06:00 to 09:00.")] = True
    max_readings: Annotated[
        int | None, Option(metavar="N", help="The most readings that the whole rule may need.")
    ] = None
    allowed_violations: Annotated[
        float, Option(metavar="SHARE", help="The share on which uncertain constraints may break.")
    ] = _DEFAULT.allowed_violations
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Return the best rule so far after this long.")
    ] = None
    solver: Annotated[Solver | None, Option(help="The solver for --method mip.")] = None
    lead: Annotated[
        str, Option(metavar="TIME", help="The time from the readings to the drive, such as 15min.")
    ] = "0"
    forecast: Annotated[
        list[str] | None,
        Option(metavar="ITEM=COLUMN", help="The column known in time; '*=fc_*' for every item."),
    ] = None
    min_leaf: Annotated[
        int, Option(metavar="ROWS", help="The fewest training rows for a leaf or a detour.")
    ] = _DEFAULT.min_leaf
    drive: Drive = None

    def options(self, **others: Any) -> Options:
        values: dict[str, Any] = asdict(self) | {"features": names(self.features)}
        forecasts = _forecasts(names(values.pop("forecast")))
        return Options(**values, forecasts=forecasts, **others)


def _forecasts(assignments: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in assignments:
        item, _, column = text.partition("=")
        if not item or not column:
            raise UsageError(f"--forecast needs ITEM=COLUMN, not {quoted(text)}")
        if found.setdefault(item, column) != column:
            raise UsageError(f"--forecast names two columns for {quoted(item)}")
    return found
