from django.conf import settings
from django.test import Client
from django.utils import timezone
from playwright.sync_api import expect

from denki_site.accounts import people
from denki_site.accounts.models import User
from tests.browser.audit import audit
from tests.browser.price_editor import FIRST_TIER, PriceEditor
from tests.conftest import sign_in_as


def test_back_recovers_a_price_typed_after_the_sign_in_ended(
    open_tablet, live_server, administrator, editions
):
    page = open_tablet(administrator)
    editor = PriceEditor(page)
    editor.open()
    administrator.sign_ins.all().delete()
    editor.save({FIRST_TIER: "21.50", "内容と料金の時点": f"{timezone.localdate():%Y/%m/%d}"})
    expect(page.get_by_text("保存していません")).to_be_visible()
    audit(page, "sign-in-unsaved")

    # What signing in from another tab does to the cookies.
    name = settings.SESSION_COOKIE_NAME
    session = sign_in_as(Client(), administrator).cookies[name].value
    cookies = {name: session, settings.CSRF_COOKIE_NAME: "a" * 32}
    page.context.add_cookies(
        [{"name": key, "value": value, "url": live_server.url} for key, value in cookies.items()]
    )
    page.go_back()
    expect(page.get_by_label(FIRST_TIER).first).to_have_value("21.50")
    editor.save({})
    expect(page.get_by_role("button", name="公開する")).to_be_visible()


def test_the_page_for_an_expired_form_leads_back_to_what_was_typed(
    open_tablet, administrator, staff
):
    page = open_tablet(administrator)
    page.goto(f"/admin/accounts/user/{staff.pk}/change/")
    page.get_by_label("氏名").fill("知念 葵")
    page.context.clear_cookies(name=settings.CSRF_COOKIE_NAME)
    page.get_by_role("button", name="保存", exact=True).click()
    expect(page.get_by_role("heading", name="画面の有効期限が切れました")).to_be_visible()
    audit(page, "expired-form")
    page.get_by_role("button", name="前の画面に戻る").click()
    expect(page.get_by_label("氏名")).to_have_value("知念 葵")
    page.get_by_role("button", name="保存", exact=True).click()
    expect(page.get_by_role("row", name="知念 葵")).to_be_visible()


def test_a_stale_form_comes_back_with_both_changes(open_tablet, administrator, staff):
    page = open_tablet(administrator)
    page.goto(f"/admin/accounts/user/{staff.pk}/change/")
    User.objects.filter(pk=staff.pk).update(is_active=False)
    page.get_by_label("氏名").fill("知念 葵")
    page.get_by_role("button", name="保存", exact=True).click()
    expect(page.get_by_text("まだ保存していません")).to_be_visible()
    audit(page, "admin-stale", least_target=0)
    page.get_by_role("button", name="保存", exact=True).click()
    expect(page.get_by_role("row", name="知念 葵")).to_contain_text("無効")


def test_closing_says_whom_to_invite_again(open_tablet, administrator, staff):
    people.invite([staff], by_mail=False, by=administrator, now=timezone.now())
    page = open_tablet(administrator)
    page.goto(f"/admin/accounts/shop/{staff.shop_id}/change/")
    page.get_by_role("link", name="閉店する").click()
    audit(page, "closing-invited", least_target=0)
    page.get_by_label("閉店の理由").fill("統合のため")
    page.get_by_role("button", name="閉店する").click()
    expect(page.locator(".messagelist .warning")).to_contain_text("知念 あおい")
    audit(page, "closed-invited", least_target=0)
    page.goto("/admin/")
    audit(page, "home-named", least_target=0)
