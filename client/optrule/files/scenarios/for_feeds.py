"""Reading files that are to be pushed to a feed. These need not have a cost for every edge."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from optrule.errors import InvalidInput
from optrule.files.scenarios.columns import CLOSED
from optrule.files.scenarios.request import Request
from optrule.model.feed import Feed
from optrule.model.feeds import FeedSummary
from optrule.model.problems.network import Network
from optrule.model.problems.shortest_path import ShortestPath


@dataclass(frozen=True, kw_only=True)
class FeedRequest(Request):
    """A request whose problem, if it has one, only stands for a network.

    Attributes:
        feed: The feed as it stands, unless it is new.
        unit: The feed's unit of time, if it has one.
    """

    feed: FeedSummary | None = None
    unit: str = ""

    @property
    def trained_on(self) -> Feed:
        """A feed remembers how its files were read, as a rule does."""
        return self.feed.format if self.feed else Feed()

    @property
    def knows_speeds(self) -> bool:
        return bool(self.trained_on.speed_unit)

    @property
    def cost_unit(self) -> str:
        return self.unit or super().cost_unit

    @cached_property
    def default_costs(self) -> Mapping[str, float]:
        """With NaN for the edges that have none, so that the reader misses no edge."""
        edges = self.network or ()
        return {at.id: math.nan if at.default_cost is None else at.default_cost for at in edges}

    @cached_property
    def readings(self) -> frozenset[str]:
        """A long table that marks closures gets these columns, so that it can open the edges."""
        return frozenset(CLOSED + edge for edge in (self.feed.closed if self.feed else ()))


def any_trip(network: Network) -> ShortestPath:
    """The readers take a network as part of a problem, and a feed has no problem of its own."""
    for edge in network:
        if edge.source != edge.target:
            return ShortestPath(network, edge.source, edge.target)
    raise InvalidInput("a feed's network needs an edge between two nodes", "network")
