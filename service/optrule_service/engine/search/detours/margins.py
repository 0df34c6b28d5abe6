"""How much faster a detour must read, for it to be faster when it is driven."""

import numpy as np

from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.util.arrays import Floats

_DIGITS = (1, 1.5, 2, 3, 4, 5, 7.5)
_SECONDS = (1, 2, 3, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 300, 600, 900, 1800, 3600)
# A margin is left out if the detour saves this share of its best without one.
_GOOD_ENOUGH = 0.98


def margins_for(instance: Instance, read: Floats, paid: Floats) -> Floats:
    """For each detour, the round margin with which it saves most; 0 if it needs none.

    `read` and `paid` are detours by scenarios: how much more the detour costs than the main way.
    """
    if not instance.table.looks_ahead or not read.size or read.min() >= 0:
        return np.zeros(len(read))
    choices = _round_numbers(instance, float(-read.min()))
    # For each cell, how many of the margins it beats.
    beaten = np.searchsorted(choices, -read) + (len(choices) + 1) * np.arange(len(read))[:, None]
    size = len(read) * (len(choices) + 1)
    by_count = np.bincount(beaten.ravel(), -(paid * instance.weights).ravel(), size)
    saved = by_count.reshape(len(read), -1)[:, :0:-1].cumsum(axis=1)[:, ::-1]
    needless = saved[:, 0] >= _GOOD_ENOUGH * saved.max(axis=1)
    return np.where(needless, 0.0, choices[saved.argmax(axis=1)])


def _round_numbers(instance: Instance, largest: float) -> Floats:
    """0, and the round numbers up to about the largest: on the clock for a drive, else decimal."""
    if instance.problem.words.item == "edge" and _SECONDS[5] < largest < 10 * _SECONDS[-1]:
        return np.array([0, *_SECONDS], dtype=float)
    return decimals_up_to(largest)


def decimals_up_to(largest: float) -> Floats:
    """0, and round decimals from a thousandth of about the largest number up to it."""
    top = int(np.floor(np.log10(largest)))
    decimals = [
        float(f"{digits}e{power}") for power in range(top - 3, top + 1) for digits in _DIGITS
    ]
    return np.array([0.0, *decimals])


def folded(margins: Floats, constants: Floats) -> Floats:
    """The limits for the readings alone, given what the edges without readings save a detour.

    These are the numbers that are printed, so one that a constant has changed is rounded up to four
    digits.
    """
    limits = margins - constants
    size = 10.0 ** (np.floor(np.log10(np.where(limits == 0, 1, np.abs(limits)))) - 3)
    tidy = np.vectorize(lambda value: float(f"{value:.4g}"), otypes=[float])
    return np.where(constants == 0, limits, tidy(np.ceil((limits / size).round(6)) * size)) + 0.0
