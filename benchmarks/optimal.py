"""Proven optima and other criteria: mip and exact against the printed model, and their reach."""

from collections.abc import Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np

from benchmarks.common import listed_trips, print_table, run_parts, timed, train_and_test
from benchmarks.grids import grid_instance
from benchmarks.printed_model import solve_printed
from optrule import Constraint, LinearModel, Options, Problem, Rule, Scenarios, Search, Variable
from optrule.model.options import Solver
from optrule_service import engine

SOLVERS: tuple[Solver, ...] = ("cp-sat", "scip", "highs")
# The printed model gets this many times what ours took, which is enough to show the targets.
CAP_OVER_MIP, CAP_OVER_EXACT = 30, 300


def run(problem: Problem, scenarios: Scenarios, **options: Any) -> tuple[Rule, Search]:
    rule = engine.train(problem, scenarios, Options(**options))
    assert rule.training is not None
    return rule, rule.training.search


def seconds(search: Search) -> str:
    return f"{'' if search.stop == 'optimal' else '> '}{search.seconds:.3g}"


def against_printed(quick: bool) -> None:
    rows = []
    for count in (10,) if quick else (10, 20):
        for seed in range(1 if quick else 3):
            problem, scenarios, _ = grid_instance(5, count, seed)
            _, exact = run(problem, scenarios, method="exact")
            _, mip = run(problem, scenarios, method="mip")
            assert mip.solver is not None
            assert exact.stop == mip.stop == "optimal"
            assert np.isclose(exact.objective, mip.objective)
            cap = max(CAP_OVER_MIP * mip.seconds, CAP_OVER_EXACT * exact.seconds)
            printed, took = timed(partial(solve_printed, problem, scenarios, 2, mip.solver, cap))
            over = "" if printed.status == "optimal" else "> "
            left = f"{max(0, 1 - printed.bound / (count * exact.objective)):.0%}"
            ratios = [f"{over}{took / ours.seconds:.0f}" for ours in (mip, exact)]
            times = [seconds(exact), seconds(mip), f"{over}{took:.3g}"]
            rows.append([count, seed, mip.solver, *times, left, *ratios])
    header = ["Scenarios", "Seed", "Solver", "exact, s", "mip, s", "Printed, s", "Its gap left"]
    title = "Proving the best rule of depth 2 on simulated 5×5 grids"
    print_table(title, [*header, "Printed / mip", "Printed / exact"], rows)


def models(seed: int) -> Iterator[tuple[str, Problem, Scenarios, dict[str, Any]]]:
    grid, costs, _ = grid_instance(5, 10, seed)
    for criterion in ("mean", "max-regret", "cvar:0.5"):
        yield f"Grid, {criterion}", grid, costs, {"criterion": criterion}
    yield "Grid, linear splits, depth 1", grid, costs, {"splits": "linear", "depth": 1}
    yield "7×7 grid (too many routes to list), mean", *grid_instance(7, 10, seed)[:2], {}
    items = list(costs.columns[:12])
    gains = Scenarios(items, costs.values[:, :12])
    sizes = dict(zip(items, np.random.default_rng(seed).integers(3, 20, 12).tolist(), strict=True))
    for name, whole in (("Knapsack", True), ("Continuous knapsack", False)):
        variables = [Variable(item, upper=1, integer=whole) for item in items]
        model = LinearModel(variables, [Constraint("room", sizes, upper=45)], maximize=True)
        yield f"{name}, mean", model, gains, {}


def solvers(quick: bool) -> None:
    limit, found = 3 if quick else 20, dict[str, dict[str, list[Search]]]()
    for seed in range(1 if quick else 3):
        for name, problem, scenarios, options in models(seed):
            able = SOLVERS[1:] if name.startswith("Continuous") else SOLVERS
            for solver in able:
                options |= {"method": "mip", "solver": solver, "time_limit": limit}
                search = run(problem, scenarios, **options)[1]
                found.setdefault(name, {}).setdefault(solver, []).append(search)

    def cell(searches: list[Search]) -> str:
        proven = sum(search.stop == "optimal" for search in searches)
        return f"{median(s.seconds for s in searches):.2g} ({proven}/{len(searches)})"

    rows = [
        [name, *(cell(by[s]) if s in by else "" for s in SOLVERS)] for name, by in found.items()
    ]
    title = f"mip on 10 simulated scenarios: median seconds (and proofs within {limit} s)"
    print_table(title, ["Model", *SOLVERS], rows)


def large_grids(quick: bool) -> None:
    rows = []
    for seed in range(1 if quick else 5):
        problem, scenarios, _ = grid_instance(10, 20 if quick else 50, seed)
        rules = [run(problem, scenarios, method=method) for method in ("greedy", "exact")]
        closed = [f"{rule.training.scores.gap_closed:.1%}" for rule, _ in rules if rule.training]
        rows.append([len(scenarios), seed, rules[1][1].stop, seconds(rules[1][1]), *closed])
    header = ["Scenarios", "Seed", "Stop", "Seconds", "Gap closed, greedy", "Gap closed, exact"]
    print_table("exact at depth 2 on simulated 10×10 grids, training scores", header, rows)


def exact_on_aarhus(quick: bool) -> None:
    scenarios, limit, rows = train_and_test("aarhus")[0], 3 if quick else 180, []
    for problem, _ in listed_trips("aarhus")[: 1 if quick else 2]:
        for label, features in (("Meta data", "meta"), ("All", "all")):
            _, start = run(problem, scenarios, features=features)
            _, end = run(problem, scenarios, features=features, method="exact", time_limit=limit)
            means = [f"{value:.2f}" for value in (start.objective, end.objective, end.bound)]
            trip = f"{problem.source} to {problem.target}"
            rows.append([trip, label, end.stop, f"{end.seconds:.3g}", *means, end.note])
    header = ["Trip", "Features", "Stop", "Seconds", "refined", "exact", "Bound", "Note"]
    print_table(f"exact at depth 2 on Aarhus, mean seconds a trip, limit {limit} s", header, rows)


def criteria_on_aarhus(quick: bool) -> None:
    scenarios, limit, rows = train_and_test("aarhus")[0], 5 if quick else 60, []
    for problem, _ in listed_trips("aarhus")[: 1 if quick else 3]:
        for criterion in ("worst-case", "cvar:0.9"):
            rule, search = run(problem, scenarios, criterion=criterion, time_limit=limit)
            assert rule.training is not None
            values = (rule.training.scores.fixed.value, search.objective, search.bound)
            trip = f"{problem.source} to {problem.target}"
            figures = [f"{search.seconds:.3g}", *(f"{value:.1f}" for value in values)]
            rows.append([trip, criterion, search.stop, *figures])
    header = ["Trip", "Criterion", "Stop", "Seconds", "Fixed", "Rule", "Bound"]
    print_table(f"refined at depth 2 on Aarhus, training scores, limit {limit} s", header, rows)


PARTS = {
    "printed": against_printed,
    "solvers": solvers,
    "grids": large_grids,
    "aarhus": exact_on_aarhus,
    "criteria": criteria_on_aarhus,
}


def main() -> None:
    warm = grid_instance(4, 12, 0)[:2]  # so that no timing includes loading or compiling
    for method in ("exact", "mip"):
        for criterion in ("mean", "worst-case"):
            run(*warm, method=method, criterion=criterion)
    run_parts(__doc__, PARTS)


if __name__ == "__main__":
    main()
