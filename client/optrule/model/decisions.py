"""What a rule answers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Literal

from optrule.model.problems.base import Solution
from optrule.model.questions import AnyQuestion
from optrule.util.frozen import changed

if TYPE_CHECKING:
    import pandas as pd

OnMissing = Literal["error", "fallback"]
GeometryForm = Literal["polyline", "polyline6", "geojson"]
#: Where a vehicle is: a node, or a longitude and a latitude.
Position = str | tuple[float, float]


@dataclass(frozen=True)
class Step:
    """A question and its answer.

    Attributes:
        question: The question.
        yes: The answer.
        empty: Whether too little was known, so that the answer is the branch's `empty_is_yes`.
        estimated: The terms of a sum that were empty or absent, and counted as their estimates.
        totals: For a comparison, the totals of its first and its second stretch. A batch leaves
            them out, so they do not count when steps are compared.
    """

    question: AnyQuestion
    yes: bool
    empty: bool = False
    _: KW_ONLY
    estimated: Sequence[str] = ()
    totals: Sequence[float] = field(default=(), compare=False)


@dataclass(frozen=True, kw_only=True)
class Geometry:
    """A route or a round on the map. It follows the roads' own shapes where the network has them.

    Attributes:
        polyline: An encoded polyline as Google and OSRM give it: latitudes first, with five
            decimals, or with six for "polyline6".
        geojson: Or else a GeoJSON LineString.
        length: Its length in metres.
        arrivals: On a round, the expected time from now until each stop that is left, in the unit
            of the costs. It takes in the time at earlier stops. Empty if some cost is unknown.
    """

    polyline: str = ""
    geojson: Mapping[str, object] | None = field(default=None, hash=False)
    length: float = 0.0
    arrivals: Sequence[float] = ()


@dataclass(frozen=True)
class Decision:
    """What to do, and why.

    Attributes:
        solution: What to do.
        steps: The questions that were answered, from the root on.
        rule: The rule's name.
        version: The version that answered.
        leaf: The leaf that the readings led to; None if a missing reading cut the way short, and
            for signs.
        fallback: Whether the answer left the rule. `missing` and `closed` say why. If neither
            does, the vehicle is off the rule's roads.
        missing: The absent readings that the next question needed.
        closed: The closed edges or items that the rule's own answer would have used.
        warnings: Reasons to doubt the answer, such as a reading far outside the range of training.
        readings_age: By a feed, the age in seconds of the oldest of its readings that counted; if
            none did, that of its newest. It does not count when decisions are compared.
        nodes: On request, the nodes that a route or a round passes.
        settled: How many of the solution's edges to drive before asking again; all, if no sign is
            left.
        expected_cost: What the solution should cost, by the readings that were sent and the usual
            costs of the rest; None if some cost is unknown. Like `settled`, it does not count when
            decisions are compared.
        signs: The signs whose detours the solution takes, by their positions in the rule's `signs`.
        at: The node where the solution starts, if the vehicle's position was given.
        geometry: On request, the solution on the map.
    """

    solution: Solution
    _: KW_ONLY
    steps: Sequence[Step] = ()
    rule: str = ""
    version: int = 0
    leaf: int | None = None
    fallback: bool = False
    missing: Sequence[str] = ()
    closed: Sequence[str] = ()
    warnings: Sequence[str] = ()
    readings_age: float | None = field(default=None, compare=False)
    nodes: Sequence[str] = ()
    settled: int = field(default=0, compare=False)
    expected_cost: float | None = field(default=None, compare=False)
    signs: Sequence[int] = ()
    at: str = ""
    geometry: Geometry | None = None

    def _repr_html_(self) -> str:
        from optrule.display.cells import decision_html

        return decision_html(self)


class Decisions(list[Decision]):
    """The answer to a batch: a list with a decision for each row."""

    def to_frame(self) -> pd.DataFrame:
        """Put the decisions in a table.

        Returns:
            A row for each, in order, with the fields of the decision and of its solution, but
            without the steps.
        """
        from optrule.display.frames import decisions_frame

        return decisions_frame(self)

    def _repr_html_(self) -> str:
        from optrule.display.cells import decisions_html

        return decisions_html(self)


def with_costs(
    decisions: Sequence[Decision], indexes: Iterable[int], costs: Iterable[float]
) -> Decisions:
    """For each row of a batch, its decision with its expected cost, which is NaN if unknown."""
    return Decisions(
        changed(decisions[index], expected_cost=cost if cost == cost else None)
        for index, cost in zip(indexes, costs, strict=True)
    )
