"""Applications as a token may read them. Each read is an event."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction

from applications import history, locks
from applications.api.models import Limited
from applications.models import Application, EventKind


def reaches(reach: Limited, application: Application) -> bool:
    return reach.reaches(application.shop_id, application.terms.retailer.code)


def look_at(ids: Sequence[int], *, reach: Limited, now: datetime) -> list[Application]:
    """In the order given. They are loaded under their locks, in case one is moved or erased."""
    if not ids:
        return []
    with transaction.atomic():
        locks.take_applications(ids)
        loaded = Application.objects.select_related("shop").prefetch_related("documents")
        found = loaded.in_bulk(ids)
        seen = [found[pk] for pk in ids if reaches(reach, found[pk])]
        history.record_each([each.pk for each in seen], EventKind.VIEWED, by=None, at=now)
    return seen
