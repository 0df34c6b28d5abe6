"""The method `exact`."""

import math

import numpy as np

from optrule import Options
from optrule_service.engine.leaves.nominal import UNSOLVED, solved
from optrule_service.engine.leaves.pool import Pool
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.search.exact.bounds import GoalBounds, MeanBounds
from optrule_service.engine.search.exact.boxes import combination_count, search_boxes
from optrule_service.engine.search.exact.per_node import Subtrees
from optrule_service.engine.splits.candidates import Candidates, single_candidates
from optrule_service.engine.tree.layout import Layout
from optrule_service.engine.tree.plan import Plan, SearchResult
from optrule_service.engine.util.arrays import distinct_rows
from optrule_service.engine.util.budget import Budget

# About how many rules a search gets through in a minute, by what it takes to value one.
_RULES_A_MINUTE = {"fast solver": 3e8, "pool": 1e6, "solver": 1e5}


def search_exact(
    goal: Goal, pool: Pool | None, options: Options, depth: int, start: Plan, budget: Budget
) -> SearchResult:
    """The best rule, beginning from a good one. The plain mean needs no pool."""
    layout = Layout(depth, options.shape == "shared")
    candidates = _distinct(single_candidates(goal.instance, options), options)
    if not len(candidates):
        return SearchResult(start, "optimal")
    if pool is None:
        plan, done = _for_mean(goal, layout, candidates, options, start, budget)
        proven = True
    else:
        bounding = GoalBounds(pool, goal.parts(start)[1], goal.cutoff(goal.merit_of(start)), budget)
        result = search_boxes(bounding, layout, candidates, options, goal.least, budget)
        count, done, proven = len(goal.instance), result.done, bounding.proven
        plan = layout.plan(result.slots, bounding.solutions, count) if result.slots else start
    if budget.cut_short:
        return SearchResult(
            plan, "time-limit", note=f"The search was {done:.1%} of the way to a proof."
        )
    if not proven:
        return SearchResult(
            plan, "heuristic", note="The solver could not prove some leaves optimal."
        )
    return SearchResult(plan, "optimal")


def warn_if_long(
    goal: Goal, pool: Pool | None, options: Options, depth: int, budget: Budget
) -> None:
    sizes = single_candidates(goal.instance, options).sizes
    layout = Layout(depth, options.shape == "shared" or _decomposes(pool, options))
    rules = combination_count(layout, max(1, int((sizes - 1).sum())))
    if pool is None:
        means = "fast solver" if goal.instance.solver.fast else "solver"
    else:
        means = "pool" if pool.complete else "solver"
    if rules > _RULES_A_MINUTE[means]:
        budget.report(
            "Starting the exact search",
            warning=f"An exact search among about 10^{int(math.log10(rules))} rules may take very "
            "long. Set a time limit, lower the depth, or use the method refined.",
        )


def _for_mean(
    goal: Goal,
    layout: Layout,
    candidates: Candidates,
    options: Options,
    start: Plan,
    budget: Budget,
) -> tuple[Plan, float]:
    instance, regret = goal.instance, goal.merit_of(start).mean
    if layout.depth > 1 and not layout.shared and _decomposes(None, options):
        subtrees = Subtrees(instance, candidates, budget)
        plan = subtrees.better_than(regret, layout.depth)
        return start if plan is None else solved(instance, plan), subtrees.done
    bounding = MeanBounds(goal, layout.leaf_count, regret, budget)
    result = search_boxes(bounding, layout, candidates, options, 0.0, budget)
    if result.slots is None:
        return start, result.done
    unsolved = np.tile(UNSOLVED, (layout.leaf_count, 1))
    return solved(instance, layout.plan(result.slots, unsolved, len(instance))), result.done


def _decomposes(pool: Pool | None, options: Options) -> bool:
    """Whether the subtrees of a node are independent, and more rows never have less regret."""
    return pool is None and options.max_readings is None and options.min_leaf == 1


def _distinct(candidates: Candidates, options: Options) -> Candidates:
    """The features that have cuts; of those that order the rows alike, only the first."""
    candidates = candidates.only(candidates.sizes > 1)
    if options.max_readings is not None or not len(candidates):
        return candidates
    which = distinct_rows(candidates.ranks.astype(float))[1]
    return candidates.only(np.unique(which, return_index=True)[1])
