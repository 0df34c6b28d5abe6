"""`refined` on the paper's simulated grids, beside the plain greedy and the proven optimum."""

import numpy as np

from benchmarks import peers
from benchmarks.common import print_table, quick_mode
from benchmarks.grids import grid_instance
from optrule import Options
from optrule_service import engine


def in_training(seed: int) -> list[float]:
    problem, train, _ = grid_instance(5, 20, seed)
    refined, exact = (engine.train(problem, train, Options(method=m)) for m in ("refined", "exact"))
    assert exact.training.search.stop == "optimal"
    known, _ = peers.bound(problem, train, train)
    plain = peers.gap_closed(known, known, peers.plain_greedy(known, known))
    return [plain, *(rule.training.scores.gap_closed for rule in (refined, exact))]


def in_test(seed: int) -> list[float]:
    problem, train, test = grid_instance(10, 10, seed, test_count=1000)
    known, unseen = peers.bound(problem, train, test)
    plain = peers.gap_closed(known, unseen, peers.plain_greedy(known, unseen))
    return [plain, engine.evaluate(engine.train(problem, train), test).gap_closed]


def main() -> None:
    seeds = range(5 if quick_mode(__doc__) else 100)
    training, test = (
        [f"{mean:.2%}" for mean in np.mean([score(seed) for seed in seeds], axis=0)]
        for score in (in_training, in_test)
    )
    print_table(
        f"Mean gap closed at depth 2, on {len(seeds)} instances",
        ["Grids", "The paper's greedy", "`refined`", "Proven optimum"],
        [["5×5, 20 scenarios, training", *training], ["10×10, 10 scenarios, test", *test, ""]],
    )


if __name__ == "__main__":
    main()
