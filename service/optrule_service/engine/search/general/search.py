"""The fixed solution, greedy and refined, for any goal."""

from optrule import Options
from optrule_service.engine.leaves.best import MODEST, settle
from optrule_service.engine.leaves.by_program import Effort
from optrule_service.engine.leaves.from_pool import Choice
from optrule_service.engine.leaves.pool import Pool
from optrule_service.engine.search.general.local_search import Draft, Mover
from optrule_service.engine.search.proposals import candidates_for
from optrule_service.engine.tree.layout import Layout, answers_of
from optrule_service.engine.tree.plan import Outcome
from optrule_service.engine.util.arrays import Floats
from optrule_service.engine.util.budget import Budget

_FURTHER_STARTS = 3
_MOST_ROUNDS = 4


def best_single(pool: Pool, budget: Budget, effort: Effort) -> Outcome:
    """The fixed solution. If none is feasible often enough, the pool's least infeasible."""
    goal, groups = pool.goal, [pool.goal.everyone]
    chosen = Choice(pool, groups, budget, lenient=True).best()
    assert chosen is not None
    solutions = pool.solutions[chosen]
    found = settle(pool, groups, solutions, budget, effort)
    if found.solutions is not None and goal.better(
        goal.standing(groups, found.solutions), goal.standing(groups, solutions)
    ):
        solutions = found.solutions
    if found.proven:
        return Outcome(solutions[0], "optimal", found.bound)
    return Outcome(solutions[0], "time-limit" if budget.spent() else "heuristic", found.bound)


def search_pool(pool: Pool, options: Options, depth: int, fixed: Floats, budget: Budget) -> Outcome:
    """A plan that is no worse than the fixed solution."""
    goal, layout = pool.goal, Layout(depth, options.shape == "shared")
    candidates = candidates_for(goal.instance, options)
    mover = Mover(pool, layout, candidates, options.max_readings, budget)
    empty = mover.draft([None] * layout.slot_count, fixed[None])
    best = _grown(mover, empty, 0, thorough=True)
    proven = mover.exhaustive and depth == 1 and options.splits == "single"
    if options.method != "greedy" and depth > 1:
        best = _refined(mover, empty, best)
    solutions = pool.solutions[best.numbers]
    if not proven:
        found = settle(pool, best.groups, solutions, budget, MODEST).solutions
        if found is not None and goal.better(goal.standing(best.groups, found), best.standing):
            solutions = found
    plan = layout.plan(best.slots, solutions, len(goal.instance))
    if budget.cut_short:
        return Outcome(plan, "time-limit")
    if proven:
        return Outcome(plan, "optimal")
    note = f"The splits were chosen on a pool of {len(pool)} solutions, which is a heuristic."
    return Outcome(plan, "heuristic", note="" if pool.complete else note)


def _grown(mover: Mover, draft: Draft, first: int, *, thorough: bool = False) -> Draft:
    """With the best split in each slot from `first` on, from the root down."""
    for slot in range(first, mover.layout.slot_count):
        if slot and not draft.slots[slot] and not draft.slots[mover.layout.above(slot)]:
            continue  # the same rows have just found no split
        if thorough:
            count = mover.layout.slot_count
            mover.budget.report(f"Searching for split {slot + 1} of {count}", slot / count)
        draft = mover.improved(draft, slot, thorough=thorough)
    return draft


def _refined(mover: Mover, empty: Draft, greedy: Draft) -> Draft:
    """The best of several starts, each improved one split at a time."""
    best = _polished(mover, greedy)
    roots = sorted(mover.rivals(empty, 0, any_value=True), key=lambda draft: draft.standing)
    taken = answers_of(greedy.slots[:1], count := len(mover.pool.goal.instance))
    roots = [root for root in roots if (answers_of(root.slots[:1], count) != taken).any()]
    for number, root in enumerate(roots[:_FURTHER_STARTS]):
        mover.budget.report("Refining the rule", (number + 1) / (_FURTHER_STARTS + 1))
        rival = _polished(mover, _grown(mover, root, 1))
        if mover.pool.goal.better(rival.standing, best.standing):
            best = rival
    return best


def _polished(mover: Mover, draft: Draft) -> Draft:
    for _ in range(_MOST_ROUNDS):
        before, draft = draft, _grown(mover, draft, 0)
        if draft is before:
            break
    return draft
