"""A full tree as a flat tuple of splits, which a local search can change one at a time."""

from dataclasses import dataclass

import numpy as np

from optrule_service.engine.arrays import Ints
from optrule_service.engine.mean.leaves import UNSOLVED
from optrule_service.engine.plan import Fork, Plan, sides, splits_of
from optrule_service.engine.splits.candidates import Candidates

#: A feature's place among the candidates, and the rank from which the answer is yes.
Cut = tuple[int, int]
#: One cut for each level where splits are shared, and else for each node, level by level.
State = tuple[Cut, ...]

NO_SPLIT: Cut = (0, 0)  # every scenario answers yes


@dataclass(frozen=True)
class Layout:
    depth: int
    shared: bool

    @property
    def blank(self) -> State:
        return (NO_SPLIT,) * (self.depth if self.shared else 2**self.depth - 1)

    def landing(self, state: State, ranks: Ints, forced: tuple[int, bool] | None = None) -> Ints:
        """The leaf of each scenario, if need be with the answer in one slot forced."""
        features, cuts = np.array(state).T
        rows = np.arange(ranks.shape[1])
        nodes = np.zeros_like(rows)
        for level in range(self.depth):
            slots = np.full_like(rows, level) if self.shared else nodes
            yes = ranks[features[slots], rows] >= cuts[slots]
            if forced:
                yes[slots == forced[0]] = forced[1]
            nodes = 2 * nodes + 1 + yes
        return nodes - (2**self.depth - 1)

    def plan(self, state: State, candidates: Candidates) -> Plan:
        """The state as a plan with unsolved leaves, each of which has rows."""
        splits = [candidates.split(*cut) for cut in state]

        def below(node: int, level: int, rows: Ints) -> Plan:
            if level == self.depth:
                return UNSOLVED
            split = splits[level if self.shared else node]
            parts = enumerate(sides(split, rows), start=2 * node + 1)
            children = [below(child, level + 1, part) for child, part in parts if len(part)]
            return Fork(split, *children) if len(children) == 2 else children[0]

        return below(0, 0, np.arange(candidates.ranks.shape[1]))

    def state(self, plan: Plan, candidates: Candidates) -> State:
        """The state of a plan whose features are among the candidates."""
        cuts: dict[int, Cut] = {}
        shared_slots = {split: slot for slot, split in enumerate(dict.fromkeys(splits_of(plan)))}

        def visit(plan: Plan, node: int) -> None:
            if isinstance(plan, Fork):
                feature = candidates.features.index(plan.split.feature)
                cut = int(candidates.ranks[feature][plan.split.yes].min())
                cuts[shared_slots[plan.split] if self.shared else node] = (feature, cut)
                visit(plan.no, 2 * node + 1)
                visit(plan.yes, 2 * node + 2)

        visit(plan, 0)
        return tuple(cuts.get(slot, NO_SPLIT) for slot in range(len(self.blank)))
