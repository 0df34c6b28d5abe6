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
    more = augmented(instance, [Column("a"), Column("b")], pool, TUNED)
    a, b = more.table["a"], more.table["b"]
    assert (a[:300] == instance.table["a"]).all()
    assert len(a) == 1200
    costs = np.column_stack([a + b, 112 + b, a + 112])
    assert np.allclose(more.regrets, (costs - costs.min(axis=1, keepdims=True)) / 1200)


def noisy_jams():
    feeds = [jams(seed, together=True) for seed in range(12)]
    noise = np.random.default_rng(0).normal(0, 15, (300, 4))
    return [replace(feed, values=abs(feed.values + noise)) for feed in feeds]


def test_augmentation_gives_up_a_little_in_training_for_single_splits_alone():
    def totals(splits, **settings):
        rules = (fitted(TWO_FORKS, f, o.Options(splits=splits), **settings) for f in noisy_jams())
        return np.array([rule.training.scores.rule.total for rule in rules])

    assert (totals("single") > totals("single", augment_from=inf) + 1e-6).any()
    assert (totals("compare") == totals("compare", augment_from=inf)).all()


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
