import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import optrule as o
from optrule.model.tree import questions_of
from optrule_service import engine
from tests.engine import plain

EVERY_WAY = pytest.mark.parametrize(
    "options",
    [
        o.Options(method="greedy"),
        o.Options(),
        o.Options(splits="compare"),
        o.Options(splits="linear", shape="per-node"),
    ],
    ids=["greedy", "refined", "compare", "linear"],
)


@EVERY_WAY
@pytest.mark.parametrize("seed", range(6))
def test_the_order_of_rows_columns_and_items_does_not_matter(options, seed):
    problem, scenarios = plain.random_case(seed)
    shuffled = scenarios.take(np.random.default_rng(0).permutation(len(scenarios)))
    shuffled = replace(shuffled, columns=shuffled.columns[::-1], values=shuffled.values[:, ::-1])
    parts = "items" if isinstance(problem, o.Selection) else "edges"
    turned = replace(problem, **{parts: getattr(problem, parts)[::-1]})
    one, other = engine.train(problem, scenarios, options), engine.train(turned, shuffled, options)
    assert questions_of(one.tree) == questions_of(other.tree)
    assert [leaf.solution for leaf in one.leaves] == [leaf.solution for leaf in other.leaves]


@pytest.mark.parametrize("method", ["greedy", "refined"])
@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (1e120, 0), (1, 1e12), (2**-40, 1)])
@pytest.mark.parametrize("rows", [25, 80])
def test_scale_and_offset_do_not_change_the_answers(method, scale, offset, rows):
    values = np.random.default_rng(rows).integers(1000, size=(rows, 5))
    found = []
    for cells in (values, values * scale + offset):
        scenarios = o.Scenarios(list("abcde"), cells)
        rule = engine.train(o.Selection(2), scenarios, o.Options(method=method))
        found.append((plain.answers(rule, scenarios), rule.training.scores.gap_closed))
    assert found[1] == (found[0][0], pytest.approx(found[0][1], abs=1e-4))


def test_a_feature_that_differs_in_its_last_digit_still_splits():
    scenarios = o.Scenarios(["a", "b", "m"], [[1, 2, 0.3], [2, 1, 0.1 + 0.2]], meta=["m"])
    rule = engine.train(o.Selection(1), scenarios, o.Options(features="meta"))
    assert [solution.items for solution in plain.answers(rule, scenarios)] == [("a",), ("b",)]


def test_rounding_is_not_taken_for_a_gap():
    edges = [o.Edge("sa", "s", "a"), o.Edge("at", "a", "t"), o.Edge("st", "s", "t")]
    rows = [[0.1, 0.2, 0.3], [0.1, 0.7, 0.8], [0.2, 0.4, 0.6]]
    rule = engine.train(o.ShortestPath(edges, "s", "t"), o.Scenarios(["sa", "at", "st"], rows))
    assert (rule.depth, rule.training.scores.gap_closed) == (0, None)


@EVERY_WAY
@pytest.mark.parametrize(
    ("values", "leaves"),
    [([[3]], 1), ([[3, 1]], 1), ([[2, 2]] * 70, 1), ([[0, 0]] * 3, 1), ([[1, 2], [2, 1]], 2)],
    ids=["one item", "one row", "constant", "zero", "more leaves than rows"],
)
def test_degenerate_tables_train(options, values, leaves):
    scenarios = o.Scenarios(list("ab")[: len(values[0])], values)
    assert len(engine.train(o.Selection(1), scenarios, replace(options, depth=8)).leaves) == leaves


@EVERY_WAY
def test_meta_data_may_be_empty_or_huge(options):
    rng = np.random.default_rng(0)
    wild = rng.choice([np.nan, 1e300, -1e300, 1.0], 70)
    values = np.column_stack([rng.random((70, 2)) + np.eye(2)[(wild > 0) * 1], wild, wild * np.nan])
    scenarios = o.Scenarios(list("abmn"), values, meta=["m", "n"], text={"t": [""] * 70})
    rule = engine.train(o.Selection(1), scenarios, replace(options, features="meta"))
    assert rule.training.scores.gap_closed > 0


def test_infinite_meta_data_is_refused_as_the_router_refuses_it():
    scenarios = o.Scenarios(list("abm"), [[1, 2, 0], [2, 1, -np.inf]], meta=["m"])
    with pytest.raises(o.InvalidInput, match="row 2, column 'm': -inf is no cost or reading"):
        engine.train(o.Selection(1), scenarios)


def test_neither_the_threads_nor_the_lack_of_a_cache_change_the_rule():
    script = (
        "from optrule_service import engine; from tests.engine import plain;"
        "print(repr(engine.train(*plain.random_case(1, rows=700)).tree))"
    )
    # This locator finds a cache folder only inside IPython.
    settings = {"NUMBA_NUM_THREADS": "1", "NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=os.environ | settings)
    assert printed.decode().strip() == repr(engine.train(*plain.random_case(1, rows=700)).tree)


def test_a_process_forked_after_training_can_train():
    script = """
import multiprocessing, numpy, optrule
from optrule_service import engine

def depth():
    costs = numpy.random.default_rng(0).random((600, 3))
    return engine.train(optrule.Selection(1), optrule.Scenarios(["a", "b", "c"], costs)).depth

before = depth()
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.apply_async(depth).get(timeout=60) == before
"""
    subprocess.run([sys.executable, "-c", script], check=True)
