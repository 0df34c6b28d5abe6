"""Scenarios that no file reader has matched to the graph, as raw calls and uploads send them."""

import pytest

import optrule as o

ROADS = [
    o.Edge("p", "A", "B", two_way=True, default_cost=5.0),
    o.Edge("q", "A", "B", two_way=True, default_cost=20.0),
]
BACK = o.ShortestPath(ROADS, "B", "A")
BOTH_WAYS = o.Scenarios(["p", "p:reverse"], [[1, 50], [2, 3]])


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (["p", "B-A"], "'B-A' seems to hold the cost of '.:reverse'"),
        (["p", "A-B"], "'A-B' seems to hold the cost of 'q'"),
        (["p", "Q "], "'Q ' seems to hold the cost of 'q'"),
        (["rain", "wind"], "no column names an edge"),
    ],
)
def test_a_column_that_misses_its_edge_is_refused(client, columns, cause):
    with pytest.raises(o.InvalidInput, match=cause):
        client.train("back", BACK, o.Scenarios(columns, [[1, 50], [2, 3]]))


def test_such_a_column_may_be_declared_as_meta_data(client):
    scenarios = o.Scenarios(["p", "B-A"], [[1, 50], [2, 3]], meta=["B-A"])
    assert client.train("back", BACK, scenarios).training.scores.rule.mean == 1.5


@pytest.mark.parametrize("options", [{"features": ["B-A"]}, {"forecasts": {"p": "B-A"}}])
def test_so_is_one_that_the_options_name(client, options):
    scenarios = o.Scenarios(["p", "B-A"], [[1, 0], [30, 1]])
    scores = client.evaluate(client.train("back", BACK, scenarios, **options), scenarios)
    assert (scores.rule.mean, scores.warnings) == ((1 + 20) / 2, ())


def test_a_score_names_the_columns_that_it_ignores_and_lacks(client, caplog):
    seen = o.Scenarios(["p", "q"], [[1, 50], [9, 3]])
    rule = client.train("back", BACK, seen)
    assert client.evaluate(rule, seen).warnings == ()
    ignored, lost = client.evaluate(rule, BOTH_WAYS).warnings
    assert "ignores column 'p:reverse'" in ignored
    assert lost.endswith("default cost there: 'q'")
    assert lost in caplog.text
    assert client.compare(rule, rule, BOTH_WAYS).warnings == (ignored, lost)


def test_a_closed_road_is_closed_both_ways_though_each_has_its_own_cost(client):
    rule = client.train("back", BACK, BOTH_WAYS)
    readings = {"p": 2, "p:reverse": 3}
    assert client.route(rule, readings).solution.items == ("p:reverse",)
    decisions = [
        client.route(rule, readings, closed="p"),
        client.route(rule, readings | {"closed:p": 1}),
        client.route(rule, readings, closed="p:reverse"),
        *client.route_batch(rule, BOTH_WAYS, closed="p"),
    ]
    assert {decision.solution.items for decision in decisions} == {("q",)}


@pytest.mark.parametrize(("reverse", "mean"), [(0, (20 + 3) / 2), (1, 20)])
def test_so_is_one_that_was_closed_in_training(client, reverse, mean):
    columns = ["p", "p:reverse", "closed:p", "closed:p:reverse"]
    scenarios = o.Scenarios(columns, [[1, 3, 1, 0], [1, 3, 0, reverse]])
    scores = client.train("back", BACK, scenarios).training.scores
    assert scores.rule.mean == scores.optimum.mean == mean
