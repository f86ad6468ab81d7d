"""When personal data is due to go, and erasing it."""

from calendar import monthrange
from datetime import date, datetime, time, timedelta
from functools import partial
from uuid import UUID

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.timezone import localdate, make_aware

from applications import history, lifecycle
from applications.documents.delivery import holding
from applications.documents.signals import erasing
from applications.errors import Refused
from applications.models import Application, Draft, EventKind, EventPayload, Status
from applications.operations.attachments import detach
from applications.operations.drafts import discard
from denki_site.accounts.models import User


def abandoned_drafts(*, now: datetime) -> QuerySet[Draft]:
    untouched = Draft.objects.filter(
        updated_at__lt=now - timedelta(days=settings.DENKI_KEEP_DRAFT_DAYS)
    )
    held = Application.objects.filter(legal_hold=True)
    return untouched.exclude(state=Draft.State.FINISHED).exclude(application__in=held)


def expired_applications(*, now: datetime) -> QuerySet[Application]:
    """Those past their period, held or not. A period runs to the end of its last day."""
    today = localdate(now)
    ended_before = _years_before(today, settings.DENKI_KEEP_ENDED_YEARS)
    started_before = _years_before(today, settings.DENKI_KEEP_CONTRACTED_YEARS)
    midnight = make_aware(datetime.combine(ended_before, time.min))
    return Application.objects.filter(
        Q(status__in=lifecycle.ENDED, status_changed_at__lt=midnight)
        | Q(status=Status.CONTRACTED, start_date__lt=started_before),
        erased_at=None,
    )


@transaction.atomic
def erase_draft(*, pk: UUID, now: datetime) -> bool:
    """False if someone has taken the draft up again since it was listed."""
    draft = abandoned_drafts(now=now).select_for_update(of=["self"]).filter(pk=pk).first()
    if draft:
        discard(draft=draft)
    return draft is not None


@transaction.atomic
def erase_application(*, pk: int, now: datetime) -> bool:
    """Remove all that is personal, and keep the row and its chain. False if it is not due."""
    # The counter locks a draft before its application, so this does too.
    drafts = list(Draft.objects.select_for_update().filter(application=pk))
    due = expired_applications(now=now).filter(pk=pk, legal_hold=False)
    application = due.select_for_update().first()
    if application is None:
        return False
    erasing.send(sender=Application, application=application)
    for draft in drafts:
        discard(draft=draft)
    for attachment in application.attachments.all():
        detach(attachment=attachment)
    for document in application.documents.exclude(sha256=""):
        transaction.on_commit(partial(default_storage.delete, document.path), robust=True)
    application.documents.update(consent=None, paper_owed_by="", mail="", failure="")
    application.links.all().delete()
    application.consents.all().delete()
    EventPayload.objects.filter(event__application=application).delete()
    application.set_answers({})
    application.erased_at, application.is_live = now, False
    application.version += 1
    application.save()
    history.record(application, EventKind.ERASED, by=None, at=now)
    return True


def set_hold(*, application: Application, reason: str, by: User, now: datetime) -> None:
    with holding(application):
        if application.legal_hold:
            raise Refused("この申込の消去は、すでに停止されています。")
        _mark_hold(application, True)
        history.record(application, EventKind.HOLD_SET, by=by, at=now, personal={"reason": reason})


def lift_hold(*, application: Application, by: User, now: datetime) -> None:
    with holding(application):
        if not application.legal_hold:
            raise Refused("この申込の消去は、停止されていません。")
        _mark_hold(application, False)
        history.record(application, EventKind.HOLD_LIFTED, by=by, at=now)


def _mark_hold(application: Application, is_held: bool) -> None:
    application.legal_hold = is_held
    application.save(update_fields=["legal_hold"])


def _years_before(day: date, years: int) -> date:
    year = day.year - years
    return date(year, day.month, min(day.day, monthrange(year, day.month)[1]))
