import pytest
from playwright.sync_api import expect

from applications.models import Application, Visit
from denki_site.accounts.tablet import pins
from tests.browser.conftest import LANDSCAPE, PORTRAIT
from tests.browser.tablet import Tablet

SECRET = "仲村渠 秘密"


@pytest.mark.parametrize("viewport", [LANDSCAPE, PORTRAIT], ids=["wide", "tall"])
def test_a_customer_cannot_reach_anyone_elses_data(open_tablet, staff, make_application, viewport):
    pins.set_pin(user=staff, pin="4826")
    theirs = f"/applications/{make_application(name=SECRET).number}/"
    tablet = Tablet(open_tablet(staff, viewport))
    page, other_tab = tablet.page, tablet.page.context.new_page()
    other_tab.goto(theirs)
    page.bring_to_front()
    page.goto(theirs)
    expect(page.get_by_text(SECRET).first).to_be_visible()
    tablet.to_customer()
    consent = page.url

    other_tab.wait_for_url(consent)
    other_tab.close()
    for _ in range(len(tablet.screens) + 1):
        page.go_back()
        assert page.url == consent
    for typed in ("/", theirs, "/applications/", "/review/", "/admin/", "/tablet/pin/"):
        page.goto(typed)
        assert page.url == consent

    tablet.audit_as = "take-back"
    tablet.go("スタッフ用")
    tablet.type(pin="1357")
    tablet.go("スタッフの画面に戻る")
    tablet.look()
    tablet.type(pin="4826")
    tablet.go("スタッフの画面に戻る")
    assert tablet.step == "confirm"


def test_a_customer_reads_in_larger_text_and_declines(open_tablet, staff):
    tablet = Tablet(open_tablet(staff))
    page = tablet.page
    tablet.to_customer()
    tablet.button("文字を大きくする").tap()
    tablet.choose(delivery="electronic")
    tablet.go()
    expect(page.locator("main")).to_have_css("font-size", "23px")
    expect(page.locator("[data-read]")).to_have_text("1")
    page.get_by_role("navigation", name="目次").get_by_text("12.").tap()
    expect(page.locator(".contents .seen").last).not_to_contain_text("特に大切なこと")

    tablet.audit_as = "decline"
    tablet.look("larger")
    tablet.button("申し込まない").tap()
    tablet.on("申し込まずに終える")
    tablet.look()
    assert Visit.objects.get().declined_at
    assert not Application.objects.exists()
