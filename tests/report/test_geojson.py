import json

import pytest

import optrule as o
from optrule.wording.outline import Outline
from optrule_service.report.geojson import as_geojson
from tests.report import cards, rules


def features(rule, places=None):
    collection = json.loads(as_geojson(Outline(rule), places))
    assert collection["type"] == "FeatureCollection"
    return {(f["properties"]["kind"], f["properties"]["name"]): f for f in collection["features"]}


def test_a_card_has_its_main_route_its_detours_and_its_stretches():
    rule = cards.town_card()
    found = features(rule)
    assert [kind for kind, _ in found] == [
        "route",
        *["detour"] * 3,
        *["stretch"] * 5,
        "start",
        "end",
    ]
    line = {"type": "LineString", "coordinates": [[2, 0], [2, 1], [4, 1], [4, 0]]}
    assert found["detour", "detour 1"]["geometry"] == found["stretch", "Ring"]["geometry"] == line
    assert found["stretch", "Ring"]["properties"]["reading"] == rule.card.forks[0].ways[1].stretch
    assert found["start", "Mill Lane"]["geometry"] == {"type": "Point", "coordinates": [1, 0]}


def test_a_tree_has_its_routes_and_the_edges_that_it_asks_about():
    found = features(rules.simple(o.Threshold("a", 1)), rules.PLACES)
    assert found["route", "route B"]["properties"]["edges"] == ["c", "d"]
    assert found["stretch", "High Street (a)"]["geometry"]["coordinates"] == [[0, 0], [1, 1]]
    broken = features(rules.simple(rules.linear(0, a=1, f=1, c=-1)), rules.PLACES)
    assert (
        broken["stretch", "the stretch over High Street"]["geometry"]["type"] == "MultiLineString"
    )


@pytest.mark.parametrize(
    ("rule", "places", "message"),
    [
        (rules.simple(o.Threshold("a", 1)), None, "no coordinates; give them with --nodes"),
        (rules.simple(o.Threshold("a", 1)), {"s": (0, 0)}, "lacks the node"),
        (cards.town_card(), dict.fromkeys(cards.PLACES, (5e5, 6e6)), "longitudes and latitudes"),
        (o.Rule(o.Selection(1, "ab"), rules.leaf("a")), None, "only a rule for routes"),
    ],
    ids=["none", "some", "metres", "selection"],
)
def test_it_needs_longitudes_and_latitudes(rule, places, message):
    with pytest.raises(o.InvalidInput, match=message):
        features(rule, places)
