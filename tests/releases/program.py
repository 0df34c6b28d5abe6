"""A user's program, which runs with any release's SDK: `program.py fill|ask ADDRESS FOLDER`.

`fill` stores every kind of thing, and saves each rule as a file. `ask` prints, as JSON, all that
the server says about them. Both use only names that be967ca has.
"""

import json
import sys
from pathlib import Path

import numpy as np

import optrule as o

EDGES = [
    o.Edge("n1", "s", "n", label="Nørrebrogade"),
    o.Edge("n2", "n", "t"),
    o.Edge("s1", "s", "m"),
    o.Edge("s2", "m", "t"),
    o.Edge("lane", "m", "n", two_way=True),
    o.Edge("ferry", "s", "t"),
]
ITEMS = [edge.id for edge in EDGES]
TRIP = o.ShortestPath(EDGES, "s", "t")
PREPARED = o.ShortestPath(EDGES, "s", "t", preparation_costs={"s1": 0.5})
VAN = o.LinearModel(
    [o.Variable(item, upper=2, integer=True) for item in ITEMS],
    [o.Constraint("load", dict(zip(ITEMS, [2, 1, 2, 2, 3, 7], strict=True)), upper=4)],
    maximize=True,
)
TRAININGS = {
    "greedy": (TRIP, {"method": "greedy", "features": "costs"}),
    "refined": (TRIP, {"estimate": True}),
    "comparisons": (TRIP, {"splits": "compare", "shape": "per-node"}),
    "linear": (TRIP, {"splits": "linear", "depth": 1}),
    "clock": (TRIP, {"features": ["time_of_day"], "depth": 1}),
    "weather": (TRIP, {"features": ["weather"], "depth": 1}),
    "cautious": (TRIP, {"criterion": "cvar:0.8", "method": "exact", "depth": 1}),
    "prepared": (PREPARED, {"depth": 1}),
    "fixed": (TRIP, {"depth": 0}),
    "selection": (o.Selection(2), {"method": "greedy"}),
    "model": (VAN, {"depth": 1, "method": "greedy"}),
}
BY_HAND = o.Rule(
    TRIP,
    o.Branch(
        o.Linear([o.Term("n1", 1), o.Term("s1", -1)], 2.5),
        o.Leaf(o.Solution(["n1", "n2"])),
        o.Leaf(o.Solution(["s1", "s2"])),
        empty_is_yes=True,
    ),
    name="by hand",
)


def history(seed):
    """The north is jammed from 06:00 to 09:00, which is also when it rains."""
    hours = np.arange(48)
    jammed = (hours % 24 >= 6) & (hours % 24 < 9)
    costs = np.array([5, 5, 9, 8, 9, 30]) + np.random.default_rng(seed).random((48, 6))
    costs[jammed, 0] += 20
    return o.Scenarios(
        ITEMS,
        costs,
        text={"weather": np.where(jammed, "rain", "dry").tolist()},
        timestamps=np.datetime64("2026-03-02T00:00") + hours * np.timedelta64(1, "h"),
        weights=1 + hours % 2,
    )


def fill(client, folder):
    uploaded = client.upload_scenarios(history(0))
    for name, (problem, options) in TRAININGS.items():
        client.train(name, problem, uploaded, request_id=f"first {name}", **options)
    client.set_alias(client.put_rule(BY_HAND), "live")
    client.delete_rule(client.put_rule(BY_HAND))
    client.put_rule(BY_HAND)
    trips = {"greedy": o.ShortestPath(EDGES, "s", "n"), "nowhere": o.ShortestPath(EDGES, "t", "s")}
    client.wait_operation(client.start_training(trips, uploaded, depth=1, request_id="nightly"))
    for number, summary in enumerate(client.list_rules(all_versions=True)):
        client.get_rule(summary).save(folder / f"rule-{number}.json")


def ask(client, folder):
    (uploaded,) = client.list_scenario_sets()
    (operation,) = client.list_operations()
    repeated = client.start_training({"other": TRIP}, uploaded, request_id="nightly")
    return {
        "rules": [
            about(client, summary, folder / f"rule-{number}.json", uploaded)
            for number, summary in enumerate(client.list_rules(all_versions=True))
        ],
        "live": client.get_rule("by hand@live").version,
        "repeated": client.train("fixed", TRIP, uploaded, request_id="first fixed").version,
        "set": [uploaded.name, uploaded.scenario_count, uploaded.column_count],
        "operation": [operation.done, operation.rule_count, repeated.name == operation.name],
        "results": [[r.name, r.version, type(r.error).__name__] for r in operation.results],
    }


def about(client, summary, file, uploaded):
    rule, saved, later = client.get_rule(summary), o.Rule.load(file), history(1)
    assert rule == saved, f"{rule!r} is not what its file holds"
    decisions = client.route_batch(rule, later)
    assert decisions == saved.route_batch(later)
    fallbacks = []
    for closed in ([], ["n2"], ["n2", "s1"]) if isinstance(rule.problem, o.ShortestPath) else []:
        if rule.problem.target == "t":
            fallbacks.append(client.route(rule, {}, on_missing="fallback", closed=closed))
            assert fallbacks[-1] == saved.route({}, on_missing="fallback", closed=closed)
    scores = [client.evaluate(rule, scenarios) for scenarios in (later, uploaded)]
    return {
        "summary": [summary.name, summary.version, list(summary.aliases), summary.leaf_count],
        "stored": summary.create_time.isoformat(),
        "means": [[f"{cost:.5g}" for cost in leaf.mean_costs] for leaf in rule.leaves],
        "answers": [
            [one.leaf, one.fallback, list(one.solution.items), dict(one.solution.values)]
            for one in [*decisions, *fallbacks]
        ],
        "scores": [f"{s.value:.7g}" for one in scores for s in (one.rule, one.fixed, one.optimum)],
    }


if __name__ == "__main__":
    command, address, where = sys.argv[1:]
    with o.Client(address) as connected:
        print(json.dumps({"fill": fill, "ask": ask}[command](connected, Path(where))))
