"""Is a reading a given category?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optrule import AnyQuestion, Category
from optrule.model.questions import NO_CATEGORY
from optrule_service.engine.problems.table import Table
from optrule_service.engine.splits.feature import Feature
from optrule_service.engine.util.arrays import Floats, Mask


@dataclass(frozen=True)
class IsCategory(Feature):
    name: str
    category: str
    empty_is_yes: bool | None = None

    @property
    def readings(self) -> Sequence[str]:
        return (self.name,)

    def values(self, table: Table) -> Floats:
        cells = table[self.name]
        return np.where(cells == "", np.nan, cells == self.category)

    def question(self, table: Table, no: Mask, yes: Mask) -> AnyQuestion:
        return Category(self.name, self.category if yes.any() else NO_CATEGORY)


def categories_of(table: Table, name: str) -> list[Feature]:
    return [IsCategory(name, category) for category in sorted(set(table[name]) - {""})]
