"""Constraints that vary by scenario."""

from dataclasses import dataclass

import numpy as np

from optrule import InvalidInput
from optrule.model.problems.linear_model import FEASIBILITY_TOLERANCE
from optrule.util.checks import listed
from optrule_service.engine.problems.table import Table
from optrule_service.engine.util.arrays import Floats, Ints, Mask

CLOSED, RHS, COEF = "closed:", "rhs:", "coef:"
_OWNERS = {
    CLOSED: "edge of a graph",
    RHS: "constraint of a linear model",
    COEF: "constraint and variable of a linear model",
}


@dataclass(frozen=True)
class UncertainConstraint:
    """In scenario j, matrix[j] @ solution[items] <= upper[j]."""

    items: Ints
    matrix: Floats
    upper: Floats

    def broken(self, solutions: Floats) -> Mask:
        """Where it is broken. The last axis but one pairs solutions with the scenarios."""
        values, product = solutions[..., self.items], "...ji,ji->...j"
        slack = FEASIBILITY_TOLERANCE * np.einsum(product, np.abs(values), np.abs(self.matrix))
        return np.einsum(product, values, self.matrix) > self.upper + slack


def check_columns(table: Table, understood: set[str]) -> None:
    """Refuse columns that are named as uncertain constraints, but are none of the problem's."""
    names = [name for name in table.scenarios.features if name.startswith(tuple(_OWNERS))]
    for prefix, owner in _OWNERS.items():
        if stray := sorted(n for n in names if n.startswith(prefix) and n not in understood):
            raise InvalidInput(f"the column {listed(stray)} names no {owner}", "scenarios")
