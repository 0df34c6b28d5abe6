"""From a search's plan for a card to the card that users see, with its stretches and its tree."""

from dataclasses import replace

import numpy as np

from optrule import Card, Fork, InvalidInput, Node, Stretch, Way
from optrule.model.card import tree_of
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.detours.candidates import vector_of
from optrule_service.engine.search.detours.search import CardPlan
from optrule_service.engine.splits.compare import stretch_for
from optrule_service.engine.util.arrays import Floats


def open_solution(instance: Instance, what: str) -> Floats:
    """The best solution on average, from which detours leave. It must never have been closed."""
    fixed = instance.best_on_average([np.arange(len(instance))])[0]
    if instance.infeasible(fixed[None]).any():
        raise InvalidInput(
            f"{what} must be open in every scenario, and none is; use the shape shared or "
            "per-node, whose questions can ask about closures",
            "options.shape",
        )
    return fixed


def card_for(instance: Instance, plan: CardPlan) -> tuple[Card, list[Stretch], Node]:
    """All ways of a fork run between the same two nodes, so that their totals can be compared."""
    main, forks = plan.main.items, []
    stretches: dict[str, Stretch] = {}
    for fork in plan.forks:
        start, end = min(detour.start for detour, _ in fork), max(detour.end for detour, _ in fork)
        ways = [main[start:end], *(detour.widened(main, start, end).items for detour, _ in fork)]
        margins = [0.0, *(margin for _, margin in fork)]
        own = [entered(stretch_for(instance, items), stretches) for items in ways]
        forks.append(Fork(start, _ways(instance, own, margins)))
    card = Card(plan.main, forks)
    return card, list(stretches.values()), tree_of(card, stretches, instance.problem)


def entered(stretch: Stretch, stretches: dict[str, Stretch]) -> Stretch:
    """Enter a stretch under a name of its own: a round may pass the same edges in two orders."""
    while stretches.setdefault(stretch.name, stretch).items != stretch.items:
        stretch = replace(stretch, name=stretch.name + "b")
    return stretch


def _ways(instance: Instance, stretches: list[Stretch], margins: list[float]) -> list[Way]:
    """Each way, with how often it is taken in training and what it saves then."""
    changes = np.array([vector_of(instance, stretch.items) for stretch in stretches])
    changes -= changes[0]
    read = instance.as_read @ changes.T + margins
    taken = (read <= read.min(axis=1, keepdims=True) + instance.noise[:, None]).argmax(axis=1)
    weights = np.bincount(taken, instance.weights, len(stretches))
    saved = -(instance.costs @ changes.T)[np.arange(len(taken)), taken] * instance.weights
    savings = np.bincount(taken, saved, len(stretches)) / np.where(weights > 0, weights, 1)
    return [
        Way(stretch.name, margin=margin, weight=min(1.0, float(weight)), saving=float(saving) + 0.0)
        for stretch, margin, weight, saving in zip(
            stretches, margins, weights, savings, strict=True
        )
    ]
