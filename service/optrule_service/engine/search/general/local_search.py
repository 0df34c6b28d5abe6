"""Local search for any goal. A move gives one slot of the tree a new split."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from optrule import Options
from optrule_service.engine.leaves.best import best_leaves
from optrule_service.engine.leaves.by_program import Effort
from optrule_service.engine.leaves.from_pool import LeafSearch
from optrule_service.engine.leaves.pool import Pool
from optrule_service.engine.objective.criteria.measure import Surrogate
from optrule_service.engine.objective.goal import Merit
from optrule_service.engine.search.cuts import best_cuts
from optrule_service.engine.search.general.surrogates import surrogates
from optrule_service.engine.splits.candidates import Candidates
from optrule_service.engine.splits.feature import Split
from optrule_service.engine.tree.layout import Layout, Slots, answers_of, groups_of, has_small_leaf
from optrule_service.engine.tree.plan import readings_of
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.budget import Budget

_SPLITS_A_SURROGATE = 3
_OPTIONS_A_SURROGATE = 4
_SPARE_STEPS = 300
_MOST_LOOKS = 12
# Up to this many splits and outcomes, every split is tried with every solution.
_FEW_SPLITS = 1000
_FEW_OUTCOMES = 30_000
_FEW_LEAVES = 4
# A program is solved within the search only if it is small, unless the pool is no guide.
_QUICK = Effort(nodes=50, entries=2000)
_FIRST_STAGE = Effort(nodes=50, entries=100_000)


@dataclass(frozen=True)
class PoolTree:
    """Splits, and for each leaf that has rows, those rows and a solution of the pool."""

    slots: Slots
    groups: list[Ints]
    numbers: Ints
    merit: Merit

    def inherited(self, groups: list[Ints]) -> Ints:
        """For each of some other groups, the solution that its first row has now."""
        of_row = np.empty(sum(map(len, groups)), dtype=int)
        for rows, number in zip(self.groups, self.numbers, strict=True):
            of_row[rows] = number
        return of_row[[rows[0] for rows in groups]]


class LocalSearch:
    """Screens splits on surrogate losses, and values the most promising ones properly.

    Attributes:
        exhaustive: Whether every thorough move so far has tried all splits with all solutions.
    """

    def __init__(
        self,
        pool: Pool,
        layout: Layout,
        candidates: Candidates,
        options: Options,
        budget: Budget,
    ) -> None:
        self.pool, self.layout, self.budget = pool, layout, budget
        self._goal, self._candidates = pool.goal, candidates
        self._max_readings, self._min_leaf = options.max_readings, options.min_leaf
        self._small = pool.outcomes.size <= _FEW_OUTCOMES
        self._few = pool.complete and self._small and (candidates.sizes - 1).sum() <= _FEW_SPLITS
        self._first_stage = bool(pool.goal.instance.preparation.shared.any())
        self._solved: set[bytes] = set()
        self.exhaustive = self._few

    def tree(self, slots: Slots, solutions: Floats) -> PoolTree:
        groups = groups_of(self._leaves(slots))
        return PoolTree(
            slots, groups, self.pool.add(solutions), self._goal.merit(groups, solutions)
        )

    def improved(self, tree: PoolTree, slot: int, *, thorough: bool = False) -> PoolTree:
        """With the best split found for a slot; the same tree if none is better."""
        for _ in range(_MOST_LOOKS):
            best = tree
            for rival in self.rivals(tree, slot, thorough=thorough):
                if self._goal.better(rival.merit, best.merit):
                    best = rival
            if best is tree or (thorough and self._few):
                return best
            # The surrogate losses depend on the solutions, so the splits are screened again.
            tree = self._with_program(best)
        return tree

    def rivals(
        self, tree: PoolTree, slot: int, *, thorough: bool = False, any_value: bool = False
    ) -> Iterator[PoolTree]:
        """Trees with other splits in the slot. Unless `any_value`, none has a worse value."""
        others = [split for place, split in enumerate(tree.slots) if split and place != slot]
        allowed = self._candidates.affordable(readings_of(others), self._max_readings)
        leaves = self.layout.leaves_either_way(
            answers_of(tree.slots, len(self._goal.instance)), slot
        )
        if not allowed.any() or (leaves[0] != leaves[1]).sum() < 2 or self.budget.spent():
            return
        if thorough and self._few:
            splits = _all_splits(self._candidates.only(allowed))
        else:
            splits = self._promising(tree, np.flatnonzero(allowed), leaves)
        value = tree.merit.value
        ceiling = np.inf if any_value or tree.merit.excess else value + self._goal.tolerance(value)
        seen = set()
        for split in splits:
            reached = np.where(split.yes, leaves[1], leaves[0])
            if has_small_leaf(reached, self._min_leaf):
                continue
            if reached.tobytes() not in seen and not self.budget.spent():
                seen.add(reached.tobytes())
                slots = [split if place == slot else old for place, old in enumerate(tree.slots)]
                if rival := self._filled(tree, slots, groups_of(reached), ceiling):
                    yield rival

    def _promising(self, tree: PoolTree, features: Ints, leaves: Ints) -> Iterator[Split]:
        candidates = self._candidates
        for losses, charges in self._surrogates(tree):
            table = np.ascontiguousarray(losses.table.T)
            least, cuts = best_cuts(
                table,
                candidates.ranks,
                candidates.orders,
                features,
                leaves,
                self.budget,
                charges=charges,
                largest=losses.largest,
                min_leaf=self._min_leaf,
            )
            best = np.argsort(least, kind="stable")[:_SPLITS_A_SURROGATE]
            yield from (candidates.split(features[f], cuts[f]) for f in best if least[f] < np.inf)

    def _filled(
        self, old: PoolTree, slots: Slots, groups: list[Ints], ceiling: float
    ) -> PoolTree | None:
        """With the pool's best solutions in the leaves, if their value is within the ceiling."""
        pool, goal = self.pool, self._goal
        if not pool.complete:
            deciding = goal.measure.deciding(self._outcomes(old))
            pool.add_nominal(groups, deciding, self.budget)
        if self._first_stage:  # solutions found apart seldom agree in the first stage
            self._by_program(groups, pool.solutions[old.inherited(groups)])
        options = self._options(old, groups)
        steps = _SPARE_STEPS + len(pool) + len(groups)  # enough for every pair of solutions
        choice = LeafSearch(pool, groups, self.budget, options=options, steps=steps, lenient=True)
        chosen = choice.best(ceiling)
        self.exhaustive &= choice.finished
        if chosen is None:
            return None
        value = goal.merit(groups, pool.solutions[chosen]).value
        on_average = choice.best(value + goal.tolerance(value), by_mean=True)
        chosen = chosen if on_average is None else on_average
        return PoolTree(slots, groups, chosen, goal.merit(groups, pool.solutions[chosen]))

    def _options(self, old: PoolTree, groups: list[Ints]) -> list[Ints]:
        """The solutions to try in each leaf. In a large tree, untouched leaves keep theirs."""
        every: list[Ints] = [np.arange(len(self.pool))] * len(groups)
        options = every if self._small else self._shortlists(old, groups)
        if len(groups) <= _FEW_LEAVES or self._first_stage:
            return options
        kept = {rows.tobytes(): n for rows, n in zip(old.groups, old.numbers[:, None], strict=True)}
        return [kept.get(rows.tobytes(), own) for rows, own in zip(groups, options, strict=True)]

    def _shortlists(self, old: PoolTree, groups: list[Ints]) -> list[Ints]:
        lists = [set(old.numbers.tolist()) for _ in groups]
        for losses, charges in self._surrogates(old):
            for short, rows in zip(lists, groups, strict=True):
                own = (np.max if losses.largest else np.sum)(losses.table[:, rows], axis=1)
                short.update(
                    np.argsort(own + charges, kind="stable")[:_OPTIONS_A_SURROGATE].tolist()
                )
        return [np.array(sorted(short)) for short in lists]

    def _with_program(self, tree: PoolTree) -> PoolTree:
        found = self._by_program(tree.groups, self.pool.solutions[tree.numbers])
        rival = tree if found is None else self.tree(tree.slots, found)
        return rival if self._goal.better(rival.merit, tree.merit) else tree

    def _by_program(self, groups: list[Ints], start: Floats) -> Floats | None:
        """The best solutions that a short solve finds. They join the pool."""
        key = b"|".join(sorted(rows.tobytes() for rows in groups))
        if self.pool.complete or not self.pool.formulation or key in self._solved:
            return None
        self._solved.add(key)
        effort = _FIRST_STAGE if self._first_stage else _QUICK
        found = best_leaves(self.pool, groups, start, self.budget, effort).solutions
        if found is not None:
            self.pool.add(found)
        return found

    def _surrogates(self, tree: PoolTree) -> list[tuple[Surrogate, Floats]]:
        return surrogates(self.pool, self._outcomes(tree), tree.numbers)

    def _outcomes(self, tree: PoolTree) -> Floats:
        outcomes = np.empty(len(self._goal.instance))
        for rows, number in zip(tree.groups, tree.numbers, strict=True):
            outcomes[rows] = self.pool.outcomes[number, rows]
        return outcomes

    def _leaves(self, slots: Slots) -> Ints:
        return self.layout.leaves(answers_of(slots, len(self._goal.instance)))


def _all_splits(candidates: Candidates) -> Iterator[Split]:
    for feature, size in enumerate(candidates.sizes):
        yield from (candidates.split(feature, cut) for cut in range(1, size))
