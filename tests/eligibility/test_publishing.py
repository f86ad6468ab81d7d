import re
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone
from lxml import html

from denki_site.accounts.models import Role
from eligibility import catalogue, publishing
from eligibility.edition import parse_edition
from eligibility.models import FuelUnit, Levy, MonthlyUnit, StoredEdition
from eligibility.plausibility import doubts
from eligibility.price_changes import to_confirm
from eligibility.readiness import left_to_do
from eligibility.shipped import shipped_edition, shipped_sources
from tests.conftest import make_shop, make_user
from tests.eligibility.samples import FIFTH_OFFER, TAX_INCLUDED, completed, edited

EDITIONS = "/admin/eligibility/storededition/"
TODAY = date(2026, 12, 21)
LATER = TODAY + timedelta(30)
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


@pytest.mark.parametrize("price", ["2150", "2.15"])
def test_going_back_into_a_slip_needs_the_ticks_and_a_new_confirmation(admin, editions, price):
    first = in_force()
    publish(admin, slip := draft(price))
    page = press(admin, open_page(admin, slip), "第1版の内容に戻す")
    if price == "2.15":
        assert in_force() == slip  # A large rise is asked about even when it mends a slip.
        press(admin, page, "公開", confirm_prices="")
    assert not catalogue.prices_confirmed(slip.pk, TODAY)

    page = press(admin, open_page(admin, slip), "第2版の内容に戻す")
    assert "まだ公開していません" in page.text
    assert "確認が済んでいません" in press(admin, page, "公開", tick=False).text
    assert in_force().edition == first.edition
    press(admin, page, "公開", confirm_prices="")
    assert (in_force().number, in_force().edition) == (4, slip.edition)
    assert not catalogue.prices_confirmed(in_force().pk, TODAY)


def test_prices_that_come_back_are_unconfirmed_though_their_successor_was_typed(admin, editions):
    publish(admin, slip := draft("2150"))
    publish(admin, draft("21.50", as_of=TODAY))
    page = press(admin, open_page(admin, slip), "第2版の内容に戻す")
    assert not page.context["is_confirmed"]
    assert "戻した料金は未確認です" in press(admin, page, "公開", confirm_prices="").text
    assert not catalogue.prices_confirmed(in_force().pk, TODAY)


def test_cancelling_leaves_nothing_scheduled(admin, editions, django_assert_num_queries):
    publish(admin, draft("21.00"), effective_from=LATER)
    publish(admin, scheduled := draft(as_of=TODAY), effective_from=LATER)
    before = open_page(admin, scheduled)
    page = press(admin, before, "予定を取りやめる")
    assert "予定を取りやめました。適用予定の版は、もうありません。" in page.text
    assert page.context["state"] == "取りやめ"
    assert "すでに取りやめています" in press(admin, before, "予定を取りやめる").text
    publish(admin, newer := draft("22.00"))
    with django_assert_num_queries(1):
        assert catalogue.edition_in_force("au-okinawa", LATER) == newer.pk

    again = press(admin, page, "この内容で下書きを作る")
    assert in_force(LATER) == newer
    press(admin, again, "公開", effective_from=LATER)
    assert (in_force(), in_force(LATER).edition) == (newer, scheduled.edition)


def test_an_edition_that_has_started_cannot_be_cancelled(admin, editions, time_machine):
    publish(admin, scheduled := draft(), effective_from=TODAY + timedelta(1))
    time_machine.shift(timedelta(1))
    with pytest.raises(catalogue.CannotPublish, match="適用予定の版だけ"):
        publishing.cancel(stored=scheduled, by=scheduled.published_by, now=timezone.now())


def save(client, stored, **typed):
    return client.post(f"{EDITIONS}{stored.pk}/edit/", typed, follow=True)


def reprice(client, stored, price):
    return save(client, stored, **{"as_of": TODAY, "tariff-plans-0-tiers-0-yen": price})


def test_a_scheduled_edition_that_would_revert_a_newer_price_is_announced(admin, editions):
    first = in_force()
    worded = save(admin, first, withdrawal="お電話ください。")
    scheduled = press(admin, worded, "公開", effective_from=LATER).context["stored"]
    page = reprice(admin, first, "21.50")
    assert page.context["baseline"] == first
    assert "適用予定の第2版に切り替わります" in page.text
    assert "21.50 → 20.86" in page.text
    assert press(admin, page, "公開").context["baseline"] == first
    [url] = [url for text, url in left_to_do(TODAY) if "21.50 → 20.86" in text]
    assert "21.50 → 20.86" in admin.get(url).text

    press(admin, reprice(admin, scheduled, "21.50"), "公開", tick=False, acknowledge_gaps="on")
    assert (in_force().number, in_force(LATER).number) == (3, 4)
    assert not [text for text, _ in left_to_do(TODAY) if "切り替わります" in text]


def test_an_edition_is_compared_with_the_one_in_force_on_the_day_typed(admin, editions):
    publish(admin, scheduled := draft("40.00"), effective_from=LATER)
    page = open_page(admin, draft("21.00", as_of=TODAY))
    assert not page.context["review"].large_changes
    page = press(admin, page, "公開", effective_from=LATER + timedelta(1))
    assert (page.context["baseline"], in_force(date.max)) == (scheduled, scheduled)
    assert "40.00円 → 21.00円" in page.text


def test_a_draft_begun_earlier_names_the_changes_that_it_undoes(admin, editions):
    first = in_force()
    stale = save(admin, first, withdrawal="お電話ください。").context["stored"]
    press(admin, reprice(admin, first, "21.50"), "公開")
    obstacle = open_page(admin, stale).context["review"].obstacle
    assert "第2版までの変更を取り消します" in obstacle
    assert "21.50 → 20.86" in obstacle
    assert "2026年12月21日以降" in obstacle

    page = save(admin, stale, as_of=TODAY)
    refused = press(admin, page, "公開", tick=False, acknowledge_gaps="on")
    assert "21.50 → 20.86" in refused.context["form"].errors["undone"][0]
    assert in_force().number == 2
    press(admin, page, "公開")
    assert "取り消した変更" in open_page(admin, in_force(), "history").text


def test_a_corrected_draft_replaces_the_old_one_and_its_request(admin, second, editions):
    first = in_force()
    typo = press(admin, reprice(admin, first, "21.05"), "公開").context["stored"]
    approval = open_page(second, typo)
    assert "依頼は取り下げました" in reprice(admin, typo, "21.55").text
    assert "置き換えられたため" in press(second, approval, "承認して").text
    assert in_force() == first
    for _ in range(2):  # The same page again, after the browser's Back, and tapped twice.
        reprice(admin, typo, "21.50")
    listing = admin.get(EDITIONS).text
    assert re.findall(r"20\.86 → ([\d.]+)", listing) == ["21.50"]
    assert "第1版・同梱" in listing
    assert "商品の版の一覧" in listing
    assert "全5件" in listing


def test_a_monthly_line_needs_a_tick_and_no_key_of_the_file_is_shown(admin, editions):
    line = {"new_line-label": "容量拠出金", "new_line-kind": "monthly"}
    page = save(admin, in_force(), as_of=TODAY, **line)
    assert [*page.context["review"].large_changes.values()] == ["容量拠出金：なし → 月ごとの単価"]
    shown = html.fromstring(page.text).xpath("//text()[not(ancestor::details[not(@open)])]")
    assert not re.search(r"line_1|retailer\.|cooling_off", "".join(shown))


def test_a_closed_shop_is_not_asked_for_its_company(admin, editions):
    shop = make_shop("閉じた店", "OK009")
    shops = type(shop).objects.filter(pk=shop.pk)
    shops.update(company="")
    assert "閉じた店" in open_page(admin, in_force()).text
    shops.update(closed_at=timezone.now())
    assert "閉じた店" not in open_page(admin, in_force()).text


@pytest.mark.parametrize(("year", "is_doubted"), [(2062, True), (2006, True), (2026, False)])
def test_a_rate_for_a_far_year_is_doubted(db, year, is_doubted):
    unit = {"offer_id": "shiki-tokyo", "month": date(year, 12, 1), "per_kwh": 1}
    for rate in (FuelUnit(**unit), MonthlyUnit(**unit, code="a"), Levy(year=year, per_kwh=4)):
        assert bool(doubts(rate, stored=None)) == is_doubted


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
