"""Which features bear on the choice between good solutions.

Among hundreds of readings, some far-off one always happens to mark the few jams in the training
days. It will not mark next week's. The cost of an item that the solutions differ in always does.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.splits.feature import Feature
from optrule_service.engine.util.arrays import Floats, Mask

# Of two questions that do about as well, the one with fewer readings wins.
_EACH_READING = 0.002
_SHARE_OF_GAIN = 0.2


def stakes(instance: Instance, pool: Floats) -> Floats:
    """For each item, how much its cost sways the choice within the pool; 0 if all agree on it."""
    regrets = instance.regrets(pool)
    shares = instance.weights @ np.eye(len(pool))[regrets.argmin(axis=1)]
    disputed = np.flatnonzero(np.ptp(pool, axis=0))
    found = np.zeros(len(instance.items))
    found[disputed] = _spread(pool[:, disputed], shares) * _spread(
        instance.costs[:, disputed], instance.weights
    )
    return found


def has_stake(instance: Instance, features: Sequence[Feature], item_stakes: Floats) -> Mask:
    direct = {instance.items[place] for place in np.flatnonzero(item_stakes).tolist()}
    return np.array([not direct.isdisjoint(feature.readings) for feature in features])


def surcharges(instance: Instance, features: Sequence[Feature], item_stakes: Floats) -> Floats:
    """About 1 for a feature with no stake, unless none has one; and a little for each reading."""
    counts = np.array([len(feature.readings) for feature in features])
    found = ~has_stake(instance, features, item_stakes) + _EACH_READING * counts
    return found - found.min()


def with_surcharge(regret: Any, surcharge: Any, without_rule: float) -> Any:
    """To make up for a surcharge of 1, a rule must halve its regret, or gain a fifth more."""
    discounted = (without_rule - regret) / (1 + _SHARE_OF_GAIN * surcharge)
    return np.minimum(regret * (1 + surcharge), without_rule - discounted)


def _spread(values: Floats, weights: Floats) -> Floats:
    return weights @ np.abs(values - weights @ values)
