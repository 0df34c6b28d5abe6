"""Is one reading over a threshold?"""

from collections.abc import Sequence
from dataclasses import dataclass

from optrule import AnyQuestion, Threshold
from optrule.model.questions import NO_NUMBER
from optrule.model.scenarios import TIME_OF_DAY
from optrule_service.engine.problems.table import Table
from optrule_service.engine.splits.feature import Feature, gap
from optrule_service.engine.splits.round_numbers import roundest_time, shortest_decimal
from optrule_service.engine.util.arrays import Floats, Mask


@dataclass(frozen=True)
class Column(Feature):
    name: str
    empty_is_yes: bool | None = None

    @property
    def readings(self) -> Sequence[str]:
        return (self.name,)

    def values(self, table: Table) -> Floats:
        return table[self.name]

    def question(self, table: Table, no: Mask, yes: Mask) -> AnyQuestion:
        if not yes.any():
            return Threshold(self.name, NO_NUMBER)
        between = roundest_time if self.name == TIME_OF_DAY else shortest_decimal
        return Threshold(self.name, between(*gap(self.values(table), no, yes)))
