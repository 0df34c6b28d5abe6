"""Trees of questions, and how readings find their leaf."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.problems.base import Solution
from optrule.model.questions import AnyQuestion, Category
from optrule.model.scenarios import Scenarios, numeric_column
from optrule.util.checks import check_finite, listed, set_fields


@dataclass(frozen=True)
class Leaf:
    """A solution, and the training scenarios that led to it.

    Attributes:
        solution: What to do.
        weight: Their share of the training weight.
        mean_costs: Each item's mean cost in them, in the order of the problem's `item_ids`.
        saving: How much better than the fixed solution this one is in them, on average.
        feasible_leaves: With uncertain constraints, the leaves whose solutions keep them in these
            scenarios too, by number.
        closures: The edges that were closed in any of these scenarios.
    """

    solution: Solution
    _: KW_ONLY
    weight: float = 0.0
    mean_costs: Sequence[float] = field(default=(), repr=False)
    saving: float = 0.0
    feasible_leaves: Sequence[int] = field(default=(), repr=False)
    closures: Sequence[str] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        for name in ("mean_costs", "feasible_leaves", "closures"):
            set_fields(self, **{name: tuple(getattr(self, name))})
        check_finite(self.saving, "a leaf's saving", "saving")
        if not 0 <= self.weight <= 1:
            raise InvalidInput(f"a leaf's weight must be from 0 to 1, not {self.weight}", "weight")
        if not np.isfinite(self.mean_costs).all():
            raise InvalidInput("a leaf's mean costs must be finite", "mean_costs")


@dataclass(frozen=True)
class Branch:
    """A question, and where each answer leads.

    Attributes:
        question: The question.
        no: Where "no" leads.
        yes: Where "yes" leads.
        empty_is_yes: The answer when the reading is empty, or too little of a sum is known.
    """

    question: AnyQuestion
    no: Node
    yes: Node
    _: KW_ONLY
    empty_is_yes: bool = False


Node = Leaf | Branch


def answer(branch: Branch, readings: Mapping[str, Any]) -> tuple[Any, Any]:
    """Whether to go to `yes`, and whether a reading was empty: for one scenario, or columns."""
    yes, empty = branch.question.ask(readings)
    return yes | (empty & branch.empty_is_yes), empty


def walk(node: Node) -> Iterator[Node]:
    """All nodes, parents first and "no" before "yes"."""
    yield node
    if isinstance(node, Branch):
        yield from walk(node.no)
        yield from walk(node.yes)


def leaves_of(node: Node) -> list[Leaf]:
    return [found for found in walk(node) if isinstance(found, Leaf)]


def questions_of(node: Node) -> list[AnyQuestion]:
    return [found.question for found in walk(node) if isinstance(found, Branch)]


def depth_of(node: Node) -> int:
    return 0 if isinstance(node, Leaf) else 1 + max(depth_of(node.no), depth_of(node.yes))


def categorical_features(node: Node) -> set[str]:
    return {asked.feature for asked in questions_of(node) if isinstance(asked, Category)}


def readings_for(node: Node, scenarios: Scenarios) -> dict[str, NDArray[Any]]:
    """The columns that a tree asks about, as far as they are there, each in the type it needs."""
    categorical = categorical_features(node)
    names = {name for question in questions_of(node) for name in question.features}
    return {
        name: (_text_column if name in categorical else numeric_column)(scenarios, name)
        for name in sorted(names & scenarios.features.keys())
    }


def leaf_numbers(node: Node, scenarios: Scenarios) -> NDArray[np.intp]:
    """The number of the leaf that each scenario reaches."""
    readings = readings_for(node, scenarios)

    def descend(node: Node, here: NDArray[np.bool_]) -> NDArray[np.intp]:
        if isinstance(node, Leaf) or not here.any():
            return np.zeros(len(scenarios), dtype=np.intp)
        if absent := [name for name in node.question.features if name not in readings]:
            raise InvalidInput(f"the rule needs the reading {listed(absent)}", "scenarios")
        yes, _ = answer(node, readings)
        later = len(leaves_of(node.no)) + descend(node.yes, here & yes)
        return np.where(yes, later, descend(node.no, here & ~yes))

    return descend(node, np.ones(len(scenarios), dtype=bool))


def as_category(value: float) -> str:
    """A category that arrived as a number, such as line 5 in a table without line 5A."""
    return "" if value != value else repr(float(value)).removesuffix(".0")


def _text_column(scenarios: Scenarios, name: str) -> NDArray[Any]:
    cells = scenarios.features[name]
    return cells if name in scenarios.text else np.array(list(map(as_category, cells)), object)
