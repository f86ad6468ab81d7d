"""What the admin's home page says of webhooks that did not arrive."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.urls import reverse

from applications.api.models import Delivery
from denki_site.readiness import Item

SHOWN_FOR = timedelta(days=14)
SENTENCES = {
    Delivery.Outcome.FAILED: "届かなかったWebhookが{:,}件あります。",
    # The retries take days, and a mistyped address should not wait for them.
    Delivery.Outcome.WAITING: "届かず、再送を待っているWebhookが{:,}件あります。",
}


def undelivered(now: datetime) -> Iterator[Item]:
    recent = Delivery.objects.filter(endpoint__is_active=True, queued_at__gt=now - SHOWN_FOR)
    tried = recent.exclude(outcome=Delivery.Outcome.WAITING, reply="")
    for outcome, sentence in SENTENCES.items():
        if count := tried.filter(outcome=outcome).count():
            url = f"{reverse('admin:api_delivery_changelist')}?outcome__exact={outcome}"
            yield sentence.format(count), url
