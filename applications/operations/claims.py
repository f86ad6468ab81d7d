"""Handing each waiting application to one reviewer at a time."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from applications.models import Application, Event, EventKind, Status
from denki_site.accounts.models import User

LASTS = timedelta(minutes=15)


def sendings_by(user: User) -> QuerySet[Event]:
    """Each time the user took an application at the counter, corrected it or sent it in again."""
    sent = Q(kind__in=[EventKind.SIGNED, EventKind.SUBMITTED])
    return Event.objects.filter(sent | Q(kind=EventKind.AMENDED, facts__from_shop=True), actor=user)


def holder(application: Application, *, now: datetime) -> User | None:
    until = application.claimed_until
    return application.claimed_by if until and until > now else None


@transaction.atomic
def claim_next(
    *, among: QuerySet[Application], reviewer: User, now: datetime
) -> Application | None:
    """The one that the reviewer already holds, or else the oldest that nobody does."""
    waiting = among.filter(status=Status.SUBMITTED).order_by("submitted_at", "pk")
    own = sendings_by(reviewer).filter(application=OuterRef("pk"))
    free = waiting.filter(Q(claimed_by=None) | Q(claimed_until__lte=now), ~Exists(own))
    held = list(Application.objects.filter(claimed_by=reviewer).values_list("pk", flat=True))
    kept = waiting.filter(pk__in=held, claimed_by=reviewer).select_for_update(no_key=True).first()
    # Before locking another's lapsed claim, or two reviewers could wait for each other.
    release(reviewer=reviewer)
    application = kept or free.select_for_update(no_key=True, skip_locked=True).first()
    if application:
        application.claimed_by, application.claimed_until = reviewer, now + LASTS
        application.save(update_fields=["claimed_by", "claimed_until"])
    return application


def renew(*, application: Application, reviewer: User, now: datetime) -> None:
    """Keep a claim while its holder is at work, unless it has lapsed and gone to another."""
    if application.claimed_by_id == reviewer.pk:
        still_held = Application.objects.filter(pk=application.pk, claimed_by=reviewer)
        still_held.update(claimed_until=now + LASTS)


def release(*, reviewer: User) -> None:
    Application.objects.filter(claimed_by=reviewer).update(claimed_by=None, claimed_until=None)
