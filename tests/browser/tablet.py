"""Working the counter as a person does: by the words on the screen, counting each tap."""

import io
import re
import time
from contextlib import nullcontext
from urllib.parse import urlsplit

from django.conf import settings
from django.test import Client
from PIL import Image
from playwright.sync_api import expect

from tests.applications.counter.clerk import POINT, USUAL, Clerk
from tests.browser.audit import audit
from tests.conftest import PASSWORD

FIRST_SCREEN, SECOND_SCREEN = USUAL["check1"], USUAL["check2"]
SCROLL_THROUGH = """async () => {
  for (let y = 0; y < document.documentElement.scrollHeight; y += innerHeight / 2) {
    scrollTo(0, y);
    dispatchEvent(new Event('scroll'));
  }
}"""


def jpeg(colour="tan"):
    file = io.BytesIO()
    Image.new("RGB", (800, 600), colour).save(file, "JPEG")
    return {"name": "photo.jpg", "mimeType": "image/jpeg", "buffer": file.getvalue()}


class Tablet:
    def __init__(self, page, audit_as=None):
        self.page, self.audit_as = page, audit_as
        self.taps, self.screens = 0, []

    @property
    def step(self):
        return urlsplit(self.page.url).path.strip("/").rpartition("/")[2] or "home"

    def look(self, name=None):
        if self.audit_as:
            audit(self.page, f"{self.audit_as}-{name or self.step}")

    def field(self, key):
        return self.page.locator(f'[data-key="{key}"] :is(input, textarea)')

    def choose(self, **answers):
        for key, value in answers.items():
            self.page.locator(f'[data-key="{key}"] input[value="{value}"]').tap()
            self.taps += 1

    def tick(self, key):
        self.field(key).tap()
        self.taps += 1

    def type(self, **values):
        for key, value in values.items():
            self.field(key).fill(value)

    def button(self, name):
        roles = (self.page.get_by_role(role, name=name) for role in ("button", "link"))
        return next(roles).or_(next(roles)).first

    def go(self, name="次へ"):
        """Tap something that leads to another page."""
        self.screens.append(self.step)
        with self.page.expect_navigation():
            self.button(name).tap()
        self.taps += 1

    def tap_twice(self, selector, gap):
        """On the same spot, `gap` seconds apart, whatever stands there by then."""
        page = self.page
        expect(page.locator(".tap-shield")).to_have_count(0)
        self.saved()  # A save under way would wait for ever on the clock that is stopped below.
        box = page.locator(selector).bounding_box()
        spot = (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        # The page's clock is stopped, so that the second tap meets the next page on any machine.
        page.clock.install()
        page.clock.pause_at(time.time() + 5)
        leaves = page.locator(selector).get_attribute("type") != "button"
        with page.expect_navigation() if leaves else nullcontext():
            page.touchscreen.tap(*spot)
        # Only now: time that is run while a page is replaced can be counted twice.
        page.clock.run_for(int(gap * 1000))
        page.touchscreen.tap(*spot)
        page.clock.resume()
        expect(page.locator(".tap-shield, form[aria-busy]")).to_have_count(0)

    def on(self, name="次へ"):
        self.look()
        self.go(name)

    def saved(self):
        self.page.wait_for_selector("body:not([data-unsaved])", state="attached")

    def photograph(self, kind, file=None):
        self.page.locator(f"#photo_{kind}").set_input_files(file or jpeg())
        self.saved()

    def sign(self, pad=0):
        """Short strokes with a finger, as in a name in kanji."""
        surface = self.page.locator(".pad svg").nth(pad)
        surface.evaluate("svg => svg.scrollIntoView({block: 'center'})")
        box = surface.bounding_box()
        touch = self.page.context.new_cdp_session(self.page)
        for left in (0.2, 0.4, 0.6):
            for stroke in ([(0, 0.3), (0.05, 0.29), (0.12, 0.3)], [(0.06, 0.2), (0.04, 0.7)]):
                for index, (x, y) in enumerate(stroke):
                    at = {
                        "x": box["x"] + (left + x) * box["width"],
                        "y": box["y"] + y * box["height"],
                    }
                    kind = "touchMove" if index else "touchStart"
                    touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [at]})
                touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def sign_in(self, user):
        self.page.goto("/login/")
        self.page.fill("[name=username]", user.username)
        self.page.fill("[name=password]", PASSWORD)
        with self.page.expect_navigation():
            self.button("ログイン").tap()

    def pre_check(self, **answers):
        self.page.goto("/")
        self.on("受付をはじめる")
        self.choose(**FIRST_SCREEN)
        self.on()
        self.choose(**SECOND_SCREEN | answers)
        self.on()

    def holder(self, **answers):
        self.pre_check(**answers)
        self.on("お申し込みの入力へ")

    def fill_holder(self, channel="shop"):
        self.type(name="髙橋　太郎", kana="たかはし たろう", birth_date="S55.4.1")
        self.type(phone="０９０ー００００ー１２３４", postal_code="9012131")
        expect(self.field("address")).to_have_value("沖縄県浦添市牧港")
        self.page.keyboard.type("9-99-1")
        self.choose(identity_document="licence", channel=channel)
        self.saved()

    def fill_supply(self):
        self.choose(supply_same="yes")
        self.type(supply_point=POINT, customer_number="12345-67-8-9", reading_day="15")
        self.button(re.compile("と同じ")).tap()
        self.taps += 1
        self.choose(meter="smart")

    def fill_billing(self):
        self.type(au_mobile_number="09000001234")
        self.choose(points_obstacles="-", bill_delivery="web", payment_method="card")
        self.choose(combined_billing="combined")

    def from_supply_to_customer(self):
        self.fill_supply()
        self.on()
        self.fill_billing()
        self.on()
        self.on("お客さまにタブレットを渡す")

    def to_customer(self):
        self.holder()
        self.fill_holder()
        self.on()
        self.from_supply_to_customer()

    def skip_to(self, step, **by_step):
        """Post the usual steps before this one under the tablet's own sign-in, and open it."""
        client, name = Client(), settings.SESSION_COOKIE_NAME
        cookies = {cookie["name"]: cookie["value"] for cookie in self.page.context.cookies()}
        client.cookies[name] = cookies[name]
        clerk = Clerk(client)
        clerk.reach(step, **by_step)
        self.page.goto(f"{clerk.base}consent/receipt/" if step == "receipt" else clerk.url(step))
        return clerk

    def read_through(self):
        """Scroll the disclosure from top to bottom, half a screen at a time."""
        self.page.evaluate(SCROLL_THROUGH)
        expect(self.button("ご署名へ")).to_be_visible()

    def to_signature(self):
        self.choose(delivery="electronic")
        self.on()
        self.look()
        self.read_through()
        self.go("ご署名へ")

    def agree_and_sign(self):
        for box in self.page.locator('[data-key^="agree_"] input').all():
            box.tap()
            self.taps += 1
        for pad in range(self.page.locator(".pad").count()):
            self.sign(pad)

    def finish(self):
        self.agree_and_sign()
        self.on("同意して申し込む")
        expect(self.page.get_by_role("heading", name="お申し込みを受け付けました")).to_be_visible()
        self.look()
