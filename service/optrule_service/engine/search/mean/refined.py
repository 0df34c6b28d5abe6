"""Greedy, improved by local search, with a preference for questions that hold on unseen data."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from optrule import Options
from optrule_service.engine.leaves.good_solutions import solution_pool
from optrule_service.engine.leaves.nominal import mean_regret, solved
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.mean.augmentation import blended, carried_over, repeats_its_days
from optrule_service.engine.search.mean.local_search import Descent
from optrule_service.engine.search.mean.relevance import has_stake, stakes, surcharges
from optrule_service.engine.search.mean.states import State, plan_of, state_of
from optrule_service.engine.search.proposals import with_proposals
from optrule_service.engine.splits.candidates import Candidates
from optrule_service.engine.splits.single import Column
from optrule_service.engine.tree.layout import Layout
from optrule_service.engine.tree.margins import narrowest_margin, widened
from optrule_service.engine.tree.plan import Plan, leaves, simplified, splits_of
from optrule_service.engine.util.arrays import Floats, distinct_rows
from optrule_service.engine.util.budget import Budget

_POOL = 16
_COSTS_KEPT = 48
_ROUNDS = 3
_MOST_TIES = 12
# Starts are as many as fit into so many rows times features times splits.
_WORK, _FEWEST_STARTS, _MOST_STARTS = 500_000, 4, 48
# With fewer rows, many splits tie and margins decide. With more, coincidences are the danger.
_MANY_ROWS = 60
# The rule from blends may leave this much more regret on the real scenarios.
_BLEND_ALLOWANCE = 0.5
# A comparison reads whole stretches, so it can follow jams that lie further from the real ones.
_BLEND_SHARE = {"single": 0.5, "linear": 0.5, "compare": 1.0}


def refined(
    instance: Instance,
    candidates: Candidates,
    options: Options,
    depth: int,
    start: Plan,
    budget: Budget,
) -> Plan:
    """Improve on `start`, the greedy plan."""
    pool = solution_pool(instance, _POOL)
    if len(pool) == 1 or not len(candidates):
        return start
    search = _Refinement(instance, options, Layout(depth, options.shape == "shared"), pool, budget)
    search.shortlist(candidates, start)
    ranked = search.on_real_scenarios(start)
    plans = [search.plan(state) for score, state in ranked if score <= ranked[0][0] * (1 + 1e-9)]
    if len(instance) >= _MANY_ROWS and repeats_its_days(instance.table) and not budget.spent():
        steadier = search.plan(search.on_blends([state for _, state in ranked[:_FEWEST_STARTS]]))
        allowed = (1 + _BLEND_ALLOWANCE) * mean_regret(instance, plans[0])
        plans = [steadier] if mean_regret(instance, steadier) <= allowed else plans
    # With many rows, the shortlist keeps a coincidence from coming back by way of its margin.
    choices = search.candidates if len(instance) >= _MANY_ROWS else candidates
    plans = [widened(instance, choices, plan, options) for plan in plans[:_MOST_TIES]]
    return max(plans, key=lambda plan: narrowest_margin(instance, plan))


class _Refinement:
    candidates: Candidates

    def __init__(
        self, instance: Instance, options: Options, layout: Layout, pool: Floats, budget: Budget
    ) -> None:
        self.instance, self.options, self.layout, self.budget = instance, options, layout, budget
        self.pool = pool
        self.stakes = stakes(instance, pool)

    def shortlist(self, candidates: Candidates, start: Plan) -> None:
        """With many rows, drop the single costs that neither sway the choice nor serve `start`."""
        kept = np.ones(len(candidates), dtype=bool)
        if len(self.instance) >= _MANY_ROWS:
            swaying = np.argsort(-self.stakes, kind="stable")[:_COSTS_KEPT]
            dropped = {Column(item) for item in self.instance.items}
            dropped -= {Column(self.instance.items[at]) for at in swaying if self.stakes[at]}
            dropped -= {split.feature for split in splits_of(start)}
            kept = np.array([feature not in dropped for feature in candidates.features])
        self.candidates = candidates.only(kept) if kept.any() else candidates

    def on_real_scenarios(self, start: Plan) -> list[tuple[float, State]]:
        """Local optima, best first. After each round, their leaves' solutions join the pool."""
        self._learn_from([start])
        states = [state_of(start, self.layout, self.candidates)]
        for number in range(_ROUNDS):
            self.budget.report("Refining the splits", number / _ROUNDS)
            regrets = self.instance.regrets(self.pool) * self.instance.weights[:, None]
            ranked = self._descend(self.candidates, regrets, states, open_anew=number == 0)
            states = [state for _, state in ranked]
            if number + 1 == _ROUNDS or not self._learn_from(list(map(self.plan, states))):
                break
        return ranked

    def on_blends(self, states: Sequence[State]) -> State:
        """Besides the states' own features, only those with a stake get a second chance."""
        self.budget.report("Trying the splits on blends of scenarios")
        kept = has_stake(self.instance, self.candidates.features, self.stakes)
        kept[[feature for state in states for feature, _ in state]] = True
        places, chosen = np.flatnonzero(kept).tolist(), self.candidates.only(kept)
        blend = blended(
            self.instance, chosen.features, self.pool, _BLEND_SHARE[self.options.splits]
        )
        real, mixed = (self.instance.table, chosen), (blend.table, blend.candidates)
        starts = [tuple((places.index(f), cut) for f, cut in state) for state in states]
        starts = [carried_over(state, real, mixed) for state in starts]
        _, best = self._descend(blend.candidates, blend.regrets, starts, open_anew=True)[0]
        return tuple((places[f], cut) for f, cut in carried_over(best, mixed, real))

    def plan(self, state: State) -> Plan:
        plan = solved(self.instance, plan_of(state, self.layout, self.candidates))
        return simplified(plan, np.arange(len(self.instance)))

    def _descend(
        self, candidates: Candidates, regrets: Floats, states: Sequence[State], *, open_anew: bool
    ) -> list[tuple[float, State]]:
        extra = surcharges(self.instance, candidates.features, self.stakes)
        extra *= len(self.instance) >= _MANY_ROWS
        descent = Descent(self.layout, candidates, extra, regrets, self.options)
        work = candidates.ranks.size * self.layout.slot_count
        count = int(np.clip(_WORK // work, _FEWEST_STARTS, _MOST_STARTS))
        starts = [*states[:count], *descent.openings(count if open_anew else 0)]
        return sorted({descent.descend(state, self.budget) for state in starts})

    def _learn_from(self, plans: Sequence[Plan]) -> bool:
        """Add the plans' solutions to the pool, and propose splits between the first one's."""
        used = [[x for x, _ in leaves(plan, np.arange(0))] for plan in plans]
        before = len(self.pool), len(self.candidates)
        self.pool = distinct_rows(np.concatenate([self.pool, *used]))[0]
        leading = distinct_rows(np.array(used[0]))[0][:_POOL]
        differences = np.array([a - b for a, b in combinations(leading, 2)])
        self.candidates = with_proposals(self.instance, self.options, self.candidates, differences)
        return before != (len(self.pool), len(self.candidates))
