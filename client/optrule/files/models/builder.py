"""The parts of a linear model, gathered while its file is parsed."""

import math
from dataclasses import dataclass, field
from typing import Any

from optrule.errors import InvalidInput
from optrule.files.origin import Origin
from optrule.model.problems.linear_model import Constraint, LinearModel, Variable
from optrule.util.checks import quoted

_INFINITY = 1e20  # solvers write "no bound" as this, or more


class ParseError(Exception):
    """Something wrong in a line of a model file."""

    def __init__(self, message: str, line: int) -> None:
        super().__init__(message)
        self.line = line


@dataclass
class Column:
    """A variable. `line` is where it was last bounded or, failing that, first named."""

    line: int
    lower: float = 0.0
    upper: float = math.inf
    integer: bool = False


@dataclass
class Row:
    """A constraint. `line` is where it is declared."""

    line: int
    coefficients: dict[str, float] = field(default_factory=dict)
    lower: float = -math.inf
    upper: float = math.inf


@dataclass
class ModelBuilder:
    """A model that may still be incomplete. `notes` are the assumptions to report."""

    columns: dict[str, Column] = field(default_factory=dict)
    rows: dict[str, Row] = field(default_factory=dict)
    costs: dict[str, float] = field(default_factory=dict)
    maximize: bool = False
    offset: float = 0.0
    notes: list[str] = field(default_factory=list)

    def add_row(self, name: str, row: Row) -> None:
        if name in self.rows:
            earlier = self.rows[name].line
            raise ParseError(
                f"duplicate row {quoted(name)}, which is also in line {earlier}", row.line
            )
        self.rows[name] = row

    def build(self, origin: Origin) -> LinearModel:
        """The finished model. An error names the line of the variable or row at fault."""
        variables, constraints = [], []
        line = None
        try:
            for name, column in self.columns.items():
                line, cost = column.line, self.costs.get(name, 0.0)
                variables.append(
                    Variable(name, integer=column.integer, cost=cost, **_bounds(column))
                )
            for name, row in self.rows.items():
                line = row.line
                constraints.append(Constraint(name, row.coefficients, **_bounds(row)))
            line = None
            model = LinearModel(variables, constraints, maximize=self.maximize, offset=self.offset)
        except InvalidInput as error:
            raise origin.error(error.message, line) from None
        for note in self.notes:
            origin.report(note)
        return model


def _bounds(part: Column | Row) -> dict[str, Any]:
    return {
        "lower": -math.inf if part.lower <= -_INFINITY else part.lower,
        "upper": math.inf if part.upper >= _INFINITY else part.upper,
    }
