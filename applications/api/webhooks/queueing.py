"""Putting deliveries in the worker's queue, in the transaction of what they tell."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from applications import locks
from applications.api.models import Delivery
from applications.api.webhooks import audience, messages
from applications.api.webhooks.sending import send_webhook
from applications.models import Event


def queue_moves(*, events: Sequence[Event], **_: Any) -> None:
    for event in filter(messages.is_move, events):
        for endpoint in audience.listening_to(event.application_id):
            delivery = Delivery.objects.create(endpoint=endpoint, event=event, queued_at=event.at)
            send_webhook.enqueue(delivery.pk, delivery.turn)


@transaction.atomic
def send_again(*, delivery: Delivery) -> None:
    """At once, with the same id and a full round of attempts."""
    locks.take(delivery)
    delivery.outcome = Delivery.Outcome.WAITING
    delivery.turn += 1
    delivery.save()
    send_webhook.enqueue(delivery.pk, delivery.turn, delivery.attempts)
