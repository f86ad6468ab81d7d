"""A second tap, up to 0.6 seconds after the first, presses nothing on the next page."""

import pytest
from playwright.sync_api import expect

from applications.models import Application, Draft
from tests.browser.tablet import Tablet

gaps = pytest.mark.parametrize("gap", [0.2, 0.6])


@pytest.fixture
def tablet(open_tablet, staff):
    return Tablet(open_tablet(staff, guards_double_taps=True))


@gaps
@pytest.mark.parametrize(("step", "next_step"), [("billing", "confirm"), ("check2", "verdict")])
def test_no_page_is_skipped(tablet, gap, step, next_step):
    clerk = tablet.skip_to(step)
    clerk.save(step)
    tablet.page.reload()
    tablet.tap_twice(".actions .next", gap)
    assert tablet.step == next_step


@gaps
def test_back_goes_back_one_page(tablet, gap):
    tablet.skip_to("supply")
    tablet.tap_twice(".actions .back", gap)
    assert tablet.step == "holder"


@gaps
def test_a_signature_is_not_filed_by_a_tap_meant_for_the_page_before(tablet, gap):
    tablet.skip_to("sign")
    tablet.agree_and_sign()
    tablet.go("戻る")
    tablet.tap_twice(".to-sign", gap)
    assert (tablet.step, Application.objects.count()) == ("sign", 0)


def test_the_disclosure_moves_on_by_one_screen(tablet):
    tablet.skip_to("disclosure")
    tablet.tap_twice(".onward", 0.3)
    expect(tablet.page.locator("#timeline")).to_be_in_viewport()


@gaps
def test_a_refusing_answer_erases_nothing(tablet, gap):
    clerk = tablet.skip_to("confirm")
    tablet.page.goto(clerk.url("check2"))
    tablet.choose(tax_exempt="yes")
    tablet.tap_twice(".actions .next", gap)
    assert tablet.step == "verdict"
    tablet.go("受付を終了する")
    expect(tablet.page.get_by_role("heading", name="受付をやめますか？")).to_be_visible()
    assert Draft.objects.exists()
