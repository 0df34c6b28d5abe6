"""Data augmentation: synthetic scenarios in which the events of two real ones meet.

In a few days of data, two jams may happen to come together every time, and a question about one
then seems to foretell both. Synthetic scenarios part them, while readings that always move
together still do.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule import Scenarios
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.search.tuning import Tuning
from optrule_service.engine.splits.candidates import Candidates, Cut, Cuts
from optrule_service.engine.splits.feature import Feature
from optrule_service.engine.util.arrays import Floats


@dataclass(frozen=True)
class Augmented:
    """The real scenarios and the synthetic ones, with each one's weighted regrets for a pool."""

    table: Table
    candidates: Candidates
    regrets: Floats


def repeats_its_days(table: Table, tuning: Tuning) -> bool:
    """Whether many rows come from each day, so that the same few events show up again and again."""
    times = table.scenarios.timestamps
    if times is None:
        return False
    days = np.unique(times[table.rows].astype("datetime64[D]"))
    return len(table) >= tuning.augment_from * len(days)


def augmented(
    instance: Instance, features: Sequence[Feature], pool: Floats, mix: float, tuning: Tuning
) -> Augmented:
    """A synthetic scenario is a real one, plus `mix` times another's deviation from the medians."""
    count = len(instance)
    copies = min(tuning.augmented_copies, -(-tuning.augmented_rows // count))
    rng = np.random.default_rng(0)
    partners = rng.choice(count, copies * count, p=instance.weights)
    asked = {name for feature in features for name in feature.readings}
    disputed = np.flatnonzero(np.ptp(pool, axis=0))
    items = asked.intersection(instance.items) & instance.table.scenarios.features.keys()
    varied = np.union1d(disputed, [instance.places[item] for item in items]).astype(int)
    real = instance.costs[:, varied]
    costs = np.tile(real, (1 + copies, 1))
    costs[count:] += mix * (real[partners] - np.median(real, axis=0))
    columns = dict(zip((instance.items[at] for at in varied), instance.sign * costs.T, strict=True))
    columns |= {name: np.tile(instance.table[name], 1 + copies) for name in sorted(asked - items)}
    table = _table(columns, np.tile(instance.weights, 1 + copies))
    extra = costs[table.rows] @ (pool - pool[0])[:, varied].T
    regrets = (extra - extra.min(axis=1, keepdims=True)) * table.weights[:, None]
    return Augmented(table, Candidates.of(table, features), regrets)


def carried_over(
    tree: Cuts, origin: tuple[Table, Candidates], to: tuple[Table, Candidates]
) -> Cuts:
    """The same thresholds, as cuts of the same features on another table."""

    def carried(place: int, cut: int) -> Cut:
        feature = to[1].features[place]
        before, after = feature.values(origin[0]), feature.values(to[0])
        above = after >= np.nanmin(before[origin[1].ranks[place] >= cut], initial=np.inf)
        return (place, int(to[1].ranks[place][above].min())) if above.any() else ()

    return tuple(cut and carried(*cut) for cut in tree)


def _table(columns: dict[str, NDArray[Any]], weights: Floats) -> Table:
    text = {name: cells.tolist() for name, cells in columns.items() if cells.dtype == object}
    numbers = {name: cells for name, cells in columns.items() if name not in text}
    values = np.column_stack(list(numbers.values()))
    return Table(Scenarios(list(numbers), values, text=text, weights=weights))
