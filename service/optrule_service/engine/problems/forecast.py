"""What the readings say of the costs that will be paid.

Later costs are noisy targets: a rule that is fitted to them learns the noise. Each item's cost is
therefore regressed on its reading, and `refined` fits the rule to those forecasts.
"""

import numpy as np

from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.util.arrays import Floats

# An item's slope is this much its own, and for the rest the median of all items' slopes.
_OWN_SLOPE = 0.5


def forecast(instance: Instance) -> Instance:
    """The instance whose costs are those that the readings lead one to expect."""
    slopes, deviations = _slopes(instance)
    slopes = _OWN_SLOPE * slopes + (1 - _OWN_SLOPE) * _median(slopes)
    return instance.with_costs(
        instance.weights @ instance.costs + np.nan_to_num(slopes) * deviations
    )


def persistence(instance: Instance) -> float | None:
    """The share of a reading's deviation that is usually left in the cost; None if they are one."""
    return _median(_slopes(instance)[0]) if instance.table.looks_ahead else None


def _slopes(instance: Instance) -> tuple[Floats, Floats]:
    """Each item's slope, from 0 to 1, or NaN if its reading is constant; and the deviations."""
    weights, read, costs = instance.weights, instance.as_read, instance.costs
    deviations = (read - weights @ read) * (np.ptp(read, axis=0) > 0)
    variances = weights @ deviations**2
    covariances = weights @ (deviations * (costs - weights @ costs))
    return np.clip(covariances / np.where(variances > 0, variances, np.nan), 0, 1), deviations


def _median(slopes: Floats) -> float:
    known = slopes[~np.isnan(slopes)]
    return float(np.median(known)) if len(known) else 1.0
