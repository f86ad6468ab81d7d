"""Making batches, and keeping them true afterwards."""

from collections.abc import Collection, Mapping
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet
from django.utils.timezone import localdate

from applications import history, lifecycle, locks
from applications.documents import cooling_off
from applications.errors import Refused
from applications.models import Application, EventKind, Status
from applications.operations import reversals
from applications.operations.decisions import add_note
from applications.operations.retailer import request_switch
from applications.review.retailer import changes, queries
from applications.review.retailer.columns import batch_columns
from applications.review.retailer.models import Batch, BatchRow, Change
from applications.review.retailer.queries import MOST_IN_A_BATCH
from applications.review.retailer.sendings import sendings_of
from denki_site.accounts.models import User


class AlreadyMade(Refused):
    def __init__(self, batch: Batch) -> None:
        super().__init__(f"{batch}が先に作成されたため、新しい便は作成していません。")
        self.batch = batch


class NothingToSend(Refused):
    def __init__(self, batch: Batch) -> None:
        super().__init__(f"{batch}には、送る申込が残っていません。便を取り消してください。")


@transaction.atomic
def make_batch(
    *,
    retailer_code: str,
    by: User | None,
    now: datetime,
    only_due: bool = False,
    seen_batch: int | None = None,
    shown: Mapping[str, int] | None = None,
    despite_cooling_off: Collection[str] | None = None,
) -> Batch:
    """Send a retailer's approved applications: exactly those `shown`, by number and version.

    `seen_batch` is the last that the page knew. A page also names the sales that may go though
    they are in cooling-off; a script that names none at all takes them without asking.
    """
    today, approved = localdate(now), queries.approved_for(retailer_code)
    if shown is not None:
        approved = approved.filter(number__in=shown)
    elif only_due:
        approved = approved.filter(queries.is_due(today))
    soonest = queries.soonest_first(approved)[:MOST_IN_A_BATCH]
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
    cooling = {pk for pk, each in cooling_off.periods(applications).items() if each.covers(today)}
    if despite_cooling_off is not None:
        applications = [
            a for a in applications if a.pk not in cooling or a.number in despite_cooling_off
        ]
    if shown is not None and shown != {each.number: each.version for each in applications}:
        raise Refused(
            "この画面を開いたあとに変わった申込があるため、便は作成していません。"
            "最新の一覧を確かめてから、もう一度操作してください。"
        )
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
    for each in applications:
        request_switch(
            application=each, batch=batch.number, by=by, now=now, in_cooling_off=each.pk in cooling
        )
    return batch


def _freeze(batch: Batch, applications: list[Application]) -> None:
    columns = batch_columns(batch.retailer_code, batch.number)
    batch.headings = columns.headings
    batch.save(update_fields=["headings"])
    BatchRow.objects.bulk_create(
        BatchRow(
            batch=batch,
            application=each,
            approved_version=each.version,
            cells=columns.cells(each),
            amendments_told=each.history_length,
        )
        for each in applications
    )


def _hold(batch: Batch) -> list[BatchRow]:
    """Lock the batch, and return its rows that await an answer or whose customer has left."""
    locks.take_applications(batch.rows.values_list("application", flat=True))
    locks.take(batch)
    return _without_result(batch, batch.rows.select_related("application__shop"))


def _without_result(batch: Batch, among: QuerySet[BatchRow]) -> list[BatchRow]:
    rows = list(among.filter(left_out_at=None))
    sendings = sendings_of([row.application_id for row in rows])
    return [
        row
        for row in rows
        if any(s.batch == batch.number and not s.answer for s in sendings[row.application_id])
    ]


def has_results(batch: Batch) -> bool:
    """Even one that was never downloaded may have: the retailer can come by a row otherwise."""
    rows = batch.rows.filter(left_out_at=None).only("batch", "application")
    return len(_without_result(batch, rows)) < rows.count()


def has_rows_to_send(batch: Batch) -> bool:
    standing = batch.rows.filter(left_out_at=None).exclude(application__status__in=lifecycle.ENDED)
    return standing.exists() or has_results(batch)


def close_batch(*, batch: Batch, now: datetime) -> None:
    """Inside the first download's transaction: the file is to say what is true as it goes."""
    unanswered = _hold(batch)
    if batch.cancelled_at:
        raise Refused(f"{batch}は取り消されています。")
    if batch.first_downloaded_at:
        return
    for row in unanswered:
        application = row.application
        if application.status in lifecycle.ENDED:
            row.left_out_at = now
            row.save(update_fields=["left_out_at"])
        elif row.cells and application.version > row.approved_version + 1:
            _bring_up_to_date(row)
    if not batch.rows.filter(left_out_at=None).exists():
        raise NothingToSend(batch)
    batch.first_downloaded_at = now
    batch.save(update_fields=["first_downloaded_at"])


def _bring_up_to_date(row: BatchRow) -> None:
    batch, application = row.batch, row.application
    columns = batch_columns(batch.retailer_code, batch.number)
    cells = changes.told(row) | dict(zip(columns.headings, columns.cells(application), strict=True))
    row.cells = [cells[heading] for heading in batch.headings]
    row.amendments_told = application.history_length
    row.save(update_fields=["cells", "amendments_told"])


@transaction.atomic
def cancel_batch(*, batch: Batch, reason: str, by: User | None, now: datetime) -> None:
    """Put an unsent batch's applications back among those waiting. Twice is as once."""
    unanswered = _hold(batch)
    if batch.cancelled_at:
        return
    if batch.first_downloaded_at:
        raise Refused(f"{batch}はダウンロード済みのため、取り消せません。")
    if has_results(batch):
        raise Refused(f"{batch}には結果を記録した申込があるため、取り消せません。")
    for row in unanswered:
        if row.application.status == Status.SWITCH_REQUESTED:
            reversals.undo(application=row.application, reason=reason, by=by, now=now)
    batch.rows.filter(left_out_at=None).update(left_out_at=now)
    batch.cancelled_at = now
    batch.save(update_fields=["cancelled_at"])


@transaction.atomic
def note_withdrawal_told(*, row: BatchRow, by: User, now: datetime) -> None:
    """Record, once, that someone has told the retailer that the customer backed out."""
    locks.take(row.application)
    unsent = changes.on_unsent_lists().filter(row=row, kind=Change.Kind.REINSTATEMENT)
    if reinstated := unsent.first():
        listed = reinstated.change_list
        how = "送付済みにして" if changes.why_it_stands(listed) else "送るか、取り消して"
        raise Refused(f"先に、申込の再開が載った{listed}を{how}ください。")
    is_untold = queries.untold_withdrawals().filter(pk=row.pk).exists()
    unmarked = BatchRow.objects.filter(pk=row.pk, withdrawal_told_at=None)
    if not (is_untold and unmarked.update(withdrawal_told_at=now)):
        raise Refused("この申込には、未連絡の取り消しはありません。")
    text = f"{row.batch}で送った申込の取り消しを、{row.batch.retailer_name}へ連絡しました。"
    add_note(application=row.application, text=text, reviewer=by, now=now)


def undo_withdrawal_told(*, row: BatchRow, reason: str, by: User, now: datetime) -> None:
    """Nobody had told the retailer after all."""
    with locks.holding(row.application):
        if not queries.told_by_hand().filter(pk=row.pk).exists():
            raise Refused("この申込には、電話などで連絡済みにした記録がありません。")
        BatchRow.objects.filter(pk=row.pk).update(withdrawal_told_at=None)
        kind, personal = EventKind.TELLING_UNDONE, {"reason": reason}
        history.record(row.application, kind, by=by, at=now, personal=personal)


def erase_rows(*, application: Application, **_: object) -> None:
    BatchRow.objects.filter(application=application).update(cells=None)
    Change.objects.filter(row__application=application).update(before="", after="")
