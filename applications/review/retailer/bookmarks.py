"""Marking the applications of which a retailer may have something to hear.

A mark too many costs a moment, and one too few loses a withdrawal. So marks ignore the
application's state, and are set and removed only under its lock, in the transaction of an event.
"""

from collections.abc import Sequence
from typing import Any

from django.db.models import Exists, OuterRef, Q

from applications.lifecycle import BACKING_OUT
from applications.models import Bookmark, Event, EventKind
from applications.review.retailer import queries

# What can make news or settle it. Telling the retailer by hand is recorded as a note.
_TURNS = {
    *BACKING_OUT,
    EventKind.REOPENED,
    EventKind.AMENDED,
    EventKind.NOTED,
    EventKind.RETAILER_TOLD,
    EventKind.TELLING_UNDONE,
    EventKind.CHANGE_LIST_CANCELLED,
}


def renew(*, events: Sequence[Event], **_: Any) -> None:
    if events[0].kind not in _TURNS:
        return
    concerned = [event.application_id for event in events]
    rows = queries.latest_rows().filter(application__in=concerned)
    backed_out = Exists(queries.backings_out().filter(application=OuterRef("application")))
    is_told = Q(withdrawal_told_at__isnull=False)
    has_news = (backed_out & ~is_told) | (~backed_out & is_told) | queries.has_untold_amendments()
    wanted = {
        Bookmark.Kind.NEWS: rows.filter(has_news),
        Bookmark.Kind.TOLD_BY_HAND: queries.on_no_list(rows.filter(is_told)),
    }
    Bookmark.objects.filter(kind__in=wanted, application__in=concerned).delete()
    Bookmark.objects.bulk_create(
        Bookmark(kind=kind, application_id=pk)
        for kind, found in wanted.items()
        for pk in found.values_list("application", flat=True)
    )
