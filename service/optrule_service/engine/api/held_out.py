"""Scores on blocks of time that training has not seen.

Neighbouring rows are near copies. So whole blocks are held out, the rows beside a block are not
trained on either, and an interval counts blocks, not rows. A drive sees only the rows of its
own side, so none reaches from the training rows into a block, or out of one.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from optrule import Estimate, Hub, InvalidInput, Rule, Solution
from optrule_service.engine.api.driving import Drive
from optrule_service.engine.api.scores import decisions
from optrule_service.engine.drive.departures import Departures
from optrule_service.engine.drive.timeline import STILL, Clock
from optrule_service.engine.problems.corridor import part_of
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.util.arrays import Floats, Ints

BLOCKS = 6
FEWEST_ROWS = 5 * BLOCKS
STUDENT_T_95 = 2.015  # with BLOCKS - 1 degrees of freedom
_TOO_FEW = {
    "scenarios": ("scenarios to validate", "Train at a set depth, without estimate"),
    "test": ("test scenarios for an interval", "Train a rule and evaluate it on them"),
}


@dataclass(frozen=True)
class BlockScores:
    """For each block, what a way to decide saved on the fixed solution, and what it could have."""

    saved: Floats
    gap: Floats

    @classmethod
    def of(cls, block: Instance, fixed: Floats, solutions: Floats, choices: Ints) -> BlockScores:
        """One block, in which each scenario takes the solution of its choice."""
        savings = (block.costs @ (fixed - solutions).T)[np.arange(len(block)), choices]
        gaps = block.regrets(fixed[None])[:, 0]
        weights = block.weights * block.table.total_weight
        return cls(
            np.array([weights @ savings]), np.array([weights @ (gaps * (gaps > block.noise))])
        )

    @classmethod
    def of_drive(cls, departures: Departures, times: Floats) -> BlockScores:
        """One block, whose departures drive for these times."""
        if not len(departures):
            return cls(np.zeros(1), np.zeros(1))
        weights = departures.weights
        saved = weights @ (departures.fixed - times)
        return cls(np.array([saved]), np.array([weights @ departures.gaps]))

    @classmethod
    def of_rule(
        cls, block: Instance, rule: Rule, clock: Clock | None = None, fixed: Solution | None = None
    ) -> BlockScores:
        """Against the rule's own fixed solution, unless another is given; driven if timed."""
        fixed = fixed or rule.fixed
        assert fixed is not None
        if clock or isinstance(rule.problem, Hub):
            drive = Drive(rule, block.table, fixed, clock or STILL)
            return cls.of_drive(drive.departures, drive.times)
        return cls.of(block, block.vector(fixed), *decisions(block, rule))

    def __add__(self, later: BlockScores) -> BlockScores:
        return BlockScores(np.append(self.saved, later.saved), np.append(self.gap, later.gap))

    def less(self, other: BlockScores) -> BlockScores:
        return BlockScores(self.saved - other.saved, self.gap)

    @property
    def closed(self) -> float:
        return float(self.saved.sum() / self.gap.sum()) if self.gap.any() else 0.0

    @property
    def error(self) -> float:
        """The standard error of `closed`, a ratio of two sums over blocks."""
        if not self.gap.any():
            return 0.0
        residuals = (self.saved - self.closed * self.gap) / self.gap.mean()
        return float(np.std(residuals, ddof=1) / np.sqrt(len(residuals)))

    def estimate(self) -> Estimate:
        if not self.gap.any():
            return Estimate(block_count=len(self.gap))
        reach = STUDENT_T_95 * self.error
        return Estimate(
            gap_closed=self.closed,
            low=self.closed - reach,
            high=min(1.0, self.closed + reach),
            block_count=len(self.gap),
        )


NO_BLOCKS = BlockScores(np.empty(0), np.empty(0))


def folds(instance: Instance) -> Iterator[tuple[Instance, Instance]]:
    """For each block of time, the scenarios to train on, and the block."""
    for known, block in fold_rows(instance.table):
        yield part_of(instance, known), part_of(instance, block)


def fold_rows(table: Table) -> Iterator[tuple[Ints, Ints]]:
    """The rows of each fold. No row to train on reads or pays within the block's span of time."""
    order = in_time_order(table, "scenarios")
    margin, times = len(order) // (10 * BLOCKS), table.scenarios.timestamps
    for block in np.array_split(np.arange(len(order)), BLOCKS):
        rows = order[block]
        known = order[np.r_[: max(0, block[0] - margin), block[-1] + 1 + margin : len(order)]]
        if table.lead and times is not None:
            read, paid = times[table.rows], times[table.paid]
            known = known[(paid[known] < read[rows].min()) | (read[known] > paid[rows].max())]
        if not len(known):
            raise InvalidInput("the lead is too long to hold out a block of time", "options.lead")
        yield known, rows


def blocks(instance: Instance) -> list[Instance]:
    """Test scenarios in blocks of time, from which a score gets its interval."""
    order = in_time_order(instance.table, "test")
    return [part_of(instance, rows) for rows in np.array_split(order, BLOCKS)]


def in_time_order(table: Table, field: str) -> Ints:
    """The table's rows by time or, without timestamps, as they were given."""
    if len(table) < FEWEST_ROWS:
        what, instead = _TOO_FEW[field]
        raise InvalidInput(
            f"too few {what}: {BLOCKS} blocks of time need at least {FEWEST_ROWS} rows with "
            f"weight, and there are {len(table)}. {instead}",
            field,
        )
    times = table.scenarios.timestamps
    untimed = times is None or np.isnat(times).all()
    return np.argsort(table.rows) if untimed else np.arange(len(table))
