"""The live page and the index, in headless Chromium."""

from contextlib import closing
from dataclasses import replace
from urllib.parse import urlencode

import pytest
from selenium.webdriver.common.by import By

import optrule as o
from optrule_service.rpc.server import running
from optrule_service.rpc.settings import Settings
from tests.drives import town_signs
from tests.report.cards import ROADS, town, town_card
from tests.rpc.over_http import LOOPBACK
from tests.servers import eventually
from tests.town import RULE

CALM = dict.fromkeys(ROADS, 30)
HOSTILE = "<img src=x onerror=alert(1)> & #1"


@pytest.fixture
def page(browser):
    yield browser
    browser.get("about:blank")  # so that it stops asking
    assert [line for line in browser.get_log("browser") if line["source"] != "network"] == []


def text(page, selector):
    script = "const at = document.querySelector(arguments[0]); "
    return page.execute_script(
        script + "return at?.checkVisibility() ? at.innerText : ''", selector
    )


def lit(page):
    script = "return [...document.querySelectorAll('.route.lit, .leaf.lit')]"
    return page.execute_script(script + ".map((at) => at.dataset.line ?? at.id)")


def test_it_follows_the_feed_and_says_when_the_feed_or_the_server_has_gone_quiet(
    page, runner, tmp_path
):
    store = str(tmp_path / "store.db")
    settings = Settings(
        store=store, listen="127.0.0.1:0", metrics_listen="off", drain_seconds=0, **LOOPBACK
    )
    with running(settings, runner) as server, closing(o.Client(server.address)) as client:
        client.put_rule(town_signs(feed=o.Feed(unit="s")))
        client.put_readings("city", CALM)
        page.get(f"http://{server.http}/live?rule=town&feed=city")
        eventually(lambda: lit(page) == ["main"])
        assert (text(page, "#expected"), text(page, "#alarm")) == ("Expected time: 3 min 0 s", "")
        assert text(page, "#age").endswith(" s old")

        client.put_readings("city", {"b": 400})
        eventually(lambda: lit(page) == ["main", "1"])
        assert "detour 1" in text(page, "#action")
        assert "Elm Avenue" in text(page, "#way")
        band = page.find_element(By.ID, "band")
        assert band.get_attribute("d").count("M") == len("aghidef")

        client.put_rule(town_card(CALM))
        eventually(lambda: "town@2" in text(page, ".kicker") and len(lit(page)) == 2)

        client.put_readings("city", {"b": 400}, time="1min", max_age=0.001)
        eventually(lambda: text(page, "#alarm").startswith("The feed has gone quiet"))
        assert (lit(page), text(page, "#expected")) == ([], "")
        fetched = page.execute_script(
            "return performance.getEntriesByType('resource').map((at) => at.name)"
        )
        assert {url.split("/")[2] for url in fetched} == {server.http}
    eventually(lambda: text(page, "#alarm").startswith("The server has gone quiet"))
    assert text(page, "#action") == "No answer"


def test_a_hub_is_shown_for_one_destination(page, serve):
    server = serve(**LOOPBACK)
    jam = CALM | {"b": 400}
    past = o.Scenarios(list(ROADS), [list(one.values()) for one in (CALM, CALM, jam) * 7])
    with o.Client(server.address) as client:
        client.train("hub", o.Hub(town(), "1", ["4", "7"], outward=True), past, shape="signs")
        client.put_readings("city", CALM | {"h": 400})
    page.get(f"http://{server.http}/live?rule=hub&feed=city&to=4")
    eventually(lambda: "main" in lit(page))
    assert "High Street" in text(page, "#way")
    assert "Dock Road" not in text(page, "#rule")
    page.get(f"http://{server.http}/live?rule=hub&feed=city")
    eventually(lambda: "say which destination" in text(page, "#alarm"))


def test_the_index_needs_a_token_keeps_names_as_text_and_leads_to_the_page(page, serve):
    server = serve(**LOOPBACK, read_tokens=["reader"], write_tokens=["writer"])
    with o.Client(server.address, token="writer") as client:
        client.set_alias(client.put_rule(replace(RULE, name=HOSTILE)), "live")
        client.put_readings(HOSTILE, {"n1": 4})
    page.get(f"http://{server.http}/")
    eventually(lambda: text(page, "#login"))
    assert "onerror" not in page.page_source
    page.find_element(By.ID, "token").send_keys("wrong\n")
    eventually(lambda: text(page, "#alarm") == "The token is wrong.")
    page.find_element(By.ID, "token").clear()
    page.find_element(By.ID, "token").send_keys("reader\n")
    eventually(lambda: f"{HOSTILE}@live" in text(page, "#rules"))
    assert "1 of 1" in text(page, "#feeds")
    page.find_elements(By.CSS_SELECTOR, "#rules a")[1].click()
    eventually(lambda: lit(page) == ["leaf-0"])
    assert text(page, ".kicker").count(HOSTILE) == 2
    assert page.find_elements(By.TAG_NAME, "img") == []

    page.execute_script("sessionStorage.clear()")
    page.get(
        f"http://{server.http}/live?{urlencode({'rule': HOSTILE, 'feed': 'other'})}#token=reader"
    )
    eventually(lambda: "there is no feed 'other'" in text(page, "#alarm"))
    assert "reader" not in page.current_url
