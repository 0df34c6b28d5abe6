"""Goerigk and Hartisch's three experiments. Run as `python -m benchmarks.paper 1`, 2 or 3.

Scores are the paper's, the gap closed averaged by scenario, with that on totals in brackets.
Plots go to benchmarks/out.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import matplotlib.pyplot as plt
import numpy as np

from benchmarks import peers
from benchmarks.common import CITIES, OUT, listed_trips, print_table, timed, train_and_test
from benchmarks.grids import grid_instance
from optrule import Options, Problem, Scenarios
from optrule_service import engine
from optrule_service.engine.search.min_sum_min import best_few
from optrule_service.engine.util.budget import Budget

#: From a problem with its training and test scenarios: the SCORES, and the seconds taken.
Method = Callable[[Problem, Scenarios, Scenarios], tuple[float, ...]]
SCORES = ("Training, by scenario", "Test, by scenario", "Training, on totals", "Test, on totals")


def rule(
    problem: Problem, train: Scenarios, test: Scenarios, **options: object
) -> tuple[float, ...]:
    found, seconds = timed(lambda: engine.train(problem, train, Options(**options)))
    scores = found.training.scores, engine.evaluate(found, test)
    closed = [s.gap_closed_by_scenario for s in scores] + [s.gap_closed for s in scores]
    return *np.array(closed, dtype=float), seconds


def min_sum_min(
    problem: Problem, train: Scenarios, test: Scenarios, count: int
) -> tuple[float, ...]:
    known, unseen = peers.bound(problem, train, test)
    (solutions, _), seconds = timed(lambda: best_few(known, count, "heuristic", Budget()))
    fixed = known.best_on_average([np.arange(len(known))])
    scores, totals = [], []
    for instance in (known, unseen):
        gaps, left = instance.regrets(fixed)[:, 0], instance.regrets(solutions).min(axis=1)
        counted = gaps > 1e-9
        scores.append(np.mean(1 - left[counted] / gaps[counted]) if counted.any() else np.nan)
        totals.append(1 - left.sum() / gaps.sum() if counted.any() else np.nan)
    return *scores, *totals, seconds


def both(means: Sequence[float], part: int) -> str:
    """The two scores in training (0) or in the test (1)."""
    return f"{means[part]:.1%} ({means[part + 2]:.1%})"


GREEDY = {
    "G2": partial(rule, method="greedy", depth=1),
    "G4": partial(rule, method="greedy", depth=2),
}


def first(quick: bool) -> None:
    """The greedy beside the optimum, on 5×5 grids."""
    methods = GREEDY | {
        "IP2": partial(rule, method="exact", depth=1),
        "IP4": partial(rule, method="exact", depth=2),
        "Refined 4": rule,
    }
    on_grids("experiment-1", 5, [5, 20] if quick else range(5, 21), 3 if quick else 100, methods)


def second(quick: bool) -> None:
    """The greedy beside min-sum-min, on 10×10 grids."""
    methods = GREEDY | {f"MSM{count}": partial(min_sum_min, count=count) for count in (2, 4)}
    sizes = [10, 50] if quick else range(10, 51, 5)
    on_grids("experiment-2", 10, sizes, 3 if quick else 100, methods | {"Refined 4": rule})


def on_grids(
    name: str, side: int, sizes: Sequence[int], count: int, methods: Mapping[str, Method]
) -> None:
    curves = defaultdict(list)
    for size in sizes:
        instances = [grid_instance(side, size, seed, test_count=1000) for seed in range(count)]
        for label, method in methods.items():
            found = np.array([method(*instance) for instance in instances])
            curves[label].append([*np.nanmean(found[:, :-1], axis=0), np.median(found[:, -1])])
    figure, panels = plt.subplots(1, 5, figsize=(20, 4), layout="constrained")
    titles = [*SCORES, "Median seconds"]
    for column, (panel, title) in enumerate(zip(panels, titles, strict=True)):
        for label, points in curves.items():
            panel.plot(sizes, np.array(points)[:, column], marker="o", label=label)
        panel.set(title=title, xlabel="Training scenarios")
    panels[-1].set_yscale("log")
    panels[0].legend()
    figure.savefig(OUT / f"{name}.png", dpi=90)
    ends = [f"{what}, {sizes[at]} scenarios" for at in (0, -1) for what in ("Training", "Test")]
    rows = [
        [label, *(both(p[at], part) for at in (0, -1) for part in (0, 1)), f"{p[-1][-1]:.3f} s"]
        for label, p in curves.items()
    ]
    print_table(name, ["Method", *ends, f"Median time, {sizes[-1]} scenarios"], rows)


def third(quick: bool) -> None:
    """Real traffic, with all features and with the paper's meta data only."""
    clock = ["weekday", "time_of_day"]
    methods = {
        f"{label}, {group}": partial(method, features=features, windows=False)
        for group, features in (("all", ["costs", *clock]), ("meta only", clock))
        for label, method in GREEDY.items()
    }
    figure, panels = plt.subplots(1, 2, figsize=(11, 4), layout="constrained", sharey=True)
    rows = []
    for city, panel in zip(CITIES, panels, strict=True):
        files, trips = train_and_test(city), listed_trips(city)[: 2 if quick else None]
        found = [[method(trip, *files) for trip, _ in trips] for method in methods.values()]
        means = np.nanmean(found, axis=1).T
        for at, part in enumerate(("training", "test")):
            rows.append([f"{city}, {part}", *(both(scores, at) for scores in means.T)])
            panel.bar(np.arange(len(methods)) + 0.4 * at - 0.2, 100 * means[at], 0.4, label=part)
        rows.append([f"{city}, median time", *(f"{s:.2f} s" for s in np.median(found, 1)[:, -1])])
        panel.set(title=city, xticks=range(len(methods)), xticklabels=methods)
    panels[0].set_ylabel("% by scenario")
    panels[0].legend()
    figure.savefig(OUT / "experiment-3.png", dpi=90)
    print_table("experiment-3", ["", *methods], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", type=int, choices=(1, 2, 3))
    parser.add_argument("--quick", action="store_true", help="a small run, to see that it works")
    arguments = parser.parse_args()
    OUT.mkdir(exist_ok=True)
    (first, second, third)[arguments.experiment - 1](arguments.quick)


if __name__ == "__main__":
    main()
