"""The fixed solution, greedy and refined, for any goal."""

from optrule import Options
from optrule_service.engine.leaves.best import MODEST, best_leaves
from optrule_service.engine.leaves.by_program import Effort
from optrule_service.engine.leaves.from_pool import LeafSearch
from optrule_service.engine.leaves.pool import Pool
from optrule_service.engine.search.general.local_search import LocalSearch, PoolTree
from optrule_service.engine.splits.candidates import Candidates
from optrule_service.engine.tree.layout import Layout, answers_of
from optrule_service.engine.tree.plan import SearchResult
from optrule_service.engine.util.arrays import Floats
from optrule_service.engine.util.budget import Budget

_FURTHER_STARTS = 3
_MOST_ROUNDS = 4


def best_single(pool: Pool, budget: Budget, effort: Effort) -> SearchResult:
    """The fixed solution. If none is feasible often enough, the pool's least infeasible."""
    goal, groups = pool.goal, [pool.goal.everyone]
    chosen = LeafSearch(pool, groups, budget, lenient=True).best()
    assert chosen is not None
    solutions = pool.solutions[chosen]
    found = best_leaves(pool, groups, solutions, budget, effort)
    if found.solutions is not None and goal.better(
        goal.merit(groups, found.solutions), goal.merit(groups, solutions)
    ):
        solutions = found.solutions
    if found.proven:
        return SearchResult(solutions[0], "optimal", found.bound)
    return SearchResult(solutions[0], "time-limit" if budget.spent() else "heuristic", found.bound)


def search_pool(
    pool: Pool, options: Options, depth: int, fixed: Floats, candidates: Candidates, budget: Budget
) -> SearchResult:
    """A plan that is no worse than the fixed solution."""
    goal, layout = pool.goal, Layout(depth, options.shape == "shared")
    search = LocalSearch(pool, layout, candidates, options, budget)
    empty = search.tree([None] * layout.slot_count, fixed[None])
    best = _grown(search, empty, 0, thorough=True)
    proven = search.exhaustive and depth == 1 and options.splits == "single"
    if options.method != "greedy" and depth > 1:
        best = _refined(search, empty, best)
    solutions = pool.solutions[best.numbers]
    if not proven:
        found = best_leaves(pool, best.groups, solutions, budget, MODEST).solutions
        if found is not None and goal.better(goal.merit(best.groups, found), best.merit):
            solutions = found
    plan = layout.plan(best.slots, solutions, len(goal.instance))
    if budget.cut_short:
        return SearchResult(plan, "time-limit")
    if proven:
        return SearchResult(plan, "optimal")
    note = f"The splits were chosen on a pool of {len(pool)} solutions, which is a heuristic."
    return SearchResult(plan, "heuristic", note="" if pool.complete else note)


def _grown(search: LocalSearch, tree: PoolTree, first: int, *, thorough: bool = False) -> PoolTree:
    """With the best split in each slot from `first` on, from the root down."""
    for slot in range(first, search.layout.slot_count):
        if slot and not tree.slots[slot] and not tree.slots[search.layout.above(slot)]:
            continue  # the same rows have just found no split
        if thorough:
            count = search.layout.slot_count
            search.budget.report(f"Searching for split {slot + 1} of {count}", slot / count)
        tree = search.improved(tree, slot, thorough=thorough)
    return tree


def _refined(search: LocalSearch, empty: PoolTree, greedy: PoolTree) -> PoolTree:
    """The best of several starts, each improved one split at a time."""
    best = _polished(search, greedy)
    roots = sorted(search.rivals(empty, 0, any_value=True), key=lambda tree: tree.merit)
    taken = answers_of(greedy.slots[:1], count := len(search.pool.goal.instance))
    roots = [root for root in roots if (answers_of(root.slots[:1], count) != taken).any()]
    for number, root in enumerate(roots[:_FURTHER_STARTS]):
        search.budget.report("Refining the rule", (number + 1) / (_FURTHER_STARTS + 1))
        rival = _polished(search, _grown(search, root, 1))
        if search.pool.goal.better(rival.merit, best.merit):
            best = rival
    return best


def _polished(search: LocalSearch, tree: PoolTree) -> PoolTree:
    for _ in range(_MOST_ROUNDS):
        before, tree = tree, _grown(search, tree, 0)
        if tree is before:
            break
    return tree
