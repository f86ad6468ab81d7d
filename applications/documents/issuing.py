"""Ordering the two legal documents, inside the transaction of the operation that calls for one."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from applications.documents import delivery, links, making, tasks, void_notices
from applications.documents.models import VOID, Document
from applications.models import Application, Consent
from denki_site.accounts.models import User

# The worker leaves the request this long to make the document itself.
HEAD_START = timedelta(seconds=30)


def order_signed_application(*, consent: Consent, now: datetime) -> None:
    application, staff = consent.application, consent.explained_by
    # A new consent may be another holder's, so it never inherits a link or a mail.
    delivery.cancel_mail(application.documents.all())
    unreceived = application.documents.filter(cancelled="", paper_handed_at=None, opened_at=None)
    for earlier in unreceived:
        delivery.cancel(document=earlier, why=Document.Cancelled.SIGNED_AGAIN, by=staff, now=now)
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
    if application.terms.issues_contract_document:
        delivery.order_contract(application=application, now=now)


def cancel_contract_document(
    *, application: Application, why: Document.Cancelled, by: User | None, now: datetime
) -> None:
    documents = _contract_documents(application).exclude(cancelled__in=VOID)
    # A reviewer's decision not to send it must outlast an ending that is undone.
    for document in documents if why in VOID else documents.filter(cancelled=""):
        delivery.cancel(document=document, why=why, by=by, now=now)
    if why == Document.Cancelled.MISTAKEN:
        void_notices.owe(application=application, now=now)


def correct_contract_document(*, application: Application, by: User | None, now: datetime) -> None:
    why = Document.Cancelled.CORRECTED
    cancel_contract_document(application=application, why=why, by=by, now=now)
    order_contract_document(application=application, now=now)


def restore_contract_document(*, application: Application, by: User | None, now: datetime) -> None:
    for document in _contract_documents(application).filter(cancelled=Document.Cancelled.ENDED):
        delivery.restore(document=document, by=by, now=now)
    delivery.readdress(application=application, by=by, now=now)


def _contract_documents(application: Application) -> QuerySet[Document]:
    return application.documents.filter(kind=Document.Kind.CONTRACT)
