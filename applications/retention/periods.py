"""When personal data is due to go."""

from calendar import monthrange
from datetime import date, datetime, time, timedelta

from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils.timezone import localdate, make_aware

from applications import lifecycle
from applications.models import Application, Draft, Event, EventKind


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
        | Q(status__in=lifecycle.UNDER_CONTRACT, start_date__lt=started_before),
        erased_at=None,
    )


def was_erasure_asked_lately(*, now: datetime) -> bool:
    """A page cannot hold up the shops to rewrite the database, so the next nights do it."""
    asked = Event.objects.filter(kind=EventKind.ERASURE_REQUESTED, at__gt=now - timedelta(days=2))
    return asked.filter(facts__granted=True).exists()


def kept_until(start_date: date) -> date:
    """The last day of a contract's period."""
    return _years_before(start_date, -settings.DENKI_KEEP_CONTRACTED_YEARS)


def _years_before(day: date, years: int) -> date:
    year = day.year - years
    return date(year, day.month, min(day.day, monthrange(year, day.month)[1]))
