"""A program in which the solver sends each scenario to a leaf."""

import numpy as np

from optrule import InvalidInput
from optrule.model.options import Solver
from optrule_service.engine.leaves.formulation import Formulation
from optrule_service.engine.leaves.leaf_program import LeafProgram
from optrule_service.engine.solvers.milp.program import Answer
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.budget import Budget

_SHARE_FOR_THE_HINT = 0.25
# Up to these sizes, a program picks from a list of all solutions.
_MOST_LISTED = 512
_MOST_LINKS = 40_000


class AssignmentProgram(LeafProgram):
    """As it stands, min-sum-min. Further rows restrict the assignment to that of a tree.

    Attributes:
        reaches: Scenarios by leaves, the switches that say which leaf each scenario takes.
    """

    def __init__(self, formulation: Formulation, leaf_count: int) -> None:
        super().__init__(formulation, leaf_count, bounded=True)
        goal = formulation.goal
        rows = goal.everyone
        self.reaches = self.switches((len(rows), leaf_count))
        self.require((self.reaches, 1), lower=1, upper=1)
        self.branch_first = self.reaches.ravel()
        region = formulation.region
        binary = region.integer.all() and (region.upper - region.lower <= 1).all()
        self.suits_cp_sat = bool(binary) and goal.measure.suits_cp_sat
        limit = min(_MOST_LISTED, _MOST_LINKS // self.reaches.size)
        # For the variance, the linear relaxation gives the bound 0 in both forms, so the smaller
        # program is better.
        listed = goal.instance.listed(limit) if goal.measure.monotone else None
        if listed is not None:
            self._pick_from(listed)
        for leaf in range(leaf_count):
            if listed is None:
                self.serve(leaf, rows, self.reaches[:, leaf])
            self.keep(leaf, rows, self.reaches[:, leaf])

    def _pick_from(self, listed: Floats) -> None:
        """Each leaf picks one of all solutions, and each scenario takes its leaf's pick.

        This needs no big M, and its relaxation is that of a facility location problem, whose
        bound is nearly min-sum-min.
        """
        count, leaf_count = self.reaches.shape
        picks, takes = (self.switches((n, len(listed))) for n in (leaf_count, count))
        used = self.switches((len(listed), 1))
        self.tight = self.suits_cp_sat = True
        for choices in (picks, takes):
            self.require((choices, 1), lower=1, upper=1)
            self.require((choices[..., None], 1), (used, -1), upper=0)
        self.require((used, 1), (picks.T, -1), upper=0)
        self.require((used[:, 0], 1), upper=leaf_count)
        reaches = self.reaches[:, :, None, None]
        self.require((reaches, 1), (picks[..., None], 1), (takes[:, None, :, None], -1), upper=1)
        items = self.points[:, : listed.shape[1], None]
        self.require((picks[:, None], listed.T), (items, -1), lower=0, upper=0)
        outcomes = self.formulation.outcomes(listed).T
        self.require((takes, outcomes), (self.outcomes[:, None], -1), upper=0)
        # Where the objective is a sum of outcomes, solvers do better with it on the switches.
        self.objective = [
            (takes.ravel(), (outcomes.T * np.asarray(by)).T.ravel())
            if of is self.outcomes
            else (of, by)
            for of, by in self.objective
        ]

    def solver(self, chosen: Solver | None) -> Solver:
        """The solver that the user chose, or else the quickest in `benchmarks.optimal`."""
        if chosen not in (None, "scip") and self.needs_scip:
            cause = "cannot take variables that the model leaves unbounded"
        elif chosen == "cp-sat" and not self.formulation.goal.instance.discrete:
            cause = "cannot take continuous variables"
        else:
            return chosen or ("cp-sat" if self.suits_cp_sat and not self.needs_scip else "scip")
        raise InvalidInput(f"the solver {chosen} {cause}; use the solver scip", "options.solver")

    def solve_from(
        self, leaves: Ints | None, solutions: Floats, solver: Solver, budget: Budget
    ) -> Answer:
        """Solve, with a warm start that gives each scenario this leaf and this solution."""
        hint = None
        if leaves is not None:
            # Solvers make little of a partial hint, so a first solve completes it.
            settled = self.copy()
            settled.fix(self.reaches, leaves[:, None] == np.arange(len(self.points)))
            used, rows = np.unique(leaves, return_index=True)
            whole = np.flatnonzero(self.integer[self.points[0, : solutions.shape[1]]])
            settled.fix(self.points[np.ix_(used, whole)], solutions[np.ix_(rows, whole)])
            seconds = budget.remaining * _SHARE_FOR_THE_HINT
            hint = settled.minimize(self.objective, solver, seconds=seconds, nodes=1000).values
        if budget.spent():
            return Answer("stopped")
        return self.minimize(self.objective, solver, seconds=budget.remaining, hint=hint)

    def leaves(self, values: Floats) -> Ints:
        return values[self.reaches].argmax(axis=1)
