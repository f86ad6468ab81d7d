"""Applications in the order of their last change, with none missed.

A writer cannot number its own change: on PostgreSQL it may commit after a later number has been
read. So it only empties the application's position, and waits for no other writer. Readers give
positions, one reader at a time, to what has been committed. Whatever commits later is numbered
later.
"""

from collections.abc import Collection, Sequence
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
    # The receipt numbers of those that have left the reader's limit.
    departed: list[str]
    cursor: int
    has_more: bool


def note_changes(*, events: Sequence[Event], **_: Any) -> None:
    """A new shop or retailer comes from the facts: the application's row may not be saved yet."""
    kind = events[0].kind
    if kind == EventKind.SIGNED:
        for event in events:
            retailer = load_edition(event.facts["edition"]).retailer
            _place(event, shop_id=event.facts["shop"], retailer_code=retailer.code)
    elif kind == EventKind.SHOP_CHANGED:
        for event in events:
            code = event.application.terms.retailer.code
            _place(event, shop_id=event.facts["to_shop_id"], retailer_code=code)
    elif kind not in READS:
        # Even one that is empty already: the row's lock keeps it from being numbered too soon.
        present([event.application_id for event in events]).update(position=None)


def _place(event: Event, *, shop_id: int, retailer_code: str) -> None:
    """The entry that it leaves is fed once more, and then never again unless it comes back."""
    place: dict[str, Any] = {"shop_id": shop_id, "retailer_code": retailer_code}
    if event.sequence > 1:
        left = present([event.application_id]).exclude(**place)
        left.update(position=None, left_by=event.sequence)
    FeedEntry.objects.bulk_create(
        [FeedEntry(application_id=event.application_id, **place)],
        update_conflicts=True,
        unique_fields=["application", "shop", "retailer_code"],
        update_fields=["position", "left_by"],
    )


def present(application_ids: Collection[int]) -> QuerySet[FeedEntry]:
    return FeedEntry.objects.filter(application__in=application_ids, left_by=None)


def page(*, reach: Limited, after: int, size: int, now: datetime) -> Page:
    _number(unnumbered(reach)[: size + 1], now)
    found = list(numbered(reach, after)[: size + 1])
    shown = found[:size]
    return Page(
        application_ids=[entry.application_id for entry in shown if not entry.left_by],
        departed=_departed({entry.application_id for entry in shown if entry.left_by}, reach),
        cursor=max((entry.position or 0 for entry in shown), default=after),
        has_more=len(found) > size,
    )


def _departed(moved: Collection[int], reach: Limited) -> list[str]:
    """One that moved within the limit comes by its present entry instead."""
    places = present(moved).values_list("application__number", "shop", "retailer_code")
    return sorted(number for number, shop, code in places if not reach.reaches(shop, code))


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
