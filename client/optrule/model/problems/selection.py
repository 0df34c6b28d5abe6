"""Choosing p of n items."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.problems.base import (
    Problem,
    Solution,
    Words,
    check_plain_items,
    check_preparation_costs,
    preparation_costs_of,
)
from optrule.model.scenarios import Scenarios
from optrule.util.checks import check_ids, check_whole, set_fields
from optrule.util.frozen import FrozenDict


@dataclass(frozen=True)
class Selection(Problem):
    """The cheapest `count` of the `items`.

    Attributes:
        count: How many items to choose.
        items: Their ids. Without them, training takes the numeric columns that are not declared to
            be meta data.
        preparation_costs: By item, a cost that is paid once if any leaf of the rule uses the item.
        maximize: Whether to choose the largest values instead.
    """

    count: int
    items: Sequence[str] = ()
    _: KW_ONLY
    preparation_costs: Mapping[str, float] = field(default_factory=dict, hash=False)
    maximize: bool = False

    def __post_init__(self) -> None:
        set_fields(
            self, items=tuple(self.items), preparation_costs=FrozenDict(self.preparation_costs)
        )
        check_whole(self.count, "count", 1)
        check_ids(self.items, "item", "items")
        check_preparation_costs(self.preparation_costs, self.items)
        if self.items and self.count > len(self.items):
            raise InvalidInput(f"cannot choose {self.count} of {len(self.items)} items", "count")

    @property
    def item_ids(self) -> Sequence[str]:
        return self.items

    def limited_to(self, scenarios: Scenarios) -> Self:
        items = [item for item in self.items if item in scenarios.features]
        if not items:
            return self
        costs = preparation_costs_of(self.preparation_costs, items)
        return replace(self, items=items, preparation_costs=costs)

    def check(self, solution: Solution) -> None:
        check_plain_items(set(self.items), solution)
        if len(solution.items) != self.count:
            raise InvalidInput(
                f"the solution has {len(solution.items)} items, not {self.count}", "items"
            )

    @property
    def words(self) -> Words:
        summary = f"{self.count} of {len(self.items)} items"
        return Words(
            noun="set",
            verb="choose",
            more="higher" if self.maximize else "dearer",
            less="lower" if self.maximize else "cheaper",
            task=f"a set of {summary}",
            summary=summary,
            dead_end=f"fewer than {self.count} items are left",
        )

    def cheapest(self, costs: NDArray[np.float64]) -> Solution | None:
        chosen = np.argsort(costs, kind="stable")[: self.count]
        return (
            None
            if costs[chosen[-1]] == np.inf
            else Solution([self.items[at] for at in sorted(chosen)])
        )

    def solution_of(self, items: Sequence[str]) -> Solution:
        chosen = set(items)
        return Solution([item for item in self.items if item in chosen])
