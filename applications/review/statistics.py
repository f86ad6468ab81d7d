"""The dashboard's figures. An application counts in the period in which it was received."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Count, DateField, Exists, F, IntegerField, OuterRef, Q, QuerySet
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Trunc

from applications import lifecycle
from applications.filters import end_of, start_of
from applications.models import Application, Event, EventKind, Status, Visit
from applications.summary import label_of
from denki_site.accounts.models import Shop
from eligibility.models import load_edition
from eligibility.precheck import Outcome

LONGEST_DAILY_TREND = timedelta(days=62)
WAITS = {
    "1時間以内": timedelta(hours=1),
    "1〜4時間": timedelta(hours=4),
    "4〜24時間": timedelta(days=1),
    "1〜3日": timedelta(days=3),
}
LONGER = "3日超"


@dataclass(frozen=True)
class Scope:
    first: date
    last: date
    shop: Shop | None

    def _within(self, column: str) -> Q:
        period = Q(**{f"{column}__gte": start_of(self.first), f"{column}__lt": end_of(self.last)})
        return period & Q(shop=self.shop) if self.shop else period

    @property
    def visits(self) -> QuerySet[Visit]:
        return Visit.objects.filter(self._within("checked_at"))

    @property
    def applications(self) -> QuerySet[Application]:
        # Naming every state lets the queue's index serve the period.
        return Application.objects.filter(self._within("submitted_at"), status__in=Status.values)

    @property
    def is_daily(self) -> bool:
        return self.last - self.first < LONGEST_DAILY_TREND


@dataclass(frozen=True)
class Step:
    """One day or month of the trend."""

    start: date
    visits: int
    applications: int


@dataclass(frozen=True)
class ShopReturns:
    name: str
    received: int
    returned: int
    reasons: Counter[str]

    @property
    def rate(self) -> float:
        return self.returned / self.received


def funnel(scope: Scope) -> dict[str, int]:
    visits = scope.visits.aggregate(
        checked=Count("pk"), eligible=Count("pk", filter=Q(outcome=Outcome.ELIGIBLE))
    )
    return visits | scope.applications.aggregate(
        applied=Count("pk"),
        approved=Count("pk", filter=Q(status__in=lifecycle.RELEASED)),
        contracted=Count("pk", filter=Q(status=Status.CONTRACTED)),
    )


def trend(scope: Scope) -> list[Step]:
    unit = "day" if scope.is_daily else "month"

    def counted(rows: QuerySet[Visit] | QuerySet[Application], column: str) -> Counter[date]:
        by_start = rows.values_list(Trunc(column, unit, output_field=DateField()))
        return Counter(dict(by_start.annotate(count=Count("pk"))))

    visits = counted(scope.visits, "checked_at")
    applications = counted(scope.applications, "submitted_at")
    days = (scope.first + timedelta(days=n) for n in range((scope.last - scope.first).days + 1))
    starts = dict.fromkeys(day if scope.is_daily else day.replace(day=1) for day in days)
    return [Step(start, visits[start], applications[start]) for start in starts]


def turned_away(scope: Scope) -> Counter[str]:
    """A pre-check with two reasons counts under both."""
    reasons: Counter[str] = Counter()
    stopped = scope.visits.exclude(outcome=Outcome.ELIGIBLE)
    for found, count in stopped.values_list("reasons").annotate(count=Count("pk")):
        reasons.update(dict.fromkeys(found.values(), count))
    reasons["ご説明のあと、同意を見送られた"] = scope.visits.exclude(declined_at=None).count()
    return +reasons


def returns_by_shop(scope: Scope) -> list[ShopReturns]:
    """The highest rate first. The reasons are what the returns pointed at."""
    undoings = Event.objects.annotate(move=Cast(KT("facts__undoes"), IntegerField())).filter(
        kind__in=lifecycle.WAYS_BACK, application=OuterRef("application"), move=OuterRef("sequence")
    )
    # One that the office took back was its own slip, not the shop's.
    returns = Event.objects.filter(~Exists(undoings), kind=EventKind.RETURNED)
    reasons: defaultdict[int, Counter[str]] = defaultdict(Counter)
    alike = returns.filter(application__in=scope.applications).values_list(
        "application__shop", "application__edition", "facts"
    )
    for shop, edition, facts, count in alike.order_by().annotate(count=Count("pk")):
        labels = [label_of(load_edition(edition), key) for key in facts["fields"]]
        if facts["from"] == Status.SWITCH_REQUESTED:
            labels.append("電力会社での不受理")
        if facts["needs_consent"]:
            labels.append("説明と署名のやり直し")
        reasons[shop].update(dict.fromkeys(labels or ["その他"], count))

    was_returned = Q(Exists(returns.filter(application=OuterRef("pk"))))
    counts = scope.applications.values_list("shop", "shop__name").annotate(
        received=Count("pk"), returned=Count("pk", filter=was_returned)
    )
    shops = [
        ShopReturns(name, received, returned, reasons[pk])
        for pk, name, received, returned in counts
    ]
    return sorted(shops, key=lambda shop: (-shop.rate, -shop.received, shop.name))


def return_reasons(shops: list[ShopReturns]) -> Counter[str]:
    return sum((shop.reasons for shop in shops), Counter[str]())


def waits(scope: Scope) -> tuple[dict[str, int], timedelta | None]:
    """How long applications waited for their first decision: a histogram, and the median."""
    decided = scope.applications.exclude(first_decided_at=None).annotate(
        wait=F("first_decided_at") - F("submitted_at")
    )
    within = decided.aggregate(
        **{f"upto{n}": Count("pk", filter=Q(wait__lte=w)) for n, w in enumerate(WAITS.values())},
        total=Count("pk"),
    )
    running = [0, *within.values()]
    histogram = {label: running[n + 1] - running[n] for n, label in enumerate([*WAITS, LONGER])}
    total = within["total"]
    if not total:
        return histogram, None
    middle = decided.order_by("wait").values_list("wait", flat=True)[
        (total - 1) // 2 : total // 2 + 1
    ]
    return histogram, sum(middle, timedelta()) / len(middle)
