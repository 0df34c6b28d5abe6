"""The page in headless Chromium."""

import base64
import re
from datetime import timedelta
from itertools import pairwise

import pytest
from selenium.webdriver.common.by import By

import optrule as o
from optrule.wording.values import plain
from optrule_service import engine
from optrule_service.report.page import as_page
from tests.drives import random_town, town_signs
from tests.report import cards, live, rules

ANSWER_EACH = """
const { fields } = JSON.parse(document.getElementById("rule").textContent);
return arguments[0].map((texts) => {
  const inputs = [...document.querySelectorAll("form input, form select")];
  inputs.forEach((input, at) => { input.value = texts[fields[at].name]; });
  inputs[0].dispatchEvent(new Event("input", { bubbles: true }));
  return [
    [...document.querySelectorAll(".leaf.lit")].map((leaf) => leaf.id),
    document.querySelectorAll(".question.lit").length,
    document.querySelector("output").textContent.includes("empty reading"),
    document.querySelector("output").textContent.includes("an estimate"),
    Number(document.querySelector("output").dataset.leaf),
  ];
});
"""


@pytest.fixture
def visit(browser, tmp_path):
    def open_page(rule, **keywords):
        (tmp_path / "page.html").write_text(as_page(rule, **keywords), encoding="utf-8")
        browser.get((tmp_path / "page.html").as_uri())
        return browser

    yield open_page
    assert browser.get_log("browser") == []  # no script error, and nothing fetched or blocked


def find(page, selector):
    return page.find_elements(By.CSS_SELECTOR, selector)


def typed(name, value):
    if value is None:
        return ""
    return str(timedelta(seconds=value) if name == "time_of_day" else value)


def test_the_page_answers_as_the_server_does(visit, client):
    rule, rows = rules.every_question(), rules.borderline_readings(1500)
    decisions = list(client.route_stream(client.put_rule(rule), rows))
    assert {decision.leaf for decision in decisions} == set(range(len(rule.leaves)))
    texts = [{name: typed(name, value) for name, value in row.items()} for row in rows]
    assert [found[:3] for found in visit(rule).execute_script(ANSWER_EACH, texts)] == [
        [[f"leaf-{d.leaf}"], len(d.steps), any(step.empty for step in d.steps)] for d in decisions
    ]


@pytest.mark.parametrize("case", [live.estimates_and_codes, live.categories, *live.BY_TOTALS])
def test_the_page_reads_a_live_feed_as_the_rule_does(visit, case):
    rule, rows = case()
    texts = [{name: typed(name, value) for name, value in row.items()} for row in rows]
    # A field takes the sum of a stretch's readings. The total that is sent has its constant too.
    constants = {stretch.name: stretch.constant for stretch in rule.stretches}
    rows = [
        {n: v + constants[n] if v is not None and n in constants else v for n, v in row.items()}
        for row in rows
    ]
    assert [found[2:] for found in visit(rule).execute_script(ANSWER_EACH, texts)] == [
        [any(s.empty for s in d.steps), any(s.estimated for s in d.steps), d.leaf]
        for d in map(rule.route, rows)
    ]


def test_a_card_has_one_field_a_stretch_and_lights_up_its_detours_on_its_own_map(visit):
    page = visit(cards.town_card())
    labels = ["1. High Street", "1. Ring", "2. Quay", "2a. Tunnel", "2b. Ferry Lane"]
    assert [label.text for label in find(page, "label")] == labels
    assert [badge.text for badge in find(page, ".marker")] == ["1", "2a", "2b"]
    for field, total in zip(find(page, "input"), ["200", "139", "90", "80", "40"], strict=True):
        field.send_keys(total)
    assert find(page, "output")[0].text.startswith("Take the main route with detours 1 and 2b: ")
    for selector, lines in ((".route.lit", ["main", "1", "2b"]), (".entry.lit", ["1", "2b"])):
        assert [found.get_attribute("data-line") for found in find(page, selector)] == lines


def test_the_page_follows_signs_as_the_rule_does(visit):
    trip, feed = random_town(5, rows=200)
    rule = engine.train(trip, feed, o.Options(shape="signs", depth=8))
    names = [stretch.name for stretch in rule.stretches]
    rows = live.rows_of({name: [40, 60, 90, 120, 200] for name in names}, 300)
    texts = [{name: typed(name, value) for name, value in row.items()} for row in rows]
    script = ANSWER_EACH.replace("Number(", "(")
    found = [answer[4] for answer in visit(rule).execute_script(script, texts)]
    assert found == [",".join(str(n + 1) for n in rule.route(row).signs) or "0" for row in rows]
    assert len(set(found)) > 4


def test_signs_light_up_on_their_map(visit):
    page = visit(town_signs())
    assert [badge.text for badge in find(page, ".marker")] == ["1", "2", "3"]
    for field, total in zip(find(page, "input"), ["300", "90", "90", "80", "40"], strict=True):
        field.send_keys(total)
    assert find(page, "output")[0].text == "Take detour 1, then detour 3."
    lit = [found.get_attribute("data-line") for found in find(page, ".route.lit")]
    assert lit == ["main", "1", "3"]


def test_a_long_comparison_that_names_no_stretches_has_two_fields_too(visit):
    page = visit(rules.simple(rules.linear(5, a=1, b=1, e=1, c=-1, d=-1)))
    for field, total in zip(find(page, "input"), ["16", "10"], strict=True):
        field.send_keys(total)
    assert find(page, "output")[0].text == "Take route B: Mill Lane."


def test_a_round_has_its_stops_numbered_on_the_map(visit):
    stops = [o.Visit("9", "School"), o.Visit("3", "Market")]
    van = o.Round(
        o.Network([*cards.town(), o.Edge("z", "4", "2")], places=cards.PLACES), "2", stops
    )
    tree = o.Branch(o.Threshold("b", 9), rules.leaf("bczghiz"), rules.leaf("ghizbcz"))
    page = visit(o.Rule(van, tree))
    assert [stop.text for stop in find(page, "svg .stop")] == ["1", "2"]
    assert [entry.text.split("\n")[1] for entry in find(page, ".entry")] == [
        "1 Market, 2 School",
        "as A, but visit School before Market",
    ]


def test_typing_lights_up_the_leaf_and_the_route(visit):
    page = visit(rules.simple(o.Threshold("a", 60)), coordinates=rules.PLACES)
    assert [len(find(page, part)) for part in (".route", ".asked", ".lit")] == [2, 1, 0]
    (field,), (output,) = find(page, "input"), find(page, "output")
    field.send_keys("60")
    assert output.text == "Take route A: High Street."
    field.send_keys(".5\n")
    assert output.text == "Take route B: Mill Lane."
    assert [route.get_attribute("data-line") for route in find(page, ".route.lit")] == ["B"]
    field.clear()
    field.send_keys("1,234")
    assert output.text == "High Street (a) needs a number such as 71.5."
    assert not find(page, ".lit")


def test_names_stay_text(visit):
    tag, formula, quotes, query, control, _ = rules.NASTY
    page = visit(rules.hostile(), unit=tag, coordinates={tag: (0, 0), "m": (1, 1), control: (2, 0)})
    text = find(page, "body")[0].text
    assert [name for name in rules.NASTY if plain(name) not in text] == []
    assert len(find(page, "script")) == 2
    row = {quotes: "0", tag: query, formula: ""}
    assert page.execute_script(ANSWER_EACH, [row])[0][0] == ["leaf-1"]


@pytest.mark.parametrize("width", [360, 1200])
def test_nothing_sticks_out_of_the_window(visit, width):
    comparison = rules.simple(rules.linear(4, a=1, b=1, c=-1, d=-1))
    for rule in (rules.every_question(), comparison, live.tree_by_totals()[0], cards.town_card()):
        page = visit(rule, coordinates=None if rule.card else rules.PLACES)
        metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        assert page.execute_script("return document.documentElement.scrollWidth") <= width


@pytest.mark.parametrize(
    "rule", [rules.simple(o.Threshold("a", 60)), cards.town_card()], ids=["tree", "card"]
)
def test_a_small_rule_prints_on_one_sheet(visit, rule):
    page = visit(rule, coordinates=None if rule.card else rules.PLACES)
    assert len(re.findall(rb"/Type /Page\b", base64.b64decode(page.print_page()))) == 1


def test_a_rule_without_questions_has_no_fields(visit):
    page = visit(o.Rule(o.Selection(2, "abc"), rules.leaf("ab")))
    assert find(page, ".leaf")[0].text == "Choose set A"
    assert not find(page, "form")


def test_a_map_needs_a_route_and_its_nodes():
    with pytest.raises(o.InvalidInput, match="lacks the node '1', '2'"):
        as_page(rules.simple(o.Threshold("a", 1)), coordinates={"s": (0, 0), "t": (1, 1)})
    with pytest.raises(o.InvalidInput, match="only a rule for routes has a map"):
        as_page(o.Rule(o.Selection(2, "abc"), rules.leaf("ab")), coordinates=rules.PLACES)


def test_nodes_that_all_lie_in_one_place_still_give_a_map():
    places = dict.fromkeys(rules.PLACES, (5, 5))
    assert not re.search(r"\bnan\b", as_page(rules.simple(o.Threshold("a", 1)), coordinates=places))


def test_the_map_of_a_large_city_stays_small():
    side = range(70)
    blocks = [((x, y), to) for x in side for y in side for to in ((x + 1, y), (x, y + 1))]
    pairs = [(str(a), str(b)) for block in blocks for a, b in (block, block[::-1])]
    places = {str(node): (node[0] * 1000, node[1] * 1000) for block in blocks for node in block}
    network = o.Network([o.Edge(a + b, a, b) for a, b in pairs], places=places)
    trip = o.ShortestPath(network, "(0, 0)", "(69, 69)")
    corners = [*((x, 0) for x in side), *((69, y) for y in side[1:])]
    page = as_page(o.Rule(trip, rules.leaf([f"{a}{b}" for a, b in pairwise(corners)])))
    assert len(network) > 19_000
    assert 'class="network dense"' in page
    assert len(page) < 80_000
