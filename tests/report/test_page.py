"""The page in headless Chromium."""

import base64
import re
import shutil
from datetime import timedelta

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By

import optrule as o
from optrule.wording.values import plain
from optrule_service.report.page import as_page
from tests.report import rules
from tests.servers import need

ANSWER_EACH = """
return arguments[0].map((texts) => {
  const inputs = [...document.querySelectorAll("form input, form select")];
  inputs.forEach((input, at) => { input.value = texts[at]; });
  inputs[0].dispatchEvent(new Event("input", { bubbles: true }));
  return [
    [...document.querySelectorAll(".leaf.lit")].map((leaf) => leaf.id),
    document.querySelectorAll(".question.lit").length,
    document.querySelector("output").textContent.includes("empty reading"),
  ];
});
"""


@pytest.fixture(scope="module")
def browser():
    need(driver := shutil.which("chromedriver"), "Chromium and chromedriver")
    options = webdriver.ChromeOptions()
    for flag in ("headless=new", "no-sandbox", "disable-dev-shm-usage", "disable-component-update"):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        yield chromium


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
    texts = [[typed(r.name, row[r.name]) for r in rule.readings] for row in rows]
    assert visit(rule).execute_script(ANSWER_EACH, texts) == [
        [[f"leaf-{d.leaf}"], len(d.steps), any(step.empty for step in d.steps)] for d in decisions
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
    tag, _, _, query, control, _ = rules.NASTY
    page = visit(rules.hostile(), unit=tag, coordinates={tag: (0, 0), "m": (1, 1), control: (2, 0)})
    text = find(page, "body")[0].text
    assert [name for name in rules.NASTY if plain(name) not in text] == []
    assert len(find(page, "script")) == 2
    assert page.execute_script(ANSWER_EACH, [["0", query, ""]])[0][0] == ["leaf-1"]


@pytest.mark.parametrize("width", [360, 1200])
def test_nothing_sticks_out_of_the_window(visit, width):
    for rule in (rules.every_question(), rules.simple(rules.linear(4, a=1, b=1, c=-1, d=-1))):
        page = visit(rule, coordinates=rules.PLACES)
        metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        assert page.execute_script("return document.documentElement.scrollWidth") <= width


def test_a_small_rule_prints_on_one_sheet(visit):
    page = visit(rules.simple(o.Threshold("a", 60)), coordinates=rules.PLACES)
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
