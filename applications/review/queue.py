"""The queue's tabs and rows, read at a cost that does not grow with the table."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache

from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import Q, QuerySet
from django.urls import get_script_prefix, reverse
from django.utils.formats import date_format
from django.utils.timezone import localdate, localtime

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
# No filter can hold this, so it is told from their values.
_EACH_STATE = "<each state>"
_COLUMNS = (
    *("number", "version", "status", "is_live", "name", "answers", "phone", "edition"),
    *("submitted_at", "status_changed_at", "request_due", "start_date", "claimed_until"),
    *("shop__name", "shop__closed_at", "offer__name"),
    *("claimed_by__username", "claimed_by__display_name"),
)


@dataclass(frozen=True)
class Tab:
    status: Status
    count: str


@dataclass(frozen=True)
class Due:
    day: date
    words: str
    tone: str

    @property
    def shown_day(self) -> str:
        return _short_day(self.day)


@dataclass(frozen=True)
class Row:
    application: Application
    age: str
    due: Due | None
    flags: list[Flag]
    holder: User | None
    is_own: bool
    approvable: bool

    # Worded here because the template's tags and filters would take a fifth of the page's time.
    @property
    def url(self) -> str:
        return _application_url(get_script_prefix()).replace("NUMBER", self.application.number)

    @property
    def received(self) -> str:
        return f"{localtime(self.application.submitted_at):%Y/%m/%d %H:%M}"

    @property
    def selection(self) -> str:
        return f"{self.application.number}:{self.application.version}"


@dataclass(frozen=True)
class Page:
    rows: list[Row]
    # The application after which the next page starts, if there is one.
    next_after: int | None


@lru_cache(maxsize=256)
def _short_day(day: date) -> str:
    return date_format(day, "n/j（D）")


@lru_cache
def _application_url(script_prefix: str) -> str:
    return reverse("review:application", args=["NUMBER"])


def tabs(applications: QuerySet[Application]) -> list[Tab]:
    counts = _count_each_state(applications)
    return [
        Tab(status, f"{MOST_COUNTED}+" if count > MOST_COUNTED else str(count))
        for status, count in zip(Status, counts, strict=True)
    ]


def _count_each_state(applications: QuerySet[Application]) -> Sequence[int]:
    """In one statement that is compiled once: building a query costs more than running it."""
    # The order keeps the database on the index, where it can stop at the limit.
    in_state = applications.filter(status=_EACH_STATE).order_by("submitted_at")
    try:
        sql, values = in_state.values("submitted_at")[: MOST_COUNTED + 1].query.sql_with_params()
    except EmptyResultSet:
        return [0] * len(Status)
    counts = ", ".join([f"(SELECT COUNT(*) FROM ({sql}) counted)"] * len(Status))
    each = [state if value == _EACH_STATE else value for state in Status.values for value in values]
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {counts}", each)
        return list(cursor.fetchone())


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
    related = Application.objects.select_related("shop", "offer", "claimed_by")
    loaded = related.only(*_COLUMNS).in_bulk(shown)
    flags = defaultdict(list)
    for flag in Flag.objects.filter(application__in=shown, cleared_at=None):
        flags[flag.application_id].append(flag)
    own = claims.sendings_by(reviewer).filter(application__in=shown).order_by()
    own_pks = set(own.values_list("application", flat=True))
    today = localdate(now)
    rows = [_row(loaded[pk], flags[pk], reviewer, now, today, is_own=pk in own_pks) for pk in shown]
    return Page(rows, next_after=shown[-1] if len(wanted) > PAGE_SIZE else None)


def _row(
    application: Application,
    flags: list[Flag],
    reviewer: User,
    now: datetime,
    today: date,
    *,
    is_own: bool,
) -> Row:
    holder = claims.holder(application, now=now)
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
