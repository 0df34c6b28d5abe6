"""Many vehicles that follow one rule at once: on a drive, or with the costs as they are read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from optrule import InvalidInput, Rule, Scenarios, Solution
from optrule.model.legs import joined_up, legs_of
from optrule.model.problems.network import OnNetwork
from optrule.model.questions import weighted_sum
from optrule.model.rule import questions_in, signed_legs, signposts_of
from optrule.model.scenarios import numeric_column
from optrule.model.signs import SignedLeg
from optrule.model.tree import leaf_numbers
from optrule.util.checks import listed
from optrule_service.engine.drive.departures import Departures
from optrule_service.engine.drive.pooled import Pooled
from optrule_service.engine.util.arrays import Floats, Ints, Mask, distinct_rows


@dataclass(frozen=True)
class Followed:
    """What a rule tells each vehicle.

    Attributes:
        solutions: A tree's leaves, or the distinct ways that signs lead along.
        reached: For each vehicle, the position of its own among them.
        taken: Signs by vehicles: whether it takes the sign's detour.
    """

    solutions: Sequence[Solution]
    reached: Ints
    taken: Mask


def as_read(rule: Rule, scenarios: Scenarios, rows: Ints) -> Followed:
    """One vehicle for each of these rows, which reads that row wherever it is."""
    taken = np.zeros((len(rule.signs), len(rows)), dtype=bool)
    if not rule.signs:
        leaves = [leaf.solution for leaf in rule.leaves]
        return Followed(leaves, leaf_numbers(rule.tree, scenarios)[rows], taken)
    excess = excess_of(rule, scenarios)
    legs = signed_legs(rule)
    for leg in legs:
        # No time passes, so a vehicle's clock may as well be the number of its row.
        follow(
            leg,
            excess,
            rows.astype(float),
            lambda _, same: same,
            lambda row: row.astype(int),
            taken,
        )
    return _by_ways(legs, taken)


def driven(rule: Rule, scenarios: Scenarios, departures: Departures) -> tuple[Followed, Floats]:
    """What each departure is told, and its `arrivals`. A tree is asked once, at departure."""
    traffic = departures.traffic
    if isinstance(departures, Pooled):
        return _pooled(rule, excess_of(rule, scenarios), departures)
    if rule.signs:
        return by_signs(signed_legs(rule), excess_of(rule, scenarios), departures)
    rows = traffic.timeline.rows[traffic.timeline.seen(departures.starts)]
    followed = as_read(rule, scenarios, rows)
    return followed, _arrivals_of(followed, traffic.problem, departures)


def by_signs(
    legs: Sequence[SignedLeg], excess: Floats, departures: Departures
) -> tuple[Followed, Floats]:
    traffic = departures.traffic

    def seen(clock: Floats) -> Ints:
        return traffic.timeline.rows[traffic.timeline.seen(clock)]

    taken = np.zeros((len(excess), len(departures)), dtype=bool)
    arrivals = departures.arrivals(
        lambda leg, clock: follow(legs[leg], excess, clock, traffic.after, seen, taken)
    )
    return _by_ways(legs, taken), arrivals


def _pooled(rule: Rule, excess: Floats, pooled: Pooled) -> tuple[Followed, Floats]:
    solutions: list[Solution] = []
    reached = []
    taken = []
    arrivals = []
    for part in pooled.parts.values():
        followed, own = by_signs([signposts_of(rule).on(part.legs[0])], excess, part)
        reached.append(followed.reached + len(solutions))
        solutions += followed.solutions
        taken.append(followed.taken)
        arrivals.append(own)
    return Followed(solutions, pooled.joined(reached), pooled.joined(taken)), pooled.joined(
        arrivals
    )


def excess_of(rule: Rule, scenarios: Scenarios) -> Floats:
    """Signs by scenarios: by how much each passes its margin, added up as the router does."""
    names = [reading.name for reading in rule.readings]
    if absent := [name for name in names if name not in scenarios.features]:
        raise InvalidInput(f"the rule needs the reading {listed(absent)}", "scenarios")
    columns = {name: numeric_column(scenarios, name) for name in names}
    excess = [weighted_sum(q.terms, columns) - q.threshold for q in questions_in(rule)]  # type: ignore[union-attr]
    # A sign of which too little is known does not hold.
    return np.nan_to_num(np.reshape(excess, (len(excess), len(scenarios))), nan=0.0)


def follow(
    leg: SignedLeg,
    excess: Floats,
    starts: Floats,
    after: Callable[[Sequence[str], Floats], Floats],
    seen: Callable[[Floats], Ints],
    taken: Mask,
) -> Floats:
    """When vehicles that follow a leg's signs end it. It marks in `taken` whose detours they take.

    Args:
        after: When vehicles that enter some edges at given times leave them.
        seen: The scenarios that vehicles read at given times.
    """
    clock = starts.copy()
    position = np.zeros(len(clock), dtype=int)
    for junction, posts in [*leg.junctions, (len(leg.usual.edges), [])]:
        for start in np.unique(position[position < junction]).tolist():
            who = position == start
            clock[who] = after(leg.usual.edges[start:junction], clock[who])
            position[who] = junction
        here = np.flatnonzero(position == junction)
        rows = seen(clock[here])
        leads = [np.zeros(len(here)), *(excess[post.number, rows] for post in posts)]
        winners = np.argmax(leads, axis=0)
        for place, post in enumerate(posts, start=1):
            who = here[winners == place]
            clock[who] = after(post.detour.edges, clock[who])
            position[who] = post.end
            taken[post.number, who] = True
    return clock


def _by_ways(legs: Sequence[SignedLeg], taken: Mask) -> Followed:
    if not taken.shape[1]:
        return Followed((), np.empty(0, dtype=int), taken)
    # The further column of zeros stands for the signs if there are none.
    patterns, reached = distinct_rows(np.column_stack([taken.T, np.zeros(taken.shape[1])]))
    solutions = [
        joined_up([leg.driven(post for post in leg.posts if pattern[post.number]) for leg in legs])
        for pattern in patterns
    ]
    return Followed(solutions, reached, taken)


def _arrivals_of(followed: Followed, problem: OnNetwork, departures: Departures) -> Floats:
    arrivals = np.empty(departures.fixed_arrivals.shape)
    for number in np.unique(followed.reached).tolist():
        who = followed.reached == number
        arrivals[:, who] = departures.along(legs_of(problem, followed.solutions[number]), who)
    return arrivals
