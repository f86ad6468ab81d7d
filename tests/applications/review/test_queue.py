from datetime import date, datetime, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from applications.models import Application, Status
from applications.operations import claims, decisions
from applications.review import queue
from tests.applications.review.desk import FLAGGED, act, ago, copies, erased, every_page, listed

QUEUE, TOGETHER = "/review/", "/review/approve/"


def at(*parts):
    return datetime(*parts, tzinfo=timezone.get_current_timezone())


def counts(response):
    return {tab.status: tab.count for tab in response.context["tabs"] if tab.count != "0"}


def ticked(*applications):
    return {"selected": [f"{each.number}:{each.version}" for each in applications]}


def test_the_queue_opens_on_what_is_waiting_oldest_first(desk, make_application):
    newer, older, decided = (make_application(now=ago(days=days)) for days in (1, 3, 5))
    act(desk, decided, "approve")

    response = desk.get(QUEUE)

    assert listed(response) == [older, newer]
    assert counts(response) == {"submitted": "2", "approved": "1"}
    assert listed(desk.get(QUEUE, {"status": "approved"})) == [decided]


def test_a_tab_stops_counting_at_its_limit(desk, make_application, monkeypatch):
    monkeypatch.setattr(queue, "MOST_COUNTED", 3)
    application = make_application()
    copies(application, 2)
    assert counts(desk.get(QUEUE)) == {"submitted": "3"}
    copies(application, 2)
    assert counts(desk.get(QUEUE)) == {"submitted": "3+"}


@pytest.mark.parametrize(("status", "step"), [("submitted", 1), ("contracted", -1)])
def test_pages_give_each_row_once_though_all_came_in_together(desk, make_application, status, step):
    first = make_application()
    everything = [first, *copies(first, 110)]
    Application.objects.update(status=status)

    pages = every_page(desk, desk.get(QUEUE, {"status": status}))

    assert [len(page) for page in pages] == [50, 50, 11]
    assert [each for page in pages for each in page] == everything[::step]


def test_deciding_the_first_page_skips_nothing_on_the_second(desk, make_application):
    first = make_application()
    last = copies(first, 50)[-1]
    after = desk.get(QUEUE).context["page"].next_after
    Application.objects.exclude(pk=last.pk).update(status=Status.APPROVED)

    assert listed(desk.get(QUEUE, {"after": after})) == [last]


def test_filters_narrow_the_rows_and_the_counts(desk, make_application, other_staff):
    late_on_the_1st = make_application(now=at(2026, 6, 1, 23, 59))
    flagged = make_application(now=at(2026, 6, 2, 0, 0), **FLAGGED)
    elsewhere = make_application(now=at(2026, 6, 3, 9), by=other_staff, offer="shiki-tokyo")

    for choice, expected in [
        ({"shop": other_staff.shop_id}, [elsewhere]),
        ({"offer": "au-okinawa"}, [late_on_the_1st, flagged]),
        ({"flag": "any"}, [flagged]),
        ({"flag": "bill_name_differs"}, [flagged]),
        ({"flag": "none"}, [late_on_the_1st, elsewhere]),
        ({"date_to": "2026-06-01"}, [late_on_the_1st]),
        ({"date_from": "令和8年6月2日", "date_to": "2026-06-02"}, [flagged]),
    ]:
        response = desk.get(QUEUE, choice)
        assert listed(response) == expected, choice
        assert counts(response) == {"submitted": str(len(expected))}, choice


@pytest.mark.parametrize(
    "choice",
    [
        {"status": "lost"},
        {"shop": "9" * 30},
        {"shop": "\0"},
        {"offer": "\0"},
        {"flag": "'"},
        {"date_from": "あした"},
        {"date_to": "9999-12-31"},
        {"date_from": "2026-06-02", "date_to": "2026-06-01"},
    ],
)
def test_a_bad_filter_is_explained_and_lists_nothing(desk, make_application, choice):
    make_application()

    response = desk.get(QUEUE, choice)

    assert "入力内容をお確かめください" in response.text
    assert listed(response) == []


@pytest.mark.parametrize("after", ["", "x", "-1", "9" * 30, "9" * 5000, "\0"])
def test_an_unreadable_page_is_the_first(desk, make_application, after):
    application = make_application()
    assert listed(desk.get(QUEUE, {"after": after})) == [application]


@pytest.mark.parametrize("page", [QUEUE, "/review/dashboard/"])
def test_the_chosen_shop_stays_chosen_and_its_name_stays_text(desk, shop, other_staff, page):
    shop.name = "見本<b>店"
    shop.save()

    text = desk.get(page, {"shop": shop.pk}).text

    assert f'<option value="{shop.pk}" selected>見本&lt;b&gt;店</option>' in text
    assert f'<option value="{other_staff.shop_id}">' in text


def test_a_filter_still_works_once_the_last_flag_of_its_kind_is_cleared(desk, make_application):
    application = make_application(**FLAGGED)
    act(desk, application, "application", flag="bill_name_differs", outcome="電話で確認")

    response = desk.get(QUEUE, {"flag": "bill_name_differs"})

    assert listed(response) == []
    assert not response.context["form"].errors


def test_the_number_of_queries_does_not_depend_on_the_rows(
    desk, make_application, other_staff, colleague
):
    def queries():
        desk.post("/review/search/", {"text": "比嘉"})
        found = []
        for page in (QUEUE, "/review/search/", "/review/dashboard/"):
            desk.get(page)
            with CaptureQueriesContext(connection) as captured:
                assert desk.get(page).status_code == 200
            found.append(len(captured))
        return found

    def add():
        returned = make_application(by=other_staff, **FLAGGED)
        act(desk, returned, "return", faults=["bill"], reason="読めません")
        return make_application(**FLAGGED)

    add()
    few = queries()
    copies(add(), 60)
    make_application(offer="shiki-tokyo")
    claims.claim_next(among=Application.objects.all(), reviewer=colleague, now=timezone.now())

    assert queries() == few


@pytest.mark.parametrize(
    ("today", "age"),
    [
        (date(2026, 6, 19), "本日受付"),
        (date(2026, 6, 21), "0営業日"),
        (date(2026, 6, 22), "1営業日"),
        (date(2026, 6, 24), "2営業日"),  # past 慰霊の日
        (date(2027, 1, 5), "30営業日超"),
    ],
)
def test_age_is_in_the_business_days_of_the_offer(make_application, today, age):
    assert queue.age(make_application(now=at(2026, 6, 19, 10)), today=today) == age


def test_age_falls_back_to_calendar_days_where_the_holidays_are_unknown(make_application):
    application = make_application()
    application.submitted_at = at(2041, 1, 7, 10)
    assert queue.age(application, today=date(2041, 1, 10)) == "3日（暦日）"


@pytest.mark.parametrize(
    ("days_left", "words", "tone"),
    [(3, "あと3日", ""), (2, "あと2日", "caution"), (0, "本日", "caution"), (-1, "1日超過", "bad")],
)
def test_the_switch_request_is_shown_coming_due(make_application, days_left, words, tone):
    application = make_application()
    due = queue.due(application, today=application.request_due - timedelta(days=days_left))
    assert (due.words, due.tone) == (words, tone)


def test_an_offer_with_no_switch_request_has_nothing_due(desk, make_application):
    make_application(offer="okiden-ee-holiday")
    assert desk.get(QUEUE).context["page"].rows[0].due is None


def test_an_erased_application_is_still_listed(desk, make_application, reviewer):
    application = erased(make_application, reviewer)

    response = desk.get(QUEUE, {"status": "rejected"})

    assert listed(response) == [application]
    assert "（消去済み）" in response.text


def test_clean_applications_are_approved_together_and_the_rest_explained(
    desk, make_application, reviewer, colleague
):
    claimed, clean, also_clean, changed = (make_application() for _ in range(4))
    flagged, unticked = make_application(**FLAGGED), make_application()
    now = timezone.now()
    claims.claim_next(among=Application.objects.all(), reviewer=colleague, now=now)
    rows = desk.get(QUEUE).context["page"].rows
    assert [row.application for row in rows if not row.approvable] == [claimed, flagged]
    selection = ticked(claimed, clean, also_clean, changed, flagged)
    decisions.reject(application=changed, reason="重複", reviewer=colleague, now=now)

    response = desk.post(TOGETHER, selection, follow=True)

    assert set(Application.objects.filter(status=Status.APPROVED)) == {clean, also_clean}
    assert clean.events.last().actor == reviewer
    assert listed(response) == [claimed, flagged, unticked]
    assert "2件を承認しました" in response.text
    assert f"{claimed} は承認していません。{colleague}さんが審査中" in response.text
    assert f"{changed} は承認していません。この画面を開いたあとに" in response.text
    assert f"{flagged} は承認していません。確認事項が残っています" in response.text


@pytest.mark.parametrize("selected", [[], [""], ["1:1"], ["\0:x"], [f"{n}:1" for n in range(51)]])
def test_approving_no_real_selection_asks_for_one(desk, selected):
    assert "件選んでください" in desk.post(TOGETHER, {"selected": selected}, follow=True).text
