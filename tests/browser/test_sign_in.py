import re

import pytest
from playwright.sync_api import expect

from denki_site.accounts.models import Shop, User
from tests.browser.audit import audit
from tests.browser.conftest import LANDSCAPE, PORTRAIT
from tests.conftest import PASSWORD
from tests.denki_site.accounts.authenticator import code_for

pytestmark = pytest.mark.django_db(transaction=True)

OWN_PASSWORD = "jibun-dake-no-aikotoba"


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def give_password(page, password):
    page.get_by_label("ユーザー名").fill("staff")
    page.get_by_label("パスワード").fill(password)
    press(page, "ログイン")


@pytest.mark.parametrize("viewport", [LANDSCAPE, PORTRAIT], ids=["landscape", "portrait"])
def test_new_staff_enrol_once_and_then_need_only_a_password(open_tablet, staff, viewport):
    User.objects.update(must_change_password=True)
    page = open_tablet(viewport=viewport)
    page.goto("/")
    audit(page, "sign-in")
    give_password(page, "wrong")
    expect(page.get_by_role("alert")).to_be_focused()
    audit(page, "sign-in-wrong")
    give_password(page, PASSWORD)

    audit(page, "enrol")
    page.get_by_label("この端末を店舗のタブレットとして登録する").check()
    page.get_by_label("確認コード").fill(code_for(page.locator("#key").inner_text()))
    press(page, "設定してログイン")
    audit(page, "recovery-codes")
    recovery_code = page.locator(".recovery-codes li").first.inner_text()
    page.get_by_role("link", name="控えました").click()

    page.get_by_label("今のパスワード").fill(PASSWORD)
    for field in page.get_by_label("新しいパスワード").all():
        field.fill(OWN_PASSWORD)
    audit(page, "password-change")
    press(page, "変更する")
    press(page, "ログアウト")
    give_password(page, OWN_PASSWORD)
    expect(page).to_have_url("/")

    elsewhere = open_tablet(viewport=viewport)
    elsewhere.goto("/")
    give_password(elsewhere, OWN_PASSWORD)
    audit(elsewhere, "code")
    elsewhere.get_by_role("link", name="予備コードを使う").click()
    elsewhere.get_by_label("予備コード").fill(recovery_code)
    press(elsewhere, "ログイン")
    expect(elsewhere.get_by_text("予備コードは残り7個です")).to_be_visible()

    page.goto("/no-such-page/")
    audit(page, "not-found")


def test_an_administrator_opens_a_shop_under_the_strict_policy(
    open_tablet, administrator, editions
):
    page = open_tablet(administrator)
    page.goto("/admin/accounts/shop/add/")
    for label, text in {
        "店舗名": "見本ショップ浦添店",
        "販売店コード": "OK009",
        "住所": "沖縄県浦添市見本1-1",
        "電話番号": "0988765432",
        "営業時間": "10:00〜19:00",
    }.items():
        page.get_by_label(re.compile(f"^{label}")).fill(text)
    page.get_by_label("auでんき").check()
    press(page, "保存")

    page.goto("/admin/accounts/user/add/")
    page.get_by_label("ユーザー名").fill("kinjo")
    page.get_by_label("氏名").fill("金城 ゆい")
    page.get_by_label("仮パスワード").fill(PASSWORD)
    page.locator(".field-shop .select2-selection").click()
    page.get_by_role("option", name="見本ショップ浦添店").click()
    press(page, "保存")
    assert User.objects.get(username="kinjo").shop == Shop.objects.get(offers="au-okinawa")
