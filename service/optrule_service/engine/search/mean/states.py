"""A tree as a flat tuple of cuts, which a local search can change one at a time and remember."""

import numpy as np

from optrule_service.engine.splits.candidates import Candidates
from optrule_service.engine.tree.layout import Layout
from optrule_service.engine.tree.plan import Fork, Plan, splits_of
from optrule_service.engine.util.arrays import Ints, Mask

#: A feature's place among the candidates, and the rank from which the answer is yes.
Cut = tuple[int, int]
#: One cut for each slot of a layout.
State = tuple[Cut, ...]

NO_SPLIT: Cut = (0, 0)  # every scenario answers yes


def with_cut(state: State, slot: int, cut: Cut) -> State:
    return (*state[:slot], cut, *state[slot + 1 :])


def answers_in(state: State, ranks: Ints) -> Mask:
    """Slots by scenarios."""
    features, cuts = np.array(state).T
    return ranks[features] >= cuts[:, None]


def plan_of(state: State, layout: Layout, candidates: Candidates) -> Plan:
    """The state as a plan with unsolved leaves, each of which has rows."""
    splits = [candidates.split(*cut) for cut in state]
    return layout.plan(splits, np.empty((layout.leaf_count, 0)), candidates.ranks.shape[1])


def state_of(plan: Plan, layout: Layout, candidates: Candidates) -> State:
    """The state of a plan whose features are among the candidates."""
    cuts = [NO_SPLIT] * layout.slot_count
    levels = list(dict.fromkeys(splits_of(plan)))

    def visit(plan: Plan, node: int) -> None:
        if isinstance(plan, Fork):
            feature = candidates.features.index(plan.split.feature)
            slot = levels.index(plan.split) if layout.shared else node - 1
            cuts[slot] = (feature, int(candidates.ranks[feature][plan.split.yes].min()))
            visit(plan.no, 2 * node)
            visit(plan.yes, 2 * node + 1)

    visit(plan, 1)
    return tuple(cuts)
