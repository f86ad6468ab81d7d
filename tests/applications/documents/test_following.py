"""Deliveries follow what becomes of the application."""

from django.urls import reverse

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
