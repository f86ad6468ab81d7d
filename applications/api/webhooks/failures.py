"""What the admin's home page says of webhooks that did not arrive."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.urls import reverse

from applications.api.models import Delivery
from denki_site.readiness import Item

SHOWN_FOR = timedelta(days=14)


def undelivered(now: datetime) -> Iterator[Item]:
    outcome = Delivery.Outcome.FAILED
    failed = Delivery.objects.filter(
        outcome=outcome, endpoint__is_active=True, queued_at__gt=now - SHOWN_FOR
    )
    if count := failed.count():
        url = f"{reverse('admin:api_delivery_changelist')}?outcome__exact={outcome}"
        yield f"届かなかったWebhookが{count:,}件あります。", url
