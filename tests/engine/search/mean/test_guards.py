"""Each of refined's guards, on simulated data that needs it."""

from dataclasses import replace
from math import inf

import numpy as np

import optrule as o
from optrule_service.engine.api.fitting import fit
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.table import Table
from optrule_service.engine.search.mean.augmentation import augmented
from optrule_service.engine.search.mean.refined import shortlist
from optrule_service.engine.search.tuning import TUNED
from optrule_service.engine.splits.single import Column
from optrule_service.engine.util.budget import Budget
from tests.feeds import clock

FORKS = [("a", "s", "m"), ("a2", "s", "m"), ("b", "m", "t"), ("b2", "m", "t")]
TWO_FORKS = o.ShortestPath([o.Edge(*edge) for edge in FORKS], "s", "t")


def jams(seed, *, together):
    """Either road may be jammed. On the training days, they happen to be so at the same times."""
    rng = np.random.default_rng(seed)
    first = rng.random(300) < 0.2
    second = first if together else rng.random(300) < 0.2
    roads = [100 + 60 * jam + rng.normal(0, 6, 300) for jam in (first, second)]
    values = np.column_stack([roads[0], np.full(300, 112), roads[1], np.full(300, 112)])
    return o.Scenarios(TWO_FORKS.item_ids, values, timestamps=clock(300))


def fitted(problem, scenarios, options, **settings):
    instance = bind(problem, Table(scenarios))
    return fit(instance, options, options.depth, Budget(), replace(TUNED, **settings))


def test_synthetic_scenarios_follow_the_real_ones_with_their_own_regrets():
    instance = bind(TWO_FORKS, Table(jams(0, together=True)))
    pool = np.array([[1, 0, 1, 0], [0, 1, 1, 0], [1, 0, 0, 1.0]])
    more = augmented(instance, [Column("a"), Column("b")], pool, 1.0, TUNED)
    a, b = more.table["a"], more.table["b"]
    assert (a[:300] == instance.table["a"]).all()
    assert len(a) == 1200
    costs = np.column_stack([a + b, 112 + b, a + 112])
    assert np.allclose(more.regrets, (costs - costs.min(axis=1, keepdims=True)) / 1200)


def noisy_jams():
    feeds = [jams(seed, together=True) for seed in range(12)]
    noise = np.random.default_rng(0).normal(0, 15, (300, 4))
    return [replace(feed, values=abs(feed.values + noise)) for feed in feeds]


def test_augmentation_changes_the_splits_only_within_its_allowance():
    feeds = noisy_jams()
    real, free, strict = (
        [fitted(TWO_FORKS, feed, o.Options(), **settings).training.scores for feed in feeds]
        for settings in (
            {"augment_from": inf},
            {"augmented_allowance": 1e9},
            {"augmented_allowance": 0},
        )
    )
    assert any(f.rule.total > r.rule.total + 1e-6 for r, f in zip(real, free, strict=True))
    assert all(s.rule.total <= r.rule.total + 1e-6 for r, s in zip(real, strict, strict=True))


def test_augmentation_needs_days_that_repeat():
    """With one row a day it is left out, although it would have changed some of these rules."""
    daily = [replace(feed, timestamps=clock(300, minutes=24 * 60)) for feed in noisy_jams()[:4]]
    usual, never, always = (
        [fitted(TWO_FORKS, feed, o.Options(), augment_from=rows).tree for feed in daily]
        for rows in (TUNED.augment_from, inf, 0)
    )
    assert usual == never
    assert always != never


def test_the_shortlist_keeps_the_costs_that_sway_the_choice_and_all_meta_data():
    far = [o.Edge(f"far{n}", "x", "y") for n in range(5)]
    feed, noise = jams(0, together=False), np.random.default_rng(0).random((300, 6))
    feed = replace(feed, values=feed.values + np.random.default_rng(1).normal(0, 9, (300, 4)))
    names = [*feed.columns, *(edge.id for edge in far), "rain"]
    trip = o.ShortestPath([*TWO_FORKS.edges, *far], "s", "t")
    instance = bind(trip, Table(o.Scenarios(names, np.hstack([feed.values, noise]))))
    assert shortlist(instance, o.Options(), TUNED) == [*feed.columns, "rain"]


def test_of_two_questions_that_do_about_as_well_the_shorter_wins():
    rng = np.random.default_rng(0)
    values = np.column_stack([rng.normal(100, 30, 2000), rng.normal(100, 0.4, 2000)])
    options = o.Options(splits="compare", depth=1)
    noisy = o.Scenarios(["a", "b", "c"], np.column_stack([values, rng.normal(110, 30, 2000)]))
    readings = [
        len(
            fitted(
                o.Selection(1),
                noisy,
                replace(options, features=["a", "b"]),
                reading_penalty=penalty,
            ).readings
        )
        for penalty in (TUNED.reading_penalty, 0)
    ]
    assert readings == [1, 2]
