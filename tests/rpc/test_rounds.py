"""Delivery rounds through a real server."""

import csv
import json
from contextlib import closing
from functools import partial

import numpy as np
import pytest

import optrule as o
from optrule.files import read_edges
from optrule_service.report.sql import as_sql
from optrule_service.rpc.runners import open_runner
from optrule_service.rpc.settings import Settings
from tests.data import data_path
from tests.jobs.test_cluster import cluster  # noqa: F401
from tests.report.test_sql import answers
from tests.rounds import counts_of, grid, stop_to_stop
from tests.servers import metric

STREETS = o.Network([*grid(4), o.Edge("lane", "3.3", "mill", two_way=True)])
ROUND = o.Round(STREETS, "0.0", [o.Visit("mill", "Old Mill"), "3.0", "1.2", "0.3"])


def traffic(rows=96, seed=0):
    """Each of a few streets jams for two hours at a time."""
    rng = np.random.default_rng(seed)
    costs = rng.uniform(50, 60, (rows, len(STREETS))).round()
    costs[:, :12] += 200 * np.repeat(rng.random((rows // 8, 12)) < 0.3, 8, axis=0)
    times = np.datetime64("2026-03-02T06:00") + np.arange(rows) * np.timedelta64(15, "m")
    return o.Scenarios(STREETS.ids, costs, timestamps=times)


def rows_of(scenarios):
    return [dict(zip(scenarios.columns, row, strict=True)) for row in scenarios.values.tolist()]


def test_the_listed_rounds_have_their_totals(client):
    folder = data_path("aarhus")
    streets = read_edges(folder / "edges.csv")
    uploaded = client.upload_scenarios(o.Scenarios.from_file(folder / "train.csv"))
    with (folder / "rounds.csv").open() as file:
        listed = list(csv.DictReader(file))
    assert len(listed) == 10
    for row in listed:
        problem = o.Round(streets, row["depot"], row["stops"].split())
        scores = client.train("van", problem, uploaded, depth=0).training.scores
        assert scores.fixed.total == pytest.approx(float(row["fixed_total"]), abs=1e-6)
        assert scores.optimum.total == pytest.approx(float(row["optimum_total"]), abs=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "greedy"},
        {},
        {"splits": "compare"},
        {"splits": "linear"},
        {"shape": "per-node"},
        {"depth": "auto", "estimate": True},
    ],
    ids=str,
)
def test_server_file_and_sql_drive_the_rounds_that_were_scored(client, tmp_path, options):
    table = traffic()
    rule = client.train("van", ROUND, table, features="costs", **options)
    rule.save(tmp_path / "van.json")
    offline, rows = o.Rule.load(tmp_path / "van.json"), rows_of(table)
    driven = [decision.solution for decision in client.route_batch("van", table)]
    assert offline.problem == ROUND
    assert [offline.route(row).solution for row in rows] == driven
    assert [tuple(json.loads(text)) for text in answers(as_sql(rule), rows)] == [
        solution.items for solution in driven
    ]
    assert {solution.items.count("lane") for solution in driven} == {2}
    assert {frozenset(solution.stops) for solution in driven} == {frozenset(ROUND.landmarks[1:-1])}
    paid = table.values * [counts_of(ROUND, solution.items) for solution in driven]
    assert paid.sum() == pytest.approx(rule.training.scores.rule.total)
    assert client.evaluate("van", table) == rule.training.scores
    assert rule.training.scores.gap_closed > 0.1


def test_with_a_lead_a_round_pays_the_later_costs(client):
    table = traffic(192)  # One day has too few jams for a question to pay on held-out rows.
    rule = client.train("van", ROUND, table, features="costs", splits="compare", lead="15min")
    driven = [counts_of(ROUND, d.solution.items) for d in client.route_batch("van", table)]
    scores = client.evaluate("van", table)
    assert (rule.lead, scores.unpaired_count) == (900, 1)
    assert scores.rule.total == pytest.approx((table.values[1:] * driven[:-1]).sum())
    assert scores.optimum.total < scores.live.total
    assert scores.rule.total < scores.fixed.total


def test_dask_trains_the_same_rule(cluster, serve, client):  # noqa: F811
    runner = open_runner(Settings(scheduler=cluster[0]), warm=False)
    with closing(runner), o.Client(serve(runner=runner).address) as remote:
        assert (
            remote.train("van", ROUND, traffic()).tree == client.train("van", ROUND, traffic()).tree
        )


def test_a_closure_gives_the_best_open_round_online_and_offline(serve):
    server = serve(metrics_listen="127.0.0.1:0")
    with o.Client(server.address) as client:
        rule = client.train("van", ROUND, traffic(), features="costs")
        readings = rows_of(traffic())[0]
        closed = client.route("van", readings).solution.items[0]
        around = client.route("van", readings, closed=[closed]).solution
        assert around == rule.route(readings, closed=[closed]).solution
        today = o.Scenarios(STREETS.ids, [list((readings | {closed: 1e6}).values())])
        best = client.train("today", ROUND, today, depth=0).training.scores.fixed.total
        assert sum(readings[edge] for edge in around.items) == best
        for route in (partial(client.route, "van"), rule.route):
            with pytest.raises(o.FailedPrecondition, match=r"no open round .* 'lane' closed"):
                route(readings, closed=["lane"])
            ROUND.check(route({}, on_missing="fallback").solution)
    value = partial(metric, server.metrics, rule="van")
    assert [value("optrule_fallbacks_total", reason=r) for r in ("missing", "closed")] == [1, 1]
    assert value("optrule_leaf_training_share") == pytest.approx(1)


def test_a_table_of_times_gives_a_round_that_visits_each_stop_once(client):
    matrices = np.random.default_rng(0).integers(1, 99, (20, 16, 16)).astype(float)
    scores = (rule := client.train("van", *stop_to_stop(matrices))).training.scores
    assert {(len(leaf.solution.items), len(leaf.solution.stops)) for leaf in rule.leaves} == {
        (16, 15)
    }
    assert scores.optimum.mean < scores.rule.mean < scores.fixed.mean
    assert not scores.optimum_unproven


def test_a_stop_that_cannot_be_left_is_named(client):
    trap = o.Round([*STREETS, o.Edge("in", "0.0", "yard")], "0.0", [o.Visit("yard", "Coal Yard")])
    with pytest.raises(o.InvalidInput, match=r"stop 'Coal Yard' .* cannot be left"):
        client.train("van", trap, o.Scenarios(trap.item_ids, np.ones((1, len(trap.edges)))))
