"""A complete tree whose splits sit in numbered slots: one a level, or one a node.

Every search that fills slots uses this encoding, in which an empty slot answers no.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optrule_service.engine.splits.feature import Split
from optrule_service.engine.tree.plan import Plan, SplitNode, splits_of
from optrule_service.engine.util.arrays import Floats, Ints, Mask

Slots = Sequence[Split | None]


@dataclass(frozen=True)
class Layout:
    """Nodes count from 1 at the root. Node n leads to 2n for no, and to 2n + 1 for yes."""

    depth: int
    shared: bool

    @property
    def leaf_count(self) -> int:
        return 2**self.depth

    @property
    def slot_count(self) -> int:
        return self.depth if self.shared else self.leaf_count - 1

    @property
    def slot_of(self) -> Ints:
        """Each inner node's slot. Entry 0 is unused."""
        nodes = range(self.leaf_count)
        return np.array([(node.bit_length() if self.shared else node) - 1 for node in nodes])

    def above(self, slot: int) -> int:
        """The slot that comes before this one on the way from the root."""
        return slot - 1 if self.shared else (slot - 1) // 2

    def leaves(self, answers: Mask) -> Ints:
        """Each row's leaf, counted from 0, given its answer in each slot (slots by rows)."""
        slot_of, rows = self.slot_of, np.arange(answers.shape[1])
        nodes = np.ones_like(rows)
        for _ in range(self.depth):
            nodes = 2 * nodes + answers[slot_of[nodes], rows]
        return nodes - self.leaf_count

    def leaves_either_way(self, answers: Mask, slot: int) -> Ints:
        """Each row's leaf if it answers no in this slot, and if it answers yes."""
        here = np.arange(len(answers))[:, None] == slot
        return np.array([self.leaves(answers & ~here), self.leaves(answers | here)])

    def slots_of(self, plan: Plan) -> Slots:
        """Where the splits of a plan of this shape sit."""
        slots: list[Split | None] = [None] * self.slot_count
        levels = list(dict.fromkeys(splits_of(plan)))

        def visit(plan: Plan, node: int) -> None:
            if isinstance(plan, SplitNode):
                slots[levels.index(plan.split) if self.shared else node - 1] = plan.split
                visit(plan.no, 2 * node)
                visit(plan.yes, 2 * node + 1)

        visit(plan, 1)
        return slots

    def plan(self, slots: Slots, solutions: Floats, row_count: int) -> Plan:
        """The plan with these splits, and one solution for each leaf that has rows, in turn."""
        slot_of, remaining = self.slot_of, iter(solutions)

        def node(number: int, here: Mask) -> Plan:
            if number >= self.leaf_count:
                return next(remaining)
            split = slots[slot_of[number]]
            if split is None or not (here & split.yes).any():
                return node(2 * number, here)
            if not (here & ~split.yes).any():
                return node(2 * number + 1, here)
            no = node(2 * number, here & ~split.yes)
            return SplitNode(split, no, node(2 * number + 1, here & split.yes))

        return node(1, np.ones(row_count, dtype=bool))


def answers_of(slots: Slots, row_count: int) -> Mask:
    never = np.zeros(row_count, dtype=bool)
    return np.array([s.yes if s else never for s in slots], bool).reshape(len(slots), row_count)


def groups_of(leaves: Ints) -> list[Ints]:
    """The rows of each leaf that has any, in turn. A row with leaf -1 is in none."""
    return [np.flatnonzero(leaves == leaf) for leaf in np.unique(leaves[leaves >= 0])]


def has_small_leaf(leaves: Ints, min_leaf: int) -> bool:
    """Whether some leaf has rows, but fewer than this. A row with leaf -1 is in none."""
    counts = np.bincount(leaves[leaves >= 0]) if min_leaf > 1 else np.empty(0)
    return bool(((counts > 0) & (counts < min_leaf)).any())
