"""The mail that tells a customer where a document is. It holds the link and no name."""

import logging
from datetime import datetime
from email.utils import make_msgid
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import QuerySet
from django.template.loader import render_to_string

from applications import history, locks
from applications.documents import differences, links
from applications.documents.mail_faults import diagnose
from applications.documents.models import Document, Link
from applications.models import EventKind

logger = logging.getLogger(__name__)

# Lets erasure find a customer's mail among the files of Django's file backend.
NUMBER_HEADER = "X-Denki-Number"
# The faults that another attempt would not mend, and how the history words them.
FINAL = {Document.Blame.ADDRESS: "refused", Document.Blame.UNCONFIRMED: "unconfirmed"}


def send(*, document: Document, now: datetime) -> None:
    """Try once, to the address as amended. A passing failure leaves the mail queued."""
    application = document.application
    link, address = links.current(application), application.answers.get("email")
    if not (link and address):
        give_up(document=document, why="no_address" if link else "no_link", now=now)
        return
    links.extend(link=link, now=now)
    try:
        _message(document, link, address).send()
    except Exception as error:  # Each mail backend has errors of its own.
        fault = diagnose(error)
        logger.log(
            logging.ERROR if fault.blame == Document.Blame.SITE else logging.WARNING,
            "Mail for document %s failed: %s",
            document.pk,
            type(error).__name__,
            extra={"facts": {"blame": fault.blame, "reply": fault.code}},
        )
        _queued(document).update(mail_blame=fault.blame, mail_reply=fault.code)
        if fault.blame in FINAL:
            give_up(document=document, why=FINAL[fault.blame], now=now)
    else:
        with transaction.atomic():
            _settle(document, Document.Mail.SENT, now)
            history.record(
                application,
                EventKind.MAIL_SENT,
                by=None,
                at=now,
                facts={"document": document.pk, "kind": document.kind},
                personal={"address": address},
            )


@transaction.atomic
def give_up(*, document: Document, why: str, now: datetime) -> None:
    # Nobody need follow up a document that has reached the customer in another way.
    if _settle(document, "" if document.has_arrived else Document.Mail.FAILED, now):
        facts = {"document": document.pk, "kind": document.kind, "why": why}
        history.record(document.application, EventKind.MAIL_FAILED, by=None, at=now, facts=facts)


def _settle(document: Document, state: str, now: datetime) -> bool:
    locks.take(document.application)
    return bool(_queued(document).update(mail=state, mail_at=now))


def _queued(document: Document) -> QuerySet[Document]:
    return Document.objects.filter(pk=document.pk, mail=Document.Mail.QUEUED)


def _message(document: Document, link: Link, address: str) -> EmailMessage:
    assert document.consent
    snapshot = document.consent.snapshot
    shown, mark = snapshot["shown"], "【見本】" if snapshot["sample"] else ""
    context = {"document": document, "shown": shown, "link": link, "url": links.url(link)}
    # The shop that took it may have closed since.
    context["shop"] = document.application.shop.heir
    # Only the items' names: their values may be personal.
    context["corrected"] = differences.since(document.replaces) if document.replaces else []
    subject = f"{mark}【{shown['offer_name']}】{document}のご案内"
    return EmailMessage(
        subject=" ".join(subject.split()),
        body=render_to_string("documents/mail.txt", context),
        to=[address],
        headers={
            NUMBER_HEADER: document.application.number,
            "Auto-Submitted": "auto-generated",
            "Message-ID": make_msgid(domain=urlsplit(settings.DENKI_BASE_URL).hostname),
        },
    )
