"""The table in docs/models.md, cell by cell, and the refusals beyond it."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from optrule import InvalidInput, Options, Scenarios, Selection
from optrule_service import engine
from optrule_service.engine.compatibility import check_options
from tests.engine import instances
from tests.engine.instances import train
from tests.feeds import clock
from tests.rounds import history, solvable_round

PAGE = (Path(__file__).parents[2] / "docs" / "models.md").read_text(encoding="utf-8")
HEADER, _, *LINES = [
    [cell.strip().replace("`", "") for cell in line.strip("|").split("|")]
    for line in PAGE[PAGE.index("| Option |") :].partition("\n\n")[0].splitlines()
]
TABLE = {option: dict(zip(HEADER[1:], cells, strict=True)) for option, *cells in LINES}


def own_solver(rng):
    problem, scenarios = instances.selection(rng)
    return engine.CustomProblem(problem.items, lambda c: np.arange(4) == c.argmin()), scenarios


def many_days(rng):
    return Selection(1), Scenarios(["a", "b"], [[1, 2], [3, 2]] * 15)


def one_round(rng):
    problem = solvable_round(rng, "closed")[0]
    return problem, history(rng, problem)


def timed(rng):
    problem, scenarios = instances.selection(rng)
    return problem, replace(scenarios, timestamps=clock(len(scenarios)))


CASES = {
    **{
        f"Criterion {criterion.partition(':')[0]}": (instances.selection, {"criterion": criterion})
        for criterion in instances.CRITERIA
    },
    "Routes": (instances.route, {}),
    "Rounds": (one_round, {}),
    "Selections": (instances.selection, {}),
    "Linear models": (instances.knapsack, {}),
    "Your own solver, for the mean": (own_solver, {}),
    "Your own solver, for other criteria": (own_solver, {"criterion": "worst-case"}),
    "Categories and time windows": (instances.meta_data, {"features": "meta"}),
    "Uncertain constraints": (instances.varied_room, {}),
    "--allowed-violations": (instances.closed_edges, {"allowed_violations": 0.2}),
    "--preparation-costs": (instances.prepared_selection, {}),
    "--first-stage": (instances.first_stage, {}),
    "--shape per-node": (instances.selection, {"shape": "per-node", "depth": 2}),
    "--shape detours": (instances.route, {"shape": "detours"}),
    "--lead": (timed, {"lead": "15min", "criterion": "max-regret"}),
    "--forecast": (instances.selection, {"forecasts": {"*": "*"}}),
    "--min-leaf": (instances.selection, {"min_leaf": 2}),
    "--splits compare": (instances.selection, {"splits": "compare", "criterion": "max-regret"}),
    "--splits linear": (instances.selection, {"splits": "linear", "criterion": "max-regret"}),
    "--max-readings": (instances.selection, {"max_readings": 1, "depth": 2}),
    "--solver": (instances.selection, {"solver": "highs"}),
    "--time-limit": (instances.selection, {"time_limit": 60}),
    "--depth auto": (many_days, {"depth": "auto"}),
    "--estimate": (many_days, {"estimate": True}),
}


def test_the_table_has_every_case():
    assert TABLE.keys() == CASES.keys()
    assert HEADER[1:] == ["greedy", "refined", "exact", "mip"]


@pytest.mark.parametrize("method", HEADER[1:])
@pytest.mark.parametrize("option", TABLE)
def test_each_cell(option, method):
    make, options = CASES[option]
    case, options = make(np.random.default_rng(0)), {"depth": 1, "method": method, **options}
    if TABLE[option][method] == "yes":
        training = train(*case, **options).training
        assert training.options == Options(**options)
        assert training.search.stop == "optimal" or method in ("greedy", "refined")
    else:
        assert TABLE[option][method] == "no"
        with pytest.raises(InvalidInput) as refusal:
            train(*case, **options)
        advised = re.search(r"use the method (\w+)", refusal.value.message)[1]
        assert TABLE[option][advised] == "yes"


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"max_terms": 2}, "max_terms"),
        ({"method": "mip", "solver": "highs", "criterion": "variance"}, "solver"),
        ({"depth": "auto", "criterion": "worst-case"}, "depth"),
        ({"estimate": True, "criterion": "cvar:0.5"}, "estimate"),
        ({"shape": "detours", "criterion": "worst-case"}, "criterion"),
        ({"shape": "detours", "splits": "linear"}, "splits"),
        ({"shape": "detours", "allowed_violations": 0.1}, "allowed_violations"),
    ],
)
def test_options_that_do_not_go_together(options, field):
    with pytest.raises(InvalidInput) as refusal:
        check_options(Options(**options))
    assert refusal.value.field == f"options.{field}"


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("selection", {"allowed_violations": 0.1}, "needs uncertain constraints"),
        ("closed_edges", {"depth": "auto"}, "does not suit uncertain constraints"),
        ("first_stage", {"estimate": True}, "does not suit preparation costs"),
        ("knapsack", {"shape": "detours"}, "for routes, rounds and selections.*use the shape"),
        ("prepared_route", {"shape": "detours"}, "no preparation costs; use the shape"),
        ("meta_data", {"shape": "detours", "features": "meta"}, "asks about costs alone"),
        ("selection", {"min_leaf": 1000}, "min_leaf is over the"),
    ],
)
def test_options_that_do_not_suit_the_problem(name, options, cause):
    with pytest.raises(InvalidInput, match=cause):
        train(*getattr(instances, name)(np.random.default_rng(0)), **options)


@pytest.mark.parametrize(
    ("name", "request_", "cause"),
    [
        ("selection", {"solution_count": 2}, "works only with min_sum_min"),
        ("selection", {"min_sum_min": "mip", "solution_count": 0}, "from 1 to 256"),
        ("selection", {"min_sum_min": "best"}, "must be one of heuristic, mip"),
        ("prepared_selection", {"min_sum_min": "heuristic"}, "evaluate without it"),
    ],
)
def test_refused_evaluations(name, request_, cause):
    problem, scenarios = getattr(instances, name)(np.random.default_rng(0))
    with pytest.raises(InvalidInput, match=cause):
        engine.evaluate(train(problem, scenarios, depth=0), scenarios, **request_)


def test_a_rule_without_a_fixed_solution_is_scored_against_its_criterion_s():
    problem, scenarios = instances.route(np.random.default_rng(0))
    rule = train(problem, scenarios, criterion="variance", depth=1)
    assert engine.evaluate(replace(rule, fixed=None), scenarios) == rule.training.scores
