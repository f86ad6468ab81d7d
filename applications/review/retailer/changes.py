"""Telling a retailer what has changed since a batch went.

What is pending is worked out afresh as the difference between what it was told and the truth,
so a mistake that is put right before a list is made is never sent.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache

from django.db import transaction
from django.db.models import QuerySet

from applications import history, locks
from applications.errors import Refused
from applications.hashing import digest
from applications.models import Application, EventKind
from applications.review.retailer import queries
from applications.review.retailer.columns import Columns, batch_columns
from applications.review.retailer.models import BatchRow, Change, ChangeList
from denki_site.accounts.models import User

Kind = Change.Kind


@dataclass(frozen=True)
class Pending:
    """One retailer's changes that are on no list yet. They are not saved."""

    retailer_code: str
    retailer_name: str
    changes: list[Change]

    @property
    def mark(self) -> str:
        """Lets a form say which changes its page showed, without naming a customer's details."""
        lines = [[c.row_id, c.kind, c.heading, c.row.application.version] for c in self.changes]
        return digest(lines)


def pending() -> list[Pending]:
    found: dict[str, Pending] = {}
    for change in _untold():
        batch = change.row.batch
        group = Pending(batch.retailer_code, batch.retailer_name, [])
        found.setdefault(batch.retailer_code, group).changes.append(change)
    return list(found.values())


def unsent_lists() -> QuerySet[ChangeList]:
    return ChangeList.objects.filter(sent_at=None)


def on_unsent_lists() -> QuerySet[Change]:
    return Change.objects.filter(change_list__in=unsent_lists())


def not_yet_gone() -> set[tuple[int, str]]:
    """Each application and kind of change that is pending, or on a list that is not sent."""
    listed = on_unsent_lists().values_list("row__application", "kind")
    return {*listed, *((change.row.application_id, change.kind) for change in _untold())}


def is_owed_word_of(application: Application) -> bool:
    untold = queries.untold_withdrawals().filter(application=application)
    return untold.exists() or on_unsent_lists().filter(row__application=application).exists()


def told(row: BatchRow) -> dict[str, str]:
    """The row as the retailer has it, by heading, with the corrections on every list."""
    cells = dict(zip(row.batch.headings, row.cells or (), strict=True))
    return cells | {c.heading: c.after for c in row.changes.all() if c.kind == Kind.CORRECTION}


def _untold() -> Iterator[Change]:
    def loaded(rows: QuerySet[BatchRow]) -> QuerySet[BatchRow]:
        return rows.select_related("batch", "application__shop")

    for row in loaded(queries.untold_withdrawals()):
        yield Change(row=row, kind=Kind.WITHDRAWAL)
    for row in loaded(queries.untold_reinstatements()):
        yield Change(row=row, kind=Kind.REINSTATEMENT)
    amended = list(loaded(queries.amended_since_told()).prefetch_related("changes"))
    amendments = defaultdict(list)
    for event in queries.amendments_since_batching().filter(
        application__in=[row.application_id for row in amended]
    ):
        amendments[event.application_id].append(event)
    columns = cache(batch_columns)
    for row in amended:
        since = (e for e in amendments[row.application_id] if e.sequence > row.amendments_told)
        keys = {key for event in since for key in event.facts["fields"]}
        yield from _corrections(row, keys, columns(row.batch.retailer_code, row.batch_id))


def _corrections(row: BatchRow, keys: set[str], columns: Columns) -> Iterator[Change]:
    """Only in the columns that the retailer is given."""
    known, cells = told(row), columns.cells(row.application)
    for heading, key, cell in zip(columns.headings, columns.answer_keys, cells, strict=True):
        if key in keys and cell != (before := known.get(heading, "")):
            yield Change(row=row, kind=Kind.CORRECTION, heading=heading, before=before, after=cell)


@transaction.atomic
def make_list(
    *, retailer_code: str, by: User | None, now: datetime, seen: str | None = None
) -> ChangeList:
    """Freeze a retailer's pending changes. `seen` is the `mark` of those that the page showed."""

    def look() -> Pending:
        group = next((each for each in pending() if each.retailer_code == retailer_code), None)
        if group is None:
            raise Refused("この電力会社へ新しく連絡する変更はありません。")
        return group

    first = look()
    locks.take_applications({change.row.application_id for change in first.changes})
    group = look()
    if group.mark != first.mark or seen not in (None, group.mark):
        raise Refused("この画面を開いたあとに、連絡する内容が変わりました。お確かめください。")
    made = ChangeList.objects.create(
        retailer_code=retailer_code, retailer_name=group.retailer_name, made_at=now, made_by=by
    )
    for change in group.changes:
        change.change_list = made
        change.save()
        row = BatchRow.objects.filter(pk=change.row_id)
        if change.kind == Kind.CORRECTION:
            row.update(amendments_told=change.row.application.history_length)
        else:
            row.update(withdrawal_told_at=now if change.kind == Kind.WITHDRAWAL else None)
    return made


@transaction.atomic
def note_sent(*, change_list: ChangeList, by: User | None, now: datetime) -> None:
    """Record, once, that a list has gone. Lists go in order, since a later may undo an earlier."""
    concerned = set(change_list.changes.values_list("row__application", flat=True))
    locks.take_applications(concerned)
    locks.take(change_list)
    if change_list.sent_at:
        return
    waiting = unsent_lists().filter(retailer_code=change_list.retailer_code)
    if earlier := waiting.filter(number__lt=change_list.number).first():
        raise Refused(f"先に、{earlier}を送ってください。")
    change_list.sent_at = now
    change_list.save(update_fields=["sent_at"])
    facts = {"change_list": change_list.number}
    history.record_each(concerned, EventKind.RETAILER_TOLD, by=by, at=now, facts=facts)
