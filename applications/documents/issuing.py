"""Ordering the two legal documents, inside the transaction of the operation that calls for one."""

from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from applications.documents import delivery, links, making, tasks
from applications.documents.models import Document
from applications.models import Application, Consent

# The worker leaves the request this long to make the document itself.
HEAD_START = timedelta(seconds=30)


def order_signed_application(*, consent: Consent, now: datetime) -> None:
    application, staff = consent.application, consent.explained_by
    # A new consent may be another holder's, so it never inherits a link or a mail.
    delivery.cancel_mail(application.documents.all())
    link = None
    if consent.electronic_delivery:
        link = links.issue(application=application, by=staff, now=now)
    else:
        links.revoke(application=application, why="withdrawn", by=staff, now=now)
    document = Document.objects.create(
        application=application, consent=consent, kind=Document.Kind.APPLICATION, ordered_at=now
    )
    delivery.dispatch(document=document, link=link, by=staff, now=now)
    tasks.make_document.using(run_after=now + HEAD_START).enqueue(document.pk)

    def make_for_the_receipt() -> None:
        making.try_to_make(document=document, now=timezone.now())

    transaction.on_commit(make_for_the_receipt, robust=True)


def order_contract_document(*, application: Application, now: datetime) -> None:
    if not application.terms.issues_contract_document:
        return
    document = Document.objects.create(
        application=application,
        consent=application.consent,
        kind=Document.Kind.CONTRACT,
        ordered_at=now,
    )
    tasks.make_document.enqueue(document.pk)
    delivery.dispatch(document=document, link=links.current(application), by=None, now=now)
