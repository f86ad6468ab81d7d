"""The dashboard's figures for a period, and keeping those that take long to count.

A large chain's usual dashboard is counted by the worker, and the page says when.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db import transaction
from django.utils import timezone
from django_tasks import TaskResultStatus, task
from django_tasks_db.models import DBTaskResult
from pydantic import TypeAdapter, ValidationError

from applications.models import Tally
from applications.review import explanations, statistics
from applications.review.statistics import Scope

USUAL_PERIOD = timedelta(days=29)
MOST_SHOPS = 20
# With fewer applications than this in the period, the page counts them every time.
WORTH_KEEPING = 2_000
COUNT_EVERY = timedelta(minutes=10)
# If the worker has fallen this far behind, the page counts for itself.
TOO_OLD = timedelta(minutes=30)
AFTER_OTHER_JOBS = -2


@dataclass(frozen=True)
class Figures:
    funnel: dict[str, int]
    trend: list[statistics.Step]
    turned_away: Counter[str]
    returned: int
    return_reasons: Counter[str]
    shops: list[statistics.ShopReturns]
    shops_left_out: int
    explanations: list[explanations.ShopExplanations]
    explanations_left_out: int
    readings: dict[str, list[tuple[int, float]]]
    waits: dict[str, int]
    median_wait: timedelta | None


_AS_JSON = TypeAdapter(Figures)


def usual_scope(today: date) -> Scope:
    return Scope(today - USUAL_PERIOD, today, shop=None)


def count(scope: Scope, *, now: datetime) -> Figures:
    shops, explained = statistics.returns_by_shop(scope), explanations.by_shop(scope)
    waits, median_wait = statistics.waits(scope)
    figures = Figures(
        funnel=statistics.funnel(scope),
        trend=statistics.trend(scope),
        turned_away=statistics.turned_away(scope),
        returned=sum(shop.returned for shop in shops),
        return_reasons=statistics.return_reasons(shops),
        shops=shops[:MOST_SHOPS],
        shops_left_out=len(shops[MOST_SHOPS:]),
        explanations=explained[:MOST_SHOPS],
        explanations_left_out=len(explained[MOST_SHOPS:]),
        readings=statistics.bill_readings(scope),
        waits=waits,
        median_wait=median_wait,
    )
    if scope == usual_scope(timezone.localdate(now)) and figures.funnel["applied"] >= WORTH_KEEPING:
        _keep(scope, figures, now)
    return figures


def kept(*, now: datetime) -> tuple[Figures, datetime] | None:
    """Those of the usual scope and when they were counted, if that was lately."""
    scope = usual_scope(timezone.localdate(now))
    recent = Tally.objects.filter(counted_at__gt=now - TOO_OLD)
    if tally := recent.filter(first=scope.first, last=scope.last).first():
        with suppress(ValidationError):  # Another release kept other figures.
            return _AS_JSON.validate_json(tally.figures), tally.counted_at
    return None


@transaction.atomic
def _keep(scope: Scope, figures: Figures, now: datetime) -> None:
    counted = {"counted_at": now, "figures": _AS_JSON.dump_json(figures).decode()}
    Tally.objects.update_or_create(first=scope.first, last=scope.last, defaults=counted)
    Tally.objects.filter(last__lt=scope.last).delete()
    jobs = DBTaskResult.objects.filter(task_path=count_usual.module_path)
    jobs.filter(status=TaskResultStatus.SUCCESSFUL).delete()
    if not jobs.filter(status=TaskResultStatus.READY).exists():
        count_usual.using(run_after=now + COUNT_EVERY).enqueue()


@task(priority=AFTER_OTHER_JOBS)
def count_usual() -> None:
    """It orders its own next run, for as long as the figures are worth keeping."""
    now = timezone.now()
    count(usual_scope(timezone.localdate(now)), now=now)
