"""The dashboard's figures. An application counts for the period and the shop that received it."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Count, DateField, Exists, F, IntegerField, OuterRef, Q, QuerySet
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce, Trunc

from applications import lifecycle
from applications.filters import end_of, start_of
from applications.models import Application, Event, EventKind, ReadingOutcome, Status, Visit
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
        return Q(**{f"{column}__gte": start_of(self.first), f"{column}__lt": end_of(self.last)})

    @property
    def visits(self) -> QuerySet[Visit]:
        visits = Visit.objects.filter(self._within("checked_at"))
        return visits.filter(shop=self.shop) if self.shop else visits

    @property
    def applications(self) -> QuerySet[Application]:
        # Naming every state lets the queue's index serve the period.
        found = Application.objects.filter(self._within("submitted_at"), status__in=Status.values)
        taken_there = Q(shop=self.shop, first_shop=None) | Q(first_shop=self.shop)
        return found.filter(taken_there) if self.shop else found

    @property
    def later_events(self) -> QuerySet[Event]:
        """Nothing happens to an application before it is received, so earlier ones are skipped."""
        return Event.objects.filter(at__gte=start_of(self.first))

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


@dataclass(frozen=True)
class Employee:
    name: str
    received: int
    returned: int
    contracted: int
    ended: int

    @property
    def rate(self) -> float:
        return self.returned / self.received


def receiving_shop(path: str = "") -> Coalesce:
    """The key of the shop that took the application at the end of this path."""
    return Coalesce(f"{path}first_shop", f"{path}shop")


def shop_names() -> dict[int, str]:
    return dict(Shop.objects.values_list("pk", "name"))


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


def _returns(scope: Scope) -> QuerySet[Event]:
    undoings = Event.objects.annotate(move=Cast(KT("facts__undoes"), IntegerField())).filter(
        kind__in=lifecycle.WAYS_BACK, application=OuterRef("application"), move=OuterRef("sequence")
    )
    # One that the office took back was its own slip, not the shop's.
    return scope.later_events.filter(~Exists(undoings), kind=EventKind.RETURNED)


def _count_returned(scope: Scope) -> Count:
    return Count("pk", filter=Q(pk__in=_returns(scope).values("application")))


def returns_by_shop(scope: Scope) -> list[ShopReturns]:
    """The highest rate first. The reasons are what the returns pointed at."""
    reasons: defaultdict[int, Counter[str]] = defaultdict(Counter)
    alike = (
        _returns(scope)
        .filter(application__in=scope.applications)
        .values_list(receiving_shop("application__"), "application__edition", "facts")
    )
    for shop, edition, facts, count in alike.order_by().annotate(count=Count("pk")):
        labels = [label_of(load_edition(edition), key) for key in facts["fields"]]
        if facts["from"] == Status.SWITCH_REQUESTED:
            labels.append("電力会社での不受理")
        if facts["needs_consent"]:
            labels.append("説明と署名のやり直し")
        reasons[shop].update(dict.fromkeys(labels or ["その他"], count))

    counts = scope.applications.values_list(receiving_shop()).annotate(
        received=Count("pk"), returned=_count_returned(scope)
    )
    names = shop_names()
    shops = [
        ShopReturns(names[pk], received, returned, reasons[pk]) for pk, received, returned in counts
    ]
    return sorted(shops, key=lambda shop: (-shop.rate, -shop.received, shop.name))


def by_employee(scope: Scope) -> list[Employee]:
    """By whoever took the application, the busiest first."""
    counts = scope.applications.values_list(
        "taken_by__username", "taken_by__display_name"
    ).annotate(
        received=Count("pk"),
        returned=_count_returned(scope),
        contracted=Count("pk", filter=Q(status=Status.CONTRACTED)),
        ended=Count("pk", filter=Q(status__in=lifecycle.ENDED)),
    )
    employees = [Employee(f"{name}（{username}）", *figures) for username, name, *figures in counts]
    return sorted(employees, key=lambda each: (-each.received, each.name))


def bill_readings(scope: Scope) -> dict[str, list[tuple[int, float]]]:
    """For each value that is read from bills, the count and share of each kind of outcome."""
    outcomes = ReadingOutcome.objects.filter(application__in=scope.applications)
    found: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for key, kind, count in outcomes.values_list("key", "kind").annotate(count=Count("pk")):
        found[key][kind] = count
    return {
        key.label: [(kinds[kind], kinds[kind] / kinds.total()) for kind in ReadingOutcome.Kind]
        for key in ReadingOutcome.Key
        if (kinds := found[key])
    }


def return_reasons(shops: list[ShopReturns]) -> Counter[str]:
    reasons: Counter[str] = Counter()
    for shop in shops:
        reasons.update(shop.reasons)
    return reasons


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
