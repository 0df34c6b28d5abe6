"""Moving a long table's readings into a table with a scenario a row."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.files.scenarios.closures import Mask, closure_columns
from optrule.files.scenarios.columns import CLOSED
from optrule.files.scenarios.map_feeds import edges_under, onto_edges
from optrule.files.scenarios.map_names import Piece
from optrule.files.scenarios.request import Request
from optrule.files.scenarios.times import Times
from optrule.files.scenarios.wide_table import Rows, spread
from optrule.files.scenarios.zones import may_be_repeated
from optrule.files.tables.table import RawTable, spelled
from optrule.util.checks import quoted

NO_ITEM = -1


@dataclass(frozen=True)
class Readings:
    """What each row of a long table is about.

    Attributes:
        names: The items, or the pieces of a map, in order.
        item_of: Each row's position among those.
        pieces: For each piece of a map, the edges under it. Empty if the names are items.
        scenario_of: Each row's scenario.
        first_rows: Each scenario's first row.
    """

    table: RawTable
    times: Times | None
    names: list[str]
    item_of: Rows
    pieces: list[list[Piece]]
    scenario_of: Rows
    first_rows: Rows

    @property
    def items(self) -> list[str]:
        return edges_under(self.pieces) if self.pieces else self.names

    def widened(
        self, column: str | None, shared: list[str], closed: Mask | None, request: Request
    ) -> RawTable:
        """The shared columns, one for each item with the values of `column`, and the closures."""
        items = self.items if column else []
        closures = {} if closed is None else self._closures(closed, request)
        wide = spread(self.table, self.first_rows, shared, [*items, *closures], request)
        for name, rows in closures.items():
            wide.numbers(name)[:] = rows
        cells = wide.values[:, len(shared) : len(shared) + len(items)]
        if column and self.pieces:
            request.check_cells(len(cells) * len(self.names), self.table.origin)
            self._place(column, by_piece := np.full((len(cells), len(self.names)), np.nan))
            cells[:] = onto_edges(self.table, by_piece, self.pieces, request)
        elif column:
            self._place(column, cells)

        def cell_error(message: str, scenario: int, name: str) -> InvalidInput:
            if name in shared:
                return self.table.error(message, self.first_rows[scenario], name)
            slot = wide.slots.get(name, -1) - len(shared)
            item = items[slot] if 0 <= slot < len(items) else name
            return self._error(message, scenario, item, column or "")

        wide.cell_error = cell_error
        return wide

    def _edges_at(self, position: int) -> list[str]:
        return [at.edge for at in self.pieces[position]] if self.pieces else [self.names[position]]

    def _closures(self, closed: Mask, request: Request) -> dict[str, Mask]:
        """For the items that are ever closed, and for those whose closure the rule asks about."""
        count, items = len(self.first_rows), set(self.items)
        asked = (item for item in self.items if CLOSED + item in request.readings)
        found = {item: np.zeros(count, dtype=bool) for item in asked}
        for row in np.flatnonzero(closed & (self.item_of != NO_ITEM)).tolist():
            for item in self._edges_at(self.item_of[row]):
                found.setdefault(item, np.zeros(count, dtype=bool))[self.scenario_of[row]] = True
        return closure_columns(found, items, request)

    def _error(self, message: str, scenario: int, item: str, column: str) -> InvalidInput:
        for row in np.flatnonzero((self.scenario_of == scenario) & (self.item_of != NO_ITEM)):
            if item in self._edges_at(self.item_of[row]):
                return self.table.error(f"for {quoted(item)}, {message}", row, column)
        lacking = f"the scenario that starts here has no row for {quoted(item)}, so {message}"
        return self.table.error(lacking, self.first_rows[scenario])

    def _place(self, column: str, cells: NDArray[np.float64]) -> None:
        table, scenario_of, item_of = self.table, self.scenario_of, self.item_of
        readings = table.numbers(column)
        for row in np.flatnonzero(np.isinf(readings)):
            raise table.error("the value is infinite", row, column)
        rows = np.flatnonzero(~np.isnan(readings) & (item_of != NO_ITEM))
        cells[scenario_of[rows], item_of[rows]] = readings[rows]
        for row in rows[cells[scenario_of[rows], item_of[rows]] != readings[rows]]:
            twins = rows[(scenario_of[rows] == scenario_of[row]) & (item_of[rows] == item_of[row])]
            other = next(twin for twin in twins if readings[twin] != readings[row])
            advice = "scenarios are told apart by --time-column or a column 'scenario'"
            if self.times and not self.times.zone and may_be_repeated(self.times.local[row]):
                advice = "if the clocks went back that night, name the zone with --time-zone"
            raise table.error(
                f"the value is {spelled(float(readings[row]))}, but {table.place(other)} has"
                f" {spelled(float(readings[other]))} for the same item and scenario ({advice})",
                row,
                column,
            )
