import pytest
from playwright.sync_api import expect

from denki_site.accounts import people
from tests.browser.audit import audit
from tests.browser.tablet import Tablet
from tests.denki_site.accounts.provider import providing
from tests.denki_site.accounts.test_sso import invite

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),  # The mock's own.
]


@pytest.fixture
def provider(settings, monkeypatch, live_server):
    settings.DENKI_BASE_URL = live_server.url
    with providing(settings, monkeypatch) as started:
        yield started


def opened(open_tablet, user=None):
    page = open_tablet(user)
    # The mock's page names a style sheet on the internet.
    page.route(lambda url: url.startswith("https://"), lambda route: route.abort())
    return page


def by_provider(page, button, *, lands_on):
    page.get_by_role("button", name=button).click()
    page.get_by_placeholder("sub").fill("u-1001")
    page.get_by_role("button", name="Authorize").click()
    expect(page.get_by_text(lands_on).first).to_be_visible()


def test_invited_staff_work_a_day_with_no_password(open_tablet, provider, staff, administrator):
    provider.describe("u-1001", email="aoi@example.jp")
    page = opened(open_tablet)
    page.goto(invite(staff))
    audit(page, "sso-invitation")
    by_provider(page, "会社のアカウントと連携する", lands_on="連携しました")
    page.get_by_role("button", name="ログアウト").click()
    expect(page.get_by_text("パスワードをお持ちの方")).to_be_visible()
    audit(page, "sso-sign-in")
    by_provider(page, "会社のアカウントでログイン", lands_on="本日の受付")

    tablet = Tablet(page)
    tablet.skip_to("confirm")
    tablet.go("お客さまにタブレットを渡す")
    tablet.go("スタッフ用")
    audit(page, "sso-take-back")
    by_provider(page, "会社のアカウントで確認する", lands_on="中断してホームへ")

    page.goto("/tablet/pin/")
    audit(page, "sso-pin")
    by_provider(page, "会社のアカウントで確認する", lands_on="新しい暗証番号")
    page.get_by_label("新しい暗証番号").fill("4826")
    tablet.go("設定する")
    expect(page.get_by_text("暗証番号を設定しました")).to_be_visible()
    page.goto("/account/password/")
    audit(page, "sso-no-password")
    tablet.go("会社のアカウントとの連携")
    audit(page, "sso-account")

    office = opened(open_tablet, administrator)
    office.goto(f"/admin/accounts/user/{staff.pk}/change/")
    expect(office.get_by_text("aoi@example.jp")).to_be_visible()
    audit(office, "sso-admin-user", least_target=0)
    office.goto("/admin/accounts/user/")
    audit(office, "sso-admin-users", least_target=0)
    office.get_by_role("row", name="知念").get_by_role("checkbox").check()
    office.locator("select[name=action]").select_option("unlink")
    office.get_by_role("button", name="実行").click()
    expect(office.get_by_text(people.UNLINKED)).to_be_visible()

    provider.stop()
    page.goto("/")
    page.get_by_role("button", name="会社のアカウントでログイン").click()
    expect(page.get_by_text("会社のログイン画面につながりません")).to_be_visible()
    audit(page, "sso-down")
