"""Applications in the order of their last change, with none missed.

A writer cannot number its own change: on PostgreSQL it may commit after a later number has been
read. So it only empties the application's position, and waits for no other writer. Readers give
positions, one reader at a time, to what has been committed. Whatever commits later is numbered
later.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from applications.api.models import FeedEnd, FeedEntry, Limited
from applications.models import Event, EventKind
from eligibility.models import load_edition

# Any other kind of event, a new one too, counts as a change.
READS = {
    EventKind.VIEWED,
    EventKind.DOWNLOADED,
    EventKind.EXPORTED,
    EventKind.COPY_OPENED,
    EventKind.DATA_DISCLOSED,
}


@dataclass(frozen=True)
class Page:
    application_ids: list[int]
    cursor: int
    has_more: bool


def note_changes(*, events: Sequence[Event], **_: Any) -> None:
    """Shop and retailer come from the facts: the application's row may not be saved yet."""
    kind, facts = events[0].kind, events[0].facts
    if kind in READS:
        return
    if kind == EventKind.SIGNED:
        entry = FeedEntry(
            application_id=events[0].application_id,
            shop_id=facts["shop"],
            retailer_code=load_edition(facts["edition"]).retailer.code,
        )
        FeedEntry.objects.bulk_create(
            [entry],
            update_conflicts=True,
            unique_fields=["application"],
            update_fields=["position", "shop", "retailer_code"],
        )
        return
    moved = {"shop_id": facts["to_shop_id"]} if kind == EventKind.SHOP_CHANGED else {}
    # Even one that is empty already: the row's lock keeps it from being numbered too soon.
    entries = FeedEntry.objects.filter(pk__in=[event.application_id for event in events])
    entries.update(position=None, **moved)


def page(*, reach: Limited, after: int, size: int, now: datetime) -> Page:
    _number(unnumbered(reach)[: size + 1], now)
    found = list(numbered(reach, after)[: size + 1])
    shown = found[:size]
    cursor = max((entry.position or 0 for entry in shown), default=after)
    return Page([entry.pk for entry in shown], cursor, has_more=len(found) > size)


def unnumbered(reach: Limited) -> QuerySet[FeedEntry]:
    return _within(reach).filter(position=None)


def numbered(reach: Limited, after: int) -> QuerySet[FeedEntry]:
    return _within(reach).filter(position__gt=after)


def _within(reach: Limited) -> QuerySet[FeedEntry]:
    limits = {"shop_id": reach.shop_id, "retailer_code": reach.retailer_code}
    entries = FeedEntry.objects.filter(**{key: value for key, value in limits.items() if value})
    return entries.order_by("position", "application_id")


def _number(waiting: QuerySet[FeedEntry], now: datetime) -> None:
    if not waiting.values_list("pk"):
        return
    with transaction.atomic():
        end, _ = FeedEnd.objects.select_for_update().get_or_create(pk=1)
        # Never behind the clock, so that a cursor from before a restore still misses nothing new.
        end.position = max(end.position, int(now.timestamp() * 1_000_000))
        entries = list(waiting.select_for_update(skip_locked=True))
        for entry in entries:
            end.position = entry.position = end.position + 1
        FeedEntry.objects.bulk_update(entries, ["position"])
        end.save()
