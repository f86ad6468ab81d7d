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
from applications.models import Application, Event, EventKind
from applications.review.retailer import queries
from applications.review.retailer.columns import Columns, batch_columns
from applications.review.retailer.models import BatchRow, Change, ChangeList
from denki_site.accounts.models import User

Kind = Change.Kind
# The format that an export's event names when a retailer's own system took it.
FETCHED = "json"


class OutOfTurn(Refused):
    def __init__(self, earlier: ChangeList) -> None:
        super().__init__(f"先に、{earlier}を送ってください。")
        self.earlier = earlier


class NotDownloaded(Refused):
    def __init__(self, change_list: ChangeList) -> None:
        super().__init__(f"{change_list}は、まだダウンロードされていません。")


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
    return ChangeList.objects.filter(sent_at=None, cancelled_at=None)


def on_unsent_lists() -> QuerySet[Change]:
    return Change.objects.filter(change_list__in=unsent_lists())


def was_fetched(change_list: ChangeList) -> bool:
    """A downloaded file may never be sent, but what the retailer's system took has gone."""
    fetches = Event.objects.filter(
        application__in=change_list.changes.values("row__application"),
        kind=EventKind.EXPORTED,
        facts__change_list=change_list.number,
        facts__format=FETCHED,
    )
    return bool(change_list.first_downloaded_at) and fetches.exists()


def why_it_stands(change_list: ChangeList) -> str:
    """Why the list cannot be cancelled, or nothing if it can."""
    if change_list.sent_at:
        return f"{change_list}は送付済みのため、取り消せません。"
    if change_list.cancelled_at:
        return ""
    if fetched := next(filter(was_fetched, _onwards(change_list)), None):
        return (
            f"電力会社のシステムが{fetched}を取得済みのため、この変更連絡は取り消せません。"
            "誤りは申込のほうで直し、次の変更連絡で伝えてください。"
        )
    return ""


def not_yet_gone() -> set[tuple[int, str]]:
    """Each application and kind of change that is pending, or on a list that is not sent."""
    listed = on_unsent_lists().values_list("row__application", "kind")
    return {*listed, *((change.row.application_id, change.kind) for change in _untold())}


def is_owed_word_of(application: Application) -> bool:
    untold = queries.untold_withdrawals().filter(application=application)
    return untold.exists() or on_unsent_lists().filter(row__application=application).exists()


def told(row: BatchRow) -> dict[str, str]:
    """The row as the retailer has it, by heading, with the corrections on every standing list."""
    cells = dict(zip(row.batch.headings, row.cells or (), strict=True))
    standing = (c for c in row.changes.all() if not c.change_list.cancelled_at)
    return cells | {c.heading: c.after for c in standing if c.kind == Kind.CORRECTION}


def _untold() -> Iterator[Change]:
    def loaded(rows: QuerySet[BatchRow]) -> QuerySet[BatchRow]:
        return rows.select_related("batch", "application__shop")

    for row in loaded(queries.untold_withdrawals()):
        yield Change(row=row, kind=Kind.WITHDRAWAL)
    for row in loaded(queries.untold_reinstatements()):
        yield Change(row=row, kind=Kind.REINSTATEMENT)
    amended = list(loaded(queries.amended_since_told()).prefetch_related("changes__change_list"))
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
    concerned = _hold(change_list)
    if change_list.sent_at:
        return
    if change_list.cancelled_at:
        raise Refused(f"{change_list}は取り消されています。")
    if earlier := _siblings(change_list, unsent_lists()).filter(pk__lt=change_list.pk).first():
        raise OutOfTurn(earlier)
    if not change_list.first_downloaded_at:
        raise NotDownloaded(change_list)
    change_list.sent_at = now
    change_list.save(update_fields=["sent_at"])
    facts = {"change_list": change_list.number}
    history.record_each(concerned, EventKind.RETAILER_TOLD, by=by, at=now, facts=facts)


def note_downloaded(*, change_list: ChangeList, now: datetime) -> None:
    """Inside the download's transaction."""
    _hold(change_list)
    if change_list.cancelled_at:
        raise Refused(f"{change_list}は取り消されています。")
    ChangeList.objects.filter(pk=change_list.pk, first_downloaded_at=None).update(
        first_downloaded_at=now
    )


@transaction.atomic
def undo_sent(*, change_list: ChangeList, reason: str, by: User | None, now: datetime) -> None:
    """The list was marked as sent and had not gone. Twice is as once."""
    _hold(change_list)
    if not change_list.sent_at:
        return
    sent = _siblings(change_list, ChangeList.objects.exclude(sent_at=None))
    if later := sent.filter(pk__gt=change_list.pk).last():
        raise Refused(f"先に、{later}の送付済みを取り消してください。")
    change_list.sent_at = None
    change_list.save(update_fields=["sent_at"])
    _note_in_each(change_list, EventKind.TELLING_UNDONE, reason, by, now)


@transaction.atomic
def cancel_list(*, change_list: ChangeList, reason: str, by: User | None, now: datetime) -> None:
    """Give up an unsent list and the later ones, which build on it. Twice is as once.

    Whatever in them is still true is pending again.
    """
    onwards = _onwards(change_list)
    lines = Change.objects.filter(change_list__in=onwards)
    locks.take_applications(set(lines.values_list("row__application", flat=True)))
    _hold(change_list)
    if reason_it_stands := why_it_stands(change_list):
        raise Refused(reason_it_stands)
    if change_list.cancelled_at:
        return
    for each in onwards.reverse():
        for change in each.changes.all():
            row = BatchRow.objects.filter(pk=change.row_id)
            if change.kind == Kind.CORRECTION:
                # Every amendment is compared again with what the retailer has.
                row.update(amendments_told=0)
            else:
                was_told = change.kind == Kind.REINSTATEMENT
                row.update(withdrawal_told_at=each.made_at if was_told else None)
        each.cancelled_at = now
        each.save(update_fields=["cancelled_at"])
        _note_in_each(each, EventKind.CHANGE_LIST_CANCELLED, reason, by, now)


def _onwards(change_list: ChangeList) -> QuerySet[ChangeList]:
    return _siblings(change_list, unsent_lists()).filter(pk__gte=change_list.pk)


def _siblings(change_list: ChangeList, lists: QuerySet[ChangeList]) -> QuerySet[ChangeList]:
    return lists.filter(retailer_code=change_list.retailer_code)


def _hold(change_list: ChangeList) -> set[int]:
    concerned = set(change_list.changes.values_list("row__application", flat=True))
    locks.take_applications(concerned)
    locks.take(change_list)
    return concerned


def _note_in_each(
    change_list: ChangeList, kind: EventKind, reason: str, by: User | None, now: datetime
) -> None:
    facts, personal = {"change_list": change_list.number}, {"reason": reason}
    concerned = Application.objects.filter(pk__in=change_list.changes.values("row__application"))
    for application in concerned:
        history.record(application, kind, by=by, at=now, facts=facts, personal=personal)
