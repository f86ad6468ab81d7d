"""Putting deliveries in the worker's queue, in the transaction of what they tell."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import Q

from applications import locks
from applications.api.models import Delivery, Endpoint, FeedEntry
from applications.api.webhooks import messages
from applications.api.webhooks.sending import send_webhook
from applications.models import Event


def queue_moves(*, events: Sequence[Event], **_: Any) -> None:
    for event in filter(messages.is_move, events):
        entry = FeedEntry.objects.filter(pk=event.application_id)
        listening = Endpoint.objects.filter(
            Q(shop=None) | Q(shop__in=entry.values("shop")),
            Q(retailer_code="") | Q(retailer_code__in=entry.values("retailer_code")),
            is_active=True,
        )
        for endpoint in listening:
            delivery = Delivery.objects.create(endpoint=endpoint, event=event, queued_at=event.at)
            send_webhook.enqueue(delivery.pk, delivery.turn)


@transaction.atomic
def send_again(*, delivery: Delivery) -> None:
    """At once, with the same id and a full round of attempts."""
    locks.take(delivery)
    delivery.outcome, delivery.attempts = Delivery.Outcome.WAITING, 0
    delivery.turn += 1
    delivery.save()
    send_webhook.enqueue(delivery.pk, delivery.turn)
