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
    weights, means = instance.weights, instance.weights @ instance.costs
    expected = np.tile(means, (len(instance), 1))
    spreads = np.sqrt(weights @ (instance.costs - means) ** 2)
    items = np.flatnonzero((np.ptp(instance.as_read, axis=0) > 0) & (spreads > 0))
    if len(items):
        regressors = _regressors(instance.as_read[:, items], weights) / spreads[items]
        costs = (instance.costs[:, items] - means[items]) / spreads[items]
        slopes = _slopes(regressors, costs, weights)
        expected[:, items] += spreads[items] * np.einsum("ani,ia->ni", regressors, slopes)
    return instance.with_costs(expected)


def persistence(instance: Instance) -> float | None:
    """The share of a reading's deviation that is usually left in the cost; None if they are one."""
    if not instance.table.looks_ahead:
        return None
    varied, weights = np.ptp(instance.as_read, axis=0) > 0, instance.weights
    read, paid = (m[:, varied] - weights @ m[:, varied] for m in (instance.as_read, instance.costs))
    slopes = weights @ (read * paid) / (weights @ read**2)
    return float(np.median(slopes.clip(0, 1))) if len(slopes) else 1.0


def _regressors(read: Floats, weights: Floats) -> Floats:
    """Two by scenarios by items, each with a mean of 0."""
    median = np.median(read, axis=0)
    deviations = read - median
    size = np.maximum(np.abs(median), weights @ np.abs(deviations))
    both = np.array([deviations, np.sign(deviations) * size * np.log1p(np.abs(deviations) / size)])
    return both - (weights @ both)[:, None]


def _slopes(regressors: Floats, costs: Floats, weights: Floats) -> Floats:
    """Items by regressors: least squares, with a prior at the fit of all items together."""
    grams = np.einsum("n,ani,bni->iab", weights, regressors, regressors)
    moments = np.einsum("n,ani,ni->ia", weights, regressors, costs)
    # An item whose readings vary far more than its costs do must not swamp the others.
    shares, ridge = 1 / np.maximum(grams[:, 0, 0], 1) / len(grams), _RIDGE * np.eye(2)
    gram = np.einsum("i,iab->ab", shares, grams)
    pooled = np.linalg.solve(gram + ridge, shares @ moments)
    prior = _POOLING * (gram + grams) / 2 + ridge
    return np.linalg.solve(grams + prior, (moments + prior @ pooled)[..., None])[..., 0]
