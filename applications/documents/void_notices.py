"""Telling a customer that their 契約締結後書面 is void, when no corrected one will say so."""

from datetime import datetime

from django.db.models import Exists, OuterRef, QuerySet

from applications import history, locks
from applications.documents import queries
from applications.errors import Refused
from applications.models import Application, Event, EventKind
from denki_site.accounts.models import User

_OWING = (EventKind.VOID_NOTICE_OWED, EventKind.VOID_NOTICE_UNDONE)
# A new contract's document names the one that it replaces.
_SETTLING = (EventKind.VOID_NOTICE_GIVEN, EventKind.CONTRACTED)


def owed() -> QuerySet[Application]:
    settled = Event.objects.filter(
        kind__in=_SETTLING, application=OuterRef("application"), sequence__gt=OuterRef("sequence")
    )
    unsettled = Event.objects.filter(~Exists(settled), kind__in=_OWING)
    return Application.objects.filter(pk__in=unsettled.values("application"), erased_at=None)


def is_owed(application: Application) -> bool:
    return _last_turn(application) in _OWING


def was_given(application: Application) -> bool:
    return _last_turn(application) == EventKind.VOID_NOTICE_GIVEN


def _last_turn(application: Application) -> str | None:
    turns = application.events.filter(kind__in=(*_OWING, *_SETTLING))
    return turns.values_list("kind", flat=True).last()


def owe(*, application: Application, now: datetime) -> None:
    """Inside the undoing of a contract, if the customer may hold a document that says otherwise."""
    voided = queries.voidings(application).last()
    told = application.events.filter(
        kind__in=(EventKind.VOID_NOTICE_GIVEN, EventKind.VOID_NOTICE_UNDONE)
    ).last()
    if voided and not (told and told.kind not in _OWING and told.sequence > voided.sequence):
        history.record(application, EventKind.VOID_NOTICE_OWED, by=None, at=now)


def note_given(*, application: Application, reason: str, by: User, now: datetime) -> None:
    with locks.holding(application):
        if not is_owed(application):
            raise Refused("この申込には、お伝えしていない書面の無効はありません。")
        kind, personal = EventKind.VOID_NOTICE_GIVEN, {"reason": reason}
        history.record(application, kind, by=by, at=now, personal=personal)


def undo_given(*, application: Application, reason: str, by: User, now: datetime) -> None:
    with locks.holding(application):
        if not was_given(application):
            raise Refused("この申込には、取り消せる連絡の記録がありません。")
        kind, personal = EventKind.VOID_NOTICE_UNDONE, {"reason": reason}
        history.record(application, kind, by=by, at=now, personal=personal)
