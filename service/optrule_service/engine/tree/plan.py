"""A rule as the searches see it: splits of the training rows, and solution vectors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from optrule.model.options import Solver
from optrule.model.results import Stop
from optrule_service.engine.splits.feature import Split
from optrule_service.engine.util.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class SplitNode:
    """An inner node of a plan."""

    split: Split
    no: Plan
    yes: Plan


#: A tree whose leaves are solution vectors.
Plan = SplitNode | Floats


@dataclass(frozen=True)
class SearchResult:
    """What a search returns. `bound` is in the engine's terms: minimised, and without offset."""

    plan: Plan
    stop: Stop
    bound: float | None = None
    note: str = ""
    solver: Solver | None = None


def sides(split: Split, rows: Ints) -> tuple[Ints, Ints]:
    """The rows that answer no, and those that answer yes."""
    yes = split.yes[rows]
    return rows[~yes], rows[yes]


def leaves(plan: Plan, rows: Ints) -> Iterator[tuple[Floats, Ints]]:
    """Each leaf's solution with the rows that reach it, "no" before "yes"."""
    if isinstance(plan, SplitNode):
        for child, side in zip((plan.no, plan.yes), sides(plan.split, rows), strict=True):
            yield from leaves(child, side)
    else:
        yield plan, rows


def splits_of(plan: Plan) -> list[Split]:
    if isinstance(plan, SplitNode):
        return [plan.split, *splits_of(plan.no), *splits_of(plan.yes)]
    return []


def readings_of(splits: Sequence[Split]) -> set[str]:
    return {name for split in splits for name in split.feature.readings}


def with_leaves(plan: Plan, new: Iterator[Plan]) -> Plan:
    """The same splits, with these plans or solutions in place of the leaves, in turn."""
    if isinstance(plan, SplitNode):
        no = with_leaves(plan.no, new)
        return SplitNode(plan.split, no, with_leaves(plan.yes, new))
    return next(new)


def without(plan: Plan, split: Split, *, yes: bool) -> Plan:
    """The plan in which all rows give this answer to a split."""
    if not isinstance(plan, SplitNode):
        return plan
    children = [without(child, split, yes=yes) for child in (plan.no, plan.yes)]
    return children[yes] if plan.split is split else SplitNode(plan.split, *children)


def reached_only(plan: Plan, rows: Ints) -> Plan:
    """The plan without the leaves that none of these rows reaches."""
    if not isinstance(plan, SplitNode):
        return plan
    pairs = zip((plan.no, plan.yes), sides(plan.split, rows), strict=True)
    children = [reached_only(child, side) for child, side in pairs if len(side)]
    return SplitNode(plan.split, *children) if len(children) == 2 else children[0]


def question_count(plan: Plan) -> int:
    return len(set(splits_of(plan)))


def simplified(plan: Plan, rows: Ints) -> Plan:
    """The same answers for these rows, without the splits that change none of them."""
    if not isinstance(plan, SplitNode):
        return plan
    no_rows, yes_rows = sides(plan.split, rows)
    if not len(no_rows) or not len(yes_rows):
        return simplified(plan.no if len(no_rows) else plan.yes, rows)
    no, yes = simplified(plan.no, no_rows), simplified(plan.yes, yes_rows)
    if _agree(no, yes, yes_rows):
        return no
    return yes if _agree(no, yes, no_rows) else SplitNode(plan.split, no, yes)


def _agree(one: Plan, other: Plan, rows: Ints) -> bool:
    return all(
        np.array_equal(first, second)
        for first, reached in leaves(one, rows)
        for second, both in leaves(other, reached)
        if len(both)
    )
