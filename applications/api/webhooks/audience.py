"""Who may hear of an application. Asked on queueing, and again at every sending."""

from django.db.models import Q, QuerySet

from applications.api.models import Delivery, Endpoint, FeedEntry


def listening_to(application_id: int) -> QuerySet[Endpoint]:
    entry = FeedEntry.objects.filter(pk=application_id)
    return Endpoint.objects.filter(
        Q(shop=None) | Q(shop__in=entry.values("shop")),
        Q(retailer_code="") | Q(retailer_code__in=entry.values("retailer_code")),
        is_active=True,
    )


def may_go(delivery: Delivery) -> bool:
    return listening_to(delivery.event.application_id).filter(pk=delivery.endpoint_id).exists()
