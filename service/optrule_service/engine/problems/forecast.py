"""What the readings say of the costs that will be paid.

Later costs are noisy targets: a rule that is fitted to them learns the noise. Each item's cost is
therefore regressed on its reading, and `refined` fits the rule to those forecasts.
"""

import numpy as np

from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.util.arrays import Floats

# An item's coefficients are drawn towards those of all items together, which weigh this much.
_POOLING = 0.3
_RIDGE = 1e-6


def forecast(instance: Instance) -> Instance:
    """The instance whose costs are those that the readings lead one to expect.

    The regressors are the reading and a concave function of it, as a spike often lasts less well
    than a small delay does.
    """
    means = instance.weights @ instance.costs
    regressors = regressors_of(instance.as_read, instance.weights)
    slopes = slopes_of(regressors, instance.costs - means, instance.weights)
    return instance.with_costs(means + np.einsum("ani,ia->ni", regressors, slopes))


def persistence(instance: Instance) -> float | None:
    """The share of a reading's deviation that is usually left in the cost; None if they are one."""
    if not instance.table.looks_ahead:
        return None
    varied, weights = np.ptp(instance.as_read, axis=0) > 0, instance.weights
    read, paid = (m[:, varied] - weights @ m[:, varied] for m in (instance.as_read, instance.costs))
    slopes = weights @ (read * paid) / (weights @ read**2)
    return float(np.median(slopes.clip(0, 1))) if len(slopes) else 1.0


def regressors_of(read: Floats, weights: Floats, later: Floats | None = None) -> Floats:
    """Two by scenarios by items, each with a mean of 0; or the same of some later readings."""
    median = np.median(read, axis=0)
    size = np.maximum(np.abs(median), weights @ np.abs(read - median))
    size[size == 0] = 1.0

    def both(deviations: Floats) -> Floats:
        concave = np.sign(deviations) * size * np.log1p(np.abs(deviations) / size)
        return np.array([deviations, concave])

    own = both(read - median)
    return (own if later is None else both(later - median)) - (weights @ own)[:, None]


def slopes_of(regressors: Floats, deviations: Floats, weights: Floats) -> Floats:
    """Items by regressors: how the regressors predict each cost's deviation from its mean."""
    slopes = np.zeros((deviations.shape[1], 2))
    spreads = np.sqrt(weights @ deviations**2)
    items = np.flatnonzero((np.ptp(regressors[0], axis=0) > 0) & (spreads > 0))
    if len(items):
        scaled = regressors[:, :, items] / spreads[items]
        slopes[items] = _pooled(scaled, deviations[:, items] / spreads[items], weights)
    return slopes


def _pooled(regressors: Floats, costs: Floats, weights: Floats) -> Floats:
    """Items by regressors: least squares, with a prior at the fit of all items together."""
    grams = np.einsum("n,ani,bni->iab", weights, regressors, regressors)
    moments = np.einsum("n,ani,ni->ia", weights, regressors, costs)
    # An item whose readings vary far more than its costs do must not swamp the others.
    shares, ridge = 1 / np.maximum(grams[:, 0, 0], 1) / len(grams), _RIDGE * np.eye(2)
    gram = np.einsum("i,iab->ab", shares, grams)
    pooled = np.linalg.solve(gram + ridge, shares @ moments)
    prior = _POOLING * (gram + grams) / 2 + ridge
    return np.linalg.solve(grams + prior, (moments + prior @ pooled)[..., None])[..., 0]
