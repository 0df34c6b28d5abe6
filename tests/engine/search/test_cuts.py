import numpy as np
import pytest

from optrule_service.engine.search.cuts import best_cuts
from optrule_service.engine.util.budget import Budget


@pytest.mark.parametrize(("kind", "largest"), [(int, False), (float, False), (float, True)])
@pytest.mark.parametrize("seed", range(6))
def test_the_sweep_finds_the_lowest_best_cut_of_each_feature(seed, kind, largest):
    rng = np.random.default_rng(seed)
    losses, charges = (
        rng.integers(9, size=(30, 5)).astype(kind),
        rng.integers(3, size=5).astype(kind),
    )
    ranks = rng.integers(8, size=(4, 30), dtype=np.int32)
    leaves = np.array([rng.integers(2, size=30), rng.integers(2, 5, size=30)])
    leaves[:, :3] = 5
    join = np.max if largest else np.sum

    def loss(yes):
        reached = np.where(yes, leaves[1], leaves[0])
        used = set(reached) - {5}
        return join([(join(losses[reached == leaf], axis=0) + charges).min() for leaf in used])

    orders = np.argsort(ranks, axis=1).astype(np.int32)
    found = best_cuts(
        losses, ranks, orders, np.arange(4), leaves, Budget(), charges=charges, largest=largest
    )
    for rank, least, cut in zip(ranks, *found, strict=True):
        assert (least, cut) == min((loss(rank >= c), c) for c in np.unique(rank[3:])[1:])
