"""Problems on the public data sets, beyond the trips that pairs.csv lists."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np

from benchmarks.common import CITIES, data_folder, listed_trips, train_and_test
from optrule import InvalidInput, Options, Problem, Scenarios, Selection, ShortestPath
from optrule.files import read_edges
from optrule_service import engine

_TRIES = 3000


@dataclass(frozen=True, eq=False)
class Case:
    problem: Problem
    train: Scenarios
    test: Scenarios


@cache
def listed_cases(count: int) -> dict[str, list[Case]]:
    """The first trips of each city's pairs.csv."""
    return {
        city: [Case(problem, *files) for problem, _ in listed_trips(city)[:count]]
        for city, files in zip(CITIES, map(train_and_test, CITIES), strict=True)
    }


def other_cases(count: int) -> dict[str, list[Case]]:
    cases = {f"{city}, other trips": random_trips(city, count) for city in CITIES}
    cases["england-motorways"] = random_trips("england-motorways", count)
    prices = train_and_test("power-prices")
    hours = (1, 2, 3, 4, 6, 8, 10, 12)[:count]
    cases["power-prices, 1 to 12 hours"] = [Case(Selection(p), *prices) for p in hours]
    for name in ("aarhus-gaps", "overlay-latency"):
        cases[f"{name}, filled"] = random_trips(name, count)
    return cases


def random_trips(name: str, count: int, gap: float = 0.02) -> list[Case]:
    """Unlisted trips whose fixed route costs this share more than the optimum in training."""
    return list(islice(_worthwhile(name, gap), count))


def _worthwhile(name: str, gap: float) -> Iterator[Case]:
    edges = read_edges(data_folder(name) / "edges.csv")
    graph = ShortestPath(edges, edges[0].source, edges[0].target)
    train, test = _filled(name, graph)
    edges = graph.limited_to(train).limited_to(test).edges
    is_listed = (data_folder(name) / "pairs.csv").exists()
    seen = {(p.source, p.target) for p, _ in listed_trips(name)} if is_listed else set()
    nodes, rng = sorted({edge.source for edge in edges}), np.random.default_rng(2026)
    for ends in (tuple(map(str, rng.choice(nodes, 2, replace=False))) for _ in range(_TRIES)):
        with suppress(InvalidInput):  # no path between the two
            trip = ShortestPath(edges, *ends)
            scores = engine.train(trip, train, Options(depth=0)).training.scores
            if ends not in seen and scores.fixed.total >= (1 + gap) * scores.optimum.total:
                seen.add(ends)
                yield Case(trip, train, test)


def _filled(name: str, graph: ShortestPath) -> tuple[Scenarios, Scenarios]:
    """The training and test scenarios. Of a single file, the last third is for testing."""
    files = sorted(data_folder(name).glob("t[er]*.csv"), reverse=True)
    tables = [
        Scenarios.from_file(path, problem=graph, gaps="fill")
        for path in files or [data_folder(name) / "scenarios.csv"]
    ]
    if files:
        return tables[0], tables[1]
    cut = 2 * len(tables[0]) // 3
    return tables[0].take(slice(cut)), tables[0].take(slice(cut, None))
