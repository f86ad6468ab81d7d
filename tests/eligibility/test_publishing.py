from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone
from lxml import html

from denki_site.accounts.models import Role
from eligibility import catalogue
from eligibility.edition import parse_edition
from eligibility.models import FuelUnit, Levy, MonthlyUnit, StoredEdition
from eligibility.price_changes import to_confirm
from eligibility.readiness import left_to_do
from eligibility.shipped import shipped_edition, shipped_sources
from tests.conftest import make_shop, make_user
from tests.eligibility.samples import FIFTH_OFFER, TAX_INCLUDED, completed, edited

EDITIONS = "/admin/eligibility/storededition/"
TODAY = date(2026, 12, 21)
OKINAWA = shipped_sources()["au-okinawa"]


@pytest.fixture(autouse=True)
def _today(time_machine):
    time_machine.move_to(datetime(2026, 12, 21, 10, tzinfo=ZoneInfo("Asia/Tokyo")))


@pytest.fixture
def admin(administrator, sign_in):
    return sign_in(administrator)


@pytest.fixture
def second(db, sign_in, settings):
    settings.DENKI_SECOND_APPROVAL = True
    return sign_in(make_user("second", "新垣 みどり", Role.ADMIN))


def draft(price="21.50", as_of="2026-12-01", source=None):
    source = source or OKINAWA.replace("20.86", price).replace(
        "as_of = 2019-11-01", f"as_of = {as_of}"
    )
    return catalogue.store_edition(source=source, by=None, now=timezone.now())


def in_force(on=TODAY):
    return StoredEdition.objects.filter(pk=catalogue.edition_in_force("au-okinawa", on)).first()


def open_page(client, stored, page="change"):
    return client.get(f"{EDITIONS}{stored.pk}/{page}/")


def press(client, page, button, *, tick=True, **typed):
    """Send the form that holds the button, as a browser would."""
    [form] = html.fromstring(page.text).xpath(
        "//form[.//input[contains(@value, $b)] or .//button[contains(., $b)]]", b=button
    )
    data = dict(form.form_values())
    for box in form.xpath(".//input[@type='checkbox']") if tick else ():
        data.setdefault(box.name, []).append(box.get("value", "on"))
    return client.post(form.action or page.request["PATH_INFO"], data | typed, follow=True)


def publish(client, stored, **typed):
    return press(client, open_page(client, stored), "公開", **typed)


@pytest.mark.parametrize("is_first", [True, False])
def test_a_lost_decimal_point_is_shown_in_bills_and_must_be_confirmed_by_name(
    admin, request, is_first
):
    if not is_first:
        request.getfixturevalue("editions")
    slip = draft("2150")
    named = "電力量料金（10kWhを超え120kWhまで）：20.86円 → 2,150円（約103倍）"
    page = press(admin, open_page(admin, slip), "公開", tick=False, acknowledge_gaps="on")
    assert f"確認が済んでいません。でんきMプラン（沖縄D）の{named}" in page.text
    assert "<td>2,885円</td>" in page.text  # 100 kWh: 2,243, 224 of tax and 418 of levy
    assert "<td>213,669円</td>" in page.text
    assert in_force() != slip
    publish(admin, slip)
    assert in_force() == slip
    assert named in open_page(admin, slip, "history").text


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("20.86", "21.50", None),
        ("20.86", "2.15", "20.86円 → 2.15円（-89.7%）"),
        ("yen = 200", "yen = 2000", "紙請求書発行手数料（税込）：220円 → 2,200円"),
        ("percent = 5", "percent = 50", "5% → 50%"),
        ("[tariff.points]", "[tariff]\ntax_percent = 100\n[tariff.points]", "（税込）"),
        (
            "[tariff.points]",
            '[[tariff.plans]]\ncode = "m"\nname = "M"\nstarts = 2027-04-01\n'
            "minimum_block = { kwh = 10, yen = 36581 }\ntiers = [{ yen = 25 }]\n[tariff.points]",
            "365.81円 → 36,581円",
        ),
    ],
)
def test_which_changes_are_large(old, new, named):
    found = to_confirm(
        shipped_edition("au-okinawa"), parse_edition(edited(OKINAWA, old, new)), TODAY
    )
    assert named in "".join(found.values()) if named else not found


def test_a_new_offers_odd_unit_price_and_a_change_of_no_figure_are_large_too():
    [odd] = to_confirm(None, parse_edition(FIFTH_OFFER.replace("25.50", "2550")), TODAY).values()
    assert "2,550円（通常は" in odd
    taxed = parse_edition(FIFTH_OFFER + "[tariff]\ntax_percent = 100\n")
    [bill] = to_confirm(parse_edition(FIFTH_OFFER), taxed, TODAY).values()
    assert "800kWh：+17,820円" in bill


def test_new_prices_under_the_old_date_are_stopped_but_can_be_mended_on_the_day(admin, editions):
    stale = draft(as_of="2019-11-01")
    assert "このままでは公開できません" in open_page(admin, stale).text
    data = {"effective_from": TODAY, "acknowledge_gaps": "on"}
    admin.post(f"{EDITIONS}{stale.pk}/change/", data)
    assert in_force() != stale
    for price in ("21.50", "21.05"):
        publish(admin, mended := draft(price, as_of=TODAY))
        assert in_force() == mended


def test_prices_are_confirmed_while_publishing_and_withdrawn_later(admin):
    stored = draft()
    assert "2027年12月までに" in publish(admin, stored, last_month="2028/1").text
    publish(admin, stored)
    months = [date(2026, 11, 1), date(2026, 12, 1), date(2027, 3, 1), date(2027, 4, 1)]
    assert [catalogue.prices_confirmed(stored.pk, m) for m in months] == [False, True, True, False]
    page = press(admin, open_page(admin, stored, "prices"), "確認する", first_month="2027/4")
    assert "最初の月か、それより後" in page.text
    page = press(admin, page, "取り消す", withdraw=stored.confirmations.get().pk)
    assert not catalogue.prices_confirmed(stored.pk, TODAY)
    press(admin, page, "確認する", first_month="令和8年11月")
    assert catalogue.prices_confirmed(stored.pk, months[0])
    assert "確認を取り消しました" in open_page(admin, stored, "history").text


def test_going_back_is_one_action_even_when_tapped_twice(admin, editions):
    first = in_force()
    publish(admin, slip := draft("2150"))
    from_the_slip, from_the_first = open_page(admin, slip), open_page(admin, first)
    for page in (from_the_slip, from_the_slip, from_the_first):
        press(admin, page, "第1版の内容に戻す")
    assert (in_force().number, in_force().edition) == (3, first.edition)
    press(admin, open_page(admin, slip), "第2版の内容に戻す")
    assert (in_force().number, in_force().edition) == (4, slip.edition)


def test_a_scheduled_edition_is_called_off(admin, editions):
    first, day = in_force(), TODAY + timedelta(30)
    publish(admin, scheduled := draft(), effective_from=day)
    press(admin, open_page(admin, scheduled), "予定を取りやめて")
    assert (in_force(), in_force(day).edition) == (first, first.edition)


def test_a_second_administrator_must_approve(admin, second, editions, time_machine):
    first, stored = in_force(), draft("2150")
    unaware = open_page(second, stored)
    assert "承認待ち" in publish(admin, stored).text
    assert any("承認を待っています" in text for text, _ in left_to_do(TODAY))
    assert "すでに別の管理者の承認を" in press(second, unaware, "公開").text
    waiting = open_page(second, stored)
    assert "ご自身の依頼は承認できません" in press(admin, waiting, "承認して").text
    assert "確認が済んでいません" in press(second, waiting, "承認して", tick=False).text
    assert in_force() == first

    press(admin, open_page(admin, stored), "取り下げる")
    time_machine.shift(5)
    publish(admin, stored)
    assert "取り下げられました" in press(second, waiting, "承認して").text
    press(second, open_page(second, stored), "承認して")
    assert (in_force(), in_force().published_by.username) == (stored, "second")
    assert catalogue.prices_confirmed(stored.pk, TODAY)

    back = press(admin, open_page(admin, first), "内容に戻す").context["stored"]
    assert in_force() == stored
    press(second, open_page(second, back), "承認して")
    assert in_force().edition == first.edition


def test_what_is_left_to_do_shrinks_as_each_link_is_followed(admin):
    def left(today=TODAY):
        tasks = left_to_do(today)
        assert all(admin.get(url).status_code == 200 for _, url in tasks)
        return "\n".join(text for text, _ in tasks)

    assert left().startswith("公開した商品の版がありません")
    make_shop("見本店", "OK001")
    assert left() == "auでんき（沖縄）は、公開した版がないため受け付けられません。"
    publish(admin, StoredEdition.objects.get(offer="au-okinawa"), confirm_prices="")
    for expected in ("2019年11月現在のまま", "代表者の氏名", "2026年12月の燃料", "2027年1月の燃料"):
        assert expected in left()
    assert "四季" not in left()
    publish(admin, draft(source=completed("au-okinawa")))
    for month in (date(2026, 12, 1), date(2027, 1, 1)):
        FuelUnit.objects.create(offer_id="au-okinawa", month=month, per_kwh=1, first_block=10)
    assert left() == ""
    assert "2027年5月からの再エネ賦課金単価が未登録" in left(date(2027, 4, 1))

    publish(admin, draft(source=TAX_INCLUDED), confirm_prices="")
    MonthlyUnit.objects.create(
        offer_id="mihon-kyushu", code="island", month="2026-12-01", per_kwh=0
    )
    Levy.objects.all().delete()
    assert "2026年12月も有効か、未確認" in left()
    assert left().count("離島ユニバーサルサービス調整") == 1
    assert "国の支援" not in left()
