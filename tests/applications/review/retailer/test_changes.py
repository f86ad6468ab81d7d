import pytest
from django.urls import reverse
from django.utils import timezone

from applications.errors import Refused
from applications.models import EventKind
from applications.review.overdue import late_applications
from applications.review.retailer import changes
from applications.review.retailer.models import ChangeList
from tests.applications.review.retailer import steps


def pending():
    return [(c.kind, c.heading, c.after) for group in changes.pending() for c in group.changes]


def make_list():
    [group] = changes.pending()
    return changes.make_list(retailer_code=group.retailer_code, by=None, now=timezone.now())


def late():
    found = late_applications(shop=None, now=timezone.now())
    return [each.label for each in found if each.count and "伝えていない" in each.label]


def test_changes_are_tracked_from_the_amendment_until_their_list_has_gone(
    make_gone, reviewer, office
):
    moved, leaving = make_gone(phone="09000001111"), make_gone()
    steps.amend(moved, reviewer, phone="09000002222")
    steps.withdraw(leaving)
    [group] = office.get(reverse("retailer:batches")).context["pending"]
    tap = {"retailer": group.retailer_code, "seen": group.mark}

    for _ in range(2):
        office.post(reverse("retailer:make_change_list"), tap)
    number = ChangeList.objects.get().number
    file = office.post(reverse("retailer:change_list", args=[number]), {"format": "xlsx"})

    assert [
        (row["受付番号"], row["区分"], row["項目"], row["変更前"], row["変更後"])
        for row in steps.records_of(steps.content_of(file))
    ] == [
        (leaving.number, "申込の取り消し", "", "", ""),
        (moved.number, "訂正", "電話番号", "090-0000-1111", "090-0000-2222"),
    ]
    assert (pending(), len(late())) == ([], 2)
    for _ in range(2):
        office.post(reverse("retailer:change_list_sent", args=[number]))
    assert late() == []
    assert moved.events.filter(kind=EventKind.RETAILER_TOLD).count() == 1


def test_a_list_is_not_made_from_a_page_that_showed_something_else(make_gone, reviewer):
    application = make_gone()
    steps.amend(application, reviewer, phone="09000002222")
    [seen] = changes.pending()
    steps.amend(application, reviewer, phone="09000003333")

    with pytest.raises(Refused, match="内容が変わりました"):
        changes.make_list(
            retailer_code=seen.retailer_code, seen=seen.mark, by=None, now=timezone.now()
        )


def test_a_mistake_put_right_before_a_list_is_made_is_never_sent(make_gone, reviewer):
    application = make_gone(phone="09000001111")
    for phone in ("09000002222", "09000001111"):
        steps.amend(application, reviewer, phone=phone)
    steps.withdraw(application)
    steps.undo(application, reviewer)

    assert pending() == []


def test_a_withdrawal_that_was_told_is_taken_back_in_a_later_list(make_gone, reviewer):
    application = make_gone()
    steps.withdraw(application)
    first = make_list()
    steps.amend(application, reviewer, email="new@example.jp")
    assert pending() == []

    steps.undo(application, reviewer)

    assert pending() == [
        ("reinstatement", "", ""),
        ("correction", "メールアドレス", "new@example.jp"),
    ]
    with pytest.raises(Refused, match=f"先に、{first}"):
        changes.note_sent(change_list=make_list(), by=None, now=timezone.now())
