"""What each of `refined`'s guards is worth, on blocks held out of the training files."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from benchmarks.common import CITIES, print_table, run_parts, timed
from benchmarks.grids import grid_instance
from benchmarks.trips import random_trips
from optrule import Options, Rule
from optrule_service.engine.api.fitting import fit
from optrule_service.engine.api.held_out import NO_BLOCKS, BlockScores, folds
from optrule_service.engine.api.publishing import tree_for
from optrule_service.engine.leaves.pool import Pool
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.search.general.search import search_pool
from optrule_service.engine.search.proposals import candidates_for
from optrule_service.engine.search.tuning import TUNED, Tuning
from optrule_service.engine.util.budget import Budget

Fold = tuple[Instance, Instance]

WITHOUT = {
    "Margins": replace(TUNED, margins=False),
    "The shortlist": replace(TUNED, shortlist=inf),
    "The penalty for indirect questions": replace(TUNED, indirect_penalty=0),
    "The penalty for each reading": replace(TUNED, reading_penalty=0),
    "Augmentation": replace(TUNED, augment_from=inf),
    "The limit on what augmentation may cost": replace(TUNED, augmented_allowance=1e9),
}


def held_out(quick: bool) -> list[list[Fold]]:
    """For each trip, its training data without each block of time, and that block."""
    names = (*CITIES, "aarhus-gaps", "overlay-latency")
    cases = [case for name in names for case in random_trips(name, 1 if quick else 5)]
    return [list(folds(bind(case.problem, Table(case.train)))) for case in cases]


def score(trip: Sequence[Fold], learn: Callable[[Instance], Rule]) -> tuple[float, float, float]:
    """The gap closed over all blocks, and the mean readings and seconds of a rule."""
    scores, readings, seconds = NO_BLOCKS, [], []
    for known, block in trip:
        rule, taken = timed(lambda known=known: learn(known))
        scores += BlockScores.of_rule(block, rule)
        readings.append(len(rule.readings))
        seconds.append(taken)
    return scores.closed, float(np.mean(readings)), float(np.mean(seconds))


def scores_of(trips: Sequence[Sequence[Fold]], options: Options, tuning: Tuning) -> np.ndarray:
    return np.array(
        [score(t, lambda known: fit(known, options, 2, Budget(), tuning)) for t in trips]
    )


def change(rival: np.ndarray, ours: np.ndarray) -> list[str]:
    """Points of gap closed with their standard error, readings, and the ratio of times."""
    points = 100 * (rival - ours)[:, 0]
    error = points.std(ddof=1) / np.sqrt(len(points))
    ratio = rival[:, 2].sum() / ours[:, 2].sum()
    return [f"{points.mean():+.1f} ± {error:.1f}", f"{rival[:, 1].mean():.1f}", f"{ratio:.1f}"]


def guards(quick: bool) -> None:
    trips, header = held_out(quick), ["Without", "Gap closed, points", "Readings", "Time ratio"]
    for splits in ("single", "compare"):
        options = Options(splits=splits)
        ours = scores_of(trips, options, TUNED)
        rows = [[name, *change(scores_of(trips, options, t), ours)] for name, t in WITHOUT.items()]
        closed, readings, _ = ours.mean(axis=0)
        title = (
            f"{splits}, {len(trips)} trips: {closed:.1%} with all guards, {readings:.1f} readings"
        )
        print_table(title, header, rows)


def few_rows(quick: bool) -> None:
    """Only the margins act on so few scenarios."""
    grids = [grid_instance(10, 10, seed, 200) for seed in range(1000, 1005 if quick else 1100)]
    trips = [[(bind(p, Table(train)), bind(p, Table(test)))] for p, train, test in grids]
    ours, rival = (scores_of(trips, Options(), t) for t in (TUNED, WITHOUT["Margins"]))
    title = f"{len(grids)} simulated 10×10 grids with 10 scenarios: {ours[:, 0].mean():.1%}"
    header = ["Without", "Gap closed, points", "Readings", "Time ratio"]
    print_table(title, header, [["Margins", *change(rival, ours)]])


def by_general_search(known: Instance) -> Rule:
    goal = Goal(known, "mean")
    fixed = known.best_on_average([goal.everyone])[0]
    plan = search_pool(
        Pool(goal), Options(), 2, fixed, candidates_for(known, Options(), TUNED), Budget()
    ).plan
    tree = tree_for(known, plan, fixed, shared=True)
    return Rule(known.problem, tree, fixed=known.solution(fixed))


def one_search(quick: bool) -> None:
    """Whether the local search for other criteria could serve the mean too."""
    trips = held_out(quick)[::2]
    unguarded = replace(TUNED, many_rows=10**9, margins=False)
    ours = scores_of(trips, Options(), TUNED)
    rows = [
        ["Its own, with no guards", *change(scores_of(trips, Options(), unguarded), ours)],
        ["The general one", *change(np.array([score(t, by_general_search) for t in trips]), ours)],
    ]
    header = ["Local search", "Gap closed, points", "Readings", "Time ratio"]
    print_table(f"Beside `refined` for the mean, on {len(trips)} trips", header, rows)


if __name__ == "__main__":
    run_parts(__doc__, {"guards": guards, "few-rows": few_rows, "one-search": one_search})
