"""Taking back a move that was a mistake. The move stays in the history, beside its undoing."""

from datetime import datetime

from django.db import transaction
from django.utils.timezone import localdate

from applications import lifecycle
from applications.documents import issuing
from applications.documents.models import Document
from applications.errors import Refused
from applications.models import Application, Draft, Event, EventKind, Status
from applications.operations.answers import revive
from applications.operations.drafts import discard
from denki_site.accounts.models import User


def way_back(application: Application) -> EventKind | None:
    """How the move that led to the present state can be undone, if it can."""
    if application.erased_at:
        return None
    if application.status in lifecycle.ENDED:
        return EventKind.REOPENED
    match application.status:
        case Status.APPROVED:
            return EventKind.APPROVAL_UNDONE
        case Status.SWITCH_REQUESTED if lifecycle.waits_in_a_batch(application):
            return EventKind.TAKEN_OUT
        case Status.CONTRACTED:
            return EventKind.RESULT_UNDONE
        case Status.RETURNED if move := lifecycle.arrival(application):
            was_refused = move.facts["from"] == Status.SWITCH_REQUESTED
            return EventKind.RESULT_UNDONE if was_refused else EventKind.RETURN_UNDONE
    return None


def destination(application: Application, move: Event) -> Status:
    """Where the application was before that move, unless it can no longer be there."""
    state = Status(move.facts["from"])
    if state == Status.SWITCH_REQUESTED:
        left_out = application.batch_rows.values_list("left_out_at", flat=True).last()
        # What its shop has said since must be seen before a request that has yet to go does.
        is_held = move.facts.get("request_had_gone") is False and bool(application.open_flags)
        state = Status.APPROVED if left_out or is_held else state
    return Status.SUBMITTED if state == Status.APPROVED and application.open_flags else state


def needs_a_colleague(application: Application, user: User | None) -> bool:
    """Whoever ended an application cannot reopen it."""
    move = lifecycle.arrival(application) if application.status in lifecycle.ENDED else None
    return move is not None and (user is None or move.actor_id == user.pk)


@transaction.atomic
def undo(
    *,
    application: Application,
    reason: str,
    by: User | None,
    now: datetime,
    seen_version: int | None = None,
) -> EventKind:
    """Take the `way_back`, and say which it was."""
    unfinished = application.drafts.exclude(state=Draft.State.FINISHED)
    drafts = list(unfinished.select_for_update())
    with lifecycle.changing(application, seen_version=seen_version):
        kind, move = way_back(application), lifecycle.arrival(application)
        if kind is None or move is None:
            raise Refused(
                "この申込は、すでに電力会社へ送っているため、便から外せません。"
                if application.status == Status.SWITCH_REQUESTED
                else "この申込には、取り消せる操作がありません。"
            )
        if needs_a_colleague(application, by):
            raise Refused("ご自身が記録した終了は取り消せません。ほかの担当者に依頼してください。")
        to = destination(application, move)
        if to in lifecycle.BEFORE_REQUEST and Status.SWITCH_REQUESTED in (
            application.status,
            move.facts["from"],
        ):
            _leave_batch(application, now)
        if application.status == Status.CONTRACTED:
            why = Document.Cancelled.MISTAKEN
            issuing.cancel_contract_document(application=application, why=why, by=by, now=now)
            application.contract_date = application.start_date = None
        lifecycle.go_back(application, kind, to=to, undoes=move, reason=reason, by=by, at=now)
        revive(application, today=localdate(now))
        if to == Status.CONTRACTED:
            issuing.restore_contract_document(application=application, by=by, now=now)
        # The shop's half-made correction answers a return that no longer stands.
        for draft in drafts if to != Status.RETURNED else ():
            discard(draft=draft)
    return kind


def lapse_approval(*, application: Application, staff: User, now: datetime) -> None:
    """Inside `lifecycle.changing`: what has not gone to the retailer is reviewed again."""
    if lifecycle.waits_in_a_batch(application):
        _leave_batch(application, now)
    elif application.status != Status.APPROVED:
        return
    kind, to = EventKind.APPROVAL_LAPSED, Status.SUBMITTED
    lifecycle.go_back(application, kind, to=to, undoes=None, reason="", by=staff, at=now)


def _leave_batch(application: Application, now: datetime) -> None:
    row = application.batch_rows.last()
    if row and not row.left_out_at:
        row.left_out_at = now
        row.save(update_fields=["left_out_at"])
