"""Reviewers on real connections: row locks on PostgreSQL, one writer at a time on SQLite."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from django.db import connection, transaction
from django.utils import timezone

from applications.documents import verification
from applications.errors import Refused
from applications.models import Application, Event, EventKind, Status
from applications.operations import claims, decisions, endings
from applications.operations.viewing import record_view
from denki_site.accounts.models import Role
from tests.applications.review.desk import copies
from tests.concurrency import at_once
from tests.conftest import make_user

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def reviewers():
    return [make_user(f"reviewer{n}", f"審査 {n}", Role.REVIEWER) for n in range(6)]


def claim(reviewer):
    return claims.claim_next(among=Application.objects.all(), reviewer=reviewer, now=timezone.now())


def test_reviewers_clearing_a_queue_never_get_the_same_application(make_application, reviewers):
    copies(make_application(), 29)

    def clear(reviewer):
        handed = []
        while application := claim(reviewer):
            handed.append(application.pk)
            decisions.approve(application=application, reviewer=reviewer, now=timezone.now())
        return handed

    rounds = at_once(*(partial(clear, reviewer) for reviewer in reviewers))

    handed = [pk for each in rounds for pk in each]
    assert len(handed) == len(set(handed)) == 30
    assert Event.objects.filter(kind=EventKind.APPROVED).count() == 30


def test_a_lapsed_claim_goes_to_one_reviewer_only(make_application, reviewers):
    application = make_application()
    claim(reviewers[0])
    Application.objects.update(claimed_until=timezone.now())

    outcomes = at_once(*(partial(claim, reviewer) for reviewer in reviewers))

    assert [each for each in outcomes if each] == [application]


def test_next_does_not_wait_for_a_claim_still_being_made(make_application, reviewers):
    if not connection.features.has_select_for_update_skip_locked:
        pytest.skip("SQLite has one writer at a time")
    first, second = make_application(), make_application()

    with ThreadPoolExecutor(1) as pool, transaction.atomic():
        assert claim(reviewers[0]) == first
        assert pool.submit(at_once, partial(claim, reviewers[1])).result(timeout=60) == [second]


def test_of_rival_decisions_exactly_one_stands(make_application, reviewers, staff):
    seen = make_application().version

    def job(operation, **arguments):
        on = {"application": Application.objects.get(), "now": timezone.now(), "seen_version": seen}
        return partial(operation, **on, **arguments)

    outcomes = at_once(
        job(decisions.approve, reviewer=reviewers[0]),
        job(decisions.approve, reviewer=reviewers[1]),
        job(decisions.reject, reviewer=reviewers[2], reason="重複"),
        job(decisions.return_to_shop, reviewer=reviewers[3], reason="読めません"),
        job(endings.withdraw, by=staff, reason="ご都合"),
    )

    assert sum(isinstance(each, Refused) for each in outcomes) == 4
    assert Event.objects.get(kind__in=Status.values).kind == Application.objects.get().status


def test_overlapping_selections_approve_each_application_once(make_application, reviewers):
    copies(make_application(), 9)

    def job(reviewer, order):
        seen = {each: each.version for each in Application.objects.order_by(order)}
        now = timezone.now()
        return partial(decisions.approve_together, seen_versions=seen, reviewer=reviewer, now=now)

    left = at_once(job(reviewers[0], "pk"), job(reviewers[1], "-pk"), job(reviewers[2], "pk"))

    assert sum(map(len, left)) == 20
    assert Event.objects.filter(kind=EventKind.APPROVED).count() == 10


def test_looks_and_notes_during_a_decision_leave_the_history_whole(make_application, reviewers):
    application, now = make_application(), timezone.now()

    def job(operation, **arguments):
        return partial(operation, application=Application.objects.get(), now=now, **arguments)

    outcomes = at_once(
        *(job(record_view, by=reviewer) for reviewer in reviewers[:3]),
        job(decisions.add_note, reviewer=reviewers[3], text="電話した"),
        job(decisions.approve, reviewer=reviewers[4]),
    )

    assert outcomes == [None] * 5
    with transaction.atomic():
        assert verification.problems(verification.read_record(application.pk)) == []
