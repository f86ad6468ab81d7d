"""Running a chain of shops from the browser."""

import re

import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from applications.documents import verification
from applications.models import Application
from applications.operations import drafts
from denki_site.accounts import remembered
from eligibility.models import StoredEdition
from tests.browser.audit import audit
from tests.browser.price_editor import PriceEditor
from tests.browser.tablet import Tablet
from tests.browser.test_sign_in import OWN_PASSWORD, press
from tests.conftest import PASSWORD
from tests.denki_site.accounts.authenticator import code_for
from tests.denki_site.accounts.files import SHOP_HEADINGS, USER_HEADINGS, as_csv, as_xlsx, shop_row
from tests.denki_site.routes import all_routes

pytestmark = pytest.mark.django_db(transaction=True)


def look(page, name):
    """The admin is for a mouse, so its targets need only be as large as axe asks."""
    audit(page, f"chain-{name}", least_target=0 if "/admin/" in page.url else 48)


def follow(page, name):
    with page.expect_navigation():
        page.get_by_role("link", name=name).first.click()


def enrol(page):
    page.get_by_label("確認コード").fill(code_for(page.locator("#key").inner_text()))
    press(page, "設定してログイン")
    follow(page, "控えました")


def upload(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.get_by_label("ファイル").set_input_files(file)
    press(page, "内容を確認する")


def test_from_an_empty_site_to_a_signed_application_at_a_changed_price(open_tablet, monkeypatch):
    monkeypatch.setenv("DJANGO_SUPERUSER_PASSWORD", PASSWORD)
    call_command("createsuperuser", interactive=False, username="first", display_name="平良 かおる")
    assert not StoredEdition.objects.exclude(published_at=None).exists()

    office = open_tablet()
    office.goto("/admin/")
    office.get_by_label("ユーザー名").fill("first")
    office.get_by_label("パスワード").fill(PASSWORD)
    press(office, "ログイン")
    enrol(office)
    look(office, "empty-home")
    follow(office, "公開した商品の版がありません")
    PriceEditor(office).change_price("21.50", as_of=timezone.localdate())

    follow(office, "ホーム")
    follow(office, "店舗が登録されていません")
    upload(office, "店舗.csv", as_csv([SHOP_HEADINGS, shop_row("001", phone="12")], "cp932"))
    expect(office.get_by_role("alert")).to_contain_text("2行目")
    look(office, "import-errors")
    upload(office, "店舗.xlsx", as_xlsx([SHOP_HEADINGS, shop_row("001")]))
    press(office, "この内容で取り込む")

    follow(office, "ホーム")
    with office.expect_navigation():
        office.get_by_role("link", name="ユーザー", exact=True).click()
    follow(office, "ファイルから取り込む")
    people = [["aoi", "知念 あおい", "店舗スタッフ", "001"], ["iha", "伊波 まこと", "管理者"]]
    upload(office, "ユーザー.xlsx", as_xlsx([USER_HEADINGS, *people]))
    look(office, "import-preview")
    press(office, "この内容で取り込む")
    look(office, "sheets")
    assert len(re.findall(rb"/Type ?/Page\b", office.pdf(format="A4"))) == len(people)
    code = office.get_by_role("article").filter(has_text="aoi").locator("[data-code]").inner_text()

    tablet = Tablet(page := open_tablet())
    page.goto("/")
    follow(page, "招待コードをお持ちの方")
    page.get_by_label("招待コード").fill(code)
    look(page, "invitation-code")
    press(page, "次へ")
    for field in page.get_by_label("新しいパスワード").all():
        field.fill(OWN_PASSWORD)
    look(page, "invitation")
    press(page, "設定する")
    enrol(page)
    tablet.to_customer()
    tablet.choose(delivery="electronic")
    tablet.on()
    expect(page.get_by_role("main")).to_contain_text("21.50")
    tablet.read_through()
    tablet.go("ご署名へ")
    tablet.finish()

    application = Application.objects.get()
    assert (application.taken_by.username, application.shop.dealer_code) == ("aoi", "001")
    assert "21.50" in str(application.consent.snapshot["shown"]["disclosure"])
    assert verification.problems(verification.read_record(application.pk)) == []


def test_axe_finds_nothing_on_the_admins_pages(
    open_tablet, administrator, make_application, staff, other_staff
):
    application, now = make_application(), timezone.now()
    drafts.park(draft=drafts.start(offer_code="au-okinawa", staff=staff, now=now), now=now)
    remembered.remember(user=staff, name="1番", now=now)
    page = open_tablet(administrator)
    # Every list, and every form for a new row. Editions and rates have a test of their own.
    listed = [
        reverse(name)
        for name, parameters in all_routes()
        if name.startswith("admin:") and name.endswith(("_changelist", "_add", "_import"))
        if not (parameters or name.startswith("admin:eligibility"))
    ]
    others = [
        *("", "server/", "accounts/", f"applications/application/{application.pk}/change/"),
        *(f"accounts/user/{staff.pk}/change/", f"accounts/shop/{staff.shop_id}/change/"),
        f"accounts/rememberedtablet/{staff.shop.rememberedtablet_set.get().pk}/change/",
    ]
    for url in [*listed, *(f"/admin/{path}" for path in others)]:
        if page.goto(url).status != 403:
            look(page, url.strip("/").replace("/", "-"))

    page.goto("/admin/accounts/user/add/")
    press(page, "保存")
    look(page, "user-errors")

    page.goto("/admin/accounts/shop/")
    page.locator("#action-toggle").check()
    page.locator("[name=action]").select_option("change_offers")
    press(page, "実行")
    page.get_by_label("四季でんき").check()
    look(page, "offers")
    press(page, "変更する")
    expect(page.get_by_text("2店舗の取扱商品に")).to_be_visible()

    follow(page, staff.shop.name)
    follow(page, "閉店する")
    press(page, "閉店する")
    look(page, "closing")
    page.get_by_label("引き継ぎ先の店舗").select_option(str(other_staff.shop_id))
    page.get_by_label("閉店の理由").fill("名護店に統合")
    press(page, "閉店する")
    look(page, "closed")
    follow(page, "履歴")
    expect(page.get_by_text("名護店に統合")).to_be_visible()
    look(page, "history")
    page.goto(reverse("review:move", args=[application.number]))
    look(page, "move")


def test_a_manager_sees_the_shop_and_looks_after_its_staff(open_tablet, manager, make_application):
    make_application()
    page = open_tablet(manager)
    page.goto("/")
    follow(page, "集計")
    look(page, "shop-dashboard")
    with page.expect_download() as download:
        page.get_by_role("button", name="Excelで保存").click()
    assert download.value.suggested_filename.startswith("集計_")

    follow(page, "スタッフ")
    page.get_by_label("ユーザー名").fill("yui")
    page.get_by_label("氏名").fill("金城 ゆい")
    press(page, "招待する")
    follow(page, "一覧に戻る")
    look(page, "staff")
    follow(page, "金城 ゆい")
    look(page, "staff-member")
    press(page, "利用を停止する")
    expect(page.get_by_role("button", name="利用を再開する")).to_be_visible()
