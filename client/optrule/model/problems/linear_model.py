"""Linear and mixed-integer models whose objective coefficients vary by scenario."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING

from optrule.errors import InvalidInput
from optrule.model.problems.base import Problem, Solution, check_items
from optrule.util.checks import check_finite, check_ids, listed, quoted, set_fields
from optrule.util.frozen import FrozenDict

if TYPE_CHECKING:
    from ortools.math_opt.python import mathopt

# Solvers meet constraints only to about this, relative to the size of the terms.
FEASIBILITY_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Variable:
    """A variable of a linear model.

    Attributes:
        name: Unique in the model, and the name of its cost column.
        lower: Its least value.
        upper: Its greatest value.
        integer: Whether its value must be whole.
        cost: Its objective coefficient where the scenarios have no column for it.
        first_stage: Whether it is a preparation: all leaves give it the same value, and its cost
            is added once to the criterion's value.
    """

    name: str
    _: KW_ONLY
    lower: float = 0.0
    upper: float = math.inf
    integer: bool = False
    cost: float = 0.0
    first_stage: bool = False

    def __post_init__(self) -> None:
        check_finite(self.cost, f"the cost of variable {quoted(self.name)}", "cost")
        _check_bounds(self, "variable")


@dataclass(frozen=True)
class Constraint:
    """lower <= the sum of coefficient times variable <= upper.

    Attributes:
        name: Unique in the model.
        coefficients: By the name of the variable.
        lower: The least value of the sum.
        upper: Its greatest value.
        uncertain: Whether scenarios vary it, so that a solution need not keep the numbers stated
            here. Training sets this wherever it finds a column `rhs:NAME` or `coef:NAME:VARIABLE`.
    """

    name: str
    coefficients: Mapping[str, float] = field(hash=False)
    _: KW_ONLY
    lower: float = -math.inf
    upper: float = math.inf
    uncertain: bool = False

    def __post_init__(self) -> None:
        set_fields(self, coefficients=FrozenDict(self.coefficients))
        for value in self.coefficients.values():
            check_finite(value, f"a coefficient of constraint {quoted(self.name)}", "coefficients")
        _check_bounds(self, "constraint")


@dataclass(frozen=True, repr=False)
class LinearModel(Problem):
    """A linear or mixed-integer model, whose items are its variables.

    Attributes:
        variables: The variables.
        constraints: The constraints.
        maximize: Whether the objective is a gain to maximise, and not a cost to minimise.
        offset: A constant in the objective.
    """

    variables: Sequence[Variable]
    constraints: Sequence[Constraint] = ()
    _: KW_ONLY
    maximize: bool = False
    offset: float = 0.0

    def __post_init__(self) -> None:
        set_fields(self, variables=tuple(self.variables), constraints=tuple(self.constraints))
        if not self.variables:
            raise InvalidInput("the model has no variables", "variables")
        check_ids(self.item_ids, "variable", "variables")
        check_ids([row.name for row in self.constraints], "constraint", "constraints")
        check_finite(self.offset, "the offset", "offset")
        known = set(self.item_ids)
        for row in self.constraints:
            if unknown := sorted(row.coefficients.keys() - known):
                raise InvalidInput(
                    f"constraint {quoted(row.name)} names no variable: {listed(unknown)}",
                    "constraints",
                )

    @staticmethod
    def from_file(
        path: str | PathLike[str],
        *,
        first_stage: Sequence[str] = (),
        encoding: str | None = None,
        max_file_mb: int | None = None,
    ) -> LinearModel:
        """Read an MPS file, free or fixed, or a CPLEX LP file.

        Args:
            path: The file, which may be gzipped or in a zip archive.
            first_stage: The variables that all leaves share. In a name, `*` stands for any text.
            encoding: The code page of a file that is not Unicode.
            max_file_mb: The limit on its unpacked size; by default 2,000 MB.

        Returns:
            The model.

        Raises:
            InvalidInput: The file is no linear model, or a name in `first_stage` fits no variable.
        """
        from optrule.files.limits import Limits
        from optrule.files.models.reader import read_model

        model = read_model(path, encoding, Limits(max_file_mb=max_file_mb))
        return _with_first_stage(model, first_stage)

    @staticmethod
    def from_mathopt(model: mathopt.Model, *, first_stage: Sequence[str] = ()) -> LinearModel:
        """Take a model that was built with MathOpt, of OR-Tools.

        Args:
            model: A linear model with one objective.
            first_stage: The variables that all leaves share. In a name, `*` stands for any text.

        Returns:
            A copy of it. A variable or a constraint with no name is `x` or `c` and its number.

        Raises:
            InvalidInput: It is not linear, or a name in `first_stage` fits no variable.
        """
        from optrule.files.models.mathopt import convert_mathopt

        return _with_first_stage(convert_mathopt(model), first_stage)

    def __repr__(self) -> str:
        sizes = f"{len(self.variables)} variables, {len(self.constraints)} constraints"
        return f"<LinearModel: {sizes}>"

    @cached_property
    def item_ids(self) -> Sequence[str]:
        return tuple(variable.name for variable in self.variables)

    def check(self, solution: Solution) -> None:
        check_items(set(self.item_ids), solution)
        if set(solution.items) != solution.values.keys():
            raise InvalidInput("the solution needs one value for each of its items", "values")
        for variable in self.variables:
            value = solution.values.get(variable.name, 0.0)
            check_finite(value, f"the value of {quoted(variable.name)}", "values")
            _check_within([value], variable, "variable")
            if variable.integer and abs(value - round(value)) > FEASIBILITY_TOLERANCE:
                raise InvalidInput(f"variable {quoted(variable.name)} must be whole", "values")
        for row in (row for row in self.constraints if not row.uncertain):
            terms = [c * solution.values.get(name, 0.0) for name, c in row.coefficients.items()]
            _check_within(terms, row, "constraint")


def _with_first_stage(model: LinearModel, patterns: Sequence[str]) -> LinearModel:
    marked: set[str] = set()
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        literal_brackets = pattern.replace("[", "[[]")  # names such as open[3] are common
        names = {name for name in model.item_ids if fnmatchcase(name, literal_brackets)}
        if not names:
            raise InvalidInput(f"the model has no variable {quoted(pattern)}", "first_stage")
        marked |= names
    variables = [replace(v, first_stage=v.name in marked) for v in model.variables]
    return replace(model, variables=variables) if marked else model


def _check_bounds(part: Variable | Constraint, what: str) -> None:
    if not part.lower <= part.upper or part.lower == math.inf or part.upper == -math.inf:
        raise InvalidInput(
            f"{what} {quoted(part.name)} has no value from {part.lower} to {part.upper}", "lower"
        )


def _check_within(terms: list[float], part: Variable | Constraint, what: str) -> None:
    slack = FEASIBILITY_TOLERANCE * max(1.0, sum(map(abs, terms)))
    if not part.lower - slack <= sum(terms) <= part.upper + slack:
        raise InvalidInput(
            f"{what} {quoted(part.name)} is {sum(terms)}, outside {part.lower} to {part.upper}",
            "values",
        )
