"""Putting deliveries in the worker's queue, in the transaction of what they tell."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from applications import locks
from applications.api.models import Delivery, Endpoint
from applications.api.webhooks import audience, messages
from applications.api.webhooks.sending import send_webhook
from applications.models import Event, EventKind


def queue_moves(*, events: Sequence[Event], **_: Any) -> None:
    for event in events:
        if messages.is_move(event):
            for endpoint in audience.listening_to(event.application_id):
                _queue(endpoint, event)
        elif event.kind in (EventKind.SHOP_CHANGED, EventKind.SIGNED):
            losing, gaining = audience.losing_and_gaining(event)
            for endpoint in losing | gaining:
                _queue(endpoint, event, is_departure=endpoint in losing)


def _queue(endpoint: Endpoint, event: Event, *, is_departure: bool = False) -> None:
    delivery = Delivery.objects.create(
        endpoint=endpoint, event=event, is_departure=is_departure, queued_at=event.at
    )
    send_webhook.enqueue(delivery.pk, delivery.turn)


@transaction.atomic
def send_again(*, delivery: Delivery) -> None:
    """At once, with the same id and a full round of attempts."""
    locks.take(delivery)
    delivery.outcome = Delivery.Outcome.WAITING
    delivery.turn += 1
    delivery.save()
    send_webhook.enqueue(delivery.pk, delivery.turn, delivery.attempts)
