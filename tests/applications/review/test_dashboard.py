from datetime import date, datetime, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from applications.operations import decisions, drafts
from applications.review import charts, statistics
from applications.review.overdue import late_applications
from applications.review.statistics import Scope, Step
from denki_site.accounts.models import Shop
from eligibility.precheck import decide
from tests.applications.review.desk import act, ago, erased
from tests.applications.review.retailer import steps
from tests.denki_site.accounts.files import sheets_of

DASHBOARD = "/review/dashboard/"
JUNE = Scope(date(2026, 6, 1), date(2026, 6, 30), shop=None)


def at(*parts):
    return datetime(2026, *parts, tzinfo=timezone.get_current_timezone())


def turn_away(staff, now, **answers):
    draft = drafts.start(offer_code="au-okinawa", staff=staff, now=now)
    verdict = decide(draft.terms, answers)
    drafts.record_verdict(draft=draft, verdict=verdict, now=now)
    return [reason.title for reason in verdict.reasons]


def test_the_funnel_counts_a_shops_period_in_japan_time(
    make_application, staff, other_staff, reviewer
):
    contracted, approved = make_application(now=at(6, 1, 0, 0)), make_application(now=at(6, 9))
    make_application(now=at(6, 30, 23, 59), by=other_staff)
    make_application(now=at(5, 31, 23, 59))
    make_application(now=at(7, 1, 0, 0))
    turn_away(staff, at(6, 1, 8), tax_exempt="yes")
    steps.send(steps.approve(contracted, reviewer), reviewer)
    steps.load(steps.accepted(contracted))
    steps.approve(approved, reviewer)

    assert list(statistics.funnel(JUNE).values()) == [4, 3, 3, 2, 1]
    one_shop = Scope(JUNE.first, JUNE.last, other_staff.shop)
    assert list(statistics.funnel(one_shop).values()) == [1, 1, 1, 0, 0]
    days = statistics.trend(JUNE)
    assert (len(days), days[0], days[-1]) == (30, Step(JUNE.first, 2, 1), Step(JUNE.last, 1, 1))
    months = statistics.trend(Scope(date(2026, 4, 15), date(2026, 7, 1), None))
    assert [(m.start.month, m.applications) for m in months] == [(4, 0), (5, 1), (6, 3), (7, 1)]


def test_a_customer_turned_away_counts_under_every_reason(staff):
    exempt, no_line = turn_away(staff, at(6, 2), tax_exempt="yes", au_line="none")
    turn_away(staff, at(6, 3), tax_exempt="yes")
    turn_away(staff, at(6, 4), tax_exempt="yes")

    assert statistics.turned_away(JUNE) == {exempt: 3, no_line: 1}


def test_returns_are_rated_by_shop_with_their_reasons(
    desk, make_application, other_staff, reviewer
):
    twice, *_ = (make_application(now=at(6, 2)) for _ in range(4))
    act(desk, twice, "return", faults=["bill", "kana"], reason="読めません")
    steps.correct(twice)
    act(desk, twice, "return", faults=["bill"], reason="まだ読めません")
    refused = steps.approve(make_application(now=at(6, 3), by=other_staff), reviewer)
    steps.send(refused, reviewer)
    steps.load(steps.refused(refused))

    worst, better = statistics.returns_by_shop(JUNE)

    assert (worst.name, worst.rate) == (other_staff.shop.name, 1)
    assert worst.reasons["電力会社での不受理"] == 1
    assert (better.rate, better.reasons) == (0.25, {"検針票の写真": 2, "フリガナ": 1})
    page = desk.get(DASHBOARD, {"date_from": "2026-06-01", "date_to": "2026-06-30"})
    assert page.context["return_rate"] == "40.0%"


def test_the_wait_for_a_decision_has_a_histogram_and_a_median(desk, make_application, reviewer):
    make_application(now=at(6, 1))
    for hours in (1, 2, 5, 100):
        decided = at(6, 1) + timedelta(hours=hours)
        decisions.approve(
            application=make_application(now=at(6, 1)), reviewer=reviewer, now=decided
        )

    histogram, median = statistics.waits(JUNE)

    assert list(histogram.values()) == [1, 1, 1, 0, 1]
    assert median == timedelta(hours=3, minutes=30)
    assert "3時間30分" in desk.get(DASHBOARD, {"date_to": "2026-06-30"}).text


def test_what_is_overdue_is_found_however_old(make_application, reviewer, other_staff):
    forgotten, waiting = make_application(now=ago(days=90)), make_application(now=ago(days=4))
    on_paper = make_application(electronic=False)
    withdrawn = steps.approve(make_application(), reviewer)
    steps.download(steps.send(withdrawn, reviewer))
    steps.withdraw(withdrawn)

    def late(shop):
        found = late_applications(shop=shop, now=timezone.now())
        return {each.label: each.oldest for each in found if each.count}

    found = late(None)
    assert found["切替申請の予定日を過ぎている"] == [forgotten]
    assert found["3日たっても審査されていない"] == [forgotten, waiting]
    assert found["撤回を電力会社に伝えていない"] == [withdrawn]
    assert found["紙の書面をお渡ししていない"] == [on_paper]
    assert late(other_staff.shop) == {}


def test_with_no_data_it_shows_the_last_thirty_days_and_says_so(desk):
    response = desk.get(DASHBOARD)

    assert len(response.context["trend"].columns) == 30
    assert "この期間の申込はありません" in response.text


def test_erased_applications_still_count(desk, make_application, reviewer):
    erased(make_application, reviewer)

    context = desk.get(DASHBOARD, {"date_from": "2000-01-01"}).context

    assert [(bar.label, bar.count) for bar in context["return_reasons"]] == [("検針票のご名義", 1)]


@pytest.mark.parametrize(
    "choice", [{"date_to": "0001-01-01"}, {"date_from": "2/30"}, {"shop": "x"}]
)
def test_a_bad_choice_is_explained(desk, choice):
    assert "入力内容をお確かめください" in desk.get(DASHBOARD, choice).text


@pytest.mark.parametrize(("highest", "top"), [(0, 2), (3, 4), (9, 10), (10, 20), (401, 600)])
def test_an_axis_ends_on_a_round_number(highest, top):
    assert charts.columns([Step(JUNE.first, highest, 0)]).top == top


def test_the_longest_bar_fills_its_chart():
    drawn = charts.bars([("a", 4), ("b", 1)], whole=8)
    assert [(bar.length, bar.share) for bar in drawn] == [("100.0%", "50.0%"), ("25.0%", "12.5%")]


def test_a_manager_sees_their_own_shop_by_employee_and_no_other(
    sign_in, make_application, manager, other_staff, reviewer
):
    returned = make_application()
    make_application(), make_application(by=manager), make_application(by=other_staff)
    decisions.return_to_shop(
        application=returned,
        reason="名義",
        fields=["bill_name"],
        reviewer=reviewer,
        now=ago(days=6),
    )
    client, another = sign_in(manager), {"shop": other_staff.shop_id}

    page = client.get("/shop/dashboard/", another)
    sheets = sheets_of(client.get("/shop/dashboard/tables/", another))

    assert page.context["totals"]["applied"] == 3
    assert reverse("counter:application", args=[returned.number]) in page.text
    assert 'href="/review/' not in page.text
    assert sheets["担当者ごとの申込"][1:] == [
        ("知念 あおい（staff）", 2, 1, 0.5, 0, 0),
        ("宮城 しおり（manager）", 1, 0, 0, 0, 0),
    ]
    for shown in (page.text, str(sheets)):
        assert "名護" not in shown
        assert "照屋" not in shown


def test_the_workbook_has_the_periods_figures_as_numbers_and_names_as_text(
    desk, make_application, other_staff
):
    make_application(now=at(6, 9)), make_application(now=at(6, 9), by=other_staff)
    make_application(now=at(7, 1))
    Shop.objects.filter(pk=other_staff.shop_id).update(name="=1+1")

    period = {"date_from": "2026-06-01", "date_to": "2026-06-30"}
    sheets = sheets_of(desk.get(f"{DASHBOARD}tables/", period))

    assert ("申込", 2, 1) in sheets["事前チェックから契約まで"]
    assert (at(6, 9).replace(tzinfo=None), 2, 2) in sheets["件数の推移"]
    assert [row[:2] for row in sheets["店舗ごとの差し戻し"][1:]] == [
        ("=1+1", 1),
        ("見本ショップ那覇店", 1),
    ]


def test_bill_readings_are_counted_by_value_within_the_scope(desk, make_application, other_staff):
    applications = [*(make_application() for _ in range(4)), make_application(by=other_staff)]
    assert "検針票の読み取り" not in desk.get(DASHBOARD).text
    kinds = ["taken", "taken", "taken", "absent", "changed"]
    for application, kind in zip(applications, kinds, strict=True):
        application.reading_outcomes.create(key="name", kind=kind)
    one_shop = {"shop": applications[0].shop_id}

    assert "3 <small>（75.0%）" in desk.get(DASHBOARD, one_shop).text
    sheet = sheets_of(desk.get(f"{DASHBOARD}tables/", one_shop))["検針票の読み取り"]
    assert sheet[1:] == [("ご名義", 3, 0.75, 0, 0, 0, 0, 1, 0.25)]
