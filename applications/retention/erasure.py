"""Erasing a draft or an application. All that Denki holds about a customer is listed here."""

from datetime import datetime
from functools import partial
from uuid import UUID

from django.core.files.storage import default_storage
from django.db import transaction

from applications import history
from applications.documents.signals import erasing
from applications.models import Application, Draft, EventKind, EventPayload
from applications.operations.attachments import detach
from applications.operations.drafts import discard
from applications.retention import periods
from applications.review.retailer.operations import erase_rows
from denki_site.accounts.models import User


@transaction.atomic
def erase_draft(*, pk: UUID, now: datetime) -> bool:
    """False if someone has taken the draft up again since it was listed."""
    draft = periods.abandoned_drafts(now=now).select_for_update(of=["self"]).filter(pk=pk).first()
    if draft:
        discard(draft=draft)
    return draft is not None


@transaction.atomic
def erase_application(*, pk: int, now: datetime) -> bool:
    """Remove all that is personal, and keep the row and its chain. False if it is not due."""
    drafts = list(Draft.objects.select_for_update().filter(application=pk))
    due = periods.expired_applications(now=now).filter(pk=pk, legal_hold=False)
    application = due.select_for_update().first()
    if application is None:
        return False
    erase(application=application, drafts=drafts, by=None, now=now)
    return True


def erase(*, application: Application, drafts: list[Draft], by: User | None, now: datetime) -> None:
    """The caller has locked the drafts and then the application, and knows that they may go."""
    erasing.send(sender=Application, application=application)
    for draft in drafts:
        discard(draft=draft)
    for attachment in application.attachments.all():
        detach(attachment=attachment)  # and its reading
    for document in application.documents.exclude(sha256=""):
        transaction.on_commit(partial(default_storage.delete, document.path), robust=True)
    application.documents.update(consent=None, paper_owed_by="", mail="", failure="")
    application.links.all().delete()
    erase_rows(application=application)
    application.consents.all().delete()  # and their mentions
    EventPayload.objects.filter(event__application=application).delete()
    application.set_answers({})
    application.erased_at, application.is_live = now, False
    application.version += 1
    application.save()
    history.record(application, EventKind.ERASED, by=by, at=now)
