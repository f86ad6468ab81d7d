import gzip
from functools import cache

import pytest
from playwright.sync_api import expect

from applications import agreement
from applications.models import Application, Draft, Visit
from tests.browser.conftest import LANDSCAPE, PORTRAIT
from tests.browser.tablet import FIRST_SCREEN, POINT, Tablet
from tests.conftest import PASSWORD

either_way_up = pytest.mark.parametrize("viewport", [LANDSCAPE, PORTRAIT], ids=["wide", "tall"])


@either_way_up
def test_a_holder_goes_from_sign_in_to_receipt_and_is_approved(
    open_tablet, staff, reviewer, viewport, settings
):
    settings.DENKI_DEMO = True  # No second factor.
    tablet = Tablet(open_tablet(viewport=viewport, guards_double_taps=True), audit_as="holder")
    tablet.sign_in(staff)
    tablet.to_customer()
    tablet.to_signature()
    tablet.finish()

    assert (len([*tablet.screens, "receipt"]), tablet.taps) == (12, 33)
    application = Application.objects.get()
    assert application.answers["name"] == "髙橋 太郎"
    assert application.answers["kana"] == "タカハシ タロウ"
    assert application.answers["supply_address"] == "沖縄県浦添市牧港9-99-1"
    assert application.supply_point == POINT
    assert agreement.unshown(application.consent.snapshot) == []
    expect(tablet.page.get_by_text(str(application)).first).to_be_visible()
    link = tablet.page.locator("a[href$='receipt.pdf']").get_attribute("href")
    assert tablet.page.request.get(link).body().startswith(b"%PDF")

    tablet.go("タブレットをスタッフに返す")
    tablet.type(password=PASSWORD)
    tablet.on("スタッフの画面に戻る")
    tablet.look("home-after")
    tablet.go("髙橋 太郎")
    tablet.look("application")

    office = Tablet(open_tablet(reviewer))
    office.page.goto("/review/")
    office.go(str(application))
    office.go("承認")
    assert Application.objects.get().status == "approved"


def test_a_spouse_signs_the_pledge_as_well(open_tablet, staff):
    tablet = Tablet(open_tablet(staff), audit_as="spouse")
    clerk = tablet.skip_to("verdict", check2={"visitor": "spouse"})
    tablet.on("お申し込みの入力へ")
    clerk.post("holder", name="髙橋 太郎")
    tablet.page.goto(clerk.url("visitor"))
    tablet.type(visitor_name="髙橋 花子", visitor_kana="ﾀｶﾊｼ ﾊﾅｺ")
    tablet.on()
    clerk.post("supply", bill_name="髙橋 太郎")
    clerk.post("billing")
    tablet.page.goto(clerk.url("confirm"))
    tablet.on("お客さまにタブレットを渡す")
    clerk.post("delivery", {"content_hash": tablet.page.input_value("[name=content_hash]")})
    tablet.page.goto(clerk.url("disclosure"))
    tablet.read_through()
    tablet.go("ご署名へ")
    tablet.finish()

    snapshot = Application.objects.get().consent.snapshot
    assert snapshot["signatures"].keys() == {"application", "spouse_pledge"}
    assert snapshot["shown"]["signer"] == "髙橋 花子"


def test_a_delegate_brings_a_letter_takes_paper_and_signs_by_pen(open_tablet, staff):
    tablet = Tablet(open_tablet(staff, PORTRAIT), audit_as="delegate")
    family = {"visitor": "family", "has_proxy_letter": "yes", "junior_high_or_older": "yes"}
    clerk = tablet.skip_to("verdict", check2=family)
    tablet.on("お申し込みの入力へ")
    clerk.post("holder", name="髙橋 太郎")
    tablet.page.goto(clerk.url("visitor"))
    tablet.type(visitor_name="髙橋 一郎", visitor_kana="タカハシ イチロウ", visitor_relation="子")
    tablet.type(visitor_birth_date="20200505")
    expect(tablet.page.get_by_text("中学生以上の方です")).to_be_visible()
    tablet.type(visitor_birth_date="H15.5.5")
    expect(tablet.page.get_by_text("2003年5月5日（平成15年5月5日）")).to_be_visible()
    tablet.on()

    tablet.go()
    expect(tablet.page.locator(".field-error")).to_contain_text("写真がありません")
    tablet.photograph("proxy_letter", {"name": "a.jpg", "mimeType": "image/jpeg", "buffer": b"no"})
    expect(tablet.page.locator(".photo .notice")).to_contain_text("JPEG")
    expect(tablet.page.locator(".field-error")).to_have_count(0)
    tablet.tick("paper_proxy_letter")
    tablet.go()
    tablet.look("papers-error")
    expect(tablet.field("paper_proxy_letter")).to_be_checked()
    tablet.photograph("proxy_letter")
    expect(tablet.page.locator(".gallery img")).to_have_js_property("naturalWidth", 800)
    tablet.on()
    clerk.post("supply", bill_name="髙橋 太郎")
    clerk.post("billing")
    tablet.page.goto(clerk.url("confirm"))
    tablet.on("お客さまにタブレットを渡す")

    tablet.choose(delivery="paper")
    tablet.go()
    tablet.tick("paper_received")
    tablet.look()
    tablet.read_through()
    tablet.go("ご署名へ")
    tablet.tick("agree_terms")
    tablet.tick("by_pen")
    tablet.photograph("signed_copy")
    tablet.on("同意して申し込む")
    tablet.look()

    application = Application.objects.get()
    assert not application.consent.electronic_delivery
    assert {each.kind for each in application.attachments.all()} == {"proxy_letter", "signed_copy"}
    assert [flag.code for flag in application.open_flags] == ["signed_on_paper"]


@either_way_up
def test_a_refusal_shows_at_once_and_needs_no_more_answers(open_tablet, staff, viewport):
    tablet = Tablet(open_tablet(staff, viewport), audit_as="refused")
    tablet.page.goto("/")
    tablet.go("受付をはじめる")
    expect(tablet.field("okiden_plan").first).to_be_hidden()
    tablet.choose(has_current_contract="yes", current_retailer="okiden", okiden_plan="all_electric")
    expect(tablet.page.get_by_text("オール電化向けのメニューから").first).to_be_visible()
    tablet.on("結果を見る")
    expect(tablet.page.get_by_role("heading", name="お申し込みいただけません")).to_be_visible()
    tablet.on("受付を終了する")

    assert not Draft.objects.exists()
    assert list(Visit.objects.get().reasons) == ["all_electric_plan"]


def test_a_parked_pre_check_is_resumed_by_its_ticket(open_tablet, staff):
    tablet = Tablet(open_tablet(staff))
    tablet.pre_check(visitor="family", has_proxy_letter="no", junior_high_or_older="yes")
    tablet.audit_as = "parked"
    tablet.go("保留して整理番号を出す")
    tablet.on("ホームへ")
    tablet.on("整理番号 1")
    tablet.go("回答を変える")
    tablet.choose(has_proxy_letter="yes")
    tablet.go()
    expect(tablet.page.get_by_role("heading", name="お申し込みいただけます")).to_be_visible()


def test_none_of_these_stands_alone(open_tablet, staff):
    tablet = Tablet(open_tablet(staff))
    tablet.page.goto("/")
    tablet.go("受付をはじめる")
    tablet.choose(**FIRST_SCREEN)
    tablet.choose(all_electric_signs="solar")
    expect(tablet.page.locator("[data-key=all_electric_signs] :checked")).to_have_value("solar")
    expect(tablet.field("plan_seen_on_bill").first).to_be_visible()


@either_way_up
def test_errors_are_summed_up_with_what_was_typed_kept(open_tablet, staff, viewport):
    tablet = Tablet(open_tablet(staff, viewport))
    tablet.skip_to("holder")
    tablet.audit_as = "errors"
    tablet.type(name="比嘉😀", birth_date="昭和64年1月8日", phone="877-2341")
    tablet.go()
    expect(tablet.page.locator(".error-summary")).to_be_focused()
    expect(tablet.field("name")).to_have_value("比嘉😀")
    tablet.look()
    tablet.page.locator(".error-summary").get_by_text("市外局番").tap()
    expect(tablet.field("phone")).to_be_focused()

    tablet.fill_holder()
    tablet.go()
    tablet.fill_supply()
    tablet.type(supply_point="12345678901234567", bill_name="髙橋")
    expect(tablet.field("supply_point")).to_have_value("12-3456-7890-1234-567")
    expect(tablet.page.get_by_text("17 / 22桁")).to_contain_text("ガス")
    expect(tablet.page.get_by_text("名字だけ")).to_be_visible()
    tablet.go()
    tablet.look()
    tablet.type(supply_point=POINT)
    tablet.tick("bill_name_confirmed")
    tablet.photograph("bill")
    tablet.go()
    tablet.go()
    tablet.look()
    tablet.fill_billing()
    tablet.type(kwh="360")
    expect(tablet.page.locator(".estimate")).to_contain_text("8,984円")
    tablet.look("estimate")
    tablet.go()
    tablet.on("お客さまにタブレットを渡す")
    tablet.go()
    tablet.look()
    tablet.choose(delivery="electronic")
    tablet.go()
    tablet.read_through()
    tablet.go("ご署名へ")
    tablet.go("同意して申し込む")
    tablet.button("文字を大きくする").tap()
    tablet.look("sign-larger")
    assert not Application.objects.exists()


@either_way_up
def test_an_estimate_is_one_tap_from_home(open_tablet, staff, viewport):
    tablet = Tablet(open_tablet(staff, viewport), audit_as="estimate")
    tablet.page.goto("/")
    tablet.go("料金を試算する")
    tablet.type(kwh="３６０")
    tablet.choose(points_obstacles="-", bill_delivery="paper", payment_method="counter")
    tablet.choose(combined_billing="combined", fee_waivers="-")
    tablet.go("試算する")
    tablet.look("result")
    for text in ("8,984円", "450", "330円", "2019年11月現在", "単価が未登録"):
        expect(tablet.page.locator(".estimate")).to_contain_text(text)
    assert not Draft.objects.exists()


def test_every_steps_first_load_is_under_100_kb_compressed(open_tablet, staff):
    tablet = Tablet(open_tablet(staff))
    weights = {}

    @cache
    def size(url):
        return len(gzip.compress(tablet.page.request.get(url).body()))

    def weigh(name=None):
        page = tablet.page
        urls = page.evaluate("performance.getEntriesByType('resource').map(each => each.name)")
        files = {page.url, *(url for url in urls if "/static/" in url)}
        weights[tablet.step] = sum(map(size, files))

    tablet.look = weigh
    tablet.to_customer()
    tablet.to_signature()
    tablet.finish()
    assert len(weights) == 12
    assert max(weights.values()) < 100_000
