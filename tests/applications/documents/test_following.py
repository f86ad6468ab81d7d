"""Deliveries follow what becomes of the application."""

import io

import pytest
from django.urls import reverse
from django.utils import timezone

from applications.demo import counter
from applications.documents import delivery, downloads, links, void_notices
from applications.operations import drafts
from denki_site.japanese.dates import long_date
from tests.applications.documents.helpers import (
    EMAIL,
    badge,
    content,
    form_contract,
    link_path,
    phone_for,
    run,
    sign_again,
    text_of,
    work,
)
from tests.applications.review.retailer import steps


def test_a_withdrawal_stops_the_news_of_a_contract_and_reopening_sends_it(
    issue, reviewer, mailoutbox
):
    application = issue(email=EMAIL)
    form_contract(application, reviewer)

    steps.withdraw(application)
    work()
    assert not any("ご契約が成立しました" in mail.body for mail in mailoutbox)
    assert "契約締結後書面" not in phone_for(application).get(link_path(application)).text

    steps.undo(application, reviewer)
    work()
    assert "ご契約が成立しました" in mailoutbox[-1].body
    assert run("verify_evidence")[1]


def test_after_a_change_of_holder_only_the_new_holders_copy_is_owed(issue, reviewer, staff):
    application = issue(electronic=False)

    sign_again(application, reviewer, staff, electronic=False, name="見本 花子")

    assert [bool(each.paper_owed_by) for each in application.documents.all()] == [False, True]


def test_a_reviewer_records_that_a_paper_is_not_to_be_sent_and_can_think_again(
    issue, reviewer, sign_in
):
    application, desk = issue(electronic=False), sign_in(reviewer)
    url = reverse("documents:mend", args=[application.number, application.documents.get().pk])

    for _ in range(2):
        desk.post(url, {"waive": "True", "reason": "ご本人が受け取りを辞退"})
    assert badge() == {}
    assert application.events.filter(kind="document_cancelled").count() == 1

    desk.post(url, {"waive": "False", "reason": "やはり必要とのこと"})
    assert badge() == {"to_post": 1}
    assert run("verify_evidence")[1]


def test_a_new_mail_address_gets_the_documents_and_the_old_ones_link_ends(
    issue, reviewer, mailoutbox, client
):
    application = issue(email=EMAIL)
    work()
    old_link = link_path(application)

    steps.amend(application, reviewer, email="right@example.jp")
    work()

    assert [mail.to for mail in mailoutbox] == [[EMAIL], ["right@example.jp"]]
    assert client.get(old_link).status_code == 404
    assert link_path(application) in mailoutbox[1].body


def test_a_document_still_to_be_posted_goes_to_the_new_address(issue, reviewer, sign_in):
    application = issue()
    content(form_contract(application, reviewer))

    steps.amend(application, reviewer, address="沖縄県浦添市牧港8-88-8")

    [owed] = application.documents.exclude(paper_owed_by="")
    assert "牧港8-88-8" in text_of(content(owed))
    assert "牧港8-88-8" in sign_in(reviewer).get(reverse("documents:outstanding")).text


def test_clearing_a_mail_address_ends_its_link_and_leaves_both_papers_owed(issue, reviewer, client):
    application = issue(email=EMAIL)
    contract = form_contract(application, reviewer)
    work()
    stranger, old_link = phone_for(application), link_path(application)
    stranger.get(f"{old_link}{contract.pk}.pdf")

    steps.amend(application, reviewer, email="")

    assert stranger.get(old_link).status_code == 404
    assert badge() == {"to_post": 2}
    assert run("verify_evidence")[1]


def test_an_address_cleared_by_mistake_gets_the_documents_once_it_is_back(
    issue, reviewer, mailoutbox
):
    application = issue(email=EMAIL)
    work()
    for address in ("", EMAIL):
        steps.amend(application, reviewer, email=address)
    work()

    assert link_path(application) in mailoutbox[-1].body
    assert badge() == {}


@pytest.mark.parametrize(
    "route", ["returned", "waived", "reopened", "to_paper", "stopped", "locked"]
)
def test_a_paper_that_becomes_owed_after_a_move_has_the_new_address(issue, reviewer, route):
    is_mailed = route in ("to_paper", "stopped", "locked")
    application = issue(email=EMAIL if is_mailed else "")
    first = form_contract(application, reviewer)
    work()
    acting = {"by": reviewer, "now": timezone.now()}
    if route == "returned":
        delivery.confirm_paper(document=first, **acting)
    elif route == "waived":
        delivery.waive(document=first, reason="辞退", **acting)
    elif route == "reopened":
        steps.withdraw(application)

    steps.amend(application, reviewer, address="沖縄県浦添市牧港8-88-8")
    if route in ("returned", "waived"):
        delivery.owe_again(document=first, reason="宛先不明", **acting)
    elif route == "reopened":
        steps.undo(application, reviewer)
    elif route == "to_paper":
        delivery.withdraw_consent(application=application, **acting)
    elif route == "stopped":
        delivery.revoke_link(application=application, **acting)
    else:
        link = links.current(application)
        for _ in range(links.ATTEMPTS):
            delivery.check_birth_date(link=link, given=steps.today(), now=timezone.now())

    [owed] = application.documents.filter(kind="contract").exclude(paper_owed_by="")
    assert "牧港8-88-8" in text_of(content(owed))
    # Only a paper that the customer may have is spoken of.
    assert owed.replaces == (first if is_mailed else None)
    assert run("verify_evidence")[1]


def test_a_paper_that_comes_back_from_an_unchanged_address_is_sent_as_it_is(issue, reviewer):
    application = issue()
    first = form_contract(application, reviewer)
    steps.amend(application, reviewer, address="沖縄県浦添市牧港8-88-8")
    work()
    acting = {"document": application.documents.last(), "by": reviewer, "now": timezone.now()}

    delivery.confirm_paper(**acting)
    delivery.owe_again(reason="記録の誤り", **acting)

    assert list(application.documents.filter(kind="contract")) == [first, acting["document"]]


def test_a_printed_sheet_that_has_become_void_is_named_and_not_recorded(issue, reviewer, sign_in):
    moved, usual, desk = issue(), issue(), sign_in(reviewer)
    ticked = {"document": [form_contract(each, reviewer).pk for each in (moved, usual)]}
    desk.post(reverse("documents:print_batch"), ticked)
    steps.amend(moved, reviewer, address="沖縄県浦添市牧港8-88-8")

    for _ in range(2):
        page = desk.post(reverse("documents:confirm_batch"), ticked, follow=True)
        done, left = map(str, page.context["messages"])
        assert done.startswith("1件")
        assert str(moved) in left
        assert "破棄してください" in left
    assert usual.events.filter(kind="paper_handed").count() == 1
    assert badge() == {"to_post": 1}


def test_a_void_document_is_marked_for_the_customer_and_in_the_check(issue, reviewer, sign_in):
    application, desk = issue(email=EMAIL), sign_in(reviewer)
    first = form_contract(application, reviewer)
    work()
    phone = phone_for(application)
    phone.get(f"{link_path(application)}{first.pk}.pdf")
    first.refresh_from_db()
    file = io.BytesIO(downloads.fetch(first, by=reviewer))

    steps.undo(application, reviewer)

    assert "誤ってお知らせしたもので、無効です" in phone.get(link_path(application)).text
    assert "今は無効です" in desk.post(reverse("documents:check"), {"file": file}).text


def press_twice(desk, route, application):
    for _ in range(2):
        desk.post(
            reverse(f"documents:{route}", args=[application.number]), {"reason": "電話で確認"}
        )


def test_a_withdrawal_of_consent_recorded_by_mistake_is_taken_back(
    issue, reviewer, sign_in, mailoutbox
):
    application, desk = issue(email=EMAIL), sign_in(reviewer)
    form_contract(application, reviewer)
    work()
    press_twice(desk, "withdraw_consent", application)
    assert badge() == {"to_post": 2}

    press_twice(desk, "resume_consent", application)
    work()

    assert badge() == {}
    assert link_path(application) in mailoutbox[-1].body
    assert application.events.filter(kind="delivery_resumed").count() == 1
    assert run("verify_evidence")[1]


def test_a_customer_who_chose_paper_has_no_consent_to_resume(issue, reviewer, sign_in):
    application = issue(electronic=False)
    press_twice(sign_in(reviewer), "resume_consent", application)
    assert links.current(application) is None


def test_telling_a_customer_that_their_document_is_void_is_owed_until_recorded(
    issue, reviewer, sign_in
):
    mailed, unposted, desk = issue(email=EMAIL), issue(), sign_in(reviewer)
    for each in (mailed, unposted):
        form_contract(each, reviewer)
        work()
        steps.undo(each, reviewer)
    assert list(desk.get(reverse("documents:outstanding")).context["void"]) == [mailed]

    press_twice(desk, "void_notice", mailed)
    assert not void_notices.owed()
    press_twice(desk, "undo_void_notice", mailed)
    assert list(void_notices.owed()) == [mailed]

    steps.load(steps.accepted(mailed))
    assert not void_notices.owed()
    # The corrected document that would have told them never goes.
    steps.undo(mailed, reviewer)
    assert list(void_notices.owed()) == [mailed]
    assert run("verify_evidence")[1]


def test_a_corrected_document_says_what_changed_and_its_mail_only_which_items(
    issue, reviewer, mailoutbox
):
    application = issue(email=EMAIL, address="沖縄県浦添市牧港1-2-3", postal_code="9012131")
    form_contract(application, reviewer)
    work()
    steps.amend(application, reviewer, address="沖縄県浦添市牧港8-88-8")

    steps.load(steps.accepted(application), correction="開始日の変更")
    work()

    text = text_of(content(application.documents.last()))
    assert "牧港1-2-3→沖縄県浦添市牧港8-88-8" in text
    assert f"→{long_date(steps.start_day())}" in text
    assert "訂正した項目：供給開始の予定日、住所\n" in mailoutbox[-1].body
    assert "牧港" not in mailoutbox[-1].body


def test_a_corrected_document_shows_nothing_of_an_earlier_holder(issue, reviewer, staff):
    application = issue(email=EMAIL)
    form_contract(application, reviewer)
    work()
    steps.amend(application, reviewer, address="沖縄県浦添市牧港8-88-8")
    steps.undo(application, reviewer)
    steps.load(steps.refused(application))
    application.refresh_from_db()
    acting = {"staff": staff, "now": timezone.now()}
    draft = drafts.reopen(application=application, **acting)
    successor = {"name": "見本 花子", "address": "沖縄県浦添市牧港7-7-7"}
    application = counter.take(draft, application.answers | successor, **acting)
    form_contract(application, reviewer)

    text = text_of(content(application.documents.last()))

    assert "ご署名をいただき直した" in text
    assert "8-88-8" not in text
