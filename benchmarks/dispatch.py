"""Signs for a dispatcher: all trips of a place, rounds in a given order, and a plan's vans."""

import csv
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import count, islice

import grpc
import numpy as np

from benchmarks import city
from benchmarks.command import run_command
from benchmarks.common import data_folder, listed_trips, print_table, run_parts, train_and_test
from benchmarks.drive import NETWORKS, SECONDS, Pool
from benchmarks.serving import CALLS_A_ROUND, LOOPBACK, ROUTE, latencies, server, totals_of
from examples.plan_and_signs import plan_vans
from optrule import Client, Hub, Network, Options, Round, Rule, Scenarios, Visit
from optrule.model.problems.roads import state_distances
from optrule.model.problems.searching import run_here
from optrule.model.rule import signposts_of, usual_ways
from optrule.v1 import routing_pb2
from optrule_service import engine
from optrule_service.engine.api.driving import Drive
from optrule_service.engine.api.fitting import fit
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.table import Table
from optrule_service.engine.util.budget import Budget

SIX_SIGNS = Options(shape="signs", depth=6)


def hubs(quick: bool) -> None:
    """All origins of the targets of the first five listed trips, and the same outwards."""
    pools: dict[str, dict[str, Pool]] = defaultdict(lambda: defaultdict(Pool))
    for name in NETWORKS:
        past, table = map(Table, train_and_test(name))
        for trip, _ in listed_trips(name)[: 1 if quick else 5]:
            for outward, way in ((False, "inwards"), (True, "outwards")):
                # One instance for all sizes, so that the earliest arrivals are found only once.
                hub = bind(Hub(trip.edges, trip.target, outward=outward), past)
                for size in (16,) if quick else (8, 16, 32):
                    rule = fit(hub, Options(shape="signs"), size, Budget())
                    drive = Drive(rule, table, rule.fixed, SECONDS)
                    scores = drive.evaluation(rule.training.scores.criterion)
                    assert not scores.warnings, "the scores must rest on all trips and rows"
                    pools[f"{size} signs, {way}"][name].add_score(scores, scores.rule)
        print(name, *(own[name] for own in pools.values()), file=sys.stderr, flush=True)
    rows = [[title, *own.values()] for title, own in pools.items()]
    print_table("Gap closed, seconds saved a drive, and (places that lose)", ["", *NETWORKS], rows)


def rounds(quick: bool) -> None:
    """The listed rounds in Los Angeles, with five minutes at each stop."""
    train, test = train_and_test("la-freeways")
    edges = listed_trips("la-freeways")[0][0].edges
    pools: dict[str, Pool] = defaultdict(Pool)
    errors = []
    with (data_folder("la-freeways") / "ordered-rounds.csv").open() as file:
        listed = list(csv.DictReader(file))[: 2 if quick else None]
    for row in listed:
        stops = [Visit(node, stop_time=300) for node in row["stops"].split()]
        rule = engine.train(Round(edges, row["depot"], stops, keep_order=True), train, SIX_SIGNS)
        scores = engine.evaluate(rule, test)
        pools["Routing once, at departure"].add_score(scores, scores.live)
        pools["Rerouting at every new row"].add_score(scores, scores.rerouting)
        pools["Six signs"].add_score(scores, scores.rule)
        errors += [scores.fixed.mean - float(row["fixed_mean"])]
        errors += [scores.optimum.mean - float(row["optimum_mean"])]
    title = f"Rounds. The means differ from the reference by {np.abs(errors).max():.3f} s at most"
    print_table(title, ["", "Gap closed, saving and (rounds over 0.5% longer)"], pools.items())


def _plans(network: Network, means: np.ndarray) -> Iterator[list[Round]]:
    """Plans for three vans. Their 24 stops and windows of an hour are made up, from a seed."""
    nodes = sorted(network.nodes)
    between = np.array([state_distances(network, at, means, run_here) for at in range(len(nodes))])
    joined = np.isfinite(between) & np.isfinite(between.T)
    for rng in map(np.random.default_rng, count()):
        places = rng.choice(np.flatnonzero(joined[joined.sum(axis=1).argmax()]), 25, replace=False)
        opens = 900 * rng.integers(0, 7, len(places))
        windows = [(0, 6 * 3600), *((start, start + 3600) for start in opens[1:].tolist())]
        visits = [
            Visit(nodes[at], stop_time=300, opens=start, closes=end)
            for at, (start, end) in zip(places, windows, strict=True)
        ]
        try:
            orders = plan_vans(between[np.ix_(places, places)], windows, 300)
        except ValueError:  # Three vans cannot keep these windows.
            continue
        stops = ([visits[at] for at in order] for order in orders)
        yield [Round(network, visits[0].node, own, keep_order=True) for own in stops]


def vans(quick: bool) -> None:
    """Plans with time windows in Los Angeles."""
    train, test = train_and_test("la-freeways")
    network = listed_trips("la-freeways")[0][0].network
    means = np.array([train.features[edge].mean() for edge in network.ids])
    rows = []
    for number, plan in enumerate(islice(_plans(network, means), 1 if quick else 5), start=1):
        for van, problem in enumerate(plan, start=1):
            scores = engine.evaluate(engine.train(problem, train, SIX_SIGNS), test)
            late = [(stop.fixed_late_share, stop.late_share) for stop in scores.stops]
            shares = [scores.fixed.late_share, scores.rule.late_share, *np.mean(late, axis=0)]
            saved = f"{scores.driven_saving:.0f} s"
            rows.append([f"{number}.{van}", *(f"{share:.1%}" for share in shares), saved])
    header = [
        "Plan and van",
        "Some stop late: fixed",
        "Signs",
        "Late stops: fixed",
        "Signs",
        "Saves",
    ]
    print_table("Lateness on the test rows", header, rows)


def requests_from_anywhere(rule: Rule, test: Scenarios, seed: int, by_totals: bool) -> list[bytes]:
    """Each is from a random origin, with what the signs that its trip can meet ask for."""
    ways = usual_ways(rule)
    rng = np.random.default_rng(seed)
    columns = totals_of(rule, test) if by_totals else test.features
    requests = []
    for row, origin in enumerate(rng.choice(list(ways.weights), CALLS_A_ROUND).tolist()):
        posts = signposts_of(rule).on(ways.way(origin)).posts
        names = {name for post in posts for name in post.question.features}
        if by_totals:
            signs = (rule.signs[post.number] for post in posts)
            names = {name for sign in signs for name in (sign.usual, sign.detour)}
        readings = {name: float(columns[name][row % len(test)]) for name in names}
        request = routing_pb2.RouteRequest(rule=rule.name, at=origin, readings=readings)
        requests.append(request.SerializeToString())
    return requests


def whole_city(quick: bool) -> None:
    """Sixteen signs for all origins of one place in Porto Alegre, with a simulated feed.

    That feed's rows are independent, so no sign pays on the drive. `Route` is therefore timed on
    the rule for the costs as read.
    """
    source, place = city.FIRST_TRIP
    flags = [f"--edges={city.graph_file()}", "--default-cost=travel_time", f"--to={place}"]
    flags += ["--origins=all", "--shape=signs", "--depth=16", "--scenarios=train.parquet"]
    with city.feed(200 if quick else 2000) as folder:
        run_command(folder, "compile")
        base = city.baseline(folder, source)
        rows = []
        for way in ("--drive", "--no-drive"):
            seconds, memory, _ = run_command(folder, "train", "place", *flags, way)
            rows.append(
                [f"`train {way}`", f"{seconds:.1f} s, {memory:.0f} MB", f"{seconds / base:.1f}"]
            )
        test = Scenarios.from_file(folder / "test.parquet")
        with (
            server("optrule_service.cli", "serve", f"--store={folder}/store.db", *LOOPBACK) as real,
            server("benchmarks.empty_server") as empty,
            Client(real, light=True) as client,
        ):
            rule = client.get_rule("place")
            calls = [grpc.insecure_channel(at).unary_unary(ROUTE) for at in (real, empty)]
            for title, by_totals in (("single readings", False), ("totals", True)):
                # Each round has new origins, so that few answers have been worked out before.
                seeds = range(3 if quick else 12)
                batches = (requests_from_anywhere(rule, test, n, by_totals) for n in seeds)
                turns = [[sum(latencies(call, batch)) for call in calls] for batch in batches]
                rate, empty_rate = CALLS_A_ROUND / np.median(turns, axis=0)
                ratio = f"{rate / empty_rate:.2f}"
                rows.append([f"`Route` by {title}", f"{rate:.0f} a second", ratio])
    print_table(
        f"All origins, beside a baseline of {base:.1f} s or an empty handler",
        ["", "", "Ratio"],
        rows,
    )


if __name__ == "__main__":
    run_parts(__doc__, {"hubs": hubs, "rounds": rounds, "vans": vans, "city": whole_city})
