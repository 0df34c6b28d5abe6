import shutil

import pytest
from selenium import webdriver

from tests.servers import need


@pytest.fixture(scope="package")
def browser():
    need(driver := shutil.which("chromedriver"), "Chromium and chromedriver")
    options = webdriver.ChromeOptions()
    for flag in ("headless=new", "no-sandbox", "disable-dev-shm-usage", "disable-component-update"):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        yield chromium
