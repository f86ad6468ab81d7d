"""Figures for Prometheus. A label is only ever a name from the code, never from a request."""

import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from functools import partial

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.db.models import Count, Min, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from django_tasks_db.models import DBTaskResult, get_date_max
from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, values
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from denki_site import chores

logger = logging.getLogger(__name__)

Source = Callable[[datetime], Iterable[Metric]]

SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
METHODS = {"GET", "HEAD", "POST"}

_this_process = CollectorRegistry()
_requests = Counter(
    "denki_requests", "Requests answered.", ["view", "method", "status"], registry=_this_process
)
_seconds = Histogram(
    "denki_request_duration_seconds",
    "Time taken to answer.",
    ["view"],
    buckets=(0.025, 0.1, 0.25, 1, 2.5, 10),
    registry=_this_process,
)


def note_request(*, view: str | None, method: str | None, status: int, seconds: float) -> None:
    if settings.DENKI_METRICS_TOKEN:
        _requests.labels(view or "none", method if method in METHODS else "other", status).inc()
        _seconds.labels(view or "none").observe(seconds)


def share_between_processes() -> Callable[[], None]:
    """Before forking, so that any worker answers for all. Returns what tidies up afterwards."""
    folder = os.environ[SHARED_FOLDER] = tempfile.mkdtemp(prefix="denki-metrics-")
    # The library chose where to keep values when it was imported.
    values.ValueClass = values.get_value_class()  # type: ignore[no-untyped-call]
    return partial(shutil.rmtree, folder, ignore_errors=True)


def age(since: datetime | None, now: datetime) -> float:
    return max((now - since).total_seconds(), 0) if since else 0


def _jobs(now: datetime) -> Iterator[Metric]:
    ready, at_once = DBTaskResult.objects.filter(status="READY"), Q(run_after=get_date_max())
    postponed = Q(run_after__lte=now)
    found = ready.filter(at_once | postponed).aggregate(
        count=Count("pk"),
        queued=Min("enqueued_at", filter=at_once),
        due=Min("run_after", filter=postponed),
    )
    yield GaugeMetricFamily("denki_jobs_waiting", "Jobs that are due.", found["count"])
    yield GaugeMetricFamily(
        "denki_oldest_waiting_job_age_seconds",
        "How long a job has been due, or 0.",
        max(age(found["queued"], now), age(found["due"], now)),
    )


def _chores(now: datetime) -> Iterator[Metric]:
    overdue = GaugeMetricFamily(
        "denki_chore_overdue", "1 if a regular task is late.", labels=["chore"]
    )
    for state in chores.states(now=now):
        overdue.add_metric([state.kind.value], state.is_overdue)
    yield overdue


_sources: list[Source] = [_jobs, _chores]


def register(source: Source) -> None:
    """For an app's figures, which are read from the database at each scrape."""
    _sources.append(source)


class _Everything(Collector):
    def collect(self) -> Iterator[Metric]:
        if SHARED_FOLDER in os.environ:
            yield from MultiProcessCollector(None).collect()  # type: ignore[no-untyped-call]
        else:
            yield from _this_process.collect()
        now = timezone.now()
        try:
            stored = [metric for source in _sources for metric in source(now)]
        except Error:
            logger.exception("The database gave no metrics")
            stored = []
        yield from stored
        yield GaugeMetricFamily("denki_database_up", "1 if the database answered.", bool(stored))


@login_not_required
@never_cache
@require_safe
def scrape(request: HttpRequest) -> HttpResponse:
    if not settings.DENKI_METRICS_TOKEN:
        raise Http404
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    is_known = constant_time_compare(token.strip(), settings.DENKI_METRICS_TOKEN)
    if not (is_known and scheme.lower() == "bearer"):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(_Everything()), content_type=CONTENT_TYPE)
