import io
import re

import pytest
from django.core.management import call_command
from playwright.sync_api import expect
from pypdf import PdfReader

from applications.models import Application, Status
from tests.applications.review.desk import FLAGGED, ago, erased, url
from tests.applications.review.retailer import steps
from tests.browser.audit import audit
from tests.browser.conftest import LANDSCAPE, PORTRAIT
from tests.browser.tablet import Tablet
from tests.browser.test_retailer import downloaded, upload

# The page's own pause between two approvals by key would make these tests wait.
FORGET_LAST_DECISION = "sessionStorage.clear()"


def key(page, name):
    """Press a key that leads to another page."""
    with page.expect_navigation():
        page.keyboard.press(name)


def press(page, name):
    Tablet(page).go(name)


def status(application):
    return Application.objects.get(pk=application.pk).status


def test_one_application_goes_through_return_correction_approval_batch_result_and_delivery(
    open_tablet, make_application, staff, reviewer, mailoutbox, settings, live_server
):
    settings.DENKI_BASE_URL = live_server.url
    application = make_application(
        bill=True, name="比嘉 太郎", birth_date="1980-04-01", email="higa@example.jp"
    )
    office, shop = open_tablet(reviewer), Tablet(open_tablet(staff))

    office.goto("/review/")
    key(office, "n")
    key(office, "r")
    office.get_by_label("お客さま番号").check()
    office.get_by_label("店舗へのメッセージ").fill("お客さま番号が写真と違います。")
    key(office, "Control+Enter")
    expect(office.get_by_text("店舗へ差し戻しました")).to_be_visible()

    shop.page.goto("/")
    shop.go("比嘉 太郎")
    expect(shop.page.get_by_text("お客さま番号が写真と違います。")).to_be_visible()
    shop.go("修正する")
    shop.type(customer_number="22222-22")
    shop.go()
    shop.go("審査へ送り直す")
    expect(shop.page.get_by_text("審査へ送り直しました")).to_be_visible()

    key(office, "n")
    expect(office.locator(".standing ins")).to_have_text("22222-22")
    audit(office, "review-resubmitted")
    key(office, "a")
    press(office, "電力会社との連携")
    press(office, "1件で便を作成")
    (row,) = downloaded(office, "xlsx")
    assert (row["受付番号"], row["お客さま番号"]) == (application.number, "22222-22")

    press(office, "結果を読み込む")
    upload(office, steps.accepted(application))
    press(office, "1件を反映する")
    call_command("db_worker", "--batch", "--no-reload", "--no-startup-delay", verbosity=0)

    assert "契約締結後書面" in mailoutbox[-1].subject
    customer = open_tablet()
    customer.goto(re.search(r"http\S+/copy/\S+", mailoutbox[-1].body)[0])
    customer.get_by_label("生年月日").fill("S55.4.1")
    press(customer, "書面を見る")
    link = customer.get_by_role("link", name="契約締結後書面を開く").get_attribute("href")
    pages = PdfReader(io.BytesIO(customer.request.get(link).body())).pages
    assert "契約締結後書面" in pages[0].extract_text()

    office.goto(url(application))
    story = office.get_by_role("region", name="履歴").locator("strong").all_inner_texts()
    told = ["署名・申込", "差し戻し", "訂正", "再提出", "承認", "切替申請", "契約成立"]
    assert [each for each in reversed(story) if each in told] == told
    assert story[0] == "お客さまによる閲覧"
    audit(office, "review-contracted")


def test_a_clean_application_takes_one_look_and_one_key(open_tablet, make_application, reviewer):
    first, second = make_application(bill=True), make_application(bill=True)
    flagged = make_application(bill=True, holder_name="surname_only", **FLAGGED)
    page = open_tablet(reviewer)
    page.goto("/review/")
    key(page, "n")

    for application in (first, second, flagged):
        expect(page.get_by_role("heading", level=1)).to_have_text(application.name)
        assert page.locator(".stage img").evaluate("image => image.naturalWidth") > 0
        for part in page.locator(".viewer, .match, .decision, .desk .notice").all():
            expect(part).to_be_in_viewport(ratio=1)
        page.evaluate(FORGET_LAST_DECISION)
        if application != flagged:
            key(page, "a")

    expect(page.get_by_role("button", name="承認", exact=True)).to_be_disabled()
    for _ in flagged.open_flags:
        page.keyboard.press("f")
        page.keyboard.type("ご本人に電話で確認")
        key(page, "Enter")
    key(page, "a")
    assert {status(each) for each in (first, second, flagged)} == {Status.APPROVED}


def test_keys_are_silent_while_typing_composing_held_down_or_switched_off(
    open_tablet, make_application, reviewer
):
    page = open_tablet(reviewer)
    page.goto(url(make_application()))
    count_approvals = """() => {
      window.approvals = 0;
      document.querySelector(".approve").onclick = () => (window.approvals++, false);
    }"""
    page.evaluate(count_approvals)

    page.keyboard.press("m")
    page.keyboard.type("a")
    expect(page.get_by_label("新しいメモ")).to_have_value("a")
    page.keyboard.press("Escape")
    page.keyboard.press("a")
    expect(page.get_by_label("新しいメモ")).to_be_focused()
    page.get_by_label("新しいメモ").clear()
    page.keyboard.press("Escape")
    for state in ({"isComposing": True}, {"repeat": True}, {"ctrlKey": True}):
        page.dispatch_event("body", "keydown", {"key": "a", **state})
    assert page.evaluate("approvals") == 0

    page.evaluate("Date.now = () => 10_000")
    page.keyboard.press("a")
    page.keyboard.press("a")
    assert page.evaluate("approvals") == 1

    page.keyboard.press("?")
    audit(page, "review-shortcuts")
    page.get_by_label("1文字のキー操作を使う").uncheck()
    page.reload()
    page.evaluate(count_approvals)
    page.keyboard.press("a")
    assert page.evaluate("approvals") == 0


def test_rows_are_ticked_by_key_and_approved_together(open_tablet, make_application, reviewer):
    first, flagged, last = make_application(), make_application(**FLAGGED), make_application()
    page = open_tablet(reviewer)
    page.goto("/review/")
    expect(page.get_by_role("button", name="まとめて承認")).to_be_disabled()

    page.keyboard.type("jxjxjx")
    expect(page.get_by_label("確認事項のない申込をすべて選ぶ")).to_be_checked()
    press(page, "選んだ2件をまとめて承認")

    assert [status(each) for each in (first, flagged, last)] == [
        "approved",
        "submitted",
        "approved",
    ]


def test_back_returns_to_the_results_of_a_search(open_tablet, make_application, reviewer):
    make_application(name="髙橋 花子", kana="タカハシ ハナコ")
    page = open_tablet(reviewer)
    page.goto("/review/")

    page.keyboard.press("/")
    page.keyboard.insert_text("高橋")
    key(page, "Enter")
    page.keyboard.press("j")
    key(page, "Enter")
    page.go_back()

    expect(page.get_by_role("link", name="髙橋 花子")).to_be_visible()
    assert page.url.endswith("/review/search/")


def test_the_photograph_zooms_moves_turns_and_changes(open_tablet, make_application, reviewer):
    page = open_tablet(reviewer)
    page.goto(url(make_application(bill=True, visitor="family")))
    bill = page.get_by_role("img", name="検針票の写真")
    whole = bill.bounding_box()

    page.locator(".stage").tap()
    zoomed = bill.bounding_box()
    assert zoomed["width"] == pytest.approx(2 * whole["width"], abs=1)
    page.mouse.move(300, 400)
    page.mouse.down()
    page.mouse.move(350, 400)
    page.mouse.up()
    page.keyboard.press("ArrowLeft")
    assert bill.bounding_box()["x"] == pytest.approx(zoomed["x"] + 110, abs=1)
    page.keyboard.press("t")
    assert bill.bounding_box()["height"] > bill.bounding_box()["width"]

    page.keyboard.press("p")
    expect(page.get_by_role("img", name="委任状の写真")).to_be_visible()
    expect(bill).to_be_hidden()


@pytest.mark.parametrize("viewport", [LANDSCAPE, PORTRAIT], ids=["wide", "tall"])
def test_every_page_passes_the_audit(open_tablet, make_application, reviewer, viewport):
    page = open_tablet(reviewer, viewport)

    def look(name, path=None):
        if path:
            page.goto(path)
        audit(page, f"review-{name}")

    look("empty", "/review/")
    flagged = make_application(bill=True, visitor="family", now=ago(days=12), **FLAGGED)
    clean = make_application(visitor="spouse")
    look("queue", "/review/")
    page.get_by_label("申込を検索").fill("ひが")
    press(page, "検索")
    look("search")
    look("clean", url(clean))
    look("flagged", url(flagged))
    press(page, "記録")
    look("flag-error")
    for name, button in [("return", "差し戻す"), ("amend", "訂正する"), ("reject", "却下する")]:
        page.goto(url(flagged, name))
        press(page, button)
        expect(page.get_by_role("alert")).to_be_focused()
        look(name)
    look("erased", url(erased(make_application, reviewer)))
    look("dashboard", "/review/dashboard/?date_from=2020-01-01")
