"""Models built with MathOpt."""

from typing import Any

from optrule.errors import InvalidInput
from optrule.model.problems.linear_model import Constraint, LinearModel, Variable

_LINEAR_PARTS = {"name", "variables", "objective", "linear_constraints", "linear_constraint_matrix"}


def convert_mathopt(model: Any) -> LinearModel:
    """Copy a `mathopt.Model`, by its own methods alone: the SDK does not depend on OR-Tools."""
    if not hasattr(model, "export_model"):
        raise InvalidInput(f"expected a mathopt.Model, not {type(model).__name__}", "model")
    proto = model.export_model()
    beyond = [f.name for f, part in proto.ListFields() if f.name not in _LINEAR_PARTS and part]
    if proto.objective.quadratic_coefficients.row_ids:
        beyond.append("a quadratic objective")
    if beyond:
        what = ", ".join(beyond).replace("_", " ")
        raise InvalidInput(f"the model must be linear with one objective, but has {what}", "model")
    names = {v.id: v.name or f"x{v.id}" for v in model.variables()}
    variables = [
        Variable(
            names[v.id],
            lower=v.lower_bound,
            upper=v.upper_bound,
            integer=v.integer,
            cost=model.objective.get_linear_coefficient(v),
        )
        for v in model.variables()
    ]
    constraints = [
        Constraint(
            row.name or f"c{row.id}",
            {names[term.variable.id]: term.coefficient for term in row.terms()},
            lower=row.lower_bound,
            upper=row.upper_bound,
        )
        for row in model.linear_constraints()
    ]
    objective = model.objective
    return LinearModel(
        variables, constraints, maximize=objective.is_maximize, offset=objective.offset
    )
