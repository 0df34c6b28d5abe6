"""What every kind of problem offers, and the solutions that they have."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.util.checks import check_finite, check_ids, listed, quoted, set_fields
from optrule.util.frozen import FrozenDict

if TYPE_CHECKING:
    from optrule.model.scenarios import Scenarios


@dataclass(frozen=True, repr=False)
class Solution:
    """A complete decision.

    Attributes:
        items: A route's or a round's edges in travel order, the chosen items, or the variables
            that are not 0.
        values: For a linear model, the values of those variables.
        stops: For a round, the nodes of its stops in the order in which it serves them.
        parents: For a hub, whose solution is a tree of ways: for each item, the position of the
            next item towards the place, which is an earlier one; or -1 if it touches the place.
    """

    items: Sequence[str]
    values: Mapping[str, float] = field(default_factory=dict, hash=False)
    stops: Sequence[str] = field(default=(), kw_only=True)
    parents: Sequence[int] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        set_fields(
            self,
            items=tuple(self.items),
            values=FrozenDict(self.values),
            stops=tuple(self.stops),
            parents=tuple(self.parents),
        )

    def __repr__(self) -> str:
        parents = f", parents={self.parents!r}" if self.parents else ""
        shown = f"items={self.items!r}, values={self.values!r}, stops={self.stops!r}"
        return f"Solution({shown}{parents})"


@dataclass(frozen=True, kw_only=True)
class Words:
    """What the parts of a problem are called.

    Attributes:
        noun: A solution, as in "route A".
        verb: What one does with a solution, as in "take route A".
        more: How one cost exceeds another, as in "slower".
        less: The opposite, as in "faster".
        item: A thing that has a cost.
        group: Several items whose costs are added up.
        task: What a rule picks, as in "a route from depot to harbour".
        summary: The problem in a list of rules.
        dead_end: Why there is no solution, when too much is closed.
    """

    noun: str = "plan"
    verb: str = "follow"
    more: str = "higher"
    less: str = "lower"
    item: str = "item"
    group: str = "group"
    task: str
    summary: str
    dead_end: str = "none of the rule's solutions is left"


class Problem(ABC):
    """A set of feasible solutions, made of items that have a cost in each scenario."""

    maximize: bool = False

    @property
    @abstractmethod
    def item_ids(self) -> Sequence[str]:
        """The items' ids, which are the names of their cost columns."""

    @abstractmethod
    def check(self, solution: Solution) -> None:
        """Check that a solution is feasible.

        Args:
            solution: The solution.

        Raises:
            InvalidInput: It is not, and why.
        """

    @property
    def positions(self) -> Mapping[str, int]:
        """Each item's position in `item_ids`."""
        return {item: position for position, item in enumerate(self.item_ids)}

    @property
    def default_costs(self) -> NDArray[np.float64]:
        """For each item in turn, its cost where the scenarios have no column for it, or NaN."""
        return np.full(len(self.item_ids), np.nan)

    def solution_of(self, items: Sequence[str]) -> Solution:
        """Make a solution, in the form in which rules give it. It is not checked.

        Args:
            items: The edges in travel order, or the chosen items.

        Returns:
            The solution.
        """
        return Solution(items)

    @property
    def words(self) -> Words:
        """What its parts are called."""
        task = f"a plan for {'the most gain' if self.maximize else 'the least cost'}"
        return Words(task=task, summary=f"a model of {len(self.item_ids)} variables")

    def cheapest(self, costs: NDArray[np.float64]) -> Solution | None:
        """Solve the problem without a solver, as a rule's fallback does.

        Args:
            costs: For each item in turn its cost, which is infinite if it may not be used. Gains
                count as negative costs.

        Returns:
            The best solution. None if there is none, or if this kind of problem
            needs a solver, which the SDK does not have.

        Raises:
            InvalidInput: The problem cannot have such costs, such as negative ones on a cycle.
        """
        return None

    def limited_to(self, scenarios: Scenarios) -> Self:
        """Leave out the items that have no cost, as after reading with `gaps="drop"` or "fill".

        Args:
            scenarios: The scenarios to train on.

        Returns:
            The problem without the items that have neither a column nor a default cost.

        Raises:
            InvalidInput: What is left makes no problem, such as a graph without the trip's start.
        """
        return self


def check_items(known: Collection[str], solution: Solution) -> None:
    check_ids(solution.items, "item", "items")
    if unknown := [item for item in solution.items if item not in known]:
        raise InvalidInput(f"the problem has no item {listed(unknown)}", "items")


def check_plain_items(known: Collection[str], solution: Solution) -> None:
    """For problems whose items are either used or not."""
    check_items(known, solution)
    if solution.values:
        raise InvalidInput("only a linear model's solutions have values", "values")


def preparation_costs_of(costs: Mapping[str, float], items: Sequence[str]) -> dict[str, float]:
    return {item: costs[item] for item in items if item in costs}


def check_preparation_costs(costs: Mapping[str, float], items: Sequence[str]) -> None:
    place = "preparation_costs"
    if costs and items and (unknown := sorted(costs.keys() - set(items))):
        raise InvalidInput(f"a preparation cost names no item: {listed(unknown)}", place)
    for item, cost in costs.items():
        check_finite(cost, f"the preparation cost of {quoted(item)}", place)
        if cost < 0:
            raise InvalidInput(f"the preparation cost of {quoted(item)} is negative", place)
