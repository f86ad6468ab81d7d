from datetime import timedelta

from django.utils import timezone

from applications.models import Application
from applications.operations import claims
from tests.applications.review.desk import FLAGGED, act, ago, url

NEXT = "/review/next/"


def claim(reviewer, now=None):
    everything = Application.objects.all()
    return claims.claim_next(among=everything, reviewer=reviewer, now=now or timezone.now())


def test_two_reviewers_get_the_two_oldest(make_application, reviewer, colleague):
    _, oldest, second = (make_application(now=ago(hours=hours)) for hours in (1, 3, 2))
    assert [claim(reviewer), claim(colleague)] == [oldest, second]


def test_asking_again_gives_the_one_already_held(make_application, reviewer, colleague):
    make_application()
    second = make_application()
    claim(colleague)
    claim(reviewer)
    claims.release(reviewer=colleague)

    assert claim(reviewer) == second


def test_a_claim_lapses(make_application, reviewer, colleague):
    application, now = make_application(), timezone.now()
    claim(reviewer, now)

    assert claim(colleague, now + claims.LASTS - timedelta(seconds=1)) is None
    assert claim(colleague, now + claims.LASTS) == application
    assert claim(reviewer, now + claims.LASTS) is None


def test_working_on_an_application_keeps_its_claim(desk, make_application, reviewer, colleague):
    application = make_application()
    claim(reviewer, ago(minutes=14))
    desk.get(url(application, "return"))

    assert claim(colleague, timezone.now() + timedelta(minutes=10)) is None


def test_a_claim_makes_no_page_stale(desk, make_application, colleague):
    application = make_application()
    claim(colleague)

    assert f"{colleague}さんが審査中です" in desk.get(url(application)).text
    act(desk, application, "approve")
    assert (application.status, application.claimed_by) == ("approved", None)


def test_nobody_is_handed_an_application_that_they_took(make_application, reviewer, shop):
    reviewer.shop = shop
    make_application(by=reviewer)
    anothers = make_application()

    assert claim(reviewer) == anothers


def test_each_decision_leads_straight_to_the_next_claim(desk, make_application, reviewer):
    first, second, third = (make_application() for _ in range(3))

    assert desk.post(NEXT).url == url(first)
    assert act(desk, first, "approve").context["application"] == second
    response = act(desk, second, "return", faults=["bill"], reason="読めません")
    assert response.context["application"].claimed_by == reviewer
    response = act(desk, third, "reject", reason="重複")

    assert response.redirect_chain == [("/review/", 302)]
    assert "続けて審査できる申込は、今はありません" in response.text


def test_a_decision_outside_a_round_stays_on_its_page(desk, make_application):
    application, _ = make_application(), make_application()
    assert act(desk, application, "approve").context["application"] == application


def test_what_is_passed_over_is_freed_and_waits_for_the_next_round(desk, make_application):
    first, second, third = (make_application() for _ in range(3))
    desk.post(NEXT)

    assert act(desk, first, "pass_over").context["application"] == second
    assert first.claimed_by is None
    assert act(desk, second, "approve").context["application"] == third
    desk.post("/review/leave/")
    assert desk.post(NEXT).url == url(first)


def test_a_round_keeps_to_the_filter_that_it_began_with(desk, make_application):
    _, clean, _ = make_application(**FLAGGED), make_application(), make_application(**FLAGGED)

    assert desk.post(f"{NEXT}?flag=none").url == url(clean)
    assert act(desk, clean, "approve").redirect_chain == [("/review/?flag=none", 302)]
