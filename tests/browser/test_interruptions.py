"""Each way in which a tablet is interrupted, with nothing lost and nothing doubled."""

import json

import pytest
from playwright.sync_api import expect

from applications.models import Application, Attachment
from denki_site.accounts.tablet import pins
from tests.browser.conftest import LANDSCAPE, PORTRAIT
from tests.browser.tablet import Tablet, jpeg

HALF_TYPED = {"name": "比嘉 太", "birth_date": "昭和5", "phone": "090-1"}
STORED = """async () => [localStorage.length, sessionStorage.length,
  (await indexedDB.databases()).length, (await caches.keys()).length]"""


@pytest.fixture(params=[LANDSCAPE, PORTRAIT], ids=["wide", "tall"])
def tablet(request, open_tablet, staff):
    return Tablet(open_tablet(staff, request.param))


def expect_half_typed(tablet):
    for key, value in HALF_TYPED.items():
        expect(tablet.field(key)).to_have_value(value)


def strokes(tablet):
    return json.loads(tablet.page.locator(".pad input").input_value() or "[]")


def test_back_reload_and_a_flat_battery_resume_where_things_stood(tablet, open_tablet, staff):
    tablet.skip_to("holder")
    tablet.type(**HALF_TYPED)
    tablet.go("戻る")
    tablet.go("お申し込みの入力へ")
    expect_half_typed(tablet)
    tablet.page.go_back()
    tablet.page.go_forward()
    expect_half_typed(tablet)
    tablet.type(kana="ひが")
    tablet.saved()
    tablet.page.reload()
    expect_half_typed(tablet)
    assert tablet.page.evaluate(STORED) == [0, 0, 0, 0]
    tablet.page.context.close()

    colleague = Tablet(open_tablet(staff))
    colleague.page.goto("/")
    colleague.go("比嘉 太")
    expect_half_typed(colleague)
    expect(colleague.field("kana")).to_have_value("ひが")


def test_typing_outlives_a_sign_in_that_timed_out(tablet, staff, settings):
    settings.DENKI_DEMO = True  # No second factor.
    tablet.skip_to("holder")
    tablet.page.context.clear_cookies(name=settings.SESSION_COOKIE_NAME)
    tablet.type(**HALF_TYPED)
    expect(tablet.page.locator("#signed-out")).to_be_visible()
    tablet.audit_as = "signed-out"
    tablet.look()
    with tablet.page.context.expect_page() as opened:
        tablet.button("別のタブでログインする").tap()
    Tablet(opened.value).sign_in(staff)
    opened.value.close()
    tablet.saved()
    tablet.page.reload()
    expect_half_typed(tablet)


def test_what_is_typed_photographed_and_signed_offline_is_sent_once(tablet):
    page, wifi_off = tablet.page, tablet.page.context.set_offline
    tablet.skip_to("supply", holder={"name": "髙橋 太郎"})
    wifi_off(True)
    tablet.fill_supply()
    for colour in ("tan", "teal"):
        page.locator("#photo_bill").set_input_files(jpeg(colour))
    tablet.button("次へ").tap()
    expect(page.locator("#offline")).to_be_visible()
    with page.expect_navigation():
        wifi_off(False)
    tablet.fill_billing()
    tablet.go()
    tablet.go("お客さまにタブレットを渡す")
    tablet.to_signature()

    wifi_off(True)
    tablet.agree_and_sign()
    signed = strokes(tablet)
    for _ in range(2):
        tablet.button("同意して申し込む").tap()
    expect(page.locator("#offline")).to_be_visible()
    tablet.audit_as = "offline"
    tablet.look()
    with page.expect_navigation():
        wifi_off(False)

    assert tablet.step == "receipt"
    assert Application.objects.get().consent.snapshot["signatures"]["application"] == signed
    assert Attachment.objects.count() == 2


def test_a_signature_survives_turning_and_reloading_and_can_be_undone(open_tablet, staff):
    tablet = Tablet(open_tablet(staff))
    tablet.skip_to("sign")
    tablet.sign()
    drawn = strokes(tablet)
    assert len(drawn) == 6

    tablet.page.set_viewport_size(PORTRAIT)
    tablet.saved()
    tablet.page.reload()
    expect(tablet.page.locator(".pad polyline")).to_have_count(6)
    tablet.sign()
    upright = strokes(tablet)[6:]
    assert all(abs(a - b) <= 3 for a, b in zip(drawn[0], upright[0], strict=True))
    tablet.button("ひとつ戻す").tap()
    expect(tablet.page.locator(".pad polyline")).to_have_count(11)
    assert strokes(tablet) == drawn + upright[:-1]
    tablet.button("書き直す").tap()
    expect(tablet.page.locator(".pad input")).to_have_value("")
    tablet.button("ひとつ戻す").tap()
    assert strokes(tablet) == drawn + upright[:-1]
    tablet.button("書き直す").tap()

    box = tablet.page.locator(".pad svg").bounding_box()
    pen = tablet.page.context.new_cdp_session(tablet.page)
    for kind, x in [("mousePressed", 100), ("mouseMoved", 108), ("mouseReleased", 108)]:
        at = {"x": box["x"] + x, "y": box["y"] + 50, "button": "left", "buttons": 1}
        pen.send("Input.dispatchMouseEvent", {"type": kind, "pointerType": "pen", **at})
    tablet.sign()  # A hand resting beside the pen.
    assert [len(stroke) for stroke in strokes(tablet)] == [4]


def test_an_idle_tablet_warns_then_locks(tablet, staff, settings):
    pins.set_pin(user=staff, pin="4826")
    page = tablet.page
    tablet.skip_to("holder")
    tablet.type(**HALF_TYPED)
    tablet.saved()
    page.clock.install()
    page.reload()
    page.clock.fast_forward((settings.DENKI_LOCK_AFTER_SECONDS - 25) * 1000)
    expect(page.get_by_text("まもなく画面をロックします")).to_be_visible()
    with page.expect_navigation():
        page.clock.fast_forward(30_000)
    page.goto(f"{page.url.partition('next=')[2].replace('%2F', '/')}")
    assert tablet.step == "unlock"
    assert "比嘉" not in page.content()
    tablet.audit_as = "idle"
    tablet.type(pin="4826")
    tablet.on("ロックを解除する")
    expect_half_typed(tablet)


def test_a_locked_page_that_holds_typing_still_offers_the_sign_in(open_tablet, staff, settings):
    tablet = Tablet(open_tablet(staff))
    page = tablet.page
    tablet.skip_to("holder")
    page.clock.install()
    page.reload()
    page.context.clear_cookies(name=settings.SESSION_COOKIE_NAME)
    tablet.type(**HALF_TYPED)
    expect(page.locator("#signed-out")).to_be_visible()
    page.clock.fast_forward((settings.DENKI_LOCK_AFTER_SECONDS + 5) * 1000)
    expect(page.locator("#idle").get_by_role("link", name="ログイン")).to_be_visible()
    expect(tablet.field("name")).to_be_hidden()
    expect_half_typed(tablet)


def test_the_app_can_be_added_to_the_home_screen(open_tablet, staff):
    page = open_tablet(staff)
    page.goto("/")
    manifest = page.context.new_cdp_session(page).send("Page.getAppManifest")
    details = json.loads(manifest["data"])
    assert (manifest["errors"], details["display"]) == ([], "browser")
    assert all(page.request.get(icon["src"]).ok for icon in details["icons"])


@pytest.mark.parametrize("hand_lands", ["first", "midway"])
def test_a_hand_resting_on_the_pad_neither_writes_nor_stops_a_finger(
    open_tablet, staff, hand_lands
):
    tablet = Tablet(open_tablet(staff))
    tablet.skip_to("sign")
    pad = tablet.page.locator(".pad svg")
    pad.evaluate("svg => svg.scrollIntoView({block: 'center'})")
    box, glass = pad.bounding_box(), tablet.page.context.new_cdp_session(tablet.page)

    def touch(kind, *points):
        placed = [{"id": id_, "x": box["x"] + x, "y": box["y"] + y} for id_, x, y in points]
        glass.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": placed})

    hand = (1, 800, 300)
    resting = [hand] if hand_lands == "first" else []
    if resting:
        touch("touchStart", hand)
    for x in (100, 300):
        touch("touchStart", *resting, (2, x, 60))
        touch("touchMove", *resting, (2, x + 20, 120))
        if not resting:
            resting = [hand]
            touch("touchStart", hand, (2, x + 20, 120))
        touch("touchMove", (1, 803, 302), (2, x + 60, 200))
        touch("touchEnd", (2, x + 60, 200))
    assert len(strokes(tablet)) == 2
    touch("touchEnd")
    assert [max(stroke[0::2]) < 400 for stroke in strokes(tablet)] == [True, True]


def test_a_save_that_hangs_is_announced_on_the_page(open_tablet, staff):
    tablet = Tablet(open_tablet(staff))
    tablet.skip_to("holder")
    held = []
    tablet.page.route("**/save/", lambda route: held.append(route), times=1)
    tablet.type(name="比嘉")
    expect(tablet.page.locator("#slow")).to_contain_text("閉じないでください")
    held[0].continue_()
    expect(tablet.page.locator("#slow")).to_be_hidden()


def test_a_photograph_whose_post_arrives_empty_is_sent_again(open_tablet, staff):
    tablet = Tablet(open_tablet(staff))
    tablet.skip_to("supply")
    tablet.type(customer_number="777")
    tablet.saved()

    def empty(route):
        headers = route.request.all_headers() | {"content-length": "0"}
        route.fulfill(response=tablet.page.request.post(route.request.url, headers=headers))

    tablet.page.route("**/save/", empty, times=1)
    tablet.page.locator("#photo_bill").set_input_files(jpeg())
    expect(tablet.page.locator(".gallery img")).to_be_visible()
    tablet.page.reload()
    expect(tablet.field("customer_number")).to_have_value("777")

    tablet.button("削除する").tap()
    tablet.button("削除しない").tap()
    assert Attachment.objects.count() == 1
    tablet.button("削除する").tap()
    tablet.button("写真を削除する").tap()
    expect(tablet.page.locator(".gallery img")).to_have_count(0)
