"""Which features bear on the choice between good solutions.

Among hundreds of readings, some far-off one always happens to mark the few jams in the training
days. It will not mark next week's. The cost of an item that the solutions differ in always does.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.tuning import Tuning
from optrule_service.engine.splits.feature import Feature
from optrule_service.engine.util.arrays import Floats, Mask


def relevance(instance: Instance, pool: Floats) -> Floats:
    """For each item, how much its cost sways the choice within the pool; 0 if all agree on it."""
    regrets = instance.regrets(pool)
    shares = instance.weights @ np.eye(len(pool))[regrets.argmin(axis=1)]
    disputed = np.flatnonzero(np.ptp(pool, axis=0))
    found = np.zeros(len(instance.items))
    found[disputed] = _spread(pool[:, disputed], shares) * _spread(
        instance.costs[:, disputed], instance.weights
    )
    return found


def is_direct(instance: Instance, features: Sequence[Feature], relevant: Floats) -> Mask:
    """The features that read the cost of an item with any relevance."""
    direct = {name for place, name in instance.readings.items() if relevant[place]}
    return np.array([not direct.isdisjoint(feature.readings) for feature in features])


def penalties(
    instance: Instance, features: Sequence[Feature], relevant: Floats, tuning: Tuning
) -> Floats:
    """Each feature's penalty for being indirect. If all features are, none has a penalty."""
    found = float(tuning.indirect_penalty) * ~is_direct(instance, features, relevant)
    return found - found.min()


def penalised(regret: Any, penalty: Any, without_rule: float, tuning: Tuning) -> Any:
    """A rule's regret, raised by the penalty or with its gain discounted, whichever is milder."""
    discounted = (without_rule - regret) / (1 + tuning.penalty_gain * penalty)
    return np.minimum(regret * (1 + penalty), without_rule - discounted)


def _spread(values: Floats, weights: Floats) -> Floats:
    return weights @ np.abs(values - weights @ values)
