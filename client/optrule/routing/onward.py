"""Fallbacks that keep the order of the stops, and may start on the way."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from optrule.errors import FailedPrecondition
from optrule.model.legs import Leg, leg_along
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.roads import cheapest_leg
from optrule.routing.fallback import Fallback, _completed
from optrule.routing.plans import Plan
from optrule.util.checks import listed, quoted


class Onward(Fallback):
    def mended(
        self,
        plan: Plan,
        reachable: Sequence[int],
        live: Mapping[str, float],
        closed: Collection[str],
    ) -> list[Leg]:
        """The plan's legs, with a new way for each that is unknown or uses something closed."""
        costs = _completed(self._expected_costs(reachable, live))
        costs[[self._problem.positions[item] for item in closed]] = np.inf
        return [
            self._leg(leg, costs, closed, is_last=at == len(plan.legs) - 1)
            if at in plan.unknown or not set(leg.edges).isdisjoint(closed)
            else leg
            for at, leg in enumerate(plan.legs)
        ]

    def _leg(
        self, leg: Leg, costs: NDArray[np.float64], closed: Collection[str], *, is_last: bool
    ) -> Leg:
        """Before a stop it must end in the same state, so that the next leg stays legal."""
        assert isinstance(self._problem, OnNetwork)
        network = self._problem.network
        ends = network.arcs.states_at(leg.nodes[-1]).tolist() if is_last else leg.states[-1:]
        edges = cheapest_leg(network, leg.states[0], ends, costs)
        if edges is None:
            cause = f"no open route leads from {quoted(leg.nodes[0])} to {quoted(leg.nodes[-1])}"
            if closed:
                raise FailedPrecondition(f"{cause} with {listed(sorted(closed))} closed", "closed")
            raise FailedPrecondition(cause, "at")
        return leg_along(network, leg.nodes[0], edges, leg.states[0])
