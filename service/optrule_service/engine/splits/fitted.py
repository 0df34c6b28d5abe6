"""Weighted sums of a few readings that predict which of two solutions is cheaper."""

import sys
from collections.abc import Sequence

import numpy as np

from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.splits.feature import Feature
from optrule_service.engine.splits.linear import WeightedSum, terms_of
from optrule_service.engine.util.arrays import Floats

_NEWTON_STEPS = 12
_RIDGE = 1e-7
# A reading adds nothing once the chosen ones explain all but this share of its variance.
_COLLINEAR = 1e-9


def fitted_sums(
    instance: Instance, differences: Floats, readings: Sequence[str], most_terms: int
) -> list[Feature]:
    """For each difference of two solutions, two fits to its cost: of its size, and of its sign."""
    names, scales, standard = _standardised(instance, readings)
    found: list[Feature] = []
    for target in differences @ instance.costs.T if len(names) > 1 else ():
        target = target / (np.abs(target).max() or 1.0)
        chosen = _stepwise(standard, target, instance.weights, most_terms)
        if len(chosen) < 2:
            continue
        design = np.column_stack([standard[:, chosen], np.ones(len(target))])
        for fit in (_least_squares, _logistic):
            slopes = fit(design, target, instance.weights)[:-1] / scales[chosen]
            found += _sums(instance, [names[place] for place in chosen], slopes)
    return found


def _standardised(instance: Instance, readings: Sequence[str]) -> tuple[list[str], Floats, Floats]:
    table = instance.table
    numeric = [name for name in readings if name not in table.scenarios.text]
    names = [name for name in numeric if _varies(table[name])]
    values = np.array([table[name] for name in names]).reshape(len(names), len(table)).T
    values = np.nan_to_num(values - np.nanmean(values, axis=0))
    scales = np.abs(values).max(axis=0)
    return names, scales, values / scales


def _varies(values: Floats) -> bool:
    known = values[~np.isnan(values)]
    return len(known) > 1 and bool(np.isfinite(known).all()) and known.min() < known.max()


def _stepwise(standard: Floats, target: Floats, weights: Floats, count: int) -> list[int]:
    """Forward selection: each time the column that explains most of what is left."""
    basis = np.sqrt(weights)[:, None]
    target = target * basis[:, 0]
    unexplained = weights @ standard**2 - (weights @ standard) ** 2
    floor = _COLLINEAR * unexplained
    chosen: list[int] = []
    while len(chosen) < count and (unexplained > floor).any():
        residual = target - basis @ (target @ basis)
        gains = (residual * basis[:, 0] @ standard) ** 2 / np.maximum(
            unexplained, floor + sys.float_info.min
        )
        chosen.append(int(np.argmax(np.where(unexplained > floor, gains, -1))))
        column = standard[:, chosen[-1]] * basis[:, 0]
        column -= basis @ (column @ basis)
        basis = np.column_stack([basis, column / (np.linalg.norm(column) or 1.0)])
        unexplained -= (basis[:, -1] * basis[:, 0] @ standard) ** 2
    return sorted(chosen)


def _least_squares(design: Floats, target: Floats, weights: Floats) -> Floats:
    root = np.sqrt(weights)
    return np.linalg.lstsq(design * root[:, None], target * root)[0].astype(float)


def _logistic(design: Floats, target: Floats, weights: Floats) -> Floats:
    """Each scenario counts by what the wrong choice would cost in it."""
    at_stake = weights * np.abs(target)
    slopes, ridge = np.zeros(design.shape[1]), _RIDGE * (at_stake.sum() or 1.0)
    for _ in range(_NEWTON_STEPS):
        chance = (1 + np.tanh(design @ slopes / 2)) / 2
        gradient = at_stake * ((target > 0) - chance) @ design - ridge * slopes
        curvature = design.T * (at_stake * chance * (1 - chance)) @ design
        slopes += np.linalg.solve(curvature + ridge * np.eye(len(slopes)), gradient)
    return slopes


def _sums(instance: Instance, names: Sequence[str], slopes: Floats) -> list[Feature]:
    """The sum with its largest coefficient 1, rounded to one digit and to three."""
    largest = slopes[np.abs(slopes).argmax()]
    if not np.isfinite(slopes).all() or not largest:
        return []
    kept = [(name, slope / largest) for name, slope in zip(names, slopes, strict=True) if slope]
    return [
        WeightedSum(terms_of(instance.table, ((n, float(f"{by:.{digits}g}")) for n, by in kept)))
        for digits in (1, 3)
    ]
