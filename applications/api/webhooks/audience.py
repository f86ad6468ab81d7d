"""Who may hear of an application. Asked on queueing, and again at every sending."""

from django.db.models import Q, QuerySet

from applications.api import feed
from applications.api.models import Delivery, Endpoint, FeedEntry
from applications.models import Event


def listening_to(application_id: int) -> QuerySet[Endpoint]:
    return _listening_at(feed.present([application_id]))


def losing_and_gaining(event: Event) -> tuple[set[Endpoint], set[Endpoint]]:
    """By an event that has just been recorded, and may have changed the shop or the retailer."""
    left = FeedEntry.objects.filter(application=event.application_id, left_by=event.sequence)
    if not left.exists():
        return set(), set()
    before, after = set(_listening_at(left)), set(listening_to(event.application_id))
    return before - after, after - before


def may_go(delivery: Delivery) -> bool:
    application_id = delivery.event.application_id
    listens = listening_to(application_id).filter(pk=delivery.endpoint_id).exists()
    if not delivery.is_departure:
        return listens
    endpoint = delivery.endpoint
    places = FeedEntry.objects.filter(application=application_id)
    has_had_it = any(endpoint.reaches(each.shop_id, each.retailer_code) for each in places)
    return endpoint.is_active and has_had_it and not listens


def _listening_at(entry: QuerySet[FeedEntry]) -> QuerySet[Endpoint]:
    return Endpoint.objects.filter(
        Q(shop=None) | Q(shop__in=entry.values("shop")),
        Q(retailer_code="") | Q(retailer_code__in=entry.values("retailer_code")),
        is_active=True,
    )
