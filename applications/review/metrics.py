from collections.abc import Iterator
from datetime import datetime

from django.db.models import Count, Min
from prometheus_client.core import GaugeMetricFamily, Metric

from applications.models import Application, Status
from denki_site.metrics import age


def unreviewed(now: datetime) -> Iterator[Metric]:
    waiting = Application.objects.filter(status=Status.SUBMITTED)
    found = waiting.aggregate(count=Count("pk"), oldest=Min("submitted_at"))
    yield GaugeMetricFamily(
        "denki_unreviewed_applications", "Applications waiting for a reviewer.", found["count"]
    )
    yield GaugeMetricFamily(
        "denki_oldest_unreviewed_application_age_seconds",
        "Time since the oldest of them was first submitted, or 0.",
        age(found["oldest"], now),
    )
