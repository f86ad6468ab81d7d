import pytest
from playwright.sync_api import expect

from applications.models import Application, Visit
from denki_site.accounts.tablet import pins
from tests.browser.conftest import LANDSCAPE, PORTRAIT
from tests.browser.tablet import Tablet
from tests.conftest import PASSWORD

SECRET = "仲村渠 秘密"
# Stands in for a tablet's share sheet, which a desktop browser lacks.
SHARE_SHEET = """navigator.canShare = () => true;
navigator.share = async ({files: [file]}) => {
  document.body.dataset.shared = `${file.type} ${await file.slice(0, 4).text()}`;
};"""


def expect_blank(tab, secret):
    expect(tab.get_by_role("heading", name="この画面は閉じました")).to_be_visible()
    assert secret not in tab.content()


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

    expect_blank(other_tab, SECRET)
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
    tablet.skip_to("delivery")
    tablet.button("文字を大きくする").tap()
    tablet.choose(delivery="electronic")
    tablet.go()
    expect(page.locator("main")).to_have_css("font-size", "32px")

    tablet.audit_as = "decline"
    tablet.look("larger")
    tablet.button("申し込まない").tap()
    tablet.on("申し込まずに終える")
    tablet.look()
    assert Visit.objects.get().declined_at
    assert not Application.objects.exists()


def test_no_tab_keeps_one_customers_pages_for_the_next(open_tablet, staff):
    tablet = Tablet(open_tablet(staff), audit_as="viewer")
    page, spare = tablet.page, tablet.page.context.new_page()
    spare.goto("/")
    tablet.skip_to("receipt", holder={"name": SECRET}, supply={"bill_name": SECRET})
    expect_blank(spare, "受付をはじめる")
    number = str(Application.objects.get())
    receipt = page.context.new_page()
    receipt.goto(page.url)
    with page.context.expect_page() as opened:
        tablet.button("控えを開く").tap()
    copy = opened.value
    expect(copy.get_by_role("img", name="書面の1ページ目")).to_be_visible()
    Tablet(copy, audit_as="viewer").look("pdf")

    tablet.go("タブレットをスタッフに返す")
    tablet.type(password=PASSWORD)
    tablet.go("スタッフの画面に戻る")

    expect_blank(receipt, number)
    expect_blank(copy, "data:image")
    expect_blank(spare, number)
    expect(page.get_by_text(f"{number} は、送信済みです")).to_be_visible()


def test_a_tab_that_slept_through_the_hand_over_blanks_itself(open_tablet, staff, make_application):
    make_application(name=SECRET)
    tablet = Tablet(open_tablet(staff))
    asleep = tablet.page.context.new_page()
    asleep.add_init_script("Object.defineProperty(BroadcastChannel.prototype, 'onmessage', {})")
    asleep.goto("/")
    tablet.skip_to("delivery")
    expect_blank(asleep, SECRET)


def test_a_paper_is_printed_from_its_page_which_leads_back(open_tablet, staff):
    tablet = Tablet(open_tablet(staff))
    page = tablet.page
    page.add_init_script(SHARE_SHEET)
    tablet.skip_to("disclosure", holder={"channel": "door"})
    tablet.tick("paper_received")
    tablet.go("重要事項説明を印刷する")
    tablet.button("印刷する").tap()
    expect(page.locator("body")).to_have_attribute("data-shared", "application/pdf %PDF")

    page.evaluate("() => { navigator.share = () => Promise.reject(new TypeError()) }")
    with page.expect_response("**/terms.pdf?print") as framed:
        tablet.button("印刷する").tap()
    assert framed.value.headers["content-type"] == "application/pdf"

    tablet.go("戻る")
    expect(tablet.field("paper_received")).to_be_checked()
