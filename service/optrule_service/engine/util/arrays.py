"""Names for the kinds of array that the engine passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def distinct_rows(matrix: Floats) -> tuple[Floats, Ints]:
    """The distinct rows in order of first appearance, and which of them each row is."""
    numbers: dict[bytes, int] = {}
    which = np.array([numbers.setdefault((row + 0.0).tobytes(), len(numbers)) for row in matrix])
    return matrix[np.unique(which, return_index=True)[1]], which
