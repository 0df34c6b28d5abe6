"""The splits that a search may choose from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optrule import InvalidInput, Options
from optrule.model.scenarios import TIME_OF_DAY
from optrule.util.checks import quoted
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.splits.category import IsCategory, categories_of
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

_CELLS_A_TASK = 2**15  # few, as numpy's sort cannot give way to a call that waits for its core


@dataclass(frozen=True)
class Candidates:
    """Features, with each scenario's rank among a feature's distinct values.

    The splits of feature f are `ranks[f] >= cut`, for each cut from 1 to `sizes[f] - 1`. An empty
    reading has the rank of the weighted median, so it falls on the heavier side of every cut. If
    its feature sends it to yes, it has a top rank of its own; if to no, the lowest.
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
            for feature, cells, own in zip(features[part], values, ranks[part], strict=True):
                if feature.empty_is_yes is not None:
                    own[np.isnan(cells)] = (own.max() + 1) * feature.empty_is_yes

        in_parallel(rank, spans(len(features), 1 + _CELLS_A_TASK // len(table)))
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

    def leave_enough(self, features: Ints, cuts: Ints, groups: Sequence[Ints], fewest: int) -> Mask:
        """Which of these cuts divide no group so that a side has fewer rows than this."""
        enough = np.ones(len(cuts), dtype=bool)
        for rows in groups if fewest > 1 else ():
            for feature in np.unique(features):
                own = features == feature
                below = np.searchsorted(np.sort(self.ranks[feature, rows]), cuts[own])
                smaller = np.minimum(below, len(rows) - below)
                enough[own] &= (smaller == 0) | (smaller >= fewest)
        return enough

    def affordable(self, asked: set[str], max_readings: int | None) -> Mask:
        """The features that a rule can add to the readings it asks for, within the cap."""
        if max_readings is None:
            return np.ones(len(self), dtype=bool)
        counts = [len(asked.union(feature.readings)) for feature in self.features]
        return np.array(counts, dtype=int) <= max_readings


def single_candidates(
    instance: Instance, options: Options, names: Sequence[str] | None = None
) -> Candidates:
    """All splits on one of these readings, by default of those that the options allow."""
    table, every = instance.table, names is None
    names = allowed_readings(instance, options) if names is None else names
    key = ("candidates", tuple(names), options.windows)
    if key in table.shared:
        return table.shared[key]
    text = table.scenarios.text
    features: list[Feature] = [Column(name) for name in names if name not in text]
    features += [f for name in names if name in text for f in categories_of(table, name)]
    if options.windows and Column(TIME_OF_DAY) in features:
        features += windows_of(table)
    found = Candidates.of(table, features)
    if every:  # the next trip on this table will ask for the same
        table.shared[key] = found
    return found


def with_empty_sides(table: Table, candidates: Candidates, fewest: float) -> Candidates:
    """Add each single reading with so many empty cells twice more: once for each of their sides."""
    gappy = [
        feature
        for feature in candidates.features
        if isinstance(feature, Column | IsCategory)
        and fewest <= np.isnan(feature.values(table)).sum() < len(table)
    ]
    sided = [replace(feature, empty_is_yes=yes) for feature in gappy for yes in (True, False)]
    return candidates + Candidates.of(table, sided) if sided else candidates


def allowed_readings(instance: Instance, options: Options) -> list[str]:
    """The readings that a rule may ask for: costs first, as they win ties, then meta data."""
    table = instance.table
    columns = set(table.scenarios.features)
    items = columns.intersection(instance.problem.item_ids)
    costs = set(table.readings_of(items).values())
    # With forecasts and no lead, an item's own column holds what nobody knows in time.
    present = columns if table.lead else columns - items | costs
    groups = {"all": present, "costs": costs | (items & present), "meta": present - costs - items}
    chosen: set[str] = set()
    for name in options.features:
        if name not in groups and name not in present:
            message = f"the scenarios have no feature {quoted(name)}"
            if name in columns:
                message = f"the cost {quoted(name)} is not known in time; ask about its forecast"
            raise InvalidInput(message, "options.features")
        chosen |= groups.get(name, {name})
    if not chosen and "meta" in options.features:
        raise InvalidInput("the scenarios have no meta data to ask about", "options.features")
    return sorted(filter(chosen.__contains__, table.names), key=lambda name: name not in costs)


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
