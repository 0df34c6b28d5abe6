"""Rules on a live feed: readings that are old or empty, and that come in the feed's own units."""

import csv
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from pathlib import Path

import numpy as np

from benchmarks.common import data_folder, print_table, run_parts
from benchmarks.trips import Case, listed_cases, random_trips
from optrule import Client, Options, Rule, Scenarios, ShortestPath
from optrule_service import engine
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.table import Table
from optrule_service.rpc.runners import open_runner
from optrule_service.rpc.server import running
from optrule_service.rpc.settings import Settings

RULES = {
    "Single splits": Options(),
    "Comparison splits": Options(splits="compare"),
    "Four detours": Options(shape="detours", depth=4),
}
EMPTY_SHARE = 0.05


@cache
def trained(case: Case, name: str, lead: int = 0) -> Rule:
    return engine.train(case.problem, case.train, replace(RULES[name], lead=lead))


def by_rule(name: str, trained_lead: int, lead: int, case: Case) -> float:
    return (
        engine.evaluate(trained(case, name, trained_lead), case.test, lead=lead).gap_closed or 0.0
    )


def by_routing(lead: int, case: Case, *, forecasting: bool) -> float:
    """The best route for the readings, or for a plain forecast from them."""
    known, unseen = (bind(case.problem, Table(table, lead)) for table in (case.train, case.test))
    costs, fixed = unseen.as_read, known.best_on_average([np.arange(len(known))])[0]
    if forecasting:  # each edge's slope, averaged with the median of all
        read, paid = (m - m.mean(axis=0) for m in (known.as_read, known.costs))
        slopes = np.clip((read * paid).sum(axis=0) / np.maximum((read**2).sum(axis=0), 1e-9), 0, 1)
        deviations = costs - known.as_read.mean(axis=0)
        costs = known.costs.mean(axis=0) + (slopes + np.median(slopes)) / 2 * deviations
    saved = (unseen.costs * (fixed - unseen.solve(costs.clip(0)))).sum()
    return float(saved / (unseen.costs @ fixed - unseen.optima).sum())


def summary(scores: Sequence[float]) -> str:
    return f"{np.mean(scores):.1%} ({sum(score < -1e-9 for score in scores)})"


def ways_at(lead: int) -> dict[str, Callable[[Case], float]]:
    ways: dict[str, Callable[[Case], float]] = {
        "Live routing": partial(by_routing, lead, forecasting=False),
        "Forecast routing": partial(by_routing, lead, forecasting=True),
    }
    for name in RULES:
        ways[f"{name}, trained with no lead"] = partial(by_rule, name, 0, lead)
        ways[f"{name}, trained for the lead"] = partial(by_rule, name, lead, lead)
    return ways


def leads(quick: bool) -> None:
    cities = listed_cases(1 if quick else 20)
    for minutes in (15, 0, 30):
        rows = []
        for name, way in ways_at(60 * minutes).items():
            by_city = [list(map(way, cases)) for cases in cities.values()]
            rows.append([name, *map(summary, by_city), summary([*chain(*by_city)])])
        title = f"A lead of {minutes} minutes; in brackets, the trips that are worse than fixed"
        print_table(title, ["Method", *cities, "All"], rows)


def closed_on(rule: Rule, readings: Scenarios, test: Scenarios, lead: int = 0) -> float:
    """The gap closed when the router sees `readings`, and the costs are those of `test`."""
    unseen = bind(rule.problem, Table(test, lead))
    decisions = rule.route_batch(readings)
    routes = np.array([unseen.vector(decisions[row].solution) for row in unseen.table.rows])
    fixed = unseen.vector(rule.fixed)
    gap = (unseen.costs @ fixed - unseen.optima).sum()
    return float((unseen.costs * (fixed - routes)).sum() / gap) if gap > 0 else 0.0


def blanked(case: Case) -> Scenarios:
    empty = np.random.default_rng(0).random(case.test.values.shape) < EMPTY_SHARE
    return replace(case.test, values=np.where(empty, np.nan, case.test.values))


def empty(quick: bool) -> None:
    cases, rows = list(chain(*listed_cases(1 if quick else 20).values())), []
    for name in RULES:
        whole = [by_rule(name, 0, 0, case) for case in cases]
        gappy = [closed_on(trained(case, name), blanked(case), case.test) for case in cases]
        rows.append(
            [name, summary(whole), summary(gappy), f"{np.mean(gappy) / np.mean(whole):.1%}"]
        )
    header = ["Rule", "Complete", f"{EMPTY_SHARE:.0%} empty", "Kept"]
    print_table("Each live reading is blanked by chance", header, rows)


def outages(quick: bool) -> None:
    """Rules learn from filled costs and pay them, but read the feed as it was."""
    cases = random_trips("aarhus-gaps", 1 if quick else 20)
    file = data_folder("aarhus-gaps") / "scenarios.csv"
    raw = Scenarios.from_file(file, gaps="keep")
    raw = raw.take(np.isin(raw.timestamps, cases[0].test.timestamps))
    assert (raw.timestamps == cases[0].test.timestamps).all()
    rows = []
    for name in RULES:
        scores = [
            [
                closed_on(trained(c, name, lead), raw if gappy else c.test, c.test, lead)
                for c in cases
            ]
            for lead in (0, 900)
            for gappy in (False, True)
        ]
        rows.append([name, *map(summary, scores)])
    routing = [[by_routing(900, case, forecasting=f) for case in cases] for f in (False, True)]
    rows += [
        [n, "", "", summary(s), ""] for n, s in zip(("Live", "Forecast"), routing, strict=True)
    ]
    header = ["Rule", "Filled", "With outages", "15 min, filled", "15 min, with outages"]
    print_table(f"{len(cases)} trips on the Aarhus feed with its outages", header, rows)


def as_the_feed_has_it(folder: Path, case: Case, lengths: dict[str, float]) -> None:
    """Write train.csv and test.csv in km/h and UTC."""
    for name, table in (("train", case.train), ("test", case.test)):
        frame = table.to_frame()[["timestamp", *lengths]]
        frame[list(lengths)] = 3.6 * np.array(list(lengths.values())) / frame[list(lengths)]
        times = frame["timestamp"].dt.tz_localize("Europe/Copenhagen").dt.tz_convert("UTC")
        frame = frame.assign(timestamp=times.dt.strftime("%Y-%m-%dT%H:%M:%SZ"))
        frame.to_csv(folder / f"{name}.csv", index=False)


def units(quick: bool) -> None:
    cases = listed_cases(1 if quick else 5)["aarhus"]
    with (data_folder("aarhus") / "edges.csv").open(encoding="utf-8") as file:
        lengths = {row["edge"]: float(row["length_m"]) for row in csv.DictReader(file)}
    how = {"speed_unit": "km/h", "lengths": lengths, "time_zone": "Europe/Copenhagen"}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        as_the_feed_has_it(folder, cases[0], lengths)
        train, test = (Scenarios.from_file(folder / f"{n}.csv", **how) for n in ("train", "test"))
        with (folder / "test.csv").open() as file:
            raw = list(csv.DictReader(file))
        settings = Settings(
            store=str(folder / "db"), listen="127.0.0.1:0", metrics_listen="off", drain_seconds=0
        )
        runner = open_runner(settings, warm=False)
        with running(settings, runner) as server, Client(server.address) as client:
            rows = [
                [
                    name,
                    *np.sum([wrong(client, c.problem, train, test, raw, o) for c in cases], axis=0),
                ]
                for name, o in {**RULES, "The clock": Options(features="time_of_day")}.items()
            ]
        runner.close()
    header = ["Rule", "Rows", "Wrong offline", "Wrong over gRPC"]
    print_table(f"Raw speeds, declared, and UTC times, on {len(cases)} trips", header, rows)


def wrong(
    client: Client,
    trip: ShortestPath,
    train: Scenarios,
    test: Scenarios,
    raw: list[dict[str, str]],
    options: Options,
) -> tuple[int, int, int]:
    """How many raw rows get another route than the converted ones do."""
    rule = client.put_rule(engine.train(trip, train, options), name="trip")
    right = [decision.solution for decision in rule.route_batch(test)]
    names = ["timestamp", *(reading.name for reading in rule.readings)]
    rows = [{name: row[name] for name in names if name in row} for row in raw]
    offline = [rule.route(row, speed_unit="km/h") for row in rows]
    online = [client.route(rule, row, speed_unit="km/h") for row in rows]
    misses = (
        sum(d.solution != s for d, s in zip(ds, right, strict=True)) for ds in (offline, online)
    )
    return len(rows), *misses


if __name__ == "__main__":
    run_parts(__doc__, {"leads": leads, "empty": empty, "outages": outages, "units": units})
