"""Is a reading a given category?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optrule import Category, Question
from optrule_service.engine.arrays import Floats, Mask
from optrule_service.engine.splits.feature import Feature
from optrule_service.engine.table import Table


@dataclass(frozen=True)
class IsCategory(Feature):
    name: str
    category: str

    @property
    def readings(self) -> Sequence[str]:
        return (self.name,)

    def values(self, table: Table) -> Floats:
        cells = table[self.name]
        return np.where(cells == "", np.nan, cells == self.category)

    def question(self, table: Table, no: Mask, yes: Mask) -> Question:
        return Category(self.name, self.category)


def categories_of(table: Table, name: str) -> list[Feature]:
    return [IsCategory(name, category) for category in sorted(set(table[name]) - {""})]
