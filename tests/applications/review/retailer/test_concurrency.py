"""Real connections at once: row locks on PostgreSQL, one writer at a time on SQLite."""

from functools import partial

import pytest
from django.utils import timezone

from applications.models import Event, EventKind, Status
from applications.review.retailer.models import Batch, BatchRow
from applications.review.retailer.operations import make_batch
from tests.applications.review.retailer import steps
from tests.concurrency import at_once

pytestmark = pytest.mark.django_db(transaction=True)


def test_rivals_make_one_batch_between_them(make_approved, reviewer):
    applications = [make_approved() for _ in range(6)]
    code = applications[0].terms.retailer.code
    job = partial(make_batch, retailer_code=code, by=reviewer, now=timezone.now())

    outcomes = at_once(job, job, job, job)

    assert [each for each in outcomes if isinstance(each, Batch)] == [Batch.objects.get()]
    assert [row.application for row in BatchRow.objects.all()] == applications
    assert Event.objects.filter(kind=EventKind.SWITCH_REQUESTED).count() == 6


def test_a_double_tap_names_the_batch_to_the_tap_that_lost(make_approved, reviewer):
    code = make_approved().terms.retailer.code
    job = partial(make_batch, retailer_code=code, by=reviewer, now=timezone.now(), seen_batch=0)
    outcomes = at_once(job, job)
    assert [getattr(each, "batch", each) for each in outcomes] == [Batch.objects.get()] * 2


def test_a_withdrawal_during_the_download_is_left_out_or_known_to_have_gone(
    make_approved, reviewer
):
    first, leaving = make_approved(), make_approved()
    batch = steps.send(first, reviewer)

    sent, _ = at_once(partial(steps.download, batch), partial(steps.withdraw, leaving))

    assert steps.standing(leaving)[0] == Status.WITHDRAWN
    had_gone = leaving.events.get(kind="withdrawn").facts["request_had_gone"]
    assert had_gone == (leaving.number in [row["受付番号"] for row in sent])


def test_one_file_loaded_by_several_at_once_is_recorded_once(make_sent):
    lines = [steps.accepted(make_sent()), steps.refused(make_sent()), steps.accepted(make_sent())]

    plans = at_once(*(partial(steps.load, *order) for order in (lines, lines[::-1], lines)))

    assert sorted(len(plan.changes) for plan in plans) == [0, 0, 3]
    assert Event.objects.filter(kind__in=[EventKind.CONTRACTED, EventKind.RETURNED]).count() == 3
