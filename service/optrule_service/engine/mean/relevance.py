"""Which features bear on the choice between good solutions.

Among hundreds of readings, some far-off one always happens to mark the few jams in the training
days. It will not mark next week's. The cost of an item that the solutions differ in always does.
"""

from collections.abc import Sequence

import numpy as np

from optrule_service.engine.arrays import Floats
from optrule_service.engine.instance import Instance
from optrule_service.engine.splits.feature import Feature

# A question on anything else must leave this much less regret to be chosen.
_INDIRECT = 0.25
# And of two that do about as well, the one with fewer readings wins.
_EACH_READING = 0.001


def stakes(instance: Instance, pool: Floats) -> Floats:
    """For each item, how much its cost sways the choice within the pool; 0 if all agree on it."""
    regrets = instance.regrets(pool)
    shares = np.bincount(regrets.argmin(axis=1), instance.weights, minlength=len(pool))
    disputed = np.flatnonzero(np.ptp(pool, axis=0))
    found = np.zeros(len(instance.items))
    found[disputed] = _spread(pool[:, disputed], shares) * _spread(
        instance.costs[:, disputed], instance.weights
    )
    return found


def surcharges(instance: Instance, features: Sequence[Feature], item_stakes: Floats) -> Floats:
    direct = {instance.items[place] for place in np.flatnonzero(item_stakes)}
    return np.array(
        [
            _INDIRECT * direct.isdisjoint(feature.readings) + _EACH_READING * len(feature.readings)
            for feature in features
        ]
    )


def _spread(values: Floats, weights: Floats) -> Floats:
    return weights @ np.abs(values - weights @ values)
