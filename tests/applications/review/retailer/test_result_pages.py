import io
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from applications.errors import ForbiddenTransition
from applications.models import Status
from applications.operations.retailer import record_refusal
from applications.queries import last_return
from applications.review.retailer.models import Batch
from applications.review.retailer.results import previews
from tests.applications.review.retailer import steps
from tests.applications.review.retailer.steps import accepted, refused, standing


def preview(office, *lines):
    return office.post(reverse("retailer:load"), {"file": steps.results_file(*lines)})


def confirm(office, token):
    return office.post(reverse("retailer:confirm"), {"plan": token}, follow=True)


def by_hand(office, application, form, **values):
    values = {"version": application.version, **values}
    posted = {f"{form}-{name}": value for name, value in values.items()}
    return office.post(reverse("retailer:result", args=[application.number]), posted, follow=True)


def test_a_preview_changes_and_keeps_nothing_until_it_is_confirmed(make_sent, office, reviewer):
    good, bad = make_sent(), make_sent()
    office.get(reverse("retailer:load"))
    before = standing(good), set(office.session.keys())

    page = preview(office, accepted(good), refused(bad, "<b>名義</b>"))

    assert "&lt;b&gt;名義" in page.text
    assert (standing(good), set(office.session.keys())) == before
    assert "契約成立 1件、店舗へ差し戻し 1件" in confirm(office, page.context["token"]).text
    assert (standing(good)[0], standing(bad)[0]) == (Status.CONTRACTED, Status.RETURNED)
    assert bad.events.last().actor == reviewer
    assert "反映済み 2件" in confirm(office, page.context["token"]).text


def test_a_confirmation_answers_only_the_sending_that_was_previewed(make_sent, office, reviewer):
    application = make_sent()
    token = preview(office, accepted(application)).context["token"]
    steps.load(refused(application))
    steps.correct(application)
    steps.send(steps.approve(application, reviewer), reviewer)

    assert "すでに不成立と記録されており" in confirm(office, token).text
    assert standing(application)[0] == Status.SWITCH_REQUESTED


def test_a_withdrawal_since_the_preview_is_pointed_out(make_sent, office):
    application = make_sent()
    token = preview(office, accepted(application)).context["token"]
    steps.withdraw(application)
    assert "お客さまが申込を取り消しています" in confirm(office, token).text


def test_a_preview_serves_its_own_user_unaltered_and_for_a_while(
    make_sent, office, sign_in, administrator, monkeypatch
):
    application = make_sent()
    token = preview(office, accepted(application)).context["token"]
    pages = [
        confirm(sign_in(administrator), token),
        confirm(office, token[:-1]),
        confirm(office, ""),
    ]
    monkeypatch.setattr(previews, "GOOD_FOR", timedelta(seconds=-1))
    pages.append(confirm(office, token))
    assert all("もう一度ファイルを選んでください" in page.text for page in pages)
    assert standing(application)[0] == Status.SWITCH_REQUESTED


def test_more_changes_than_a_page_can_record_are_refused_at_the_preview(
    make_sent, office, monkeypatch
):
    monkeypatch.setattr(previews, "MOST_CHANGES", 1)
    assert "ファイルを分けるか" in preview(office, accepted(make_sent()), refused(make_sent())).text


def test_the_page_explains_a_missing_file_an_empty_one_and_a_bad_row(office):
    url = reverse("retailer:load")
    assert "結果のファイルを選んでください" in office.post(url).text
    assert "ファイルが空です" in office.post(url, {"file": steps.results_file(headings="")}).text
    assert "2行目" in preview(office, "1.0E+21,成立").text


def test_a_batchs_template_lists_what_is_unanswered_and_loads_once_filled(
    make_approved, reviewer, office
):
    answered, waiting = make_approved(), make_approved()
    batch = steps.send(answered, reviewer)
    steps.load(accepted(answered))
    content = steps.content_of(office.get(reverse("retailer:template", args=[batch.number])))
    [row] = steps.records_of(content)
    assert (row["便番号"], row["受付番号"]) == (str(batch.number), waiting.number)

    sheet, filled = steps.sheet_of(content), io.BytesIO()
    sheet["C2"], sheet["F2"] = "不成立", "名義"
    sheet.parent.save(filled)
    filled.seek(0)

    assert "1件を反映する" in office.post(reverse("retailer:load"), {"file": filled}).text


def test_the_empty_template_has_text_columns(office):
    sheet = steps.sheet_of(steps.content_of(office.get(reverse("retailer:template"))))
    assert sorted(cell.value for cell in sheet[1]) == sorted(steps.HEADINGS.split(","))
    columns = sheet.column_dimensions["A"]
    assert (columns.max, columns.number_format) == (7, "@")


def test_an_acceptance_is_entered_by_hand(make_sent, office):
    application = make_sent()
    page = by_hand(
        office, application, "accepted", contract_date=steps.today(), start_date=steps.start_day()
    )
    assert page.redirect_chain == [(reverse("review:application", args=[application.number]), 302)]
    assert (standing(application)[0], application.start_date) == (
        Status.CONTRACTED,
        steps.start_day(),
    )


def test_a_refusal_entered_by_hand_names_the_fields_for_the_shop(make_sent, office):
    application = make_sent()
    by_hand(office, application, "refused", reason="名義が違います", at_fault=["bill_name"])
    application.refresh_from_db()
    assert last_return(application).fields == ["bill_name"]
    assert steps.load(refused(application, "名義相違")).changes == []


def test_a_wrong_date_is_explained_and_kept(make_sent, office):
    application = make_sent()
    page = by_hand(office, application, "accepted", contract_date="R2.1.5", start_date="R2.2.1")
    assert 'value="R2.1.5"' in page.text
    assert set(page.context["acceptance"].errors) == {"contract_date", "start_date"}
    assert not page.context["refusal"].is_bound


@pytest.mark.parametrize("form", ["accepted", "refused"])
@pytest.mark.parametrize("sent_again", [False, True])
def test_a_result_from_a_stale_page_is_refused(make_sent, office, reviewer, form, sent_again):
    application = make_sent()
    seen = application.version
    steps.load(refused(application))
    steps.correct(application)
    if sent_again:
        steps.send(steps.approve(application, reviewer), reviewer)
    before, days = (
        standing(application)[:2],
        dict.fromkeys(["contract_date", "start_date"], steps.today()),
    )

    page = by_hand(office, application, form, version=seen, reason="名義", **days)

    assert "この画面を開いたあとに" in page.text
    assert standing(application)[:2] == before


def test_only_what_was_sent_can_be_refused(make_approved, reviewer):
    with pytest.raises(ForbiddenTransition):
        record_refusal(application=make_approved(), reason="名義", by=reviewer, now=timezone.now())


def test_shop_staff_can_open_none_of_these_pages(make_sent, sign_in, staff):
    application, batch, counter = make_sent(), Batch.objects.get(), sign_in(staff)
    routes = {name: [] for name in ("batches", "make", "export", "load", "template", "confirm")}
    routes |= {"batch": [batch.pk], "told": [batch.rows.get().pk], "result": [application.number]}
    urls = [reverse(f"retailer:{name}", args=args) for name, args in routes.items()]
    assert {ask(url).status_code for url in urls for ask in (counter.get, counter.post)} == {403}
