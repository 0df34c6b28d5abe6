"""The gap closed on days that training has not seen, beside the paper's greedy and other tools."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np

from benchmarks import peers
from benchmarks.common import print_table, run_parts, timed
from benchmarks.trips import Case, listed_cases, other_cases
from optrule import Options
from optrule_service import engine
from tests.engine.search.detours.lists import best_total, small_trip


@dataclass(frozen=True)
class Result:
    closed: float
    seconds: float
    readings: int


def ours(options: Options, case: Case) -> Result:
    rule, seconds = timed(lambda: engine.train(case.problem, case.train, options))
    return Result(engine.evaluate(rule, case.test).gap_closed or 0.0, seconds, len(rule.readings))


def theirs(peer: Callable[..., peers.Floats], case: Case) -> Result:
    known, unseen = peers.bound(case.problem, case.train, case.test)
    solutions, seconds = timed(lambda: peer(known, unseen))
    return Result(peers.gap_closed(known, unseen, solutions), seconds, 0)


WAYS = {
    "The paper's greedy": partial(ours, Options(method="greedy", features="costs")),
    "scikit-learn classifier": partial(theirs, peers.classifier),
    "scikit-learn regressor": partial(theirs, peers.regressor),
    "`refined`": partial(ours, Options()),
    "`--splits compare`": partial(ours, Options(splits="compare")),
    "Four detours": partial(ours, Options(shape="detours", depth=4)),
}
AUTO = {"`--depth auto`": partial(ours, Options(depth="auto"))}


def listed(quick: bool) -> None:
    cities, rows = listed_cases(2 if quick else 20), []
    for name, way in (WAYS | AUTO).items():
        by_city = [list(map(way, cases)) for cases in cities.values()]
        results = [result for found in by_city for result in found]
        readings = np.median([result.readings for result in results])
        scores = [*map(percent, by_city), percent(results, 2), worse(results)]
        rows.append([name, *scores, f"{readings:.0f}" if readings else "", seconds(results)])
    header = ["Method", *cities, "All", "Worse than fixed", "Median readings", "Median time"]
    print_table("The trips in pairs.csv", header, rows)


def beside_streed(quick: bool) -> None:
    cases = list(chain(*listed_cases(2).values()))[: 1 if quick else None]
    ways = {"pystreed": partial(theirs, peers.streed), "`refined`": WAYS["`refined`"]}
    ways["`--shape per-node`"] = partial(ours, Options(shape="per-node"))
    found = {name: list(map(way, cases)) for name, way in ways.items()}
    rows = [[name, percent(results), seconds(results)] for name, results in found.items()]
    print_table(f"{len(cases)} of those trips", ["Method", "Gap closed", "Median time"], rows)


def elsewhere(quick: bool) -> None:
    rows = []
    for name, cases in other_cases(2 if quick else 20).items():
        found = [list(map(way, cases)) for way in WAYS.values()]
        rows.append([name, len(cases), *(f"{percent(r)} ({worse(r)})" for r in found)])
    title = "Other trips and data; in brackets, how many are worse than the fixed solution"
    print_table(title, ["Data", "Problems", *WAYS], rows)


def cards(quick: bool) -> None:
    """How long a card is to read, and how often the search finds the best one."""
    rows = []
    for city, cases in listed_cases(2 if quick else 20).items():
        shapes = [Options(shape="detours", depth=4), Options(splits="compare"), Options()]
        rules = [
            [engine.train(c.problem, c.train, replace(o, unit="s")) for c in cases] for o in shapes
        ]
        rows.append([city, *(np.median([len(str(r).split()) for r in some]) for some in rules)])
    print_table(
        "Median words printed", ["City", "Four detours", "Comparisons", "Single splits"], rows
    )
    rows = []
    for size, count in ((1, 100), (2, 100), (3, 30)):
        found = [beside_the_best_list(seed, size) for seed in range(3 if quick else count)]
        rows.append(
            [size, len(found), sum(share > 1 - 1e-9 for share in found), f"{np.mean(found):.2%}"]
        )
    header = ["Detours", "Graphs", "Best list found", "Mean share of its saving"]
    print_table("Small simulated graphs, beside an enumeration of all lists", header, rows)


def beside_the_best_list(seed: int, size: int) -> float:
    trip, scenarios = small_trip(seed)
    rule = engine.train(trip, scenarios, Options(shape="detours", depth=size))
    scores, best = rule.training.scores, best_total(trip, scenarios, rule.card.main.items, size)
    gain = scores.fixed.total - best
    return (scores.fixed.total - scores.rule.total) / gain if gain > 1e-6 else 1.0


def shuffled(quick: bool) -> None:
    """The only features are ten of the costs, with their rows shuffled."""
    cases, seeds, fixed = list(chain(*listed_cases(20).values())), 5 if quick else 100, 0
    for seed in range(seeds):
        case, rng = cases[seed % len(cases)], np.random.default_rng(seed)
        noise = rng.permutation(rng.choice(case.train.values, 10, replace=False, axis=1))
        names = [f"noise{number}" for number in range(10)]
        columns, values = [*case.train.columns, *names], np.hstack([case.train.values, noise])
        scenarios = replace(case.train, columns=columns, values=values)
        rule = engine.train(case.problem, scenarios, Options(depth="auto", features=names))
        fixed += rule.depth == 0
    title = "`--depth auto` on shuffled, meaningless features"
    print_table(title, ["Seeds", "The fixed solution"], [[seeds, fixed]])


def percent(results: Sequence[Result], digits: int = 1) -> str:
    return f"{np.mean([result.closed for result in results]):.{digits}%}"


def worse(results: Sequence[Result]) -> int:
    return sum(result.closed < -1e-9 for result in results)


def seconds(results: Sequence[Result]) -> str:
    return f"{np.median([result.seconds for result in results]):.2f} s"


PARTS = {
    "listed": listed,
    "pystreed": beside_streed,
    "elsewhere": elsewhere,
    "cards": cards,
    "shuffled": shuffled,
}

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
