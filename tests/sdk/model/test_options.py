import pickle
from dataclasses import fields
from datetime import timedelta
from typing import get_type_hints

import numpy as np
import pytest

import optrule as o

WRONG = {
    "depth": ["2", 2.0, True, None],
    "method": [1, None, ["greedy"]],
    "criterion": [1, None],
    "shape": [None, 0],
    "splits": [None, True],
    "features": [3, None, [1]],
    "windows": ["no", None, 2],
    "max_readings": ["3", 2.5, True],
    "max_terms": ["3", 2.5, True],
    "allowed_violations": ["0.1", None, True],
    "time_limit": ["5", True, [5]],
    "solver": [1, False],
    "estimate": ["false", None],
    "lead": ["15", "soon", "5ms", None, True, float("nan")],
    "forecasts": ["fc_*", None, {"a": 1}, {"*": "fc"}],
    "min_leaf": ["3", 0, None],
    "unit": [1, None],
    "drive": ["no", 2],
}


@pytest.mark.parametrize("name", [field.name for field in fields(o.Options)])
def test_every_option_checks_its_type(name):
    for value in WRONG[name]:
        with pytest.raises(o.InvalidInput, match=name.removesuffix("s")) as error:
            o.Options(**{name: value})
        assert error.value.field == name


def test_the_keywords_are_the_options():
    assert get_type_hints(o.OptionValues) == get_type_hints(o.Options)


def test_numbers_of_numpy_and_truth_values_of_0_and_1_are_taken():
    given = o.Options(depth=np.int64(3), windows=0, estimate=np.True_, time_limit=np.float32(2))
    assert given == o.Options(depth=3, windows=False, estimate=True, time_limit=2)


@pytest.mark.parametrize("lead", ["15min", "15 minutes", "0.25h", "900 s", 900, timedelta(0, 900)])
def test_a_lead_is_kept_in_seconds(lead):
    assert o.Options(lead=lead).lead == 900


def test_an_answer_cannot_be_changed():
    model = o.LinearModel([o.Variable("x")])
    rule = o.Rule(model, o.Leaf(o.Solution(["x"], {"x": 2.0})))
    values = rule.route({}).solution.values
    for change in (lambda: values.update(x=3), values.clear, lambda: values.__setitem__("x", 3)):
        with pytest.raises(TypeError, match="cannot be changed"):
            change()
    assert pickle.loads(pickle.dumps(rule)).route({}).solution.values == {"x": 2.0}
