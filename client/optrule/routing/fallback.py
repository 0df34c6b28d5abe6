"""The best solution for what is known, when the rule's own answer cannot be had or used."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from optrule.errors import FailedPrecondition, InvalidInput
from optrule.model.legs import Leg, leg_along
from optrule.model.problems.base import Solution
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.roads import cheapest_leg
from optrule.model.problems.searching import Run
from optrule.model.rule import Rule
from optrule.routing.plans import Plan
from optrule.routing.usual import usual_costs
from optrule.util.checks import listed, quoted

Costs = NDArray[np.float64]


class Fallback:
    """Solves a rule's problem on live costs, and on training means where there are none."""

    def __init__(self, rule: Rule, run_large: Run) -> None:
        self._run_large = run_large
        self._rule, self._problem, self._leaves = rule, rule.problem, rule.leaves
        # With preparation costs, a solution outside the rule may use what nobody has prepared.
        self._prepared = bool(getattr(rule.problem, "preparation_costs", None))

    def solve(
        self,
        reachable: Sequence[int],
        live: Mapping[str, float],
        closed: Collection[str],
        known_open: Collection[str],
    ) -> Solution:
        """A solution that uses nothing closed, and suits all the leaves that are still reachable.

        Args:
            reachable: The numbers of the leaves that agree with the readings at hand.
            live: The costs that were read, by item.
            closed: The items that are closed.
            known_open: The edges that were read to be open, whatever training saw.
        """
        costs = self._expected_costs(reachable, live)
        complete = not np.isnan(costs).any()
        # These edges were sometimes closed in training. A missing reading kept the rule from asking
        # whether they are closed now.
        doubtful = {edge for leaf in reachable for edge in self._leaves[leaf].closures}
        avoided = {*closed, *(doubtful - set(known_open) if len(reachable) > 1 else ())}
        solution = (
            (self._afresh(costs, avoided) if complete and not self._prepared else None)
            or self._of_a_leaf(reachable, costs if complete else None, set(closed))
            or self._afresh(_completed(costs), avoided)
        )
        if solution is None:
            raise self._dead_end(reachable, closed)
        return solution

    def mended(
        self,
        plan: Plan,
        reachable: Sequence[int],
        live: Mapping[str, float],
        closed: Collection[str],
    ) -> list[Leg]:
        """The plan's legs, with a new way for each that is unknown or uses something closed."""
        costs = _completed(self._expected_costs(reachable, live))
        if negative := [item for item, cost in live.items() if cost < 0]:
            raise InvalidInput(f"the cost of {listed(negative)} is negative", "readings")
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
        edges = cheapest_leg(network, leg.states[0], ends, costs, self._run_large)
        if edges is None:
            cause = f"no open route leads from {quoted(leg.nodes[0])} to {quoted(leg.nodes[-1])}"
            if closed:
                raise FailedPrecondition(f"{cause} with {listed(sorted(closed))} closed", "closed")
            raise FailedPrecondition(cause, "at")
        return leg_along(network, leg.nodes[0], edges, leg.states[0])

    def _expected_costs(self, reachable: Sequence[int], live: Mapping[str, float]) -> Costs:
        """For each item; NaN where nothing is known. Gains count as negative costs."""
        costs = self._mean_costs(reachable)
        at = [self._problem.positions[item] for item in live] if live else []
        read, persistence = np.array(list(live.values())), self._rule.persistence
        if persistence is not None:
            read = (
                np.where(np.isfinite(costs[at]), costs[at], read) * (1 - persistence)
                + persistence * read
            )
        costs[at] = read
        return -costs if self._problem.maximize else costs

    def _mean_costs(self, reachable: Sequence[int]) -> Costs:
        costs = usual_costs(self._rule, reachable)
        # A trained rule has a mean for every edge that its solutions could have used.
        return costs if self._rule.mean_costs is None else np.fmin(costs, np.inf)

    def _of_a_leaf(
        self, reachable: Sequence[int], costs: Costs | None, closed: set[str]
    ) -> Solution | None:
        """The best open solution of the reachable leaves or, failing that, of the others."""
        heaviest_first = sorted(reachable, key=lambda number: -self._leaves[number].weight)
        for numbers in (heaviest_first, range(len(self._leaves))):
            solutions = [self._leaves[n].solution for n in numbers if self._suits(n, reachable)]
            if solutions := [found for found in solutions if closed.isdisjoint(found.items)]:
                if costs is None:
                    return solutions[0]
                return min(solutions, key=lambda found: self._cost(found, costs))
        fixed, training = self._rule.fixed, self._rule.training
        always_feasible = training and not training.scores.fixed.infeasible_share
        needed = any(self._leaves[number].feasible_leaves for number in reachable)
        if fixed and always_feasible and needed and closed.isdisjoint(fixed.items):
            return None if self._prepared else fixed
        return None

    def _suits(self, number: int, reachable: Sequence[int]) -> bool:
        """Whether a leaf's solution kept the uncertain constraints in all the reachable leaves."""
        lists = (self._leaves[leaf].feasible_leaves for leaf in reachable)
        return all(number in feasible for feasible in lists if feasible)

    def _cost(self, solution: Solution, costs: Costs) -> float:
        at = self._problem.positions
        return sum(costs[at[item]] * solution.values.get(item, 1.0) for item in solution.items)

    def _afresh(self, costs: Costs, closed: Collection[str]) -> Solution | None:
        costs, at = costs.copy(), self._problem.positions
        costs[[at[item] for item in closed]] = np.inf
        if isinstance(self._problem, OnNetwork):
            return self._problem.cheapest(costs, self._run_large)
        return self._problem.cheapest(costs)

    def _dead_end(self, reachable: Sequence[int], closed: Collection[str]) -> FailedPrecondition:
        if closed:
            cause = f"{self._problem.words.dead_end} with {listed(sorted(closed))} closed"
            return FailedPrecondition(cause, "closed")
        return FailedPrecondition(
            f"there is no fallback: no {self._problem.words.noun} is known that keeps the "
            f"uncertain constraints in all {len(reachable)} leaves that these readings may lead "
            "to; give the missing readings",
            "readings",
        )


def _completed(costs: Costs) -> Costs:
    """A rule written by hand has no mean costs: its items are taken to be alike."""
    known = costs[~np.isnan(costs)]
    return np.where(np.isnan(costs), (known / len(known)).sum() if len(known) else 1.0, costs)
