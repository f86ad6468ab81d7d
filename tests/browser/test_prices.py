from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from applications.operations import decisions
from denki_site.accounts.models import Role
from eligibility.catalogue import rates_for, store_shipped
from tests.browser.audit import audit
from tests.browser.price_editor import FIRST_TIER, PriceEditor
from tests.conftest import make_user


def check(page, name):
    """The admin is used at a desk, so its targets are left to axe's own rule."""
    audit(page, f"prices-{name}", least_target=0)


def test_a_price_is_mistyped_mended_published_and_taken_back(
    open_tablet, administrator, make_application, reviewer
):
    application, approved = make_application(), make_application()
    decisions.approve(application=approved, reviewer=reviewer, now=timezone.now())
    page = open_tablet(administrator)
    editor = PriceEditor(page)
    editor.open()
    check(page, "editor")
    page.get_by_text("1. auでんきとは", exact=True).click()
    clause = page.get_by_role("group", name="1. auでんきとは").get_by_label("2. 本文")
    clause.fill("書き換えた条項です。")
    editor.save({FIRST_TIER: "2150"})
    expect(page.get_by_role("alert")).to_contain_text("2019年11月1日のままです")
    expect(page.get_by_role("alert")).to_be_focused()
    expect(clause).to_have_value("書き換えた条項です。")
    check(page, "editor-error")

    editor.save({"内容と料金の時点": f"{timezone.localdate():%Y/%m/%d}"})
    page.get_by_label("法定の説明事項に不足").check()
    page.get_by_role("button", name="公開する").click()
    expect(page.locator(".errorlist")).to_contain_text("20.86円 → 2,150円（約103倍）")
    check(page, "large-change")

    page.get_by_role("link", name="料金・文面を変更").click()
    editor.save({FIRST_TIER: "21.50"})
    expect(page.get_by_role("row", name="400kWh")).to_contain_text("+77円")  # 0.64 × 110, and tax
    editor.publish()
    expect(page.get_by_role("row", name="料金の確認")).to_contain_text("確認済み")
    published = page.url
    page.get_by_role("link", name="料金が当てはまる期間を確認する").click()
    check(page, "confirmation")

    office = open_tablet(reviewer)
    office.goto(f"/review/applications/{application.number}/")
    office.get_by_text("での変更").click()
    expect(office.get_by_role("region", name="料金が変わりました")).to_contain_text("→ 21.50円")
    check(office, "reviewer")
    office.goto("/review/retailer/")
    office.get_by_text("料金の変わった申込").click()
    expect(office.get_by_role("region", name="料金の変更")).to_contain_text(str(approved))
    check(office, "batches")

    page.goto(published)
    page.get_by_role("button", name="第1版の内容に戻す").click()
    expect(page.get_by_role("heading", level=1).last).to_contain_text("第3版")
    check(page, "gone-back")
    page.goto("/admin/eligibility/storededition/")
    check(page, "editions")
    office.reload()
    expect(office.get_by_role("region", name="料金の変更")).to_have_count(0)


def test_a_scheduled_edition_is_overtaken_and_cancelled(open_tablet, administrator, editions):
    page, today = open_tablet(administrator), timezone.localdate()
    editor = PriceEditor(page)
    editor.open()
    form = page.url
    editor.save({FIRST_TIER: "23.00", "内容と料金の時点": f"{today + timedelta(30):%Y/%m/%d}"})
    editor.publish()
    page.goto(form)
    editor.save({FIRST_TIER: "21.50", "内容と料金の時点": f"{today:%Y/%m/%d}"})
    editor.publish()
    expect(page.locator(".messagelist .warning")).to_contain_text("21.50 → 23.00")
    page.goto(form)
    editor.save({FIRST_TIER: "21.00", "内容と料金の時点": f"{today:%Y/%m/%d}"})
    expect(page.get_by_role("group", name="取り消される")).to_contain_text("21.50 → 21.00")
    check(page, "stale-draft")
    page.goto("/admin/")
    check(page, "home")
    page.locator("li", has_text="21.50 → 23.00").get_by_role("link").click()
    check(page, "scheduled")
    page.get_by_role("button", name="予定を取りやめる").click()
    expect(page.get_by_role("row", name="状態")).to_contain_text("取りやめ")
    check(page, "cancelled")
    page.goto("/admin/eligibility/storededition/")
    check(page, "drafts")


def test_rates_are_previewed_doubted_and_recorded(open_tablet, administrator):
    store_shipped(now=timezone.now())
    page, month = open_tablet(administrator), timezone.localdate()
    rows = f"年月,商品,燃料費等調整単価,最低料金分,担当\n{month:%Y/%m},au-okinawa,-12.30,-1.23,比嘉"
    PriceEditor(page).preview_rates(rows)
    expect(page.get_by_text("入れ替わっていないか")).to_be_visible()
    check(page, "rates-preview")
    page.get_by_label("原本と見比べて").check()
    page.get_by_role("button", name="取り込む").click()
    expect(page.get_by_text("追加1件")).to_be_visible()
    assert str(rates_for("au-okinawa", month).fuel.per_kwh) == "-12.30"
    check(page, "rates")
    page.get_by_role("link", name="変更履歴").click()
    expect(page.get_by_role("row", name="確認済み")).to_contain_text(administrator.display_name)
    check(page, "rates-history")

    page.goto("/admin/eligibility/levy/2026/change/")
    page.get_by_label("賦課金単価").fill("41.8")
    page.get_by_role("button", name="保存", exact=True).click()
    page.get_by_label("原本と見比べて").check()
    check(page, "levy-doubted")
    page.get_by_role("button", name="保存", exact=True).click()
    expect(page.get_by_role("cell", name="41.80")).to_be_visible()
    for name in ("fuelunit/import", "monthlyunit/add", "storededition/add"):
        page.goto(f"/admin/eligibility/{name}/")
        check(page, name.replace("/", "-"))


def test_a_second_administrator_approves_a_new_line(open_tablet, administrator, editions, settings):
    settings.DENKI_SECOND_APPROVAL = True
    page = open_tablet(administrator)
    editor = PriceEditor(page)
    editor.open("四季でんき")
    page.get_by_label("計算の方法", exact=True).select_option("metered")
    today = f"{timezone.localdate():%Y/%m/%d}"
    editor.save({"項目の名称": "容量拠出金", "金額か割合": "0.5", "内容と料金の時点": today})
    editor.publish("公開の承認を依頼する")
    check(page, "requested")

    second = open_tablet(make_user("second", "新垣 みどり", Role.ADMIN))
    second.goto(page.url)
    expect(second.get_by_label("容量拠出金の1kWhあたりの額：なし → 0.50円")).to_be_visible()
    check(second, "approval")
    PriceEditor(second).publish("承認して公開する")
    expect(second.get_by_role("row", name="状態")).to_contain_text("適用中")
    second.get_by_role("link", name="履歴").click()
    check(second, "history")
