import math
from datetime import UTC, datetime

import numpy as np
import pytest

import optrule as o
from optrule.proto import wire
from optrule.v1 import options_pb2, problems_pb2, rule_pb2, scenarios_pb2


def test_a_rule_with_every_kind_of_question_round_trips():
    a, b = (o.Leaf(o.Solution([item]), weight=0.5, mean_costs=[1, 2]) for item in "ab")
    tree = o.Branch(o.Threshold("a", 0.1 + 0.2), a, b, empty_is_yes=True)
    tree = o.Branch(o.Window("time_of_day", 0, 60), tree, a)
    tree = o.Branch(o.Category("period", "AM"), b, tree)
    tree = o.Branch(o.Linear([o.Term("a", 1), o.Term("b", -1)], 0), tree, b)
    rule = o.Rule(o.Selection(1, "ab"), tree, name="r", create_time=datetime.now(UTC))
    assert wire.decode(wire.encode(rule, rule_pb2.Rule)) == rule


@pytest.mark.parametrize(
    "options",
    [
        o.Options(),
        o.Options(depth=0, windows=False),
        o.Options(depth="auto", criterion="cvar:0", shape="per-node", solver="cp-sat"),
    ],
)
def test_options_round_trip(options):
    assert wire.decode(wire.encode(options, options_pb2.Options)) == options


def test_an_empty_message_means_the_defaults():
    assert wire.decode(options_pb2.Options()) == o.Options()


def test_a_linear_model_keeps_its_infinite_bounds():
    model = o.LinearModel([o.Variable("x", lower=-math.inf)], [o.Constraint("c", {"x": 2})])
    assert wire.decode(wire.encode(model, problems_pb2.Problem)) == model


def test_scenarios_keep_empty_cells():
    values = np.arange(60.0).reshape(2, 30)
    values[1, 3] = np.nan
    sent = o.Scenarios(
        [f"c{i}" for i in range(30)],
        values,
        text={"period": ["AM", None]},
        timestamps=["2026-01-05T07:30", "NaT"],
        weights=[1, 3],
    )
    received = wire.decode(wire.encode(sent, scenarios_pb2.Scenarios))
    assert received.fingerprint == sent.fingerprint
    np.testing.assert_array_equal(received.features["weekday"], [1, np.nan])
    np.testing.assert_array_equal(received.features["time_of_day"], [27_000, np.nan])


def test_an_error_names_the_whole_path_of_the_field():
    rule = rule_pb2.Rule(problem={"selection": {"count": 1, "items": ["a"]}})
    rule.tree.branch.question.threshold.feature = "a"
    rule.tree.branch.no.leaf.solution.items.append("a")
    with pytest.raises(o.InvalidInput) as caught:
        wire.decode(rule, "rule")
    assert caught.value.field == "rule.tree.branch.yes"
