import numpy as np
import pytest

import optrule as o
from optrule_service import engine

SCENARIOS = o.Scenarios(["a", "b"], [[1, 2], [3, 1]])


@pytest.mark.parametrize("name", ["Selection", "ShortestPath", "LinearModel", "Round"])
def test_a_users_class_may_have_the_name_of_one_of_ours(name):
    kind = type(name, (engine.CustomProblem,), {})
    rule = engine.train(kind(["a", "b"], lambda costs: np.eye(2)[costs.argmin()]), SCENARIOS)
    assert [leaf.solution.items for leaf in rule.leaves] == [("a",), ("b",)]


def test_a_problem_of_no_known_kind_is_refused():
    class Selection(o.Problem):
        item_ids = ("a", "b")

        def check(self, solution):
            pass

    with pytest.raises(o.InvalidInput, match="no problem that optrule knows"):
        engine.train(Selection(), SCENARIOS)


def test_a_selection_can_take_the_largest():
    rule = engine.train(o.Selection(1, maximize=True), SCENARIOS)
    assert rule.training.scores.rule.total == 5
    assert rule.route({"a": 1, "b": 2}).solution.items == ("b",)
    assert rule.route({"a": 3, "b": 1}, closed="a").solution.items == ("b",)
