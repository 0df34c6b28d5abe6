"""What a rule keeps of its training: the record, and what it saw of the readings and costs."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.feeds import FeedSpan
from optrule.model.options import Options
from optrule.model.results import Estimate, Evaluation, Search
from optrule.util.checks import set_fields


@dataclass(frozen=True)
class Reading:
    """A reading that a rule asks for, and what training saw of it.

    Attributes:
        name: The name of its column.
        low: For a number, the least value.
        median: For a number, the median.
        high: For a number, the greatest value.
        categories: For a category, the values.
    """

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
    """How a rule was trained.

    Attributes:
        options: The options that were asked for.
        fingerprint: That of the scenarios.
        scores: Scores on the training data, which flatter the rule.
        search: How the search ended.
        estimate: The gap closed on held-out data, if the options asked for it.
        periods: The times that the scenarios cover: the first and the last timestamp of each
            period in turn, as local seconds since 1970. They only serve to warn of scores on
            training rows, so they do not count when rules are compared.
        feed: If the scenarios came from a feed, the span that they cover.
    """

    options: Options
    fingerprint: str
    scores: Evaluation
    search: Search
    estimate: Estimate | None = None
    periods: Sequence[int] = field(default=(), compare=False)
    feed: FeedSpan | None = None


@dataclass(frozen=True, repr=False)
class MeanCosts:
    """The mean training costs of the items that have readings, kept in little memory.

    Attributes:
        positions: The items, by their positions in the problem's `item_ids`.
        costs: Their mean costs, in single precision.
    """

    positions: Sequence[int] = field(hash=False)
    costs: Sequence[float] = field(hash=False)

    def __post_init__(self) -> None:
        set_fields(self, positions=array("I", self.positions), costs=array("f", self.costs))
        if len(self.positions) != len(self.costs) or not math.isfinite(sum(self.costs)):
            raise InvalidInput("each position needs one finite mean cost", "costs")

    def over(self, defaults: NDArray[np.float64]) -> NDArray[np.float64]:
        """Give every item a cost.

        Args:
            defaults: The problem's `default_costs`.

        Returns:
            A copy of them, with the means in their places.
        """
        costs = defaults.copy()
        costs[np.asarray(self.positions, dtype=int)] = self.costs
        return costs
