"""The queue's tabs and rows, read at a cost that does not grow with the table."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache

from django.db.models import Q, QuerySet
from django.utils.timezone import localdate

from applications.lifecycle import BEFORE_REQUEST, IN_PROGRESS
from applications.models import Application, Flag, Status
from applications.operations import claims
from denki_site.accounts.models import User
from eligibility.models import load_edition
from eligibility.schedule import ScheduleError, business_days_between

PAGE_SIZE = 50
MOST_COUNTED = 999
MOST_BUSINESS_DAYS = 30
DUE_SOON = timedelta(days=2)


@dataclass(frozen=True)
class Tab:
    status: Status
    count: str


@dataclass(frozen=True)
class Due:
    day: date
    words: str
    tone: str


@dataclass(frozen=True)
class Row:
    application: Application
    age: str
    due: Due | None
    flags: list[Flag]
    holder: User | None
    is_own: bool
    approvable: bool


@dataclass(frozen=True)
class Page:
    rows: list[Row]
    # The application after which the next page starts, if there is one.
    next_after: int | None


def tabs(applications: QuerySet[Application]) -> list[Tab]:
    found = []
    for status in Status:
        # The order keeps the database on the index, where it can stop at the limit.
        in_state = applications.filter(status=status).order_by("submitted_at")
        count = in_state.values("submitted_at")[: MOST_COUNTED + 1].count()
        found.append(Tab(status, f"{MOST_COUNTED}+" if count > MOST_COUNTED else str(count)))
    return found


def page(
    applications: QuerySet[Application],
    *,
    status: Status,
    after: Application | None,
    reviewer: User,
    now: datetime,
) -> Page:
    """Work in progress comes oldest first, and what is finished newest first."""
    sign, beyond = ("", "gt") if status in IN_PROGRESS else ("-", "lt")
    listed = applications.filter(status=status).order_by(f"{sign}submitted_at", f"{sign}pk")
    if after:
        listed = listed.filter(
            Q(**{f"submitted_at__{beyond}e": after.submitted_at}),
            Q(**{f"submitted_at__{beyond}": after.submitted_at}) | Q(**{f"pk__{beyond}": after.pk}),
        )
    return page_of(listed.values_list("pk", flat=True)[: PAGE_SIZE + 1], reviewer=reviewer, now=now)


def page_of(pks: Iterable[int], *, reviewer: User, now: datetime) -> Page:
    """The first page of these applications, in this order."""
    wanted = list(pks)
    shown = wanted[:PAGE_SIZE]
    loaded = (
        Application.objects.select_related("shop", "offer", "claimed_by")
        .prefetch_related("flags")
        .in_bulk(shown)
    )
    own = claims.sendings_by(reviewer).filter(application__in=shown)
    own_pks = set(own.values_list("application", flat=True))
    rows = [_row(loaded[pk], reviewer, now, is_own=pk in own_pks) for pk in shown]
    return Page(rows, next_after=shown[-1] if len(wanted) > PAGE_SIZE else None)


def _row(application: Application, reviewer: User, now: datetime, *, is_own: bool) -> Row:
    today, holder = localdate(now), claims.holder(application, now=now)
    flags = application.open_flags
    is_free = application.status == Status.SUBMITTED and holder in (None, reviewer)
    return Row(
        application=application,
        age=age(application, today=today),
        due=due(application, today=today),
        flags=flags,
        holder=holder,
        is_own=is_own,
        approvable=is_free and not flags and not is_own,
    )


def age(application: Application, *, today: date) -> str:
    if application.status not in IN_PROGRESS:
        return ""
    return _age(application.edition_id, localdate(application.submitted_at), today)


@lru_cache(maxsize=1024)
def _age(edition: str, received: date, today: date) -> str:
    if received >= today:
        return "本日受付"
    # Twice as many calendar days always hold more business days than are worth counting.
    since = max(received, today - timedelta(days=2 * MOST_BUSINESS_DAYS))
    try:
        days = business_days_between(load_edition(edition), since, today)
    except ScheduleError:
        return f"{(today - received).days}日（暦日）"
    return f"{MOST_BUSINESS_DAYS}営業日超" if days > MOST_BUSINESS_DAYS else f"{days}営業日"


def due(application: Application, *, today: date) -> Due | None:
    """When the switch request is to go, while it has not gone."""
    day = application.request_due
    if day is None or application.status not in BEFORE_REQUEST:
        return None
    if day < today:
        return Due(day, f"{(today - day).days}日超過", "bad")
    words = "本日" if day == today else f"あと{(day - today).days}日"
    return Due(day, words, "caution" if day - today <= DUE_SOON else "")
