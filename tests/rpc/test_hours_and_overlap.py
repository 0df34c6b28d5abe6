"""What an evaluation says about time: its saving by hour, and rows that training has seen."""

import json
from dataclasses import replace

import numpy as np
import pytest

import optrule as o
from optrule.model.seen import MOST_PERIODS, overlap_warnings, periods_of
from optrule.proto.rule_file import rule_text
from optrule_service.report.page import as_page
from tests.drives import random_town
from tests.feeds import CROSSING, clock, drifting

TUNNEL = o.Solution(["tunnel"])
RULE = o.Rule(
    CROSSING,
    o.Branch(o.Threshold("tunnel", 100), o.Leaf(TUNNEL), o.Leaf(o.Solution(["bridge"]))),
    fixed=TUNNEL,
    name="river",
)
# From midnight, every half hour. The tunnel is jammed at 01:00 and 01:30.
DAY = o.Scenarios(
    ["bridge", "tunnel"],
    [[70, 60], [50, 60], [70, 160], [70, 130], [70, 60], [70, 60]],
    weights=[1, 1, 3, 1, 2, 0],
    timestamps=clock(6, minutes=30),
)


def figures(scores):
    return np.array([[h.hour, h.scenario_count, h.saving, h.optimum_saving] for h in scores.hours])


def test_hours_as_read_are_weighted_and_follow_the_lead(client):
    rule = client.put_rule(RULE)
    scores = client.evaluate(rule, DAY, unit="s")
    assert figures(scores).tolist() == [[0, 2, 0, 5], [1, 2, 82.5, 82.5], [2, 1, 0, 0]]
    assert [hour.weight for hour in scores.hours] == [0.25, 0.5, 0.25]
    assert "From 01:00, on 2 scenarios, the rule saves 82.5 s" in as_page(
        rule, unit="s", scores=scores
    )
    later = client.evaluate(rule, DAY, lead="30min")
    expected = [[0, 1, 0, 10], [1, 2, 45, 67.5], [2, 2, -10 / 3, 0]]
    assert figures(later) == pytest.approx(np.array(expected))
    assert not client.evaluate(rule, replace(DAY, timestamps=None)).hours


def test_hours_on_the_drive_are_those_of_the_departures(client):
    """The rows are at 20 and 50 past, so vehicles leave at 35 and 5 past, and meet the next row."""
    rows = replace(DAY, weights=None, timestamps=DAY.timestamps + np.timedelta64(20, "m"))
    scores = client.evaluate(client.put_rule(RULE), rows, drive=True, unit="s")
    expected = [[0, 1, 0, 10], [1, 2, 30, 75], [2, 2, -5, 0]]
    assert figures(scores) == pytest.approx(np.array(expected))
    assert scores.unit == "s"


def test_hours_count_a_larger_gain_as_a_saving(client):
    pick = o.Selection(1, maximize=True, items=["bridge", "tunnel"])
    tree = o.Branch(o.Threshold("tunnel", 100), o.Leaf(o.Solution(["bridge"])), o.Leaf(TUNNEL))
    rule = o.Rule(pick, tree, fixed=o.Solution(["bridge"]), name="pick")
    assert figures(client.evaluate(client.put_rule(rule), DAY))[1].tolist() == [1, 2, 82.5, 82.5]


def test_rows_from_the_time_of_training_get_a_warning(client):
    feed = drifting(0.9, rows=300)
    rule = client.train("river", CROSSING, feed.take(np.r_[:100, 200:300]), depth=1)
    warning = "20 of these 60 rows lie in the time that river@1 was trained on, so they flatter it"
    mixed = client.upload_scenarios(feed.take(slice(80, 140)))
    assert client.compare(rule, rule, mixed).warnings == (warning,)
    assert client.evaluate(rule, mixed, drive=True).warnings == (warning,)
    assert client.evaluate(rule, mixed).warnings == (warning,)
    assert client.evaluate(rule, feed.take(slice(100, 200))).warnings == ()
    assert overlap_warnings(rule, feed.take([299]))
    document = json.loads(rule_text(rule))
    assert document["formatVersion"] < 3
    assert "periods" not in document["rule"]["training"]


def test_periods_are_few_and_cover_every_row():
    rows = np.flatnonzero(np.arange(9000) % 30 < 10)
    scenarios = o.Scenarios(["a"], np.ones((len(rows), 1)), timestamps=clock(9000)[rows])
    starts, ends = np.reshape(periods_of(scenarios), (-1, 2)).T
    seconds = scenarios.timestamps.astype(int)[:, None]
    assert len(starts) == MOST_PERIODS
    assert ((starts <= seconds) & (seconds <= ends)).any(axis=1).all()


@pytest.mark.parametrize("drive", [True, False])
def test_the_hours_of_a_hub_add_up_to_its_scores_and_all_of_it_shows(client, drive):
    trip, feed = random_town(0, rows=150)
    rule = client.train("depot", o.Hub(trip.edges, trip.target), feed, shape="signs", drive=drive)
    scores = client.evaluate(rule, feed)
    assert [hour.hour for hour in scores.hours] == sorted(
        {t.hour for t in feed.timestamps.tolist()}
    )
    assert sum(hour.scenario_count for hour in scores.hours) == scores.scenario_count
    saving = sum(hour.weight * hour.saving for hour in scores.hours)
    assert saving == pytest.approx(scores.fixed.mean - scores.rule.mean)
    assert saving > 0
    assert "Grey: the usual ways" in rule._repr_html_()
    assert "pooled over 11 trips" in scores._repr_html_()
