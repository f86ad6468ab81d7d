"""What is waiting to go, what has gone, and what the retailer has yet to hear."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from itertools import accumulate

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.lookups import IsNull

from applications.documents import cooling_off
from applications.documents.cooling_off import Period
from applications.lifecycle import BACKING_OUT, WITH_THE_RETAILER
from applications.models import Application, Bookmark, Event, EventKind, Status
from applications.queries import editions_of
from applications.review.retailer.models import Batch, BatchRow, Change
from eligibility.edition.model import Retailer
from eligibility.models import load_edition

# Keeps the transaction to seconds. What is due soonest goes first.
MOST_IN_A_BATCH = 1000


@dataclass
class Waiting:
    """One retailer's approved applications. The lists hold what one batch could."""

    retailer: Retailer
    offers: dict[str, int]
    last_batch: int
    due: int = 0
    overdue: int = 0
    ready: list[Application] = field(default_factory=list)
    early: list[Application] = field(default_factory=list)
    cooling: list[tuple[Application, Period]] = field(default_factory=list)

    @property
    def count(self) -> int:
        return sum(self.offers.values())

    @property
    def due_today(self) -> int:
        return self.due - self.overdue

    @property
    def later(self) -> int:
        return self.count - self.due - len(self.cooling)

    @property
    def ready_or_early(self) -> list[Application]:
        return [*self.ready, *self.early]


def is_due(today: date) -> Q:
    """With no switch request to wait for, an application is due as soon as it is approved."""
    return Q(request_due__lte=today) | Q(request_due=None)


def waiting(*, today: date) -> list[Waiting]:
    found: dict[str, Waiting] = {}
    digests: defaultdict[str, set[str]] = defaultdict(set)
    days: defaultdict[str, Counter[date]] = defaultdict(Counter)
    approved = Application.objects.filter(status=Status.APPROVED)
    by_day = approved.values_list("edition", "request_due").annotate(count=Count("*"))
    for digest, day, count in sorted(by_day, key=lambda row: load_edition(row[0]).offer):
        edition = load_edition(digest)
        code = edition.retailer.code
        if code not in found:
            last = Batch.objects.filter(retailer_code=code).values_list("number", flat=True).first()
            found[code] = Waiting(edition.retailer, {}, last or 0)
        group = found[code]
        group.offers[edition.name] = group.offers.get(edition.name, 0) + count
        group.due += count if not day or day <= today else 0
        group.overdue += count if day and day < today else 0
        digests[code].add(digest)
        days[code][day or date.min] += count
    for code, group in found.items():
        _sort_out(group, _soonest(approved.filter(edition__in=digests[code]), days[code]), today)
    return sorted(found.values(), key=lambda group: (-group.overdue, -group.due))


def soonest_first(applications: QuerySet[Application]) -> QuerySet[Application]:
    return applications.order_by(F("request_due").asc(nulls_first=True), "pk")


def _soonest(approved: QuerySet[Application], days: Counter[date]) -> list[Application]:
    """What one batch could hold. The counts by day say how far into the index to read."""
    ordered = sorted(days)
    running = zip(ordered, accumulate(days[day] for day in ordered), strict=True)
    last = next((day for day, total in running if total >= MOST_IN_A_BATCH), ordered[-1])
    near = approved.filter(is_due(last) if date.min in days else Q(request_due__lte=last))
    keys = soonest_first(near).values("pk")[:MOST_IN_A_BATCH]
    return list(soonest_first(Application.objects.filter(pk__in=keys)).defer("answers"))


def _sort_out(group: Waiting, listed: list[Application], today: date) -> None:
    periods = cooling_off.periods(listed)
    for each in listed:
        if (period := periods.get(each.pk)) and period.covers(today):
            group.cooling.append((each, period))
            # No button takes it by its day, so it is not counted by its day.
            group.due -= not each.request_due or each.request_due <= today
            group.overdue -= bool(each.request_due and each.request_due < today)
        elif each.request_due and each.request_due > today:
            group.early.append(each)
        else:
            group.ready.append(each)


def approved_for(retailer_code: str) -> QuerySet[Application]:
    approved = Application.objects.filter(status=Status.APPROVED)
    digests = editions_of([Status.APPROVED])
    return approved.filter(
        edition__in=[each for each in digests if load_edition(each).retailer.code == retailer_code]
    )


def latest_rows() -> QuerySet[BatchRow]:
    later = BatchRow.objects.filter(application=OuterRef("application"), pk__gt=OuterRef("pk"))
    return BatchRow.objects.filter(left_out_at=None).exclude(Exists(later))


def unanswered_rows() -> QuerySet[BatchRow]:
    return latest_rows().filter(application__status=Status.SWITCH_REQUESTED)


def unanswered_counts(batches: Collection[Batch]) -> dict[int, int]:
    rows = unanswered_rows().filter(batch__in=batches).order_by()
    return dict(rows.values_list("batch").annotate(Count("pk")))


def left_out_counts(batches: Collection[Batch]) -> dict[int, int]:
    rows = BatchRow.objects.filter(batch__in=batches, left_out_at__isnull=False).order_by()
    return dict(rows.values_list("batch").annotate(Count("pk")))


def _marked_rows(kind: Bookmark.Kind) -> QuerySet[BatchRow]:
    marked = Bookmark.objects.filter(kind=kind).values("application")
    return latest_rows().filter(application__in=marked, application__erased_at=None)


def backings_out() -> QuerySet[Event]:
    """Those that came after the request had gone, and that no reopening has undone."""
    reopened = Event.objects.filter(
        kind=EventKind.REOPENED,
        application=OuterRef("application"),
        sequence__gt=OuterRef("sequence"),
    )
    return Event.objects.filter(
        ~Exists(reopened), kind__in=BACKING_OUT, facts__request_had_gone=True
    )


def _has(events: QuerySet[Event]) -> Q:
    """Not EXISTS, which the planner may turn into a walk through every such event."""
    own = events.filter(application=OuterRef("application")).order_by().values("pk")[:1]
    return Q(IsNull(Subquery(own), False))


def untold_withdrawals() -> QuerySet[BatchRow]:
    """The retailer has these, and has not been told that the customer backed out."""
    return _marked_rows(Bookmark.Kind.NEWS).filter(_has(backings_out()), withdrawal_told_at=None)


def on_no_list(told: QuerySet[BatchRow]) -> QuerySet[BatchRow]:
    listed = Change.objects.filter(row=OuterRef("pk"), change_list__cancelled_at=None)
    last = listed.exclude(kind=Change.Kind.CORRECTION).order_by("-pk").values("kind")[:1]
    return told.alias(last=Subquery(last)).filter(
        Q(last__isnull=True) | Q(last=Change.Kind.REINSTATEMENT)
    )


def told_by_hand() -> QuerySet[BatchRow]:
    """The last word to the retailer is a withdrawal that someone marked as told, on no list."""
    marked = _marked_rows(Bookmark.Kind.TOLD_BY_HAND)
    return on_no_list(marked.filter(withdrawal_told_at__isnull=False))


def untold_reinstatements() -> QuerySet[BatchRow]:
    """The retailer was told that the customer backed out, which was a mistake."""
    return _marked_rows(Bookmark.Kind.NEWS).filter(
        _has(Event.objects.filter(kind=EventKind.REOPENED)),
        application__status__in=WITH_THE_RETAILER,
        withdrawal_told_at__isnull=False,
    )


def amendments_since_batching() -> QuerySet[Event]:
    amendments = Event.objects.filter(kind=EventKind.AMENDED, facts__has_key="batch")
    return amendments.exclude(facts__has_key="from_retailer")


def has_untold_amendments() -> Q:
    return _has(amendments_since_batching().filter(sequence__gt=OuterRef("amendments_told")))


def amended_since_told() -> QuerySet[BatchRow]:
    return _marked_rows(Bookmark.Kind.NEWS).filter(
        has_untold_amendments(),
        # The retailer that has answered has the row, however it came by it.
        Q(batch__first_downloaded_at__isnull=False) | Q(application__status=Status.CONTRACTED),
        application__status__in=WITH_THE_RETAILER,
    )
