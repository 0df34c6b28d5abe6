"""Linear models from files and from MathOpt."""

import re
import unicodedata
from typing import Any

from optrule.errors import InvalidInput
from optrule.files.draft import Fault
from optrule.files.lp import read_lp
from optrule.files.lp_tokens import OBJECTIVE, without_comments
from optrule.files.mps import read_mps
from optrule.files.opening import FilePath, as_text, open_bytes
from optrule.problems.linear_model import Constraint, LinearModel, Variable

_MPS_START = re.compile(r"\*|(NAME|OBJSENSE|OBJNAME|ROWS)\b", re.IGNORECASE)
_LINEAR_PARTS = {"name", "variables", "objective", "linear_constraints", "linear_constraint_matrix"}


def read_model(path: FilePath, encoding: str | None) -> LinearModel:
    with open_bytes(path) as (file, origin):
        text = unicodedata.normalize("NFC", as_text(file, origin, encoding).read())
    lines = text.rstrip().split("\n")
    start = [(at, line) for at, line in enumerate(without_comments(lines), 1) if line.strip()][:1]
    if not start:
        raise origin.error("the file is empty")
    number, first = start[0]
    if not (OBJECTIVE.match(first) or _MPS_START.match(first)):
        raise origin.error(
            "expected an MPS file, which starts with NAME or ROWS, or an LP file, which starts"
            " with Minimize or Maximize",
            number,
        )
    try:
        draft = read_lp(lines) if OBJECTIVE.match(first) else read_mps(lines)
    except Fault as fault:
        raise origin.error(str(fault), fault.line) from None
    return draft.build(origin)


def convert_mathopt(model: Any) -> LinearModel:
    """Only the model's own methods are called, as the SDK does not depend on OR-Tools."""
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
