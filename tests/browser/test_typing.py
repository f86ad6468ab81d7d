import pytest
from playwright.sync_api import expect

from tests.applications.counter.clerk import Clerk
from tests.browser.audit import audit
from tests.browser.tablet import Tablet

MAKIMINATO = "沖縄県浦添市牧港"


@pytest.fixture
def tablet(open_tablet, staff, sign_in):
    """At the holder's step."""
    clerk = Clerk(sign_in(staff))
    clerk.reach("holder")
    tablet = Tablet(open_tablet(staff))
    tablet.page.goto(clerk.url("holder"))
    return tablet


class Ime:
    def __init__(self, tablet):
        self.session = tablet.page.context.new_cdp_session(tablet.page)
        tablet.field("name").tap()

    def convert(self, *stages):
        """Show each stage in turn, and commit the last."""
        for text in stages:
            caret = {"selectionStart": len(text), "selectionEnd": len(text)}
            self.session.send("Input.imeSetComposition", {"text": text, **caret})
        self.insert(stages[-1])

    def insert(self, text):
        self.session.send("Input.insertText", {"text": text})


def test_the_ime_gives_the_reading_and_its_enter_does_not_submit(tablet):
    ime = Ime(tablet)
    for stages in (["h", "ひ", "ひg", "ひが", "比嘉"], ["けn", "健"]):
        ime.convert(*stages)
        # As Safari sends it: after the composition has ended, with the key code of an IME.
        enter = {"key": "Enter", "text": "\r", "windowsVirtualKeyCode": 229}
        ime.session.send("Input.dispatchKeyEvent", {"type": "keyDown", **enter})
        ime.insert("　")
    expect(tablet.field("kana")).to_have_value("ヒガ ケン ")
    tablet.saved()
    expect(tablet.field("name")).to_be_focused()
    assert tablet.page.locator("form[aria-busy], .error-summary").count() == 0


def test_the_reading_follows_backspace_and_a_late_space(tablet):
    ime, kana, keys = Ime(tablet), tablet.field("kana"), tablet.page.keyboard
    ime.convert("ひが", "比嘉")
    ime.insert(" ")
    ime.convert("じろう", "次郎")
    expect(kana).to_have_value("ヒガ ジロウ")
    keys.press("Backspace")
    expect(kana).to_have_value("")
    keys.press("Backspace")
    ime.convert("たろう", "太郎")
    expect(kana).to_have_value("ヒガ タロウ")
    tablet.field("name").evaluate("name => name.setSelectionRange(0, 2)")
    ime.convert("かねしろ", "金城")
    expect(kana).to_have_value("カネシロ タロウ")

    tablet.type(name="")
    ime.convert("きんじょうはなこ", "金城花子")
    expect(kana).to_have_value("キンジョウハナコ")
    keys.press("ArrowLeft")
    keys.press("ArrowLeft")
    ime.insert("　")
    expect(kana).to_have_value("キンジョウ ハナコ")


def test_a_reading_that_may_be_wrong_is_withdrawn_and_one_typed_by_hand_is_kept(tablet):
    ime, kana = Ime(tablet), tablet.field("kana")
    predictions = [[("た", "太郎")], [("たろ", "太郎")], [("やまぐ", "山口")]]
    for conversions in (*predictions, [("まこと", "誠"), ("いち", "一")]):
        tablet.type(name="")
        ime.convert("ひが", "比嘉")
        ime.insert(" ")
        expect(kana).to_have_value("ヒガ ")
        for stages in conversions:
            ime.convert(*stages)
        expect(kana).to_have_value("")
        expect(tablet.page.get_by_text("読みを確かめられないため")).to_be_visible()
    audit(tablet.page, "kana-withdrawn")

    tablet.type(kana="ヒガ セイイチ")
    Ime(tablet).convert("ろう", "郎")
    expect(tablet.page.get_by_text("フリガナもお確かめください")).to_be_visible()
    expect(kana).to_have_value("ヒガ セイイチ")


def test_a_slow_lookup_leaves_the_focus_and_the_typing_where_they_are(tablet):
    held = []
    tablet.page.route("**/addresses/", lambda route: held.append(route))

    def look_up(code):
        with tablet.page.expect_request("**/addresses/"):
            tablet.type(postal_code=code)

    look_up("9012131")
    tablet.field("phone").tap()
    tablet.page.keyboard.type("090")
    held.pop().continue_()
    expect(tablet.field("address")).to_have_value(MAKIMINATO)
    tablet.page.keyboard.type("00001234")
    expect(tablet.field("phone")).to_have_value("09000001234")

    look_up("9000006")
    tablet.type(address="9-99-1")
    held.pop().continue_()
    tablet.button("沖縄県那覇市おもろまち").tap()
    expect(tablet.field("address")).to_have_value("沖縄県那覇市おもろまち9-99-1")


def test_a_suggested_town_keeps_the_house_number_and_an_unknown_code_is_typed_through(tablet):
    tablet.fill_holder()
    tablet.type(postal_code="907-0000")
    tablet.button("沖縄県石垣市").tap()
    expect(tablet.field("address")).to_have_value("沖縄県石垣市9-99-1")

    tablet.type(postal_code="1060045", address="東京都港区麻布十番九の九")
    tablet.saved()
    tablet.page.reload()
    tablet.type(postal_code="9012131")
    tablet.button(MAKIMINATO).tap()
    expect(tablet.field("address")).to_have_value(f"{MAKIMINATO}九の九")

    tablet.type(postal_code="9009999", address="沖縄県那覇市見本町1")
    expect(tablet.page.get_by_text("そのまま入力できます")).to_be_visible()
    tablet.go()
    assert tablet.step == "supply"


def test_a_towers_name_goes_after_the_number_and_a_namesake_town_is_filled_in(tablet):
    tablet.type(postal_code="106-6112")
    expect(tablet.field("address")).to_have_value("東京都港区六本木")
    expect(tablet.field("building")).to_have_value("六本木ヒルズ森タワー 12階")
    tablet.type(postal_code="742-1101")
    expect(tablet.field("address")).to_have_value("山口県熊毛郡平生町平生町")
    expect(tablet.field("building")).to_have_value("")


def test_a_doubtful_address_is_confirmed_and_the_tick_goes_when_it_changes(tablet):
    tablet.fill_holder()
    tablet.type(address="沖縄県宮古島市平良字西里")
    tablet.go()
    audit(tablet.page, "address-doubts")
    tablet.tick("address_confirmed")
    tablet.tick("address_unnumbered")
    tablet.type(address="沖縄県宮古島市平良字西里9999")
    expect(tablet.field("address_confirmed")).to_be_hidden()
    tablet.go()
    expect(tablet.field("address_unnumbered")).to_have_count(0)
    tablet.tick("address_confirmed")
    tablet.go()

    tablet.fill_supply()
    tablet.type(bill_name="髙橋")
    tablet.tick("bill_name_confirmed")
    tablet.type(bill_name="金城 花子")
    expect(tablet.field("bill_name_confirmed")).not_to_be_checked()
    tablet.type(bill_name="高橋 太郎 様")
    tablet.go()
    tablet.fill_billing()
    tablet.go()
    expect(tablet.page.get_by_text("郵便番号のデータと合いません")).to_be_visible()
    audit(tablet.page, "address-flagged")


def test_a_line_that_is_applied_for_earns_points_only_once_it_is_a_mobile(
    open_tablet, staff, sign_in
):
    clerk = Clerk(sign_in(staff))
    clerk.reach("billing", check2={"au_line": "applying"})
    tablet = Tablet(open_tablet(staff))
    tablet.page.goto(clerk.url("billing"))
    tablet.choose(points_obstacles="-", bill_delivery="web", payment_method="card")
    tablet.choose(combined_billing="combined", applying_for="mobile")
    tablet.type(kwh="360")
    expect(tablet.page.locator(".estimate")).to_contain_text("450")
    tablet.choose(applying_for="hikari_chura")
    expect(tablet.page.locator(".estimate")).not_to_contain_text("450")
    expect(tablet.page.get_by_text("ご利用中であることが条件です")).to_be_visible()
    audit(tablet.page, "applying")


def test_the_amendment_form_shows_a_confirmation_as_a_ticked_box(
    open_tablet, reviewer, make_application
):
    page = open_tablet(reviewer)
    page.goto(f"/review/applications/{make_application().number}/amend/")
    page.get_by_text("そのほかの項目").click()
    page.fill("[name=address]", "沖縄県浦添市牧港")
    page.fill("[name=reason]", "ご本人に確認した")
    with page.expect_navigation():
        page.get_by_role("button", name="訂正する").click()
    page.get_by_label("番地がないことを確かめた").check()
    mark = page.locator("[data-key=address_unnumbered] .mark")
    assert mark.evaluate("mark => getComputedStyle(mark, '::after').content") != "none"
    audit(page, "amend-confirmation", least_target=24)
