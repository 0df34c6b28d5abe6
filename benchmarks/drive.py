"""What signs save a vehicle that really drives them, pooled over many trips."""

import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.common import listed_trips, print_table, run_parts, train_and_test
from benchmarks.satnav import saving_on_forecasts
from benchmarks.trips import random_trips
from optrule import Evaluation, Options, Rule, Scenarios, Score
from optrule_service import engine
from optrule_service.engine.api.driving import Drive
from optrule_service.engine.api.fitting import fit
from optrule_service.engine.api.held_out import NO_BLOCKS, BlockScores
from optrule_service.engine.drive.timeline import Clock
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.corridor import part_of
from optrule_service.engine.problems.table import Table
from optrule_service.engine.search.tuning import TUNED
from optrule_service.engine.util.budget import Budget

#: Each network, with the lead that suits a card there, and the least gap of its listed trips.
NETWORKS = {
    "england-2013": ("20min", 0.01),
    "la-freeways": ("15min", 0.02),
    "aarhus": ("15min", 0.02),
}
SIGNS = Options(shape="signs", depth=4)
SECONDS = Clock("", 0.0)


@dataclass
class Pool:
    """The seconds that one way to decide saves on many trips, and those that it could have."""

    saved: float = 0.0
    gap: float = 0.0
    drives: int = 0
    losers: int = 0

    def add(self, scores: Evaluation, saved: float) -> None:
        self.saved += saved
        self.gap += scores.fixed.total - scores.optimum.total
        self.drives += scores.scenario_count
        self.losers += saved < -0.005 * scores.fixed.total

    def add_score(self, scores: Evaluation, own: Score) -> None:
        self.add(scores, scores.fixed.total - own.total)

    def __str__(self) -> str:
        return f"{self.saved / self.gap:.1%}, {self.saved / self.drives:.0f} s ({self.losers})"


def listed(quick: bool) -> None:
    """The listed trips on the test rows: the savings, the words and the expected times."""
    savings: dict[str, dict[str, Pool]] = defaultdict(lambda: defaultdict(Pool))
    facts = []
    for name, (lead, _) in NETWORKS.items():
        train, test = train_and_test(name)
        tables = Table(train), Table(test)
        rules = []
        for trip, _ in listed_trips(name)[: 2 if quick else None]:
            rules.append(rule := engine.train(trip, train, SIGNS))
            scores = engine.evaluate(rule, test)
            savings["Routing once, at departure"][name].add_score(scores, scores.live)
            savings["Rerouting at every new row"][name].add_score(scores, scores.rerouting)
            savings["The same on forecasts"][name].add(scores, saving_on_forecasts(rule, *tables))
            for title, own_lead in (("A card of four", 0), ("The same, with a lead", lead)):
                card = engine.train(trip, train, Options(shape="detours", depth=4, lead=own_lead))
                driven = engine.evaluate(card, test, drive=True, lead=0)
                savings[title][name].add_score(driven, driven.rule)
            savings["Four signs"][name].add_score(scores, scores.rule)
            savings["The earliest arrival"][name].add_score(scores, scores.optimum)
        facts.append([name, *_words(rules), *_errors(rules, tables[1])])
    rows = [[title, *pools.values()] for title, pools in savings.items()]
    title = "Gap closed, seconds saved a drive, and (trips over 0.5% longer than the fixed route)"
    print_table(title, ["", *NETWORKS], rows)
    header = ["", "Median words", "Most words", "Expected cost", "Sum of the readings"]
    print_table("Words, and the error of the time: root mean square (mean absolute)", header, facts)


def _words(rules: Sequence[Rule]) -> tuple[float, int]:
    counts = [len(str(replace(rule, name="trip", version=1)).split()) for rule in rules]
    return statistics.median(counts), max(counts)


def _errors(rules: Sequence[Rule], test: Table) -> list[str]:
    """How far two promises at departure are from the time that following the signs then takes."""
    errors = []
    for rule in rules:
        drive = Drive(rule, test, rule.fixed, SECONDS)
        rows = drive.departures.traffic.timeline.rows[drive.departures.rows]
        read: Scenarios = test.scenarios.take(rows)
        for row, (decision, driven) in enumerate(
            zip(rule.route_batch(read), drive.times, strict=True)
        ):
            plain = sum(read.features[edge][row] for edge in decision.solution.items)
            errors.append([decision.expected_cost - driven, plain - driven])
    return [f"{np.sqrt((e**2).mean()):.0f} s ({abs(e).mean():.0f} s)" for e in np.array(errors).T]


def settings(quick: bool) -> None:
    """Each setting of the search, on unlisted trips and held-out quarters of the training rows."""
    tunings = {
        "As it is": TUNED,
        "No imagined jams": replace(TUNED, jam_weight=0),
        "Only what was driven": replace(TUNED, driven_share=1),
        "Only what was forecast": replace(TUNED, driven_share=0),
        "No price on a sign": replace(TUNED, sign_price=0),
    }
    found: dict[str, list[str]] = defaultdict(list)
    for name, (_, gap) in NETWORKS.items():
        scores = dict.fromkeys(tunings, NO_BLOCKS)
        cases = random_trips(name, 3 if quick else 50, gap)
        table = Table(cases[0].train)
        for case in cases:
            whole = bind(case.problem, table)
            for rows in np.array_split(np.arange(len(whole)), 4):
                known = part_of(whole, np.setdiff1d(np.arange(len(whole)), rows))
                block = part_of(whole, rows)
                for title, tuning in tunings.items():
                    rule = fit(known, SIGNS, 4, Budget(), tuning)
                    scores[title] += BlockScores.of_rule(block, rule, SECONDS)
        for title, pooled in scores.items():
            found[title].append(f"{pooled.closed:.1%}")
    rows = [[title, *cells] for title, cells in found.items()]
    print_table("Gap closed on held-out rows", ["", *NETWORKS], rows)


if __name__ == "__main__":
    run_parts(__doc__, {"listed": listed, "settings": settings})
