"""Thresholds that are easy to read. The number printed is the number used."""

import math
import sys
from fractions import Fraction

# From six hours down to a second.
_CLOCK_STEPS = (21_600, 3600, 1800, 900, 300, 60, 1)


def shortest_decimal(low: float, high: float) -> float:
    """The shortest decimal in the middle half of a gap, with low <= result < high."""
    if math.isinf(low) or math.isinf(high):
        return max(low, -sys.float_info.max)
    start, end = _middle_half(low, high)
    if start <= 0 <= end:
        return 0.0
    step = Fraction(10) ** math.ceil(math.log10(max(-low, high)))
    while (found := _nearest_multiple(step, start, end)) is None:
        step /= 10
    # Between neighbouring floats there is none, and the lower one serves.
    return float(found) if float(found) < high else low


def roundest_time(low: float, high: float) -> float:
    """The same for seconds since midnight, where 07:30 is rounder than 27,100."""
    if math.isfinite(high - low):
        for step in _CLOCK_STEPS:
            if (found := _nearest_multiple(Fraction(step), *_middle_half(low, high))) is not None:
                return float(found) if float(found) < high else low
    return shortest_decimal(low, high)


def roundest_boundary(low: float, high: float) -> float:
    """The roundest time with low < result <= high, near the middle if there is a choice."""
    for step in _CLOCK_STEPS[1:]:
        found = _nearest_multiple(Fraction(step), Fraction(math.floor(low) + 1), Fraction(high))
        if found is not None:
            return float(found)
    return high


def _middle_half(low: float, high: float) -> tuple[Fraction, Fraction]:
    quarter = (Fraction(high) - Fraction(low)) / 4
    return Fraction(low) + quarter, Fraction(high) - quarter


def _nearest_multiple(step: Fraction, start: Fraction, end: Fraction) -> Fraction | None:
    multiple = round((start + end) / 2 / step) * step
    return multiple if start <= multiple <= end else None
