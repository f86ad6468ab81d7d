"""Making batches, and keeping them true afterwards."""

from datetime import datetime

from django.db import transaction
from django.db.models import F
from django.utils.timezone import localdate

from applications.errors import Refused
from applications.models import Application
from applications.operations.decisions import add_note
from applications.operations.retailer import request_switch
from applications.review.retailer import queries
from applications.review.retailer.columns import columns_for, published_editions
from applications.review.retailer.models import Batch, BatchRow
from denki_site.accounts.models import User

# Keeps the transaction to seconds. What is due soonest goes first.
MOST_IN_A_BATCH = 1000


class AlreadyMade(Refused):
    def __init__(self, batch: Batch) -> None:
        super().__init__(f"{batch}が先に作成されたため、新しい便は作成していません。")
        self.batch = batch


@transaction.atomic
def make_batch(
    *,
    retailer_code: str,
    by: User | None,
    now: datetime,
    only_due: bool = False,
    seen_batch: int | None = None,
) -> Batch:
    """Send a retailer's approved applications. `seen_batch` is the last that the page knew."""
    approved = queries.approved_for(retailer_code)
    if only_due:
        approved = approved.filter(queries.is_due(localdate(now)))
    soonest = approved.order_by(F("request_due").asc(nulls_first=True), "pk")[:MOST_IN_A_BATCH]
    # A rival waits here, and then finds that these are no longer approved.
    applications = list(
        approved.filter(pk__in=soonest.values("pk"))
        .select_related("shop")
        .select_for_update(of=["self"])
        .order_by("pk")
    )
    if seen_batch is not None:
        newer = Batch.objects.filter(retailer_code=retailer_code, number__gt=seen_batch).first()
        if newer:
            raise AlreadyMade(newer)
    if not applications:
        raise Refused("この電力会社へ送る承認済みの申込はありません。")

    batch = Batch.objects.create(
        retailer_code=retailer_code,
        retailer_name=applications[-1].terms.retailer.name,
        headings=[],
        size=len(applications),
        made_at=now,
        made_by=by,
    )
    _freeze(batch, applications)
    for application in applications:
        request_switch(application=application, batch=batch.number, by=by, now=now)
    return batch


def _freeze(batch: Batch, applications: list[Application]) -> None:
    # Every offer of the retailer has its columns, so that they stay put from batch to batch.
    editions = (each for each in published_editions() if each.retailer.code == batch.retailer_code)
    columns = columns_for(editions, batch=batch.number)
    batch.headings = columns.headings
    batch.save(update_fields=["headings"])
    BatchRow.objects.bulk_create(
        BatchRow(
            batch=batch, application=each, approved_version=each.version, cells=columns.cells(each)
        )
        for each in applications
    )


@transaction.atomic
def note_withdrawal_told(*, row: BatchRow, by: User, now: datetime) -> None:
    """Record, once, that someone has told the retailer that the customer backed out."""
    is_untold = queries.untold_withdrawals().filter(pk=row.pk).exists()
    unmarked = BatchRow.objects.filter(pk=row.pk, withdrawal_told_at=None)
    if not (is_untold and unmarked.update(withdrawal_told_at=now)):
        raise Refused("この申込には、未連絡の取り消しはありません。")
    text = f"{row.batch}で送った申込の取り消しを、{row.batch.retailer_name}へ連絡しました。"
    add_note(application=row.application, text=text, reviewer=by, now=now)


def erase_rows(*, application: Application, **_: object) -> None:
    BatchRow.objects.filter(application=application).update(cells=None)
