import json
import math
import pickle
from pathlib import Path

import pytest

import optrule as o
from tests.report.rules import every_question, hostile, simple

VERSION_1 = Path(__file__).parent / "fixtures" / "rule-version-1.json"
VERSION_2 = VERSION_1.with_name("rule-version-2.json")
VERSION_3 = VERSION_1.with_name("rule-version-3.json")


def with_infinite_bounds():
    model = o.LinearModel([o.Variable("x", lower=-math.inf)], [o.Constraint("c", {"x": 1e-300})])
    return o.Rule(model, o.Leaf(o.Solution(["x"], {"x": -1 / 3})))


@pytest.mark.parametrize(
    "rule",
    [every_question(), hostile(), with_infinite_bounds(), simple(o.Threshold("a", 5e-324))],
    ids=["every question", "hostile", "infinite", "tiny"],
)
def test_a_rule_round_trips_exactly(rule, tmp_path):
    rule.save(tmp_path / "first.json")
    loaded = o.Rule.load(tmp_path / "first.json")
    loaded.save(tmp_path / "second.json")
    assert loaded == rule
    assert (tmp_path / "second.json").read_bytes() == (tmp_path / "first.json").read_bytes()


def test_a_file_of_version_1_still_loads_and_routes():
    rule = o.Rule.load(VERSION_1)
    assert (rule.name, rule.version, rule.training.search.stop) == ("commute", 1, "optimal")
    assert {reading.name: reading.categories for reading in rule.readings} == {
        "a": (),
        "weather": ("dry", "rain"),
    }
    assert rule.route({"a": 90, "weather": "dry"}).solution.items == ("c", "d")
    assert rule.route({"a": 90, "weather": "hail"}).solution.items == ("e", "f")


def test_a_file_of_version_2_still_loads_whole_and_routes(tmp_path):
    rule = o.Rule.load(VERSION_2)
    assert (rule.training.options.lead, tuple(rule.feed.no_data)) == (900, (-1,))
    assert len(rule.card.forks) == 1
    assert rule.route({"bridge": 100, "tunnel": 300}).solution.items == ("bridge", "ramp")
    assert rule.route({"bridge": -1, "tunnel": 100}).solution.items == ("tunnel", "ramp")
    rule.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(VERSION_2.read_text())


def test_a_file_of_version_3_still_loads_whole_and_routes(tmp_path):
    rule = o.Rule.load(VERSION_3)
    assert (len(rule.signs), rule.training.scores.driven, rule.unit) == (1, True, "s")
    assert rule.route({"bridge": 100, "tunnel": 300}, at="A").solution.items == ("bridge",)
    assert rule.route({"bridge": 300, "tunnel": 100}).solution.items == ("tunnel",)
    rule.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(VERSION_3.read_text())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_windows_saved_again_loads(encoding, tmp_path):
    (tmp_path / "rule.json").write_text(VERSION_1.read_text(), encoding=encoding)
    assert o.Rule.load(tmp_path / "rule.json") == o.Rule.load(VERSION_1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"formatVersion": 4}, "format version 4, and this optrule reads up to version 3; upgrade"),
        ({"formatVersion": "1"}, "must be a whole number"),
        ({"format": "other"}, "not a rule file"),
        ({"rule": []}, 'no object "rule"'),
        ({"rule": {"colour": 1}}, 'no field named "colour"'),
        ({"rule": {"problem": 5}}, "problem"),
        (
            {"rule": {"problem": {"selection": {"count": 1}}}},
            r"needs the field tree \(at rule.tree",
        ),
    ],
)
def test_a_faulty_file_is_named_with_its_fault(change, message, tmp_path):
    (tmp_path / "bad.json").write_text(json.dumps(json.loads(VERSION_1.read_text()) | change))
    with pytest.raises(o.InvalidInput, match=f"bad.json: .*{message}"):
        o.Rule.load(tmp_path / "bad.json")


def test_a_file_that_is_absent_or_cut_short(tmp_path):
    with pytest.raises(o.InvalidInput, match="No such file"):
        o.Rule.load(tmp_path / "rule.json")
    (tmp_path / "rule.json").write_text(VERSION_1.read_text()[:200])
    with pytest.raises(o.InvalidInput, match=r"not JSON: .* line \d+"):
        o.Rule.load(tmp_path / "rule.json")


def test_a_rule_routes_batches_by_name_and_can_be_pickled_afterwards():
    rule = simple(o.Threshold("a", 5))
    decisions = rule.route_batch(o.Scenarios(["b", "a"], [[9, 1], [1, 9]]))
    assert [decision.leaf for decision in decisions] == [0, 1]
    assert "a" not in rule.route({}, on_missing="fallback", closed=["a"]).solution.items
    assert pickle.loads(pickle.dumps(rule)) == rule
