"""The rows that make an assignment that of a tree with single-reading splits.

The paper compares readings with a threshold variable, which takes a big M and an epsilon. Here a
slot chooses among the distinct ways to part the scenarios, which takes neither.
"""

import numpy as np

from optrule_service.engine.search.mip.assignment import AssignmentProgram
from optrule_service.engine.solvers.milp.program import Terms
from optrule_service.engine.splits.candidates import Candidates
from optrule_service.engine.splits.feature import Split
from optrule_service.engine.tree.layout import Layout, answers_of
from optrule_service.engine.tree.plan import Plan, SplitNode, splits_of
from optrule_service.engine.util.arrays import Floats, Ints, Mask


class Partitions:
    """The first of all splits that part the rows in the same way, whichever side says yes."""

    def __init__(self, candidates: Candidates) -> None:
        self.candidates = candidates
        self._numbers: dict[bytes, int] = {}
        pairs: list[tuple[int, int]] = []
        for feature, size in enumerate(candidates.sizes):
            for cut in range(1, size):
                key = _key(candidates.ranks[feature] >= cut)
                if self._numbers.setdefault(key, len(pairs)) == len(pairs):
                    pairs.append((feature, cut))
        self.features, self.cuts = np.array(pairs, dtype=int).reshape(-1, 2).T

    def __len__(self) -> int:
        return len(self.cuts)

    def split(self, number: int) -> Split:
        return self.candidates.split(self.features[number], self.cuts[number])

    def number(self, yes: Mask) -> int | None:
        return self._numbers.get(_key(yes))


class SingleSplits:
    """For each slot, switches `up_to[slot, p]`: it takes partition p, or an earlier one.

    A row answers yes to a feature's cuts up to its rank. So its answer takes two of these
    switches for each feature, and a branch on one of them halves the choice.

    Swapping a split's sides changes nothing, so in the program "no" is the first row's side.
    """

    def __init__(self, program: AssignmentProgram, layout: Layout, partitions: Partitions) -> None:
        self.partitions = partitions
        # Column 0 stands before the first partition.
        self.up_to = program.switches((layout.slot_count, len(partitions) + 1))
        program.fix(self.up_to[:, 0], 0)
        program.require((self.up_to[:, 1:, None], 1), (self.up_to[:, :-1, None], -1), lower=0)
        if layout.shared:  # the order of the levels does not matter, so one order is enough
            program.require((self.up_to[:-1, :, None], 1), (self.up_to[1:, :, None], -1), lower=0)
        features, starts = np.unique(partitions.features, return_index=True)
        ranks = partitions.candidates.ranks
        self._ends = np.zeros((ranks.shape[1], len(features)), dtype=int)
        for place, (feature, start) in enumerate(zip(features, starts, strict=True)):
            cuts = partitions.cuts[partitions.features == feature]
            self._ends[:, place] = start + np.searchsorted(cuts, ranks[feature], side="right")

    def yes(self, slot: int, sign: int) -> list[Terms]:
        """For each row, terms that sum to `sign` if it answers yes, and else to 0."""
        signs = sign * np.sign(self._ends - self._ends[0])
        return [(self.up_to[slot, self._ends], signs), (self.up_to[slot, self._ends[0]], -signs)]

    def chosen(self, slot: int, values: Floats) -> Split | None:
        taken = values[self.up_to[slot, 1:]] > 0.5
        return self.partitions.split(int(taken.argmax())) if taken.any() else None


def sides_of(program: AssignmentProgram, layout: Layout, slot: int) -> tuple[Ints, Ints]:
    """Scenarios by leaves: the switches of the leaves beyond a slot's no, and beyond its yes."""
    leaves = np.arange(layout.leaf_count) + layout.leaf_count
    steps = [leaves >> up for up in range(layout.depth)]
    no, yes = (
        np.any([(layout.slot_of[node // 2] == slot) & (node % 2 == side) for node in steps], axis=0)
        for side in (0, 1)
    )
    return program.reaches[:, no], program.reaches[:, yes]


def leaves_under(plan: Plan, layout: Layout, partitions: Partitions, row_count: int) -> Ints | None:
    """Each row's leaf, when the program holds this plan in the form that it allows."""
    answers = answers_of([None] * layout.slot_count, row_count)
    if layout.shared:
        distinct = {_key(split.yes): split for split in splits_of(plan)}.values()
        if len(distinct) > layout.depth:
            return None
        numbers = [partitions.number(split.yes) for split in distinct]
        order = np.argsort([len(partitions) if n is None else n for n in numbers])
        for slot, place in enumerate(order):
            answers[slot] = turned(list(distinct)[place].yes)
        return layout.leaves(answers)

    def place_at(node: int, plan: Plan) -> None:
        if isinstance(plan, SplitNode):
            answers[node - 1] = turned(plan.split.yes)
            flipped = int(plan.split.yes[0])
            place_at(2 * node + flipped, plan.no)
            place_at(2 * node + 1 - flipped, plan.yes)

    place_at(1, plan)
    return layout.leaves(answers)


def turned(yes: Mask) -> Mask:
    """A split's answers as the program has them."""
    return yes ^ yes[0]


def _key(yes: Mask) -> bytes:
    return np.packbits(turned(yes)).tobytes()
