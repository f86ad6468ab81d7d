import re
from datetime import timedelta

import pytest
from django.db import transaction
from django.test import Client
from django.utils import timezone
from django_tasks_db.management.commands.db_worker import Worker
from django_tasks_db.models import DBTaskResult

from applications.documents import delivery, links, queries, tasks
from applications.errors import Refused
from applications.operations import corrections
from denki_site.japanese.dates import long_date
from tests.applications.conftest import free_port
from tests.applications.documents.helpers import (
    BORN,
    EMAIL,
    badge,
    content,
    form_contract,
    kinds,
    link_path,
    phone_for,
    sign_again,
    squeezed,
    text_of,
    work,
)


def test_the_real_worker_mails_a_link_that_opens(transactional_db, make_application, smtp):
    application = make_application(email=EMAIL, name="髙橋 花子")
    assert application.documents.get().sha256
    Worker(
        queue_names=["*"],
        excluded_queue_names=[],
        interval=0,
        batch=True,
        backend_name="default",
        startup_delay=False,
        max_tasks=None,
        worker_id="test",
    ).run()

    (message,) = smtp.messages
    body = message.get_content()
    assert message["To"] == EMAIL
    assert "お申し込みの控え" in message["Subject"]
    assert "髙橋" not in body
    assert Client().get(re.search(r"/copy/\S+", body)[0]).status_code == 200
    assert application.documents.get().mail == "sent"
    assert application.events.get(kind="mail_sent").payload.data == {"address": EMAIL}
    token = links.token(links.current(application))
    assert token not in str([*DBTaskResult.objects.values(), *application.links.values()])


def test_a_rolled_back_submission_queues_nothing(make_application):
    with transaction.atomic():
        make_application(email=EMAIL)
        assert DBTaskResult.objects.count() == 2
        transaction.set_rollback(True)
    assert DBTaskResult.objects.count() == 0


def test_a_passing_refusal_is_retried_and_sent_once(issue, smtp, time_machine, caplog):
    application = issue(email=EMAIL)
    smtp.refusal = f"451 {EMAIL} is busy"
    work()
    assert application.documents.get().mail == "queued"
    assert "SMTPRecipientsRefused" in caplog.text
    assert EMAIL not in caplog.text
    smtp.refusal = None
    for _ in range(2):
        time_machine.move_to(timezone.now() + timedelta(hours=1))
        work()
    assert len(smtp.messages) == kinds(application).count("mail_sent") == 1


def test_a_job_queued_twice_sends_once(issue, smtp):
    tasks.send_mail.enqueue(issue(email=EMAIL).documents.get().pk)
    work()
    assert len(smtp.messages) == 1


def test_a_server_that_never_answers_ends_as_a_failure(issue, smtp, settings, time_machine):
    application = issue(email=EMAIL)
    settings.EMAIL_PORT = free_port()
    for wait in [timedelta(), *tasks.MAIL_WAITS]:
        time_machine.move_to(timezone.now() + wait + timedelta(seconds=1))
        work()
    assert application.events.get(kind="mail_failed").facts["why"] == "unreachable"
    assert queries.unmailed().get().mail == "failed"


def test_a_refused_address_is_shown_then_amended_and_mailed(issue, smtp, reviewer):
    application, now = issue(email="typo@example.jp"), timezone.now()
    smtp.refusal = "550 no such user"
    work()
    assert badge() == {"unmailed": 1}

    smtp.refusal = None
    corrections.amend(
        application=application, values={"email": EMAIL}, reason="誤記", by=reviewer, now=now
    )
    delivery.resend(document=application.documents.get(), by=reviewer, now=now)
    work()
    assert [message["To"] for message in smtp.messages] == [EMAIL]
    assert badge() == {}


def test_paper_settles_a_failed_mail(issue, smtp, reviewer):
    document = issue(email=EMAIL).documents.get()
    smtp.refusal = "550 no such user"
    work()
    delivery.confirm_paper(document=document, by=reviewer, now=timezone.now())
    assert badge() == {}


@pytest.mark.parametrize("given", [{"electronic": False}, {"channel": "door"}])
def test_without_consent_nothing_is_sent_and_the_shop_owes_paper(
    issue, smtp, staff, other_staff, given
):
    application, now = issue(email=EMAIL, **given), timezone.now()
    document = application.documents.get()
    work()
    assert (smtp.messages, links.current(application)) == ([], None)
    assert list(queries.paper_owed_by(staff.shop)) == [application]
    assert list(queries.paper_owed_by(other_staff.shop)) == []
    with pytest.raises(Refused, match="承諾がない"):
        delivery.resend(document=document, by=staff, now=now)
    with pytest.raises(Refused, match="承諾がない"):
        delivery.reissue_link(application=application, by=staff, now=now)

    for _ in range(2):
        delivery.confirm_paper(document=document, by=staff, now=now)
    assert not queries.paper_owed(application)
    assert kinds(application).count("paper_handed") == 1


def test_paper_cannot_be_confirmed_before_it_can_be_printed(make_application, staff):
    document = make_application(electronic=False).documents.get()
    with pytest.raises(Refused, match="まだ作成されていません"):
        delivery.confirm_paper(document=document, by=staff, now=timezone.now())


def test_withdrawal_stops_queued_mail_the_link_and_later_documents(issue, smtp, staff, reviewer):
    application = issue(email=EMAIL)
    path = link_path(application)
    delivery.withdraw_consent(application=application, by=staff, now=timezone.now())
    form_contract(application, reviewer)
    work()
    assert smtp.messages == []
    assert Client().get(path).status_code == 404
    assert [each.paper_owed_by for each in application.documents.all()] == ["shop", "back_office"]
    with pytest.raises(Refused):
        delivery.reissue_link(application=application, by=staff, now=timezone.now())


def test_a_new_consent_chooses_afresh(issue, staff, reviewer):
    application = issue(email=EMAIL)
    delivery.withdraw_consent(application=application, by=staff, now=timezone.now())
    sign_again(application, reviewer, staff)
    assert queries.takes_electronic_delivery(application)
    path = link_path(application)
    sign_again(application, reviewer, staff, electronic=False)
    assert not queries.takes_electronic_delivery(application)
    assert Client().get(path).status_code == 404
    assert not application.documents.filter(mail="queued").exists()


def test_a_new_holder_gets_a_new_link_and_not_the_old_holders_document(issue, staff, reviewer):
    application = issue(birth_date=BORN)
    old_path, old = link_path(application), application.documents.get()
    application = sign_again(application, reviewer, staff, name="別の 人", birth_date="1960-01-01")
    phone = phone_for(application)
    assert Client().get(old_path).status_code == 404
    assert phone.get(f"{link_path(application)}{old.pk}.pdf").status_code == 302
    assert phone.get(link_path(application)).context["documents"] == [application.documents.last()]


def test_revoking_owes_paper_until_the_link_is_reissued(issue, staff):
    application, now = issue(), timezone.now()
    old_path = link_path(application)
    delivery.revoke_link(application=application, by=staff, now=now)
    assert queries.paper_owed(application)
    delivery.reissue_link(application=application, by=staff, now=now)
    assert not queries.paper_owed(application)
    assert Client().get(old_path).status_code == 404
    assert Client().get(link_path(application)).status_code == 200


def test_the_worker_makes_and_mails_the_contract_document(issue, smtp, reviewer, time_machine):
    application = issue(email=EMAIL, building="見本荘101")
    work()
    time_machine.move_to(timezone.now() + timedelta(days=130))
    corrections.amend(
        application=application,
        values={"supply_point": "1000009999999999999999"},
        reason="誤記",
        by=reviewer,
        now=timezone.now(),
    )
    document = form_contract(application, reviewer)
    assert document.sha256 == ""
    work()

    document.refresh_from_db()
    assert document.sha256
    assert "契約締結後書面" in smtp.messages[1]["Subject"]
    file = phone_for(application).get(f"{link_path(application)}{document.pk}.pdf").content
    text, edition = text_of(file), application.terms
    for fact in (
        f"契約年月日{long_date(application.contract_date)}",
        long_date(application.start_date),
        "10-0000-9999-9999-9999-9999",
        "見本荘101",
        edition.retailer.registration,
        edition.retailer.address,
        edition.seller.name,
    ):
        assert squeezed(fact) in text


def test_a_contract_document_that_nothing_announces_is_posted_unless_opened(issue, reviewer):
    application = issue()
    document = form_contract(application, reviewer)
    assert document.paper_owed_by == "back_office"
    assert list(queries.paper_owed_by(application.shop)) == []
    phone_for(application).get(f"{link_path(application)}{document.pk}.pdf")
    assert not queries.paper_owed(application)


def test_the_contract_document_does_not_restart_cooling_off(make_application, reviewer):
    application = make_application(channel="door")
    text = text_of(content(form_contract(application, reviewer)))
    assert f"お受け取りの場合、期限は{long_date(application.cooling_off_until)}" in text
    assert "本日お受け取り" not in text


def test_no_contract_document_is_made_where_the_retailer_issues_it(make_application, reviewer):
    assert form_contract(make_application(offer="okiden-ee-holiday"), reviewer) is None
