from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from lxml import html

from applications.errors import Refused
from applications.models import Application, EventKind, Status
from applications.retention.erasure import erase
from applications.review.retailer import changes, operations, queries
from applications.review.retailer.models import Batch, BatchRow
from tests.applications.review.retailer import steps


def download(office, batch, format="csv"):
    response = office.post(reverse("retailer:batch", args=[batch.number]), {"format": format})
    return steps.content_of(response)


def numbers_in(batch):
    return [row.application.number for row in batch.rows.all()]


def test_a_batch_holds_the_approved_applications_of_every_offer_of_one_retailer(
    make_application, make_approved, reviewer
):
    ours = [make_approved(), make_approved(offer="okiden-ee-holiday")]
    others = [make_application(), make_approved(offer="shiki-tokyo")]

    batch = steps.send(ours[0], reviewer)

    assert numbers_in(batch) == [each.number for each in ours]
    assert [steps.standing(each)[0] for each in [*ours, *others]] == [
        Status.SWITCH_REQUESTED,
        Status.SWITCH_REQUESTED,
        Status.SUBMITTED,
        Status.APPROVED,
    ]
    assert ours[0].events.last().facts["batch"] == batch.number


def test_an_application_that_has_gone_does_not_go_again(make_sent, reviewer):
    with pytest.raises(Refused, match="承認済みの申込はありません"):
        steps.send(make_sent(), reviewer)
    assert Batch.objects.count() == 1


def test_a_corrected_application_goes_in_a_later_batch_and_the_first_stays_as_sent(
    make_approved, reviewer, office
):
    application = make_approved(customer_number="111")
    first = steps.send(application, reviewer)
    as_sent = download(office, first)
    steps.load(steps.refused(application))
    steps.correct(application, customer_number="222")
    steps.approve(application, reviewer)

    second = steps.send(application, reviewer)

    assert download(office, first) == as_sent
    assert [row["お客さま番号"] for row in steps.records_of(as_sent)] == ["111"]
    [row] = steps.records_of(download(office, second, "xlsx"))
    assert (row["お客さま番号"], row["便番号"]) == ("222", str(second.number))
    assert queries.unanswered_counts([first, second]) == {second.number: 1}


def test_a_second_tap_leads_to_the_batch_that_the_first_made(make_approved, office):
    code = make_approved().terms.retailer.code
    tap = {"retailer": code, "seen_batch": 0}
    first = office.post(reverse("retailer:make"), tap)
    approved_between = make_approved()

    second = office.post(reverse("retailer:make"), tap)

    assert first.url == second.url == reverse("retailer:batch", args=[Batch.objects.get().number])
    assert steps.standing(approved_between)[0] == Status.APPROVED


def test_what_is_due_is_counted_and_can_go_alone(make_approved, reviewer):
    overdue, due, later = (make_approved() for _ in range(3))
    for application, days in ((overdue, -1), (due, 0), (later, 1)):
        day = steps.today() + timedelta(days=days)
        Application.objects.filter(pk=application.pk).update(request_due=day)
    no_request = make_approved(offer="okiden-ee-holiday")

    [group] = queries.waiting(today=steps.today())
    batch = operations.make_batch(
        retailer_code=group.retailer.code, by=reviewer, now=timezone.now(), only_due=True
    )

    assert (group.overdue, group.due_today, group.later) == (1, 2, 1)
    assert numbers_in(batch) == [overdue.number, due.number, no_request.number]


def test_a_full_batch_takes_the_most_urgent_and_leaves_the_rest(
    make_approved, reviewer, monkeypatch
):
    monkeypatch.setattr(operations, "MOST_IN_A_BATCH", 1)
    recent, old = make_approved(), make_approved(now=timezone.now() - timedelta(days=30))
    assert numbers_in(steps.send(old, reviewer)) == [old.number]
    assert numbers_in(steps.send(recent, reviewer)) == [recent.number]


def test_shop_staff_cannot_make_a_batch(make_approved, staff):
    with pytest.raises(Refused):
        steps.send(make_approved(), staff)
    assert not Batch.objects.exists()


def test_each_download_is_in_the_history_and_changes_no_state(make_sent, office, reviewer):
    application, batch = make_sent(), Batch.objects.get()
    before = steps.standing(application)
    assert "未ダウンロード" in office.get(reverse("retailer:batches")).text

    for format in ("xlsx", "csv"):
        download(office, batch, format)

    assert steps.standing(application)[:2] == before[:2]
    assert [(e.actor, e.facts) for e in application.events.filter(kind=EventKind.EXPORTED)] == [
        (reviewer, {"format": format, "batch": batch.number}) for format in ("xlsx", "csv")
    ]
    assert "結果待ち 1件" in office.get(reverse("retailer:batches")).text


def test_erasure_takes_an_application_out_of_its_batch(make_approved, reviewer, office):
    erased, kept = make_approved(), make_approved()
    batch = steps.send(kept, reviewer)

    erased.refresh_from_db()
    erase(application=erased, drafts=[], by=None, now=timezone.now())

    assert BatchRow.objects.get(application=erased).cells is None
    assert [row["受付番号"] for row in steps.records_of(download(office, batch))] == [kept.number]
    assert "消去された1件" in office.get(reverse("retailer:batch", args=[batch.number])).text


def test_a_withdrawal_after_sending_is_shown_until_the_retailer_has_been_told(make_gone, office):
    application = make_gone()
    steps.withdraw(application)
    row = BatchRow.objects.get()
    pages = [reverse("retailer:batches"), reverse("retailer:batch", args=[row.batch_id])]
    warning = "送ったあとに取り消された申込"
    assert all(warning in office.get(page).text for page in pages)

    for _ in range(2):
        office.post(reverse("retailer:told", args=[row.pk]))

    assert not any(warning in office.get(page).text for page in pages)
    assert application.events.filter(kind=EventKind.NOTED).count() == 1


def test_a_withdrawal_needs_telling_after_an_acceptance_but_not_after_a_refusal(make_sent):
    contracted, turned_down = make_sent(), make_sent()
    steps.load(steps.accepted(contracted), steps.refused(turned_down))
    steps.withdraw(contracted)
    steps.withdraw(turned_down)
    assert [row.application for row in queries.untold_withdrawals()] == [contracted]


def test_the_lists_make_a_fixed_number_of_queries(make_approved, reviewer, office):
    def queries_after_a_batch_of(size):
        applications = [make_approved() for _ in range(size)]
        batch = steps.send(applications[0], reviewer)
        steps.download(batch)
        for application in applications[::2]:
            steps.withdraw(application)
        make_approved()
        pages = [reverse("retailer:batches"), reverse("retailer:batch", args=[batch.number])]
        office.get(pages[0])
        with CaptureQueriesContext(connection) as made:
            assert [office.get(page).status_code for page in pages] == [200, 200]
        return len(made)

    assert queries_after_a_batch_of(1) == queries_after_a_batch_of(4)


@pytest.mark.parametrize(
    "posted", [{}, {"retailer": "nobody", "seen_batch": 0}, {"retailer": "a", "seen_batch": 10**30}]
)
def test_a_request_for_a_batch_that_cannot_be_made_is_explained(office, posted):
    page = office.post(reverse("retailer:make"), posted, follow=True)
    assert [message.level_tag for message in page.context["messages"]] == ["error"]


def press(office, label, page=None, **more):
    page = page or office.get(reverse("retailer:batches"))
    [button] = html.fromstring(page.text).xpath("//button[contains(., $label)]", label=label)
    form = dict(next(button.iterancestors("form")).form_values())
    data = form | {button.get("name"): button.get("value")} | more
    return office.post(reverse("retailer:make"), data, follow=True)


def test_a_batch_holds_what_its_button_counted_and_nothing_approved_since(make_approved, office):
    old = {"now": timezone.now() - timedelta(days=20)}
    due, _early, _cooling = (
        make_approved(**old),
        make_approved(),
        make_approved(channel="door", **old),
    )
    page = office.get(reverse("retailer:batches"))
    make_approved(**old)

    press(office, "今日までの1件", page)

    assert numbers_in(Batch.objects.get()) == [due.number]


def test_no_batch_is_made_if_one_that_was_shown_has_changed(make_approved, office, reviewer):
    changed, _ = make_approved(), make_approved()
    page = office.get(reverse("retailer:batches"))
    steps.amend(changed, reviewer, kana="ミホン ハナコ")

    assert "変わった申込があるため" in press(office, "含めて2件", page).text
    assert not Batch.objects.exists()


def test_a_sale_in_cooling_off_goes_only_when_it_is_ticked(make_approved, office):
    sale = make_approved(channel="door")
    ticket = f"{sale.number}:{sale.version}"
    old_form = {"retailer": sale.terms.retailer.code, "seen_batch": 0}
    for posted in (old_form, old_form | {"shown": ticket}):
        office.post(reverse("retailer:make"), posted)
    assert "申込を選んでください" in press(office, "期間中に送る").text
    assert not Batch.objects.exists()

    press(office, "期間中に送る", cooling=ticket)

    assert sale.events.last().facts["in_cooling_off"]


def test_the_first_download_has_only_those_still_going_as_they_now_stand(make_approved, reviewer):
    kept, taken_out, withdrawn = (make_approved() for _ in range(3))
    batch = steps.send(kept, reviewer)
    steps.undo(taken_out, reviewer)
    steps.withdraw(withdrawn)
    steps.amend(kept, reviewer, phone="09000007777")

    [row] = steps.download(batch)

    assert (row["受付番号"], row["電話番号"]) == (kept.number, "090-0000-7777")
    assert (taken_out.status, changes.pending()) == (Status.APPROVED, [])
    with pytest.raises(Refused, match="便から外せません"):
        steps.undo(kept, reviewer)
    steps.undo(withdrawn, reviewer)
    assert numbers_in(steps.send(withdrawn, reviewer)) == [taken_out.number, withdrawn.number]


def test_a_refused_file_leaves_its_batch_unsent(make_sent, office):
    make_sent(name="𠮷田 花子")
    office.post(reverse("retailer:batch", args=[Batch.objects.get().number]), {"format": "cp932"})
    assert Batch.objects.get().first_downloaded_at is None


def test_a_batch_is_cancelled_once_and_only_until_it_is_downloaded(make_sent, office, reviewer):
    def cancel(batch):
        url = reverse("retailer:cancel", args=[batch.number])
        return office.post(url, {"reason": "作成の誤り"}, follow=True).text

    application, first = make_sent(), Batch.objects.get()
    assert all("取り消し済み" in cancel(first) for _ in range(2))
    assert application.events.filter(kind=EventKind.TAKEN_OUT).count() == 1
    with pytest.raises(Refused, match="取り消されています"):
        steps.download(first)

    second = steps.send(application, reviewer)
    steps.download(second)
    refusal = cancel(second)
    assert "ダウンロード済み" in refusal
    steps.load(steps.refused(application))
    assert steps.standing(application)[0] == Status.RETURNED
