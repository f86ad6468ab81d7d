"""The back office's pages say what is so, in one set of words."""

from django.urls import reverse
from django.utils import timezone

from applications.models import Status
from applications.review.retailer import operations, queries
from tests.applications.review.desk import act, form_values, url
from tests.applications.review.retailer import steps


def test_an_unsent_batch_is_not_finished_when_its_only_customer_leaves(make_sent, office):
    steps.withdraw(make_sent())
    page = office.get(reverse("retailer:batches")).text
    assert ("未ダウンロード" in page, "完了" in page) == (True, False)


def test_a_batch_says_how_many_were_left_out_of_its_file(make_approved, reviewer, office):
    leaving, _ = make_approved(), make_approved()
    batch = steps.send(leaving, reviewer)
    steps.withdraw(leaving)
    steps.download(batch)

    page = office.get(reverse("retailer:batch", args=[batch.number])).text

    assert "2件のうち1件は" in page
    assert "便から外れました" in page


def test_a_cancelled_batch_asks_for_no_results(make_sent, office):
    batch = make_sent().batch_rows.get().batch
    operations.cancel_batch(batch=batch, reason="誤り", by=None, now=timezone.now())
    assert "ひな形" not in office.get(reverse("retailer:batch", args=[batch.number])).text


def test_a_sale_in_cooling_off_is_counted_apart_from_those_that_a_button_takes(make_approved):
    make_approved(), make_approved(channel="door")
    [group] = queries.waiting(today=steps.today())
    assert (group.later, len(group.early), len(group.cooling)) == (1, 1, 1)


def test_the_history_calls_a_batch_and_a_refusal_by_their_names(make_gone, office):
    application = make_gone()
    assert (
        "番地のない住所"
        not in office.get(reverse("retailer:result", args=[application.number])).text
    )
    steps.load(steps.refused(application))

    page = office.get(url(application)).text

    assert f">{application.batch_rows.get().batch}</a>" in page
    assert "<strong>不成立の結果</strong>" in page


def test_a_reviewer_is_told_which_application_has_the_supply_point(make_application, office):
    rival, application = make_application(), make_application()
    typed = {"supply_point": rival.supply_point, "reason": "誤記"}
    shown = form_values(office.get(url(application, "amend")))

    page = act(office, application, "amend", **shown | typed).text

    assert f"受付番号 {rival}" in page
    assert "審査担当へお問い合わせ" not in page


def test_a_supply_point_that_supplies_someone_else_is_pointed_out(
    make_gone, make_application, reviewer, office
):
    supplied, application = make_gone(name="見本 花子"), make_application(name="見本 太郎")
    steps.load(steps.accepted(supplied, start=steps.today()))

    steps.amend(application, reviewer, supply_point=supplied.supply_point)

    assert str(supplied) in office.get(url(application)).text


def test_a_withdrawal_with_a_notices_date_is_asked_about(make_application, office):
    application = make_application(channel="door")
    page = reverse("applications:end", args=[application.number])
    typed = {"kind": "withdrawn", "notice_sent_on": steps.today(), "reason": "はがき"}

    answer = office.post(page, form_values(office.get(page)) | typed)

    assert "種類を選び直し" in answer.text
    assert steps.standing(application)[0] == Status.SUBMITTED
