"""What each of `refined`'s guards is worth, on blocks held out of the training files."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from benchmarks.common import CITIES, print_table, run_parts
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
Learner = Callable[[Instance], Rule]

NETWORKS = (*CITIES, "aarhus-gaps", "england-2013", "england-motorways", "overlay-latency")
HEADER = ["Gap closed, points", "Readings", "Time ratio"]
WITHOUT = {
    "The shortlist": replace(TUNED, shortlist=inf),
    "The penalty for indirect questions": replace(TUNED, indirect_penalty=0),
    "Augmentation": replace(TUNED, augment_from=inf),
    "Both of these": replace(TUNED, augment_from=inf, indirect_penalty=0),
}


def held_out(network: str, count: int) -> Iterator[list[Fold]]:
    """For each trip, every other block of its training data, each with the rows to train on."""
    for number, case in enumerate(random_trips(network, count)):
        yield list(folds(bind(case.problem, Table(case.train))))[number % 2 :: 2]


def score(trip: Sequence[Fold], learn: Learner) -> list[float]:
    """The saving and the gap over a trip's blocks, and its rules' mean readings and CPU time."""
    scores = NO_BLOCKS
    readings = []
    start = time.process_time()
    for known, block in trip:
        rule = learn(known)
        scores += BlockScores.of_rule(block, rule, None)
        readings.append(len(rule.readings))
    seconds = time.process_time() - start
    return [scores.saved.sum(), scores.gap.sum(), float(np.mean(readings)), seconds]


def scores_of(trips: Iterable[Sequence[Fold]], learners: Sequence[Learner]) -> np.ndarray:
    """By learner and trip: the saving as a share of these trips' mean gap, readings and time.

    The mean of those shares is the pooled gap closed, which a trip with a tiny gap cannot swamp.
    """
    found = []
    for trip in trips:
        learners[0](trip[0][0])  # The first search fills caches, and would seem slower for it.
        found.append([score(trip, learn) for learn in learners])
    saved, gap, readings, seconds = np.array(found).T
    return np.stack([saved / gap.mean(), readings, seconds], axis=-1)


def refined(tuning: Tuning) -> Learner:
    return lambda known: fit(known, Options(), 2, Budget(), tuning)


def change(rival: np.ndarray, ours: np.ndarray) -> list[str]:
    """Points of gap closed with their standard error, readings, and the ratio of times."""
    points = 100 * (rival - ours)[:, 0]
    error = points.std(ddof=1) / np.sqrt(len(points))
    ratio = rival[:, 2].sum() / ours[:, 2].sum()
    return [f"{points.mean():+.2f} ± {error:.2f}", f"{rival[:, 1].mean():.1f}", f"{ratio:.2f}"]


def print_changes(title: str, names: Iterable[str], scores: np.ndarray) -> None:
    """The first learner's scores, and how those of each named one differ from them."""
    ours, *rivals = scores
    closed, readings, _ = ours.mean(axis=0)
    rows = [[name, *change(rival, ours)] for name, rival in zip(names, rivals, strict=True)]
    title = f"{title}, {len(ours)} trips: {closed:.1%} with {readings:.1f} readings"
    print_table(title, ["Without", *HEADER], rows)


def guards(quick: bool) -> None:
    """Comparisons are not augmented and are all direct, so only single splits are measured."""
    learners = [refined(tuning) for tuning in (TUNED, *WITHOUT.values())]
    scores = []
    for network in NETWORKS[:1] if quick else NETWORKS:
        scores.append(scores_of(held_out(network, 2 if quick else 17), learners))
        print_changes(network, WITHOUT, scores[-1])
    print_changes("All networks", WITHOUT, np.concatenate(scores, axis=1))


def few_rows(quick: bool) -> None:
    """Only the margins act on so few scenarios."""
    grids = [grid_instance(10, 10, seed, 200) for seed in range(1000, 1005 if quick else 1100)]
    trips = [[(bind(p, Table(train)), bind(p, Table(test)))] for p, train, test in grids]
    learners = [refined(tuning) for tuning in (TUNED, replace(TUNED, margins=False))]
    print_changes("Simulated 10×10 grids, 10 scenarios", ["Margins"], scores_of(trips, learners))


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
    learners = [refined(TUNED), by_general_search]
    scores = [scores_of(held_out(network, 1 if quick else 3), learners) for network in NETWORKS]
    print_changes("The mean's own search", ["Its own search"], np.concatenate(scores, axis=1))


if __name__ == "__main__":
    run_parts(__doc__, {"guards": guards, "few-rows": few_rows, "one-search": one_search})
