"""Two tablets on one draft, in real pages."""

from collections import defaultdict
from itertools import count
from random import Random

import pytest
from playwright.sync_api import expect

from applications import summary
from applications.models import Application, Draft
from tests.browser.tablet import Tablet
from tests.conftest import PASSWORD

TYPED_INTO = {
    "holder": {"phone": "0900000{:04}", "email": "a{}@example.jp", "building": "見本荘{}"},
    "supply": {"customer_number": "9{}"},
}
ROWS = """all => Object.fromEntries(all.map(row => [...row.children].map(c => c.textContent)))"""


@pytest.fixture
def pair(open_tablet, staff):
    first, second = (Tablet(open_tablet(staff, guards_double_taps=True)) for _ in range(2))
    return first, second, first.skip_to("confirm")


def test_a_page_takes_in_the_other_tablets_answers_and_asks_about_a_clash(pair):
    first, second, clerk = pair
    for tablet in (first, second):
        tablet.page.goto(clerk.url("holder"))
    second.type(phone="090-0000-1111")
    second.choose(channel="door")
    second.go()

    first.type(phone="090-0000-2222")
    expect(first.page.locator("[data-key=channel] :checked")).to_have_value("door")
    expect(first.page.locator(".disputes")).to_contain_text("090-0000-1111")
    expect(first.field("phone")).to_have_value("090-0000-2222")
    first.audit_as = "dispute"
    first.look()
    first.go("090-0000-2222")
    first.go()

    second.go("お客さまにタブレットを渡す")
    expect(second.page.get_by_text("「電話番号」が変更されました")).to_be_visible()


def test_typing_that_comes_after_the_signature_stays_in_view_and_is_called_unsaved(pair):
    _, second, clerk = pair
    second.page.goto(clerk.url("holder"))
    second.page.context.set_offline(True)
    second.type(phone="090-0000-2222")
    clerk.reach("receipt")
    second.page.context.set_offline(False)
    expect(second.page.locator("#closed")).to_contain_text("保存されていません")
    expect(second.field("phone")).to_have_value("090-0000-2222")


def test_a_page_stops_saying_that_the_customer_reads_once_they_have_signed(pair):
    _, second, clerk = pair
    clerk.reach("sign")
    second.page.goto(clerk.url("holder"))
    expect(second.page.locator(".with-customer")).to_be_visible()
    clerk.post("sign")
    second.type(phone="090-0000-2222")
    expect(second.page.locator("#closed")).to_be_visible()
    expect(second.page.locator(".with-customer")).to_be_hidden()


class Walk:
    def __init__(self, tablets, clerk, seed):
        self.tablets, self.clerk, self.random, self.serials = tablets, clerk, Random(seed), count(1)
        self.offline = set()
        # Values on their way, by tablet; and those received that nobody has knowingly replaced.
        self.unsent, self.acknowledged = defaultdict(dict), set()
        self.checked = None

    def step(self):
        tablet = self.random.choice(self.tablets)
        moves = [self.type] * 4 * (tablet.step in TYPED_INTO) + [self.switch_wifi]
        if tablet not in self.offline:
            is_customers = "/consent/" in tablet.page.url
            staff_moves = [self.open, self.open, self.back, self.next, self.next, self.tap_twice]
            moves += [self.take_back] if is_customers else staff_moves
            moves += [self.settle] * 3 * bool(tablet.page.locator(".disputes").count())
        self.random.choice(moves)(tablet)
        self.check()

    def type(self, tablet):
        key, shape = self.random.choice(sorted(TYPED_INTO[tablet.step].items()))
        self.acknowledged.discard(tablet.field(key).input_value())
        self.unsent[tablet][key] = shape.format(next(self.serials))
        tablet.type(**{key: self.unsent[tablet][key]})

    def switch_wifi(self, tablet):
        self.offline ^= {tablet}
        tablet.page.context.set_offline(tablet in self.offline)

    def open(self, tablet):
        tablet.page.goto(
            self.clerk.url(self.random.choice(["holder", "holder", "supply", "confirm"]))
        )

    def back(self, tablet):
        if tablet.step in ("supply", "billing", "confirm"):
            tablet.go("戻る")

    def next(self, tablet, *, twice=False):
        page = tablet.page
        shown = page.locator(".summary .facts > div").evaluate_all(ROWS)
        with page.expect_navigation():
            if twice:
                page.locator(".actions .next").click(click_count=2)
            else:
                page.locator(".actions .next").tap()
        if "/consent/" in page.url:
            self.checked = shown

    def tap_twice(self, tablet):
        self.next(tablet, twice=True)

    def settle(self, tablet):
        buttons = tablet.page.locator(".disputes [role=group]").first.get_by_role("button").all()
        chosen = self.random.choice(buttons)
        for button in buttons:
            if button is not chosen:
                shown = button.evaluate("each => each.lastChild.textContent")
                self.acknowledged -= set(shown.split(" / "))
        with tablet.page.expect_navigation():
            chosen.tap()

    def take_back(self, tablet):
        tablet.page.goto("/tablet/take-back/")
        tablet.type(password=PASSWORD)
        tablet.go("スタッフの画面に戻る")

    def check(self):
        for tablet in set(self.tablets) - self.offline:
            tablet.saved()
            self.acknowledged |= set(self.unsent.pop(tablet, {}).values())
        wizard = Draft.objects.get().wizard
        kept = str([wizard["step_data"], wizard["extra_data"].get("disputes")])
        assert {value for value in self.acknowledged if repr(value) not in kept} == set()

    def sign(self):
        """One tablet goes on to the signature. The other comes back while the customer has it."""
        tablet, other = self.tablets
        if tablet in self.offline:
            self.switch_wifi(tablet)
        self.check()
        if "/consent/" in tablet.page.url:
            self.take_back(tablet)
        tablet.page.goto(self.clerk.base)
        while "/consent/" not in tablet.page.url:
            (self.settle if tablet.page.locator(".disputes").count() else self.next)(tablet)
        if other.step in TYPED_INTO:
            self.type(other)
        if other in self.offline:
            self.switch_wifi(other)
        self.check()
        tablet.to_signature()
        tablet.finish()


@pytest.mark.parametrize("seed", [1, 2])
def test_a_random_walk_seals_only_what_was_checked_and_loses_nothing(pair, seed):
    *tablets, clerk = pair
    for tablet in tablets:
        tablet.page.goto(clerk.url("holder"))
    walk = Walk(tablets, clerk, seed)
    for _ in range(40):
        walk.step()
    walk.sign()

    application = Application.objects.get()
    groups = summary.describe(application.terms, application.consent.snapshot["shown"]["answers"])
    assert {row.label: row.text for group in groups for row in group.rows} == walk.checked
