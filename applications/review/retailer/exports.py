"""Files of applications. Each is noted in the history of every application in it."""

import tempfile
from collections.abc import Iterable, Iterator
from copy import copy
from datetime import datetime
from typing import IO, Any

from django.db import transaction
from django.db.models import QuerySet

from applications import history, numbers
from applications.models import Application, EventKind
from applications.review.retailer.changes import FETCHED, note_downloaded
from applications.review.retailer.chunks import CHUNK, chunks
from applications.review.retailer.columns import columns_for, published_editions
from applications.review.retailer.files import Format, Line, write_table
from applications.review.retailer.models import Batch, Change, ChangeList
from applications.review.retailer.operations import close_batch
from denki_site.accounts.models import User

# An application's key, its receipt number and its cells.
Record = tuple[int, str, Any]
CHANGE_HEADINGS = [
    "便番号",
    "受付番号",
    "契約者名",
    "供給地点特定番号",
    "区分",
    "項目",
    "変更前",
    "変更後",
]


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
    ordered = applications.select_related("shop", "first_shop").order_by("submitted_at", "pk")
    records = (
        (each.pk, each.number, cells)
        for chunk in chunks(ordered.iterator(CHUNK))
        for each, cells in zip(chunk, columns.rows(chunk), strict=True)
    )
    return _export(file, format, columns.headings, records, by=by, now=now)


def export_batch(
    *, batch: Batch, file: IO[bytes], format: Format, by: User | None, now: datetime
) -> int:
    """Write the batch as it first went, less any application erased since."""
    with transaction.atomic():
        records = _batch_as_sent(batch, now)
        return _export(file, format, batch.headings, records, by=by, now=now, batch=batch.number)


def export_changes(
    *, change_list: ChangeList, file: IO[bytes], format: Format, by: User | None, now: datetime
) -> int:
    number = change_list.number
    with transaction.atomic():
        records = map(_change_record, _changes_as_sent(change_list, now))
        return _export(file, format, CHANGE_HEADINGS, records, by=by, now=now, change_list=number)


@transaction.atomic
def fetch_batch(*, batch: Batch, now: datetime) -> list[Record]:
    """A download with no file, for the retailer's own system."""
    records = list(_batch_as_sent(batch, now))
    _note_fetched([key for key, _, _ in records], now, batch=batch.number)
    return records


@transaction.atomic
def fetch_changes(*, change_list: ChangeList, now: datetime) -> list[Change]:
    lines = list(_changes_as_sent(change_list, now))
    _note_fetched([line.row.application_id for line in lines], now, change_list=change_list.number)
    return lines


def _note_fetched(keys: list[int], now: datetime, **facts: int) -> None:
    for chunk in chunks(sorted(set(keys))):
        history.record_each(
            chunk, EventKind.EXPORTED, by=None, at=now, facts={"format": FETCHED, **facts}
        )


def _batch_as_sent(batch: Batch, now: datetime) -> Iterator[Record]:
    if not batch.first_downloaded_at:
        # On a copy, so that a refused file leaves the caller's batch unsent too.
        close_batch(batch=copy(batch), now=now)
    rows = batch.rows.filter(cells__isnull=False, left_out_at=None)
    return rows.values_list("application", "application__number", "cells").iterator(CHUNK)


def _changes_as_sent(change_list: ChangeList, now: datetime) -> QuerySet[Change]:
    note_downloaded(change_list=change_list, now=now)
    kept = change_list.changes.filter(row__application__erased_at=None)
    return kept.select_related("row__application")


def _change_record(change: Change) -> Record:
    application = change.row.application
    who = [str(change.row.batch_id), application.number, application.name, application.supply_point]
    what = [change.get_kind_display(), change.heading, change.before, change.after]
    return application.pk, application.number, [*who, *what]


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
