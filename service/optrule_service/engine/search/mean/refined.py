"""Greedy, improved by local search, with a preference for questions that hold on unseen data."""

from collections.abc import Sequence

import numpy as np

from optrule import Options, Round
from optrule_service.engine.leaves.good_solutions import solution_pool
from optrule_service.engine.leaves.nominal import solved, without_needless_splits
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.mean.augmentation import (
    augmented,
    carried_over,
    repeats_its_days,
)
from optrule_service.engine.search.mean.local_search import Descent
from optrule_service.engine.search.mean.relevance import is_direct, penalties, relevance
from optrule_service.engine.search.proposals import with_proposals
from optrule_service.engine.search.tuning import Tuning
from optrule_service.engine.splits.candidates import Candidates, Cuts, allowed_readings
from optrule_service.engine.splits.single import Column
from optrule_service.engine.tree.layout import Layout
from optrule_service.engine.tree.margins import narrowest_margin, widened
from optrule_service.engine.tree.plan import Plan, leaves, question_count, simplified, splits_of
from optrule_service.engine.util.arrays import Floats, distinct_rows
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.tolerances import SCORE_TIE


def refined(
    instance: Instance,
    candidates: Candidates,
    options: Options,
    depth: int,
    start: Plan,
    budget: Budget,
    tuning: Tuning,
) -> Plan:
    """Improve on `start`, the greedy plan or the fixed solution."""
    pool = solution_pool(instance, tuning.pool_size)
    if len(pool) == 1 or not len(candidates):
        return start
    layout = Layout(depth, options.shape == "shared")
    search = _Refinement(instance, options, layout, pool, budget, tuning)
    search.keep_relevant(candidates, start)
    ranked = search.on_real_scenarios(start)
    # Comparisons and rounds add up so many edges that one coincidence of jams hardly sways them.
    augmenting = options.splits != "compare" and not isinstance(instance.problem, Round)
    augmenting = augmenting and search.many_rows and repeats_its_days(instance.table, tuning)
    if augmenting and not budget.spent():
        starts = [tree for _, tree in ranked[: tuning.fewest_starts]]
        trees = [search.on_augmented_scenarios(starts)]
    else:
        trees = [tree for score, tree in ranked if score <= ranked[0][0] * (1 + SCORE_TIE)]
    plans = list(map(search.plan, trees))
    plans = [
        without_needless_splits(instance, plan)
        for plan in sorted(plans, key=question_count)[: tuning.ties]
    ]
    plans = [plan for plan in plans if question_count(plan) == min(map(question_count, plans))]
    if not tuning.margins:
        return plans[0]
    # With many rows, only the shortlist is offered here. Otherwise a coincidental feature could
    # return just for having a wide margin.
    choices = search.candidates if search.many_rows else candidates
    plans = [widened(instance, choices, plan, options) for plan in plans]
    return max(plans, key=lambda plan: narrowest_margin(instance, plan))


def greedy_on_pool(
    instance: Instance,
    candidates: Candidates,
    options: Options,
    depth: int,
    budget: Budget,
    tuning: Tuning,
) -> Plan:
    """The greedy for a solver that proves nothing: every cut is tried, with leaves from a pool."""
    pool, layout = (
        solution_pool(instance, tuning.pool_size),
        Layout(depth, options.shape == "shared"),
    )
    search = _Refinement(instance, options, layout, pool, budget, tuning)
    search.candidates, tree = candidates, ((),) * layout.slot_count
    if len(pool) == 1 or not len(candidates):
        return search.plan(tree)
    regrets, free = instance.regrets(pool) * instance.weights[:, None], np.zeros(len(candidates))
    return search.plan(Descent(layout, candidates, free, regrets, options, tuning, budget).grown())


def shortlist(instance: Instance, options: Options, tuning: Tuning) -> list[str]:
    """The allowed readings, without the costs that hardly sway the choice among good solutions."""
    allowed = allowed_readings(instance, options)
    swaying = relevance(instance, solution_pool(instance, tuning.pool_size))
    dropped = _irrelevant(instance, swaying, tuning)
    return [name for name in allowed if name not in dropped] or allowed


def _irrelevant(instance: Instance, swaying: Floats, tuning: Tuning) -> set[str]:
    if tuning.shortlist == np.inf:
        return set()
    best = np.argsort(-swaying, kind="stable")[: int(tuning.shortlist)].tolist()
    kept = {instance.readings.get(place) for place in best if swaying[place]}
    costs = instance.table.scenarios.features.keys() & instance.problem.positions.keys()
    return {*costs, *instance.readings.values()} - kept


class _Refinement:
    """The candidates and the pool, which both grow as the local search finds better trees."""

    candidates: Candidates

    def __init__(
        self,
        instance: Instance,
        options: Options,
        layout: Layout,
        pool: Floats,
        budget: Budget,
        tuning: Tuning,
    ) -> None:
        self.instance, self.options, self.layout, self.budget = instance, options, layout, budget
        self.pool, self.tuning = pool, tuning
        self.relevance = relevance(instance, pool)
        self.many_rows = len(instance) >= tuning.many_rows

    def keep_relevant(self, candidates: Candidates, start: Plan) -> None:
        """With many rows, drop the single costs that neither sway the choice nor serve `start`."""
        kept = np.ones(len(candidates), dtype=bool)
        if self.many_rows:
            dropped = _irrelevant(self.instance, self.relevance, self.tuning)
            used = {split.feature for split in splits_of(start)}
            kept = np.array(
                [
                    not (isinstance(f, Column) and f.name in dropped) or f in used
                    for f in candidates.features
                ]
            )
        self.candidates = candidates.only(kept) if kept.any() else candidates

    def on_real_scenarios(self, start: Plan) -> list[tuple[float, Cuts]]:
        """Local optima, best first. After each round, their leaves' solutions join the pool."""
        self._learn_from([start])
        trees, rounds = [self.candidates.cuts(self.layout.slots_of(start))], self.tuning.rounds
        for number in range(rounds):
            self.budget.report("Refining the splits", number / rounds)
            regrets = self.instance.regrets(self.pool) * self.instance.weights[:, None]
            ranked = self._descend(self.candidates, regrets, trees, open_anew=number == 0)
            trees = [tree for _, tree in ranked]
            if number + 1 == rounds or not self._learn_from(list(map(self.plan, trees))):
                break
        return ranked

    def on_augmented_scenarios(self, trees: Sequence[Cuts]) -> Cuts:
        """The best tree there. Besides these trees' features, only the direct ones are tried."""
        self.budget.report("Trying the splits on synthetic scenarios")
        instance, tuning = self.instance, self.tuning
        kept = is_direct(instance, self.candidates.features, self.relevance)
        kept[[cut[0] for tree in trees for cut in tree if cut]] = True
        if not kept.any():
            return trees[0]
        chosen = self.candidates.only(kept)
        more = augmented(instance, chosen.features, self.pool, tuning)
        real, mixed = (instance.table, chosen), (more.table, more.candidates)
        starts = [carried_over(chosen.cuts(self.candidates.slots(t)), real, mixed) for t in trees]
        _, best = self._descend(more.candidates, more.regrets, starts, open_anew=True)[0]
        return self.candidates.cuts(chosen.slots(carried_over(best, mixed, real)))

    def plan(self, tree: Cuts) -> Plan:
        """The tree with each leaf's best solution, and without the splits that change nothing."""
        unsolved, count = np.empty((self.layout.leaf_count, 0)), len(self.instance)
        plan = self.layout.plan(self.candidates.slots(tree), unsolved, count)
        return simplified(solved(self.instance, plan), np.arange(count))

    def _descend(
        self, candidates: Candidates, regrets: Floats, trees: Sequence[Cuts], *, open_anew: bool
    ) -> list[tuple[float, Cuts]]:
        tuning = self.tuning
        extra = penalties(self.instance, candidates.features, self.relevance, tuning)
        extra *= self.many_rows
        descent = Descent(
            self.layout, candidates, extra, regrets, self.options, tuning, self.budget
        )
        work = candidates.ranks.size * self.layout.slot_count
        count = int(np.clip(tuning.work // work, tuning.fewest_starts, tuning.most_starts))
        starts = [*trees[:count], *descent.openings(count if open_anew else 0)]
        return sorted(set(map(descent.descend, starts)))

    def _learn_from(self, plans: Sequence[Plan]) -> bool:
        """Add the plans' solutions to the pool, and propose splits between the first one's."""
        used = [[x for x, _ in leaves(plan, np.arange(0))] for plan in plans]
        before = len(self.pool), len(self.candidates)
        self.pool = distinct_rows(np.concatenate([self.pool, *used]))[0]
        leading = distinct_rows(np.array(used[0]))[0][: self.tuning.pool_size]
        self.candidates = with_proposals(self.instance, self.options, self.candidates, leading)
        return before != (len(self.pool), len(self.candidates))
