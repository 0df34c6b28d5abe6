"""A rule: a small tree of questions whose leaves are whole solutions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

from optrule.errors import InvalidInput
from optrule.model.decisions import Decision, OnMissing
from optrule.model.options import MAX_DEPTH, Options
from optrule.model.problems.base import Problem, Solution
from optrule.model.questions import Category
from optrule.model.results import Estimate, Evaluation, Search
from optrule.model.tree import Leaf, Node, categorical_features, depth_of, leaves_of, questions_of
from optrule.util.checks import listed, set_fields

if TYPE_CHECKING:
    from optrule.routing import Router


@dataclass(frozen=True)
class Reading:
    """A reading that a rule asks for, with the range or the categories that training saw."""

    name: str
    _: KW_ONLY
    low: float | None = None
    median: float | None = None
    high: float | None = None
    categories: Sequence[str] = ()

    def __post_init__(self) -> None:
        set_fields(self, categories=tuple(self.categories))


@dataclass(frozen=True, kw_only=True)
class Training:
    """How a rule was trained. `scores` are on the training data; `estimate` is held out."""

    options: Options
    fingerprint: str
    scores: Evaluation
    search: Search
    estimate: Estimate | None = None


@dataclass(frozen=True, repr=False)
class Rule:
    """A tree of questions with a feasible solution of `problem` in each leaf.

    Attributes:
        fixed: The best single solution on the training data, which the rule is scored against.
        readings: Every reading that the tree asks for.
        training: The record of its training; None for a rule written by hand.
        version: Counts from 1 within a name; 0 for a rule that is not stored.
    """

    problem: Problem
    tree: Node
    _: KW_ONLY
    fixed: Solution | None = None
    readings: Sequence[Reading] = ()
    training: Training | None = None
    name: str = ""
    version: int = 0
    create_time: datetime | None = None

    def __post_init__(self) -> None:
        self._check_questions()
        self._check_solutions()
        given = {reading.name: reading for reading in self.readings}
        asked = dict.fromkeys(name for q in questions_of(self.tree) for name in q.features)
        set_fields(self, readings=tuple(given.get(name, Reading(name)) for name in asked))

    @staticmethod
    def load(path: str | PathLike[str]) -> Rule:
        """Read a rule file, as `save` and `optrule export` write it."""
        from optrule.proto.rule_file import read_rule

        return read_rule(path)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the rule to a JSON file, from which `load` gives an equal rule."""
        from optrule.proto.rule_file import write_rule

        write_rule(self, path)

    def describe(self, *, unit: str = "") -> str:
        """The rule in plain words, as `print` shows it. `unit`, such as "s", follows each cost."""
        from optrule.wording.outline import Outline
        from optrule.wording.text import in_words

        return in_words(Outline(self, unit))

    def __str__(self) -> str:
        return self.describe()

    def __repr__(self) -> str:
        return f"<Rule {self.name}@{self.version}: depth {self.depth}, {len(self.leaves)} leaves>"

    @property
    def depth(self) -> int:
        """The most questions on the way to a solution."""
        return depth_of(self.tree)

    @property
    def leaves(self) -> Sequence[Leaf]:
        """The leaves by number: "no" comes before "yes"."""
        return leaves_of(self.tree)

    def route(
        self,
        readings: Mapping[str, Any],
        *,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
    ) -> Decision:
        """What to do on these readings: the server's answer, found in this process."""
        return self._router.route(readings, on_missing=on_missing, closed=closed)

    def route_batch(
        self, scenarios: Any, *, on_missing: OnMissing = "error", closed: Iterable[str] = ()
    ) -> Sequence[Decision]:
        """A decision for each row of `Scenarios` or of a pandas frame, found in this process."""
        return self._router.route_batch(scenarios, on_missing=on_missing, closed=closed)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_router"}

    @cached_property
    def _router(self) -> Router:
        from optrule.routing import Router

        return Router(self)

    def _check_questions(self) -> None:
        if self.depth > MAX_DEPTH:
            raise InvalidInput(f"the tree is {self.depth} deep; the limit is {MAX_DEPTH}", "tree")
        numeric = [q for q in questions_of(self.tree) if not isinstance(q, Category)]
        if both := categorical_features(self.tree) & {name for q in numeric for name in q.features}:
            raise InvalidInput(
                f"the tree asks for {listed(sorted(both))} as a number and as a category", "tree"
            )

    def _check_solutions(self) -> None:
        item_count = len(self.problem.item_ids)
        for number, leaf in enumerate(self.leaves):
            self._check_feasible(leaf.solution, f"leaf {number}", "tree")
            if len(leaf.mean_costs) not in (0, item_count):
                raise InvalidInput(
                    f"leaf {number} has {len(leaf.mean_costs)} mean costs for {item_count} items",
                    "tree",
                )
        if self.fixed is not None:
            self._check_feasible(self.fixed, "the fixed solution", "fixed")

    def _check_feasible(self, solution: Solution, what: str, place: str) -> None:
        try:
            self.problem.check(solution)
        except InvalidInput as error:
            raise InvalidInput(f"{what} is infeasible: {error}", place) from None
