"""A rule: a small tree of questions whose leaves are whole solutions, or a route with signs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

from optrule.errors import InvalidInput
from optrule.model.agreement import check_agreement
from optrule.model.card import Card
from optrule.model.decisions import Decision, Decisions, GeometryForm, OnMissing, Position
from optrule.model.feed import Feed, SpeedUnit
from optrule.model.legs import legs_of
from optrule.model.options import MAX_DEPTH
from optrule.model.problems.base import Problem, Solution
from optrule.model.problems.hub import Hub
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.round import Round
from optrule.model.questions import AnyQuestion, Category
from optrule.model.scenarios import Scenarios
from optrule.model.signs import Sign, SignedLeg, Signposts, check_signs, sample_ways
from optrule.model.stretches import Stretch
from optrule.model.training import MeanCosts, Reading, Training
from optrule.model.tree import (
    Leaf,
    Node,
    categorical_features,
    depth_of,
    leaves_of,
    questions_of,
)
from optrule.model.usual_ways import UsualWays
from optrule.util.checks import listed, set_fields
from optrule.util.edge_keys import with_edge_names

if TYPE_CHECKING:
    import pandas as pd

    from optrule.routing import Router

#: Live readings by name: numbers, text, truth values or times. None, NaN and "" are empty.
Readings = Mapping[str, object]


@dataclass(frozen=True, repr=False)
class Rule:
    """A tree of questions with a feasible solution of `problem` in each leaf.

    In a rule with `signs`, the tree is one leaf with the usual route, which is `fixed` too.

    Attributes:
        problem: What is to be decided.
        tree: The questions and solutions.
        fixed: The best single solution on the training data, which the rule is scored against.
        readings: Every reading that it asks for.
        training: The record of its training; None for a rule written by hand.
        name: The name under which it is stored.
        version: Counts from 1 within a name; 0 for a rule that is not stored.
        create_time: When this version was stored.
        feed: How the training data was read, and so how live readings are.
        stretches: The stretches that the questions compare.
        card: For a rule of detours, the list that `tree` spells out.
        mean_costs: For fallbacks on a large network, whose leaves have none of their own.
        persistence: For fallbacks and expected costs, the share of a reading's distance from its
            mean that is left after the lead; all of it if None.
        signs: The signs along the usual route.
        half_life: For expected costs, a reading counts half as much for a road that is reached
            this much later. If None, it counts the same all the way.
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
    feed: Feed | None = None
    stretches: Sequence[Stretch] = ()
    card: Card | None = None
    mean_costs: MeanCosts | None = None
    persistence: float | None = None
    signs: Sequence[Sign] = ()
    half_life: float | None = None

    def __post_init__(self) -> None:
        self._check_questions()
        self._check_solutions()
        check_agreement(self.problem, self.tree, self.stretches, self.card)
        set_fields(self, signs=tuple(self.signs))
        if self.signs or isinstance(self.problem, Hub):
            self._check_signs()
        given = {reading.name: reading for reading in self.readings}
        asked = dict.fromkeys(name for q in questions_in(self) for name in q.features)
        readings = tuple(given.get(name, Reading(name)) for name in asked)
        set_fields(self, readings=readings, stretches=tuple(self.stretches))

    @staticmethod
    def load(path: str | PathLike[str]) -> Rule:
        """Read a rule file, as `save` and `optrule export` write it.

        Args:
            path: The file.

        Returns:
            The rule.

        Raises:
            InvalidInput: The file cannot be read, is no whole rule, or has a newer format.
        """
        from optrule.proto.rule_file import read_rule

        return read_rule(path)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the rule to a JSON file, from which `load` gives an equal rule.

        Args:
            path: The file, which is replaced if it exists.

        Raises:
            InvalidInput: The problem is a `CustomProblem`, whose solver cannot be saved.
            OSError: The file cannot be written.
        """
        from optrule.proto.rule_file import write_rule

        write_rule(self, path)

    def describe(
        self, *, unit: str = "", at: Position | None = None, to: Position | None = None
    ) -> str:
        """Put the rule in plain words, as `print` shows it.

        Args:
            unit: What to print after each cost, such as "s"; by default the rule's own unit.
            at: For a rule with many origins, the one whose way and signs are wanted.
            to: The same for a rule with many destinations.

        Returns:
            The text.
        """
        from optrule.routing.positions import end_of
        from optrule.wording.outline import Outline
        from optrule.wording.text import in_words

        return in_words(Outline(self, unit, end_of(self, at, to)))

    def __str__(self) -> str:
        return self.describe()

    def _repr_html_(self) -> str:
        from optrule.display.cells import rule_html

        return rule_html(self)

    def __repr__(self) -> str:
        if self.signs:
            return f"<Rule {self.name}@{self.version}: {self.depth} sign{'s' * (self.depth > 1)}>"
        return f"<Rule {self.name}@{self.version}: depth {self.depth}, {len(self.leaves)} leaves>"

    @property
    def depth(self) -> int:
        """The most questions on the way to a solution, or the number of signs."""
        return len(self.signs) or depth_of(self.tree)

    @property
    def leaves(self) -> Sequence[Leaf]:
        """The leaves by number: "no" comes before "yes"."""
        return leaves_of(self.tree)

    @property
    def lead(self) -> float:
        """The seconds from the readings to the drive that it was trained for."""
        return self.training.scores.lead if self.training else 0.0

    @property
    def unit(self) -> str:
        """The unit of its costs, or "" if that is not known."""
        stated = self.training.options.unit if self.training else ""
        feed = self.feed or Feed()
        return stated or feed.unit or ("s" if feed.speed_unit or is_driven(self) else "")

    def route(
        self,
        readings: Readings,
        *,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: SpeedUnit | None = None,
        nodes: bool = False,
        at: Position | None = None,
        stops_done: int = 0,
        came_by: str | None = None,
        to: Position | None = None,
        geometry: GeometryForm | None = None,
    ) -> Decision:
        """Decide what to do: the server's answer, found in this process.

        Args:
            readings: Live readings by name. Only those on the way to the answer are needed.
            on_missing: What to do if one of those is absent.
            closed: Edges or items that the answer must not use.
            speed_unit: Says that the edges' readings are speeds, for a rule trained on speeds.
            nodes: Whether the decision is to list its nodes.
            at: Where the vehicle is: a node, or a longitude and a latitude. The answer leads from
                there to the end. By default it is at the start, or at the last stop that is done.
            stops_done: On a round, how many of its stops are done.
            came_by: The edge by which the vehicle came to `at`, so that it makes no banned turn.
            to: For a rule from a place to many destinations, the one to drive to.
            geometry: The form in which a decision is to have its line on the map, with its length
                and the expected arrival at each stop.

        Returns:
            The solution, and the questions that led to it.

        Raises:
            InvalidInput: A reading is absent or is of the wrong kind, `closed` names no item, or
                the position is unknown.
            FailedPrecondition: The rule's own answer cannot be used, and there is no fallback.
        """
        how: dict[str, Any] = {"on_missing": on_missing, "closed": closed, "nodes": nodes}
        how |= {"speed_unit": speed_unit, "at": at, "stops_done": stops_done, "came_by": came_by}
        return self._router.route(with_edge_names(readings), to=to, geometry=geometry, **how)

    def route_batch(
        self,
        scenarios: Scenarios | pd.DataFrame,
        *,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: SpeedUnit | None = None,
        nodes: bool = False,
        at: Position | Sequence[Position] | None = None,
        stops_done: int | Sequence[int] = 0,
        came_by: str | Sequence[str] | None = None,
        to: Position | Sequence[Position] | None = None,
        geometry: GeometryForm | None = None,
    ) -> Decisions:
        """Decide what to do in each of many scenarios, in this process.

        Args:
            scenarios: The readings, one scenario a row.
            on_missing: What to do if a column that a question needs is absent.
            closed: Edges or items that no answer may use.
            speed_unit: Says that the edges' readings are speeds, for a rule trained on speeds.
            nodes: Whether each decision is to list its nodes.
            at: Where the vehicle is, as for `route`: one position for all rows, or one for each.
            stops_done: On a round, how many stops are done: one number, or one for each row.
            came_by: The edge by which the vehicle came: one, or one for each row.
            to: The destination, as for `route`: one for all rows, or one for each.
            geometry: The form in which each decision is to have its line on the map.

        Returns:
            A decision for each row.

        Raises:
            InvalidInput: As for `route`. The error names the row.
            FailedPrecondition: As for `route`.
        """
        how: dict[str, Any] = {"on_missing": on_missing, "closed": closed, "nodes": nodes}
        how |= {"speed_unit": speed_unit, "at": at, "stops_done": stops_done, "came_by": came_by}
        return self._router.route_batch(scenarios, to=to, geometry=geometry, **how)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    @cached_property
    def _router(self) -> Router:
        from optrule.routing import Router

        return Router(self)

    @cached_property
    def _signposts(self) -> Signposts:
        assert isinstance(self.problem, OnNetwork)
        return Signposts(self.problem, self.signs, self.stretches)

    @cached_property
    def _ways(self) -> UsualWays:
        assert isinstance(self.problem, Hub)
        return UsualWays(self.problem, self.leaves[0].solution)

    def _check_signs(self) -> None:
        if not isinstance(self.problem, OnNetwork):
            raise InvalidInput("only a rule for a route or a round can have signs", "signs")
        if not isinstance(self.tree, Leaf) or self.fixed not in (None, self.tree.solution):
            message = "the tree of a rule with signs must be one leaf, with the fixed solution"
            raise InvalidInput(message, "tree")
        if isinstance(self.problem, Round) and not self.problem.keep_order:
            raise InvalidInput("signs on a round need its order of stops to be kept", "signs")
        if self.card is not None:
            raise InvalidInput("a rule cannot have both a card and signs", "card")
        set_fields(self, fixed=self.tree.solution, tree=Leaf(self.tree.solution))
        check_signs(self.problem.network, signed_legs(self), len(self.signs))

    def _check_questions(self) -> None:
        if (depth := depth_of(self.tree)) > MAX_DEPTH:
            raise InvalidInput(f"the tree is {depth} deep; the limit is {MAX_DEPTH}", "tree")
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
        if self.mean_costs and max(self.mean_costs.positions, default=0) >= item_count:
            raise InvalidInput("a mean cost is for no item of the problem", "mean_costs")
        if self.persistence is not None and not 0 <= self.persistence <= 1:
            raise InvalidInput("the persistence must be from 0 to 1", "persistence")
        if self.half_life is not None and not 0 < self.half_life < math.inf:
            raise InvalidInput("the half-life must be a positive number", "half_life")
        if self.fixed is not None and self.fixed != self.leaves[0].solution:
            self._check_feasible(self.fixed, "the fixed solution", "fixed")

    def _check_feasible(self, solution: Solution, what: str, place: str) -> None:
        try:
            self.problem.check(solution)
        except InvalidInput as error:
            raise InvalidInput(f"{what} is infeasible: {error}", place) from None


def questions_in(rule: Rule) -> Sequence[AnyQuestion]:
    """The questions of a rule's tree, or of its signs."""
    return rule._signposts.questions if rule.signs else questions_of(rule.tree)


def signed_legs(rule: Rule) -> list[SignedLeg]:
    """The legs of the usual route, each with its signs. For a hub, one way past each sign."""
    assert isinstance(rule.problem, OnNetwork)
    if isinstance(rule.problem, Hub):
        return list(sample_ways(rule._ways, rule._signposts)) if rule.signs else []
    legs = legs_of(rule.problem, rule.leaves[0].solution)
    return [rule._signposts.on(leg, number) for number, leg in enumerate(legs)]


def usual_ways(rule: Rule) -> UsualWays:
    """The ways of a rule for a hub."""
    return rule._ways


def signposts_of(rule: Rule) -> Signposts:
    return rule._signposts


def is_signposted(rule: Rule) -> bool:
    """Whether it is a rule of signs. Training may have found none that pays."""
    shape = rule.training.options.shape if rule.training else ""
    return bool(rule.signs) or shape == "signs" or isinstance(rule.problem, Hub)


def is_driven(rule: Rule) -> bool:
    """Whether it was trained for the drive."""
    return rule.training is not None and rule.training.scores.driven
