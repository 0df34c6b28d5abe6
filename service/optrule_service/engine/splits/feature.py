"""Every kind of split is a threshold on some column of numbers, which a `Feature` supplies."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optrule import AnyQuestion, Stretch
from optrule_service.engine.problems.table import Table
from optrule_service.engine.util.arrays import Floats, Mask


class Feature(ABC):
    """A number for each scenario. Splits send the higher numbers to "yes"."""

    #: The answer for an empty reading. If None, it is the side with more weight.
    empty_is_yes: bool | None = None

    @property
    def stretches(self) -> Sequence[Stretch]:
        """The stretches that its questions name."""
        return ()

    @property
    @abstractmethod
    def readings(self) -> Sequence[str]:
        """The readings that it is made of."""

    @abstractmethod
    def values(self, table: Table) -> Floats:
        """Its value in each row; NaN where a reading is empty."""

    @abstractmethod
    def question(self, table: Table, no: Mask, yes: Mask) -> AnyQuestion:
        """A question that tells these rows apart. None of them is empty.

        If `yes` has no rows, the split parts the empty readings from all others.
        """


@dataclass(frozen=True, eq=False)
class Split:
    """A feature, and for each of the table's rows whether it answers yes."""

    feature: Feature
    yes: Mask


def gap(values: Floats, no: Mask, yes: Mask) -> tuple[float, float]:
    """The greatest value on the "no" side and the least on the "yes" side."""
    return float(np.max(values[no])), float(np.min(values[yes]))
