"""From a usual route to its signs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optrule import Options
from optrule.model.legs import Leg
from optrule_service.engine.drive.departures import Departures
from optrule_service.engine.problems.on_network import NetworkInstance
from optrule_service.engine.search.detours.margins import decimals_up_to, folded
from optrule_service.engine.search.dispatch import target_of
from optrule_service.engine.search.signs.candidates import (
    Candidate,
    Company,
    Placed,
    candidates_on,
    placed_on,
)
from optrule_service.engine.search.signs.lists import ListSearch
from optrule_service.engine.search.signs.offers import Offers
from optrule_service.engine.search.signs.values import AsRead, Driven
from optrule_service.engine.search.tuning import Tuning
from optrule_service.engine.util.arrays import Floats
from optrule_service.engine.util.budget import Budget

_SECONDS = (0, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 300, 420, 600, 900, 1200, 1800, 3600)


def search_signs(
    instance: NetworkInstance,
    options: Options,
    size: int,
    legs: Sequence[Leg],
    departures: Departures | None,
    budget: Budget,
    tuning: Tuning,
) -> list[tuple[Candidate, float]]:
    """At most `size` signs with their margins: for these departures, or else the costs as read."""
    budget.report("Choosing the signs")
    candidates = candidates_on(instance, options, legs, tuning.detours_kept) if size else []
    if not candidates:
        return []
    placed = placed_on(instance.problem.network, candidates, enumerate(legs))
    values: AsRead | Driven
    if departures is None:
        values = AsRead(instance, target_of(instance, options, tuning), candidates, tuning)
        offers = [values.offers(own, leg) for own, leg in zip(placed, legs, strict=True) if own]
    else:
        values = Driven(departures.traffic, candidates, tuning)
        offers = _along_the_legs(values, departures, placed)
    in_seconds = departures is not None and departures.traffic.timeline.seconds == 1
    choice = Choice(candidates, placed, offers, margins_for(values, in_seconds))
    return choice.best(options, size, budget, is_driven=departures is not None)


@dataclass(frozen=True)
class Choice:
    """What a list of signs is chosen from.

    Attributes:
        placed: For each way that vehicles drive, the candidates on it.
        offers: For each such way that has any, what they read and save.
        margins: Candidates by the margins that each may have.
    """

    candidates: Sequence[Candidate]
    placed: Sequence[Sequence[Placed]]
    offers: Sequence[Offers]
    margins: Floats

    def best(
        self, options: Options, size: int, budget: Budget, *, is_driven: bool
    ) -> list[tuple[Candidate, float]]:
        if not self.offers:
            return []
        fits = Company(self.candidates, self.placed, options).fits
        search = ListSearch(self.offers, self.margins, fits, options.min_leaf)
        signs = search.greedy(size, budget)
        # On a drive, what an exchange gains in training is chance: held-out blocks show no gain.
        if options.method == "refined" and not is_driven:
            signs = search.exchanged(signs, size, budget)
        return [(self.candidates[number], margin) for number, margin in signs]


def _along_the_legs(
    values: Driven, departures: Departures, placed: Sequence[Sequence[Placed]]
) -> list[Offers]:
    """A vehicle that must wait for a window at the end of a leg gains nothing on that leg."""
    offers = []

    def drive(number: int, clock: Floats) -> Floats:
        leg = departures.legs[number]
        weights = departures.weights * ~departures.waits(number)
        if placed[number] and weights.any():
            offers.append(values.offers(placed[number], leg, clock, weights))
        return departures.traffic.after(leg.edges, clock)

    departures.arrivals(drive)
    return offers


def margins_for(values: AsRead | Driven, on_the_clock: bool) -> Floats:
    """Candidates by the margins that each may have, with its constant folded into them."""
    largest = float((values.read + values.constants[:, None]).max())
    if on_the_clock:
        margins = np.array(_SECONDS, dtype=float) - values.constants[:, None]
        return np.ceil(margins.round(9) / _SECONDS[1]) * _SECONDS[1] + 0.0
    choices = decimals_up_to(largest) if largest > 0 else np.zeros(1)
    return folded(choices, values.constants[:, None])
