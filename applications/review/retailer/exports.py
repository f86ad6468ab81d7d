"""Files of applications. Each is noted in the history of every application in it."""

import tempfile
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import IO, Any

from django.db.models import QuerySet

from applications import history, numbers
from applications.models import Application, EventKind
from applications.review.retailer.chunks import CHUNK, chunks
from applications.review.retailer.columns import columns_for, published_editions
from applications.review.retailer.files import Format, Line, write_table
from applications.review.retailer.models import Batch
from denki_site.accounts.models import User

# An application's key, its receipt number and its cells.
Record = tuple[int, str, Any]


def exportable(applications: QuerySet[Application]) -> QuerySet[Application]:
    return applications.filter(erased_at=None)


def export_list(
    *,
    applications: QuerySet[Application],
    file: IO[bytes],
    format: Format,
    by: User | None,
    now: datetime,
) -> int:
    """Write the applications as they stand, oldest first, and return how many there were."""
    applications = exportable(applications)
    offers = set(applications.order_by().values_list("offer", flat=True).distinct())
    columns = columns_for(each for each in published_editions() if each.offer in offers)
    ordered = applications.select_related("shop").order_by("submitted_at", "pk")
    records = ((a.pk, a.number, columns.cells(a)) for a in ordered.iterator(CHUNK))
    return _export(file, format, columns.headings, records, by=by, now=now)


def export_batch(
    *, batch: Batch, file: IO[bytes], format: Format, by: User | None, now: datetime
) -> int:
    """Write the batch as it was made, less any application erased since."""
    rows = batch.rows.filter(cells__isnull=False)
    records = rows.values_list("application", "application__number", "cells").iterator(CHUNK)
    count = _export(file, format, batch.headings, records, by=by, now=now, batch=batch.number)
    Batch.objects.filter(pk=batch.pk, first_downloaded_at=None).update(first_downloaded_at=now)
    return count


def _export(
    file: IO[bytes],
    format: Format,
    headings: list[str],
    records: Iterable[Record],
    *,
    by: User | None,
    now: datetime,
    **facts: int,
) -> int:
    """Events follow the whole file, so that a refused export records nothing.

    They go in short transactions, so that a long export holds up no shop.
    """
    with tempfile.TemporaryFile("w+", encoding="ascii") as written:
        write_table(file, format, headings, _noting_keys(records, written))
        written.seek(0)
        count = 0
        for keys in chunks(map(int, written)):
            history.record_each(
                keys, EventKind.EXPORTED, by=by, at=now, facts={"format": format.value, **facts}
            )
            count += len(keys)
    return count


def _noting_keys(records: Iterable[Record], written: IO[str]) -> Iterator[Line]:
    for key, number, cells in records:
        written.write(f"{key}\n")
        yield Line(f"受付番号 {numbers.spaced(number)} ", cells)
