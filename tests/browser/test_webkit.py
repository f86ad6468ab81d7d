"""The main path once more, in the engine of an iPad's Safari."""

import json
import os
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.common import TimeoutException, WebDriverException
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from applications.models import Application
from tests.browser.conftest import missing
from tests.browser.tablet import FIRST_SCREEN, POINT, SCROLL_THROUGH, SECOND_SCREEN
from tests.conftest import PASSWORD

pytestmark = pytest.mark.browser
NEW_PAGE_IS_READY = "return !window.left && document.readyState === 'complete'"


@pytest.fixture
def display():
    if not shutil.which("Xvfb"):
        missing("Xvfb")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x1000x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()


@pytest.fixture
def webkit(display):
    driver = shutil.which("WebKitWebDriver")
    browser = next(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser"), None)
    if not (driver and browser):
        missing("webkit2gtk-driver")
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(browser)
    options.add_argument("--automation")
    environment = os.environ | {"DISPLAY": display, "WEBKIT_DISABLE_COMPOSITING_MODE": "1"}
    service = webdriver.WebKitGTKService(driver, env=environment)
    with webdriver.WebKitGTK(options=options, service=service) as session:
        session.implicitly_wait(20)
        session.set_window_size(1180, 900)
        yield session


def test_the_main_path_works_in_webkit(webkit, live_server, staff, settings):
    settings.DENKI_DEMO = True  # No second factor.
    # A script sent in mid-navigation fails, and is simply sent again.
    wait = WebDriverWait(webkit, 30, poll_frequency=0.1, ignored_exceptions=[WebDriverException])

    def find(selector):
        element = webkit.find_element(By.CSS_SELECTOR, selector)
        webkit.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    def click_until(selector, state):
        # The driver returns before its click lands, and aims without waiting for a scroll to end.
        has_landed = f"return document.querySelector(arguments[0]).{state}"
        for _ in range(3):
            find(selector).click()
            with suppress(TimeoutException):
                return WebDriverWait(webkit, 5, poll_frequency=0.05).until(
                    lambda _: webkit.execute_script(has_landed, selector)
                )
        pytest.fail(f"{selector} does not take a click")

    def choose(**answers):
        for key, value in answers.items():
            click_until(f'[data-key="{key}"] [value="{value}"]', "checked")

    def type_in(**values):
        for key, value in values.items():
            # The driver can press only keys that the X keyboard has, so text is inserted.
            click_until(f'[data-key="{key}"] input', "isSameNode(document.activeElement)")
            webkit.execute_script("document.execCommand('insertText', false, arguments[0])", value)

    def go(selector=".actions .next"):
        wait.until(lambda _: webkit.execute_script("return !document.querySelector('.tap-shield')"))
        webkit.execute_script("window.left = true")
        find(selector).click()
        wait.until(lambda _: webkit.execute_script(NEW_PAGE_IS_READY))

    webkit.get(f"{live_server.url}/login/")
    type_in(username=staff.username, password=PASSWORD)
    go("main button")
    go(".offer button")
    for screen in (FIRST_SCREEN, SECOND_SCREEN, {}):
        choose(**screen)
        go()
    type_in(name="𠮷田 花子", kana="よしだ はなこ", birth_date="19800401", phone="09000001234")
    type_in(postal_code="9012131")
    wait.until(lambda _: find("[data-key=address] input").get_property("value"))
    webkit.execute_script("document.execCommand('insertText', false, '9-99-1')")
    choose(identity_document="licence", channel="shop")
    go()
    type_in(supply_point=POINT, customer_number="123")
    click_until(".copy", "parentElement.querySelector('input').value")
    choose(supply_same="yes", meter="smart")
    go()
    type_in(au_mobile_number="09000001234")
    choose(points_obstacles="-", bill_delivery="web", payment_method="card")
    choose(combined_billing="alone")
    go()
    go()
    choose(delivery="electronic")
    go()
    webkit.execute_script(f"({SCROLL_THROUGH})()")
    go(".to-sign")
    click_until("[data-key=agree_terms] input", "checked")
    pen = webdriver.ActionChains(webkit, duration=10)
    pad = find(".pad svg")
    for left in (-200, -50, 100):
        for x, y, dx, dy in [(0, -40, 90, 0), (45, -80, -10, 150)]:
            pen.move_to_element_with_offset(pad, left + x, y).click_and_hold()
            pen.move_by_offset(dx, dy).release()
    pen.perform()
    wait.until(lambda _: len(json.loads(find(".pad input").get_property("value") or "[]")) == 6)
    go()

    application = Application.objects.get()
    assert application.name == "𠮷田 花子"
    assert len(application.consent.snapshot["signatures"]["application"]) == 6
    assert find(".receipt-number strong").text == str(application)
