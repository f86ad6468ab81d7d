import pytest
from django.urls import reverse
from django.utils import timezone

from applications.errors import Refused
from applications.models import EventKind
from applications.review.overdue import late_applications
from applications.review.retailer import changes, queries
from applications.review.retailer.models import ChangeList
from tests.applications.documents.helpers import run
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


def press_twice(office, route, key):
    for _ in range(2):
        page = office.post(
            reverse(f"retailer:{route}", args=[key]), {"reason": "誤操作"}, follow=True
        )
    return page.text


def send_list():
    made = make_list()
    steps.download_changes(made)
    changes.note_sent(change_list=made, by=None, now=timezone.now())
    return made


def test_cancelling_an_unsent_list_leaves_pending_only_what_is_still_true(
    make_gone, reviewer, office
):
    mistaken, moved = make_gone(), make_gone()
    steps.withdraw(mistaken)
    steps.amend(moved, reviewer, phone="09000002222")
    first = make_list()
    steps.undo(mistaken, reviewer)
    second = make_list()

    press_twice(office, "change_list_cancel", first.pk)

    assert pending() == [("correction", "電話番号", "090-0000-2222")]
    assert not changes.unsent_lists()
    assert moved.events.filter(kind=EventKind.CHANGE_LIST_CANCELLED).count() == 1
    assert "取り消されています" in press_twice(office, "change_list_sent", second.pk)
    with pytest.raises(Refused, match="取り消されています"):
        steps.download_changes(first)
    assert run("verify_evidence")[1]


def test_a_list_is_sent_only_after_a_download_and_the_mark_can_be_taken_back(make_gone, office):
    application = make_gone()
    steps.withdraw(application)
    made = make_list()
    assert "まだダウンロードされていません" in press_twice(office, "change_list_sent", made.pk)
    steps.download_changes(made)
    press_twice(office, "change_list_sent", made.pk)
    assert "送付済みのため" in press_twice(office, "change_list_cancel", made.pk)

    press_twice(office, "change_list_unsent", made.pk)

    assert list(changes.unsent_lists()) == [made]
    assert changes.is_owed_word_of(application)
    assert application.events.filter(kind=EventKind.TELLING_UNDONE).count() == 1


def test_lists_are_unsent_from_the_last(make_gone, reviewer, office):
    application = make_gone()
    steps.withdraw(application)
    first = send_list()
    assert not queries.told_by_hand()
    steps.undo(application, reviewer)
    second = send_list()

    assert f"先に、{second}" in press_twice(office, "change_list_unsent", first.pk)


def test_a_withdrawal_marked_as_told_by_mistake_is_pending_again(make_gone, office):
    application = make_gone()
    steps.withdraw(application)
    row = application.batch_rows.get().pk
    press_twice(office, "told", row)
    for page in (
        reverse("retailer:batches"),
        reverse("review:application", args=[application.number]),
    ):
        assert reverse("retailer:untold", args=[row]) in office.get(page).text

    press_twice(office, "untold", row)

    assert pending() == [("withdrawal", "", "")]
    assert application.events.filter(kind=EventKind.TELLING_UNDONE).count() == 1


def test_a_call_cannot_overtake_a_list_that_says_the_opposite(make_gone, reviewer, office):
    application = make_gone()
    steps.withdraw(application)
    send_list()
    steps.undo(application, reviewer)
    reinstating = make_list()
    steps.withdraw(application)

    assert f"{reinstating}を送るか" in press_twice(office, "told", application.batch_rows.get().pk)
