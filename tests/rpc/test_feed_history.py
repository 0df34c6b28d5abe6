"""Training and scoring on a feed's history."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import optrule as o
from optrule.proto.versions import FORMAT_VERSION
from optrule.util.checks import natural_order
from tests.town import TRIP, history

# The clocks of this zone went back at 01:00 UTC that day, and so showed one hour twice.
ZONE = "Europe/Copenhagen"
START = datetime(2025, 10, 26, 0, 0, tzinfo=UTC) - timedelta(hours=3)
TIMES = [START + timedelta(minutes=10 * row) for row in range(60)]
FOR_EVER = "36000d"


def past(**changes):
    table = history(60)
    weather = {"weather": ["rain", "dry", "", "dry"] * 15}
    timed = o.Scenarios(
        table.columns, table.values, text=weather, timestamps=TIMES, feed=o.Feed(time_zone=ZONE)
    )
    return replace(timed, **changes)


def learnt(rule):
    """All that a rule has from its scenarios. The fingerprint covers every cell and time."""
    return rule.tree, rule.problem, rule.readings, rule.feed, rule.training.fingerprint


def test_the_same_rows_give_the_same_rule_and_scores_as_from_a_table(server, tmp_path):
    with o.Client(server.address, chunk_bytes=400) as client:
        assert client.put_readings("city", past(), keep=FOR_EVER) == 60 * 6 + 45
        span = o.FeedSpan("city", since=TIMES[5] - timedelta(minutes=1), until=TIMES[40])
        rows = past().take(slice(5, 40))
        rule = client.train("town", TRIP, span)
        assert learnt(rule) == learnt(client.train("town", TRIP, rows))
        recorded = o.FeedSpan("city", since=TIMES[5], until=TIMES[39] + timedelta(seconds=1))
        assert rule.training.feed == recorded
        (result,) = client.wait_operation(client.start_training({"again": TRIP}, recorded)).results
        again = client.get_rule(result.name)
        assert (learnt(again), again.training.feed) == (learnt(rule), recorded)

        span = o.FeedSpan("city", since=TIMES[25])
        rows = past().take(slice(25, 60))
        assert client.evaluate(rule, span) == client.evaluate(rule, rows)
        assert client.compare(rule, "town", span) == client.compare(rule, "town", rows)
        assert client.tradeoff(TRIP, span, method="greedy") == client.tradeoff(
            TRIP, rows, method="greedy"
        )
    rule.save(tmp_path / "rule.json")
    assert f'"formatVersion": {FORMAT_VERSION}' in (tmp_path / "rule.json").read_text()
    assert o.Rule.load(tmp_path / "rule.json").training.feed == recorded


def test_speeds_give_the_same_rule_as_from_their_file(client):
    frame = past(timestamps=None).to_frame().round(1)
    frame["timestamp"] = TIMES
    frame.loc[7, "n1"] = -1
    how = {"speed_unit": "km/h", "lengths": dict.fromkeys(TRIP.item_ids, 730), "no_data": [-1]}
    client.put_readings("city", o.Scenarios.from_frame(frame, gaps="keep", **how), keep=FOR_EVER)
    rule = client.train("town", TRIP, o.FeedSpan("city", gaps="fill"))
    from_file = o.Scenarios.from_frame(frame, problem=TRIP, gaps="fill", **how)
    assert learnt(rule) == learnt(client.train("town", TRIP, from_file))


def test_changes_and_closures_are_carried_into_later_rows(client):
    table = history(6)
    rows = np.column_stack([np.tile(table.values[0], (6, 1)), [0, 1, 1, 1, 0, 0]])
    rows[:, 0] = table.values[:, 0]
    pushes = [{"readings": {"n1": rows[row, 0]}, "time": TIMES[row]} for row in range(6)]
    pushes[0]["readings"] = dict(zip(table.columns, rows[0], strict=False))
    pushes[1]["closed"] = pushes[4]["opened"] = ["ferry"]
    for row in (0, 1, 3, 2, 5, 4, 2):
        client.put_readings("city", **pushes[row], keep=FOR_EVER, max_age="1h")
    # A feed has the names of one push in their natural order.
    names = sorted(table.columns, key=natural_order)
    values = rows[2:, [*map(table.columns.index, names), -1]]
    expected = o.Scenarios([*names, "closed:ferry"], values, timestamps=TIMES[2:6])
    rule = client.train("town", TRIP, o.FeedSpan("city", since=TIMES[2]))
    assert rule.training.fingerprint == expected.fingerprint


def test_a_reading_that_was_too_old_is_a_gap_and_the_caller_hears_what_became_of_it(client, caplog):
    client.put_readings("city", past().take(slice(30)), keep=FOR_EVER, max_age="5min")
    client.put_readings("city", {"n1": 9}, time=TIMES[31])
    with pytest.raises(o.InvalidInput, match=r"'city', at 2025-10-26T02:10:00Z, .*--gaps drop"):
        client.train("town", TRIP, o.FeedSpan("city"))
    span = o.FeedSpan("city", gaps="drop")
    rule = client.train("town", TRIP, span)
    (warning,) = rule.training.feed.warnings
    assert warning.startswith("the feed 'city': dropped 1 of 31 rows")
    assert warning in caplog.text
    assert client.evaluate(rule, span).warnings[0] == warning


def test_edges_without_readings_and_ways_back_shape_the_problem_as_with_a_file(client):
    columns = ["n1", "n2", "s1", "s2", "lane", "lane:reverse"]
    client.put_readings("city", past(columns=columns), keep=FOR_EVER)
    with pytest.raises(o.InvalidInput, match="no column for edge 'ferry'"):
        client.train("town", TRIP, o.FeedSpan("city"))
    span = o.FeedSpan("city", gaps="drop")
    client.wait_operation(client.start_training({"later": TRIP}, span))
    for rule in (client.train("town", TRIP, span), client.get_rule("later")):
        assert sorted(rule.problem.item_ids) == sorted(columns)


def test_a_span_that_is_wrong_or_too_large_is_refused(serve):
    with o.Client(serve(max_upload_mb=1).address) as client:
        wide = o.Scenarios(list(map(str, range(2500))), np.ones((60, 2500)), timestamps=TIMES)
        client.put_readings("city", wide, keep=FOR_EVER)
        with pytest.raises(o.LimitExceeded, match="--max-upload-mb"):
            client.train("town", TRIP, o.FeedSpan("city"))
        with pytest.raises(o.InvalidInput, match="has no rows since"):
            client.train("town", TRIP, o.FeedSpan("city", since="1h"))
        with pytest.raises(o.NotFound, match="no feed 'other'"):
            client.train("town", TRIP, o.FeedSpan("other"))
    for ends in ({"since": "1d", "until": "2d"}, {"since": "soon"}, {"until": "2026-03-02"}):
        with pytest.raises(o.InvalidInput, match=r"before it starts|how long ago|needs an offset"):
            o.FeedSpan("city", **ends)
