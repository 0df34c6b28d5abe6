"""Every kind of split is a threshold on some column of numbers, which a `Feature` supplies."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optrule import AnyQuestion
from optrule_service.engine.problems.table import Table
from optrule_service.engine.util.arrays import Floats, Mask


class Feature(ABC):
    """A number for each scenario. Splits send the higher numbers to "yes"."""

    @property
    @abstractmethod
    def readings(self) -> Sequence[str]:
        """The readings that it is made of."""

    @abstractmethod
    def values(self, table: Table) -> Floats:
        """Its value in each row; NaN where a reading is empty."""

    @abstractmethod
    def question(self, table: Table, no: Mask, yes: Mask) -> AnyQuestion:
        """A question that tells these rows apart. Both sides have rows, and none is empty."""


@dataclass(frozen=True, eq=False)
class Split:
    """A feature, and for each of the table's rows whether it answers yes."""

    feature: Feature
    yes: Mask


def gap(values: Floats, no: Mask, yes: Mask) -> tuple[float, float]:
    """The greatest value on the "no" side and the least on the "yes" side."""
    return float(np.max(values[no])), float(np.min(values[yes]))
