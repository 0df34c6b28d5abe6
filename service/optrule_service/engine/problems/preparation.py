"""What it costs, once, to have solutions ready."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from optrule_service.engine.util.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Preparation:
    """Each of these items costs its price times its greatest value in any leaf.

    In a `shared` item, a first-stage variable, all leaves must have the same value.
    """

    items: Ints
    prices: Floats
    shared: Mask

    @classmethod
    def of_use(cls, prices: Mapping[str, float], items: Sequence[str]) -> Preparation:
        """A price for each item that any leaf uses."""
        places = [place for place, item in enumerate(items) if prices.get(item)]
        charged = np.array([prices[items[place]] for place in places], dtype=float)
        return cls(np.array(places, dtype=int), charged, np.zeros(len(places), dtype=bool))

    def __bool__(self) -> bool:
        return bool(len(self.items))

    def cost_with(self, chosen: Floats, options: Floats) -> Floats:
        """The cost of the chosen solutions with each option; infinite where they do not agree."""
        values = options[:, self.items]
        if not len(chosen):
            return values @ self.prices
        ready = chosen[:, self.items].max(axis=0)
        agree = (values == ready)[:, self.shared].all(axis=1)
        return np.where(agree, np.maximum(values, ready) @ self.prices, np.inf)

    def cost(self, solutions: Floats) -> float:
        return float(solutions[:, self.items].max(axis=0) @ self.prices)
