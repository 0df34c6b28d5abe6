"""Programs on the solvers of OR-Tools."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from typing import Any

import numpy as np
from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt

from optrule import InvalidInput
from optrule_service.engine.solvers.milp.program import Answer, Program, Rows
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.tolerances import INTEGRALITY, SOLVER_FEASIBILITY

_SOLVERS = {
    "scip": mathopt.SolverType.GSCIP,
    "highs": mathopt.SolverType.HIGHS,
    "cp-sat": mathopt.SolverType.CP_SAT,
    "relaxed": mathopt.SolverType.GLOP,
}
_ENDS: dict[Any, Any] = {
    mathopt.TerminationReason.OPTIMAL: "optimal",
    mathopt.TerminationReason.INFEASIBLE: "infeasible",
    mathopt.TerminationReason.UNBOUNDED: "unbounded",
}
# CP-SAT knows only integers, so it counts continuous variables in steps of one over this.
_STEPS = 2.0**20
_HIGHS_GAP = 1e-6
_LONGEST = 1e9  # seconds; a duration cannot be infinite


def solve(
    program: Program,
    costs: Floats,
    solver: str,
    seconds: float,
    nodes: int | None,
    hint: Floats | None,
) -> Answer:
    steps = np.where(program.integer | (solver != "cp-sat"), 1.0, _STEPS)
    model = mathopt.Model.from_model_proto(_proto(program, costs, solver, steps))
    variables = list(model.variables())
    hints = [] if hint is None else [dict(zip(variables, (hint * steps).tolist(), strict=True))]
    first = program.branch_first.tolist() if solver == "scip" else []
    try:
        with _silence() if solver == "highs" else nullcontext():
            result = mathopt.solve(
                model,
                _SOLVERS[solver],
                params=_parameters(program, solver, seconds, nodes),
                model_params=mathopt.ModelSolveParameters(
                    solution_hints=[mathopt.SolutionHint(values) for values in hints],
                    branching_priorities={variables[v]: 1 for v in first},
                ),
            )
    except (AttributeError, RuntimeError, ValueError) as error:
        # OR-Tools 9.15 fails while it builds its own error, and leaves the cause in the context.
        cause = str(error.__context__ or error)[:200]
        raise InvalidInput(f"the solver refused the model: {cause}", "problem") from None
    reason = result.termination.reason
    if reason == mathopt.TerminationReason.INFEASIBLE_OR_UNBOUNDED:
        feasible = costs.any() and solve(program, 0 * costs, solver, seconds, nodes, None)
        return _which_of_the_two(feasible.status if feasible else "infeasible")
    found = result.has_primal_feasible_solution()
    values = np.array(result.variable_values(variables)) / steps if found else None
    # Stopped before it has read the model, CP-SAT reports a bound of 0.
    bound = result.best_objective_bound() if found or solver != "cp-sat" else -np.inf
    return Answer(_ENDS.get(reason, "stopped"), values, bound)


def _which_of_the_two(without_objective: str) -> Answer:
    if without_objective == "infeasible":
        return Answer("infeasible", bound=np.inf)
    return Answer("unbounded" if without_objective == "optimal" else "stopped")


def _parameters(program: Program, solver: str, seconds: float, nodes: int | None) -> Any:
    parameters = mathopt.SolveParameters(time_limit=timedelta(seconds=min(seconds, _LONGEST)))
    if solver == "relaxed":
        return parameters
    parameters.relative_gap_tolerance = parameters.absolute_gap_tolerance = 0.0
    if solver == "highs":
        # With no gap, it passes off a tolerance's worth of violation as a gain, and then fails.
        parameters.absolute_gap_tolerance = _HIGHS_GAP
        parameters.highs.double_options["mip_feasibility_tolerance"] = SOLVER_FEASIBILITY
    if solver == "cp-sat":
        parameters.threads = 1  # with more, the choice among equal optima is a race
        parameters.cp_sat.mip_max_bound = 1e13
        parameters.cp_sat.catch_sigint_signal = False
    else:
        parameters.node_limit = nodes
    parameters.gscip.real_params["numerics/feastol"] = SOLVER_FEASIBILITY
    parameters.gscip.int_params["separating/aggregation/freq"] = -1  # slow, and no help here
    if len(program.branch_first) and solver == "scip":
        # Until those are set, the relaxation says nothing, and work on it is wasted.
        parameters.cuts = parameters.heuristics = mathopt.Emphasis.OFF
    if program.tight:
        parameters.cp_sat.linearization_level = 2
        parameters.cp_sat.cp_model_probing_level = parameters.cp_sat.symmetry_level = 0
    elif program.suits_cp_sat:
        parameters.cp_sat.linearization_level = 0
    return parameters


def _proto(program: Program, costs: Floats, solver: str, steps: Floats) -> Any:
    model = model_pb2.ModelProto()
    whole = np.full(len(program), solver == "cp-sat") | (program.integer & (solver != "relaxed"))
    lower, upper = program.lower * steps, program.upper * steps
    # Off the integers, a continuous variable's bounds must widen and an integer's may narrow.
    widen = steps > 1
    lower = np.where(widen, np.floor(lower), np.where(whole, np.ceil(lower - INTEGRALITY), lower))
    upper = np.where(widen, np.ceil(upper), np.where(whole, np.floor(upper + INTEGRALITY), upper))
    model.variables.ids.extend(range(len(program)))
    model.variables.lower_bounds.extend(lower.tolist())
    model.variables.upper_bounds.extend(upper.tolist())
    model.variables.integers.extend(whole.tolist())
    _fill(model.objective.linear_coefficients, np.arange(len(program)), costs / steps)

    plain = Rows.joined(program.blocks)
    model.linear_constraints.ids.extend(range(len(plain.lower)))
    model.linear_constraints.lower_bounds.extend(plain.lower.tolist())
    model.linear_constraints.upper_bounds.extend(plain.upper.tolist())
    rows, columns, values = _sorted_entries(plain, len(program))
    model.linear_constraint_matrix.row_ids.extend(rows.tolist())
    model.linear_constraint_matrix.column_ids.extend(columns.tolist())
    model.linear_constraint_matrix.coefficients.extend((values / steps[columns]).tolist())
    _add_special_rows(model, program)
    return model


def _add_special_rows(model: Any, program: Program) -> None:
    for block, switches in program.conditional:
        rows, columns, values = _sorted_entries(block, len(program))
        for number, switch in enumerate(switches.tolist()):
            row = model.indicator_constraints[len(model.indicator_constraints)]
            row.indicator_id, row.lower_bound = switch, -np.inf
            row.upper_bound = block.upper[number]
            own = slice(*np.searchsorted(rows, [number, number + 1]))
            _fill(row.expression, columns[own], values[own])
    for number, (square, root) in enumerate(program.squares):
        row = model.quadratic_constraints[number]
        row.lower_bound, row.upper_bound = -np.inf, 0.0
        _fill(row.linear_terms, np.array([square]), np.array([-1.0]))
        row.quadratic_terms.row_ids.append(root)
        row.quadratic_terms.column_ids.append(root)
        row.quadratic_terms.coefficients.append(1.0)


def _sorted_entries(block: Rows, width: int) -> tuple[Ints, Ints, Floats]:
    """Row by row, with the entries of one cell added up."""
    cells, which = np.unique(block.rows * width + block.columns, return_inverse=True)
    values = np.bincount(which, block.values, len(cells))
    return *np.divmod(cells[values != 0], width), values[values != 0]


def _fill(vector: Any, ids: Ints, values: Floats) -> None:
    vector.ids.extend(ids[values != 0].tolist())
    vector.values.extend(values[values != 0].tolist())


@contextmanager
def _silence() -> Iterator[None]:
    """HiGHS prints a few debugging lines to standard output, whatever its options say."""
    kept = os.dup(1)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
