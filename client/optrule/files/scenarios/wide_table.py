"""The shape that every file of scenarios is brought into."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from optrule.files.scenarios.request import Request
from optrule.files.scenarios.times import Times
from optrule.files.tables.table import RawTable, slots_of

Rows = NDArray[np.intp]


@dataclass
class WideTable:
    """A table with a scenario a row.

    Attributes:
        meta: Columns that the file's own shape shows to be no costs.
        period: If the items are the periods of a day, the seconds that each lasts.
        items: For a long table, the columns that its readings became.
        value_column: The column that held those.
        other_columns: The others that might have.
        unit: Their unit of time, if it is known.
        has_closures: Whether the table can tell that an edge is closed, and so has no reading.
    """

    table: RawTable
    times: Times | None
    meta: list[str] = field(default_factory=list)
    period: int = 0
    items: list[str] = field(default_factory=list)
    value_column: str = ""
    other_columns: list[str] = field(default_factory=list)
    unit: str = ""
    has_closures: bool = False


def is_shared(table: RawTable, name: str, first_of_scenario: Rows) -> bool:
    """Whether a column is the same in all rows of a scenario, and so describes the scenario."""
    if name in table.text:
        cells = np.array(table.text[name], dtype=object)
        return bool((cells == cells[first_of_scenario]).all())
    values = table.numbers(name)
    return np.array_equal(values, values[first_of_scenario], equal_nan=True)


def spread(
    table: RawTable, first_rows: Rows, shared: list[str], items: list[str], request: Request
) -> RawTable:
    """A row for each scenario, with the shared columns and then an empty one for each item."""
    slots = slots_of([*shared, *items], table.origin)
    what = f"a table of its {len(first_rows):,} scenarios by {len(items):,} items"
    request.check_cells(len(first_rows) * len(slots), table.origin, what)
    values = np.full((len(first_rows), len(slots)), np.nan)
    values[:, : len(shared)] = table.values[first_rows][:, [table.slots[n] for n in shared]]
    text = {n: [table.text[n][row] for row in first_rows] for n in shared if n in table.text}
    lines = table.lines[first_rows]
    return replace(table, slots=slots, values=values, text=text, lines=lines, cell_error=None)
