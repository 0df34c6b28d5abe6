import csv
import json
import subprocess

import pytest

import optrule as o
from tests.data import data_path
from tests.servers import BIN, ServerProcess
from tests.town import NORTH, SOUTH, TRIP, history

GREEDY = o.Options(method="greedy", features="costs")


def test_a_version_records_how_it_came_about(client):
    table = history()
    first = client.train("town", TRIP, table, GREEDY, depth=1)
    second = client.train("town", o.Selection(2), table.to_frame(), GREEDY)
    assert client.get_rule("town@1") == first
    assert client.get_rule("town").problem == second.problem != first.problem
    assert [leaf.solution for leaf in first.leaves] == [NORTH, SOUTH]
    assert [leaf.weight for leaf in first.leaves] == pytest.approx([0.5, 0.5])
    assert first.leaves[1].mean_costs == pytest.approx(table.values[::2].mean(axis=0))
    assert first.training.options == o.Options(method="greedy", features="costs", depth=1)
    assert first.training.fingerprint == table.fingerprint
    assert client.evaluate(first, table) == first.training.scores


def test_a_repeated_request_makes_one_version(client):
    first, again = (client.train("town", TRIP, history(), GREEDY, request_id="x") for _ in "12")
    assert first == again
    assert len(client.list_rules(all_versions=True)) == 1


def test_evaluate_reports_min_sum_min_on_request(client):
    uploaded = client.upload_scenarios(history())
    client.train("town", TRIP, uploaded, GREEDY, depth=0)
    assert client.evaluate("town", uploaded).min_sum_min is None
    best_two = client.evaluate("town", uploaded.name, min_sum_min="heuristic", solution_count=2)
    assert set(best_two.min_sum_min.solutions) == {NORTH, SOUTH}
    with pytest.raises(o.InvalidInput, match="only with min_sum_min"):
        client.evaluate("town", uploaded, solution_count=2)


def test_a_tradeoff_stores_nothing(client):
    rows = client.tradeoff(TRIP, history(), test=history(seed=1)).rows
    closed = {(row.approach, row.depth): row.held_out.gap_closed for row in rows}
    assert closed["single", 1] == pytest.approx(1)
    assert client.list_rules() == []


@pytest.mark.parametrize("city", ["aarhus", "la-freeways"])
def test_real_trips_reach_the_reference_totals(client, city):
    with data_path(city, "pairs.csv").open() as file:
        trips = list(csv.DictReader(file))
    uploaded = client.upload_scenarios(o.Scenarios.from_file(data_path(city, "train.csv")))
    assert len(trips) == 20
    for trip in trips:
        ends = {"source": trip["source"], "target": trip["target"]}
        problem = o.ShortestPath.from_file(data_path(city, "edges.csv"), **ends)
        one, two = (client.train("trip", problem, uploaded, GREEDY, depth=d) for d in (1, 2))
        totals = {
            "fixed_total": one.training.scores.fixed.total,
            "optimum_total": one.training.scores.optimum.total,
            "depth1_total": one.training.scores.rule.total,
            "greedy2_total": two.training.scores.rule.total,
        }
        assert totals == pytest.approx({name: float(trip[name]) for name in totals}, rel=1e-8), ends


def test_a_real_rule_is_evaluated_and_routes_after_a_restart(tmp_path):
    train, test = (o.Scenarios.from_file(data_path("aarhus", f)) for f in ("train.csv", "test.csv"))
    trip = o.ShortestPath.from_file(data_path("aarhus", "edges.csv"), source="2651", target="4367")
    with ServerProcess(tmp_path / "store.db") as server, o.Client(server.address) as client:
        client.train("commute", trip, train, method="greedy")
        scores, before = client.evaluate("commute", test), client.route_batch("commute", test)
    paid = sum(test.features[e][row] for row, one in enumerate(before) for e in one.solution.items)
    assert scores.rule.total == pytest.approx(paid)
    assert scores.optimum.total < scores.rule.total
    with ServerProcess(tmp_path / "store.db") as server, o.Client(server.address) as client:
        assert client.route_batch("commute", test) == before


def test_buf_curl_trains_and_routes_by_reflection(serve):
    address = serve(write_tokens=["secret"]).address

    def curl(method, request):
        flags = ["--protocol=grpc", "--http2-prior-knowledge", "--reflect-header=*"]
        flags += ["--header=authorization: Bearer secret", f"--data={json.dumps(request)}"]
        command = [BIN / "buf", "curl", *flags, f"http://{address}/{method}"]
        return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)

    problem = {"selection": {"count": 1}}
    data = {
        "scenarios": {"numbers": {"columns": ["a", "b"], "values": [1, 5, 9, 5]}},
        "options": {"depth": 1, "method": "METHOD_GREEDY"},
    }
    service = "optrule.v1.RuleService"
    assert curl(f"{service}/Train", {"name": "ab", "problem": problem, **data})["version"] == 1
    decision = curl(f"{service}/Route", {"rule": "ab", "readings": {"a": 8}})
    assert decision["solution"]["items"] == ["b"]
    started = curl(
        f"{service}/StartTraining", {"targets": [{"name": "ab", "problem": problem}], **data}
    )
    ended = curl("google.longrunning.Operations/WaitOperation", {"name": started["name"]})
    assert ended["response"]["results"][0]["version"] == 2
