"""Rules that are trained on measured travel times, whose labels and ids are nobody's choice."""

import re

import pytest

import optrule as o
from optrule_service import engine
from tests.data import data_path


@pytest.mark.parametrize(
    "options", [{"shape": "detours", "depth": 4}, {"splits": "compare"}], ids=["card", "tree"]
)
def test_a_rule_for_aarhus_reads_without_ids(options):
    trip = o.ShortestPath.from_file(data_path("aarhus", "edges.csv"), source="4355", target="4562")
    past = o.Scenarios.from_file(data_path("aarhus", "train.csv"))
    text = str(engine.train(trip, past, o.Options(unit="s", **options)))
    assert "a route from Mejlbyvej to Møllebakken." in text
    assert not re.search(r"(?<!\()\be\d{6}|stretch:", text)
    assert not set(re.findall(r"(?<![\w.])\d{4}\b(?![. ]\w)", text)) & trip.network.nodes
    assert len(text.split()) <= (200 if "shape" in options else 260)
