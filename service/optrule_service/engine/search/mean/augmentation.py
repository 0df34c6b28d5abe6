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

from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.search.tuning import Tuning
from optrule_service.engine.splits.candidates import Candidates, Cut, Cuts
from optrule_service.engine.splits.feature import Feature
from optrule_service.engine.util.arrays import Floats


class _Synthetic(Table):
    """Readings and weights alone, which is all that a feature needs."""

    def __init__(self, columns: dict[str, NDArray[Any]], weights: Floats) -> None:
        self.rows, self.weights, self.shared = (
            np.arange(len(weights)),
            weights,
            {"columns": columns},
        )

    def __getitem__(self, feature: str) -> NDArray[Any]:
        return self.shared["columns"][feature]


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
    instance: Instance, features: Sequence[Feature], pool: Floats, tuning: Tuning
) -> Augmented:
    """Add synthetic scenarios `a + tuning.mix * (b - median)`, for real scenarios a and b."""
    count = len(instance)
    copies = min(tuning.augmented_copies, -(-tuning.augmented_rows // count))
    rng = np.random.default_rng(0)
    partners = rng.choice(count, copies * count, p=instance.weights)

    def mixed(real: Floats) -> Floats:
        median = np.nanmedian(real) if np.isnan(real).any() else np.median(real)
        more = np.tile(real, 1 + copies)
        more[count:] += tuning.mix * np.nan_to_num(real - median)[partners]
        return more

    real = instance.table.columns(sorted({name for f in features for name in f.readings}))
    costs = set(instance.readings.values())
    columns = {
        name: mixed(cells) if name in costs else np.tile(cells, 1 + copies)
        for name, cells in real.items()
    }
    table = _Synthetic(columns, np.tile(instance.weights, 1 + copies) / (1 + copies))
    disputed = np.flatnonzero(np.ptp(pool, axis=0))
    differences, paid = (pool - pool[0])[:, disputed], instance.costs[:, disputed]
    extra = np.tile(paid @ differences.T, (1 + copies, 1))
    extra[count:] += tuning.mix * (extra[partners] - differences @ np.median(paid, axis=0))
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
        above |= np.isnan(after) & bool(feature.empty_is_yes)
        return (place, int(to[1].ranks[place][above].min())) if above.any() else ()

    return tuple(cut and carried(*cut) for cut in tree)
