"""The splits that a search may choose from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optrule import InvalidInput, Options
from optrule.model.scenarios import TIME_OF_DAY
from optrule.util.checks import natural_order, quoted
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.splits.category import categories_of
from optrule_service.engine.splits.feature import Feature, Split
from optrule_service.engine.splits.single import Column
from optrule_service.engine.splits.window import windows_of
from optrule_service.engine.util.arrays import Floats, Ints, Mask
from optrule_service.engine.util.compiled import compiled, in_parallel, spans
from optrule_service.engine.util.tolerances import SUM_ERROR

#: A split as its feature's place among the candidates and its cut; () is no split. Unlike a
#: `Split`, it can be compared, sorted and remembered.
Cut = tuple[int, ...]
Cuts = tuple[Cut, ...]


@dataclass(frozen=True)
class Candidates:
    """Features, with each scenario's rank among a feature's distinct values.

    The splits of feature f are `ranks[f] >= cut`, for each cut from 1 to `sizes[f] - 1`. An empty
    reading has the rank of the weighted median, so it falls on the heavier side of every cut.
    """

    features: Sequence[Feature]
    ranks: Ints
    sizes: Ints

    @classmethod
    def of(cls, table: Table, features: Sequence[Feature]) -> Candidates:
        ranks = np.zeros((len(features), len(table)), dtype=np.int32)

        def rank(part: slice) -> None:
            values = np.array([feature.values(table) for feature in features[part]], dtype=float)
            _rank(values, np.argsort(values, axis=1), table.weights, ranks[part])

        in_parallel(rank, spans(len(features), 1 + 2**17 // len(table)))
        return cls(features, ranks, ranks.max(axis=1).astype(np.int64) + 1)

    def __len__(self) -> int:
        return len(self.features)

    def __add__(self, other: Candidates) -> Candidates:
        return Candidates(
            [*self.features, *other.features],
            np.concatenate([self.ranks, other.ranks]),
            np.concatenate([self.sizes, other.sizes]),
        )

    def only(self, which: Ints | Mask) -> Candidates:
        places = np.arange(len(self))[which]
        return Candidates(
            [self.features[f] for f in places], self.ranks[places], self.sizes[places]
        )

    @cached_property
    def orders(self) -> Ints:
        """For each feature, the scenarios by rising rank."""
        return np.argsort(self.ranks, axis=1).astype(np.int32)

    def split(self, feature: int, cut: int) -> Split:
        return Split(self.features[feature], self.ranks[feature] >= cut)

    def slots(self, cuts: Cuts) -> list[Split | None]:
        return [self.split(*cut) if cut else None for cut in cuts]

    def cuts(self, slots: Sequence[Split | None]) -> Cuts:
        """The reverse of `slots`, for splits on these features."""
        return tuple(self._cut(split) if split else () for split in slots)

    def _cut(self, split: Split) -> Cut:
        place = self.features.index(split.feature)
        return place, int(self.ranks[place][split.yes].min())

    def affordable(self, asked: set[str], max_readings: int | None) -> Mask:
        """The features that a rule can add to the readings it asks for, within the cap."""
        if max_readings is None:
            return np.ones(len(self), dtype=bool)
        counts = [len(asked.union(feature.readings)) for feature in self.features]
        return np.array(counts, dtype=int) <= max_readings


def single_candidates(instance: Instance, options: Options) -> Candidates:
    """All splits on one of the readings that the options allow."""
    table, names = instance.table, allowed_readings(instance, options)
    key = ("candidates", tuple(names), options.windows)
    if key not in table.shared:
        text = table.scenarios.text
        features: list[Feature] = [Column(name) for name in names if name not in text]
        features += [f for name in names if name in text for f in categories_of(table, name)]
        if options.windows and Column(TIME_OF_DAY) in features:
            features += windows_of(table)
        table.shared[key] = Candidates.of(table, features)
    return table.shared[key]


def allowed_readings(instance: Instance, options: Options) -> list[str]:
    """The readings that a rule may ask for: costs first, as they win ties, then meta data."""
    present = set(instance.table.scenarios.features)
    costs = present.intersection(instance.items)
    groups = {"all": present, "costs": costs, "meta": present - costs}
    chosen: set[str] = set()
    for name in options.features:
        if name not in groups and name not in present:
            raise InvalidInput(f"the scenarios have no feature {quoted(name)}", "options.features")
        chosen |= groups.get(name, {name})
    if not chosen and "meta" in options.features:
        raise InvalidInput("the scenarios have no meta data to ask about", "options.features")
    return sorted(chosen, key=lambda name: (name not in costs, natural_order(name)))


@compiled
def _rank(values: Floats, orders: Ints, weights: Floats, ranks: Ints) -> None:
    for f in range(len(values)):
        order, filled, half = orders[f], 0, 0.0
        while filled < len(order) and not np.isnan(values[f, order[filled]]):  # NaN sorts last
            half += weights[order[filled]] / 2
            filled += 1
        rank, median, below = 0, 0, 0.0
        for place in range(filled):
            rank += place > 0 and values[f, order[place]] > values[f, order[place - 1]]
            ranks[f, order[place]] = rank
            if below < half * (1 - SUM_ERROR):
                median = rank
            below += weights[order[place]]
        for place in range(filled, len(order)):
            ranks[f, order[place]] = median
