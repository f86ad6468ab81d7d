from importlib import import_module

import pytest
from django.apps import apps
from django.utils import timezone

from applications.models import Bookmark
from applications.review.retailer import changes, operations, queries
from tests.applications.review.retailer import steps

upgrade = import_module("applications.review.retailer.migrations.0004_fill_bookmarks")


@pytest.fixture
def sent(make_approved, reviewer):
    applications = [make_approved() for _ in range(4)]
    steps.download(steps.send(applications[0], reviewer))
    for each in applications:
        each.refresh_from_db()
    return applications


def marked():
    return set(Bookmark.objects.values_list("kind", "application"))


def tell(application):
    now, code = timezone.now(), application.terms.retailer.code
    made = changes.make_list(retailer_code=code, by=None, now=now)
    steps.download_changes(made)
    changes.note_sent(change_list=made, by=None, now=now)


def test_a_mark_lasts_until_the_retailer_has_been_told(sent, reviewer):
    withdrawn, amended, *_ = sent
    steps.withdraw(withdrawn)
    steps.amend(amended, reviewer, phone="090-0000-9999")
    assert marked() == {("news", withdrawn.pk), ("news", amended.pk)}

    tell(withdrawn)
    assert marked() == set()

    steps.undo(withdrawn, reviewer)
    assert marked() == {("news", withdrawn.pk)}


def test_an_upgrade_marks_all_that_was_pending(sent, reviewer):
    reopened, by_hand, withdrawn, amended = sent
    steps.withdraw(reopened)
    tell(reopened)
    steps.undo(reopened, reviewer)
    steps.withdraw(by_hand)
    operations.note_withdrawal_told(row=by_hand.batch_rows.get(), by=reviewer, now=timezone.now())
    steps.withdraw(withdrawn)
    steps.amend(amended, reviewer, phone="090-0000-9999")
    Bookmark.objects.all().delete()

    upgrade.mark(apps, None)

    assert changes.not_yet_gone() == {
        (reopened.pk, "reinstatement"),
        (withdrawn.pk, "withdrawal"),
        (amended.pk, "correction"),
    }
    assert [row.application for row in queries.told_by_hand()] == [by_hand]
