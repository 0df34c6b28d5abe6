"""A linear model's constraints as the columns `rhs:` and `coef:` vary them."""

import math
from collections.abc import Sequence

import numpy as np

from optrule import Constraint, InvalidInput, LinearModel
from optrule.util.checks import natural_order, quoted
from optrule_service.engine.problems.table import Table
from optrule_service.engine.problems.uncertain import COEF, RHS, UncertainConstraint


class VariedConstraint:
    """A constraint as stated, and as it is in each scenario.

    A right-hand side takes the place of the bound that is finite. If both are, or neither, the
    constraint is an equation.
    """

    def __init__(
        self, stated: Constraint, table: Table, places: dict[str, int], varied: Sequence[str]
    ) -> None:
        self.name = stated.name
        names = sorted({*stated.coefficients, *varied}, key=places.__getitem__)
        self._items = np.array([places[name] for name in names], dtype=int)
        has_rhs = RHS + stated.name in table.scenarios.features
        self.columns = [f"{COEF}{stated.name}:{name}" for name in names if name in varied]
        coefficients = np.array([stated.coefficients.get(name, 0) for name in names], float)
        self._matrix = np.tile(coefficients, (len(table), 1))
        self._matrix[:, np.isin(names, varied)] = table.costs(self.columns, "coefficient")
        self._limits = {-1: np.full(len(table), stated.lower), 1: np.full(len(table), stated.upper)}
        finite = [side for side, limit in self._limits.items() if np.isfinite(limit[0])]
        self._sides = finite or [-1, 1] * has_rhs
        if has_rhs:
            self.columns.append(RHS + stated.name)
            self._limits = dict.fromkeys(self._sides, table.costs(self.columns[-1:], "bound")[:, 0])
        if len(finite) == 2 and not (has_rhs and stated.lower == stated.upper):
            raise InvalidInput(
                f"the column {quoted(self.columns[-1])} varies a constraint with two bounds; "
                "state it as two constraints, with one bound each",
                "scenarios",
            )

    def sides(self) -> list[UncertainConstraint]:
        """One inequality for each bound, each scaled to coefficients of about 1."""
        size = np.abs(self._matrix).max(initial=0) or 1.0
        scale = 2.0 ** -math.floor(math.log2(size))
        return [
            UncertainConstraint(self._items, s * scale * self._matrix, s * scale * self._limits[s])
            for s in self._sides
        ]


def varied_constraints(
    problem: LinearModel, table: Table, items: Sequence[str]
) -> list[VariedConstraint]:
    places = {item: place for place, item in enumerate(items)}
    features = table.scenarios.features
    varied: dict[str, list[str]] = {}
    for column in features:
        if column.startswith(RHS):
            varied.setdefault(column.removeprefix(RHS), [])
        elif column.startswith(COEF):
            # Names may hold colons themselves, so every colon is tried as the divider.
            parts = column.split(":")
            for end in range(2, len(parts)):
                if (variable := ":".join(parts[end:])) in places:
                    varied.setdefault(":".join(parts[1:end]), []).append(variable)
    rows = sorted(problem.constraints, key=lambda row: natural_order(row.name))
    if unvaried := [row.name for row in rows if row.uncertain and row.name not in varied]:
        name = unvaried[0]
        raise InvalidInput(
            f"the constraint {quoted(name)} is uncertain, and the scenarios have no column "
            f"{quoted(RHS + name)} or {quoted(f'{COEF}{name}:VARIABLE')}",
            "scenarios",
        )
    return [VariedConstraint(r, table, places, varied[r.name]) for r in rows if r.name in varied]
