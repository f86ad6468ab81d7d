import os
import shutil
import threading

import pytest
from django.conf import settings
from django.test import Client
from playwright.sync_api import expect, sync_playwright

from tests.sign_in import sign_in_as

LANDSCAPE = {"width": 1180, "height": 820}
PORTRAIT = {"width": 820, "height": 1180}
PATIENCE_MS = 20_000
# A test taps quicker than a person, and would wait out the guard against double taps each time.
NO_TAP_SHIELD = """{
  const sheet = new CSSStyleSheet();
  sheet.replaceSync('.tap-shield { display: none }');
  document.adoptedStyleSheets = [sheet];
}"""
# The headless shell is the same engine with no browser around it, and is quicker.
CHROMIUM_NAMES = (
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "chrome",
)
MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"


def missing(what):
    """Skip for want of a browser, except in CI, where every browser test must run."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="package")
def browser():
    path = next(filter(None, map(shutil.which, (*CHROMIUM_NAMES, MAC_CHROME))), None)
    if not path:
        missing("Chromium")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright runs an event loop in this thread, which Django takes for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        expect.set_options(timeout=PATIENCE_MS)
        quiet = ["--disable-background-networking", "--disable-component-update"]
        # With no screen, an emulated GPU only costs time.
        quiet += ["--disable-gpu", "--disable-software-rasterizer"]
        yield playwright.chromium.launch(executable_path=path, args=quiet)


class Gate:
    """Keeps a page's last saves from meeting the database as it is emptied, and deadlocking."""

    def __init__(self, application):
        self.application, self.inside, self.changed = application, 0, threading.Condition()

    def __call__(self, environ, start_response):
        with self.changed:
            if os.environ.get("PYTEST_CURRENT_TEST", "").endswith("(teardown)"):
                start_response("503 Service Unavailable", [("Content-Length", "0")])
                return []
            self.inside += 1
        try:
            return self.application(environ, start_response)
        finally:
            with self.changed:
                self.inside -= 1
                self.changed.notify_all()

    def wait_until_empty(self):
        with self.changed:
            assert self.changed.wait_for(lambda: not self.inside, timeout=60)


@pytest.fixture(scope="session")
def gate(live_server):
    server = live_server.thread.httpd
    server.set_app(Gate(server.get_app()))
    return server.get_app()


@pytest.fixture
def open_tablet(browser, live_server, gate):
    """`open_tablet(user)` gives a touch-screen page, signed in; with no user, signed out.

    Relative URLs go to the live server. A script error or a CSP violation fails the test.
    """
    contexts, errors = [], []

    def note(message):
        # A refusal or a dropped connection is logged by the browser itself, not by the page.
        if message.type == "error" and "Failed to load resource" not in message.text:
            errors.append(message.text)

    def open_(user=None, viewport=LANDSCAPE, *, guards_double_taps=False):
        context = browser.new_context(
            viewport=viewport,
            has_touch=True,
            locale="ja-JP",
            timezone_id="Asia/Tokyo",
            base_url=live_server.url,
        )
        context.set_default_timeout(PATIENCE_MS)
        contexts.append(context)
        if not guards_double_taps:
            context.add_init_script(NO_TAP_SHIELD)
        if user:
            name = settings.SESSION_COOKIE_NAME
            value = sign_in_as(Client(), user).cookies[name].value
            context.add_cookies([{"name": name, "value": value, "url": live_server.url}])
        page = context.new_page()
        page.on("console", note)
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("response", lambda r: r.status == 404 and "/static/" in r.url and errors.append(r))
        return page

    yield open_
    for context in contexts:
        context.close()
    gate.wait_until_empty()
    assert errors == []
