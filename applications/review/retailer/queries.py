"""What is waiting to go, what has gone, and what the retailer has yet to hear."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from django.db.models import Count, Exists, Max, OuterRef, Q, QuerySet

from applications.lifecycle import BACKING_OUT
from applications.models import Application, Event, Status
from applications.review.retailer.models import Batch, BatchRow
from eligibility.edition.model import Retailer
from eligibility.models import load_edition


@dataclass
class Waiting:
    """One retailer's approved applications."""

    retailer: Retailer
    offers: dict[str, int]
    last_batch: int
    due: int = 0
    overdue: int = 0

    @property
    def count(self) -> int:
        return sum(self.offers.values())

    @property
    def due_today(self) -> int:
        return self.due - self.overdue

    @property
    def later(self) -> int:
        return self.count - self.due


def is_due(today: date) -> Q:
    """With no switch request to wait for, an application is due as soon as it is approved."""
    return Q(request_due__lte=today) | Q(request_due=None)


def waiting(*, today: date) -> list[Waiting]:
    by_edition = (
        Application.objects.filter(status=Status.APPROVED)
        .values_list("edition")
        .annotate(
            count=Count("pk"),
            due=Count("pk", filter=is_due(today)),
            overdue=Count("pk", filter=Q(request_due__lt=today)),
        )
        .order_by("edition__offer", "edition__number")
    )
    last_batches = dict(Batch.objects.values_list("retailer_code").annotate(Max("number")))
    found: dict[str, Waiting] = {}
    for digest, count, due, overdue in by_edition:
        edition = load_edition(digest)
        code = edition.retailer.code
        group = found.setdefault(code, Waiting(edition.retailer, {}, last_batches.get(code, 0)))
        group.offers[edition.name] = group.offers.get(edition.name, 0) + count
        group.due += due
        group.overdue += overdue
    return sorted(found.values(), key=lambda group: (-group.overdue, -group.due))


def approved_for(retailer_code: str) -> QuerySet[Application]:
    approved = Application.objects.filter(status=Status.APPROVED)
    digests = approved.values_list("edition", flat=True).distinct()
    return approved.filter(
        edition__in=[each for each in digests if load_edition(each).retailer.code == retailer_code]
    )


def _latest_rows() -> QuerySet[BatchRow]:
    later = BatchRow.objects.filter(application=OuterRef("application"), pk__gt=OuterRef("pk"))
    return BatchRow.objects.exclude(Exists(later))


def unanswered_rows() -> QuerySet[BatchRow]:
    return _latest_rows().filter(application__status=Status.SWITCH_REQUESTED)


def unanswered_counts(batches: Collection[Batch]) -> dict[int, int]:
    rows = unanswered_rows().filter(batch__in=batches).order_by()
    return dict(rows.values_list("batch").annotate(Count("pk")))


def untold_withdrawals() -> QuerySet[BatchRow]:
    """The retailer has these, and has not been told that the customer backed out."""
    backed_out = Event.objects.filter(kind__in=BACKING_OUT, facts__request_had_gone=True)
    return _latest_rows().filter(
        application__in=backed_out.values("application"),
        application__erased_at=None,
        withdrawal_told_at=None,
    )
