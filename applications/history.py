"""An application's events, as a chain of keyed hashes."""

import hmac
import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.db.models.expressions import RawSQL
from django.dispatch import Signal

from applications.hashing import canonical, digest
from applications.models import Application, Event, EventKind, EventPayload
from denki_site.accounts.models import User

# Both are sent with `events`, all of one kind, in their transaction and with their applications
# locked. Until `recorded`, a receiver may add to their facts.
recording = Signal()
recorded = Signal()

_common_facts: ContextVar[dict[str, Any] | None] = ContextVar("common_facts", default=None)


@contextmanager
def noting(**facts: Any) -> Iterator[None]:
    """Add these facts to every event of the block, as when the actor is not a user."""
    before = _common_facts.set(facts)
    try:
        yield
    finally:
        _common_facts.reset(before)


def _with_common(facts: dict[str, Any] | None) -> dict[str, Any]:
    return (facts or {}) | (_common_facts.get() or {})


def _keyed(value: object) -> str:
    return hmac.new(settings.DENKI_HISTORY_KEY.encode(), canonical(value), "sha256").hexdigest()


def payload_digest(*, salt: str, data: object) -> str:
    return digest({"salt": salt, "data": data})


def event_mac(event: Event, *, number: str, previous_seal: str) -> str:
    return _keyed(
        {
            "application": number,
            "previous": previous_seal,
            "sequence": event.sequence,
            "kind": event.kind,
            "actor": event.actor_id,
            "at": event.at.astimezone(UTC).isoformat(timespec="microseconds"),
            "facts": event.facts,
            "payload": event.payload_digest,
        }
    )


def seal_after(mac: str) -> str:
    """Marks the end of a chain. No event holds it, so a chain cut short cannot be closed again."""
    return _keyed({"after": mac})


def record(
    application: Application,
    kind: EventKind,
    *,
    by: User | None,
    at: datetime,
    facts: dict[str, Any] | None = None,
    personal: dict[str, Any] | None = None,
) -> Event:
    """Append an event. `facts` are kept for ever; anything a person typed goes in `personal`."""
    row = Application.objects.filter(pk=application.pk)
    with transaction.atomic(savepoint=False):
        length, seal, erased_at = (
            row.select_for_update().values_list("history_length", "history_seal", "erased_at").get()
        )
        personal = None if erased_at else personal
        salt = secrets.token_hex(16)
        event = Event(
            application=application,
            sequence=length + 1,
            kind=kind,
            actor=by,
            at=at,
            facts=_with_common(facts),
            payload_digest=payload_digest(salt=salt, data=personal) if personal else "",
        )
        recording.send(Event, events=[event])
        event.mac = event_mac(event, number=application.number, previous_seal=seal)
        event.save()
        if personal:
            EventPayload.objects.create(event=event, salt=salt, data=personal)
        application.history_length, application.history_seal = event.sequence, seal_after(event.mac)
        row.update(history_length=event.sequence, history_seal=application.history_seal)
        recorded.send(Event, events=[event])
    return event


def record_each(
    ids: Collection[int],
    kind: EventKind,
    *,
    by: User | None,
    at: datetime,
    facts: dict[str, Any] | None = None,
) -> None:
    """Append the same event to a few hundred applications, in three statements."""
    rows = Application.objects.filter(pk__in=ids).order_by("pk").select_for_update()
    with transaction.atomic(savepoint=False):
        ends = list(rows.values_list("pk", "number", "history_length", "history_seal"))
        if not ends:
            return
        events = [
            Event(
                application_id=pk,
                sequence=length + 1,
                kind=kind,
                actor=by,
                at=at,
                facts=_with_common(facts),
            )
            for pk, _, length, _ in ends
        ]
        recording.send(Event, events=events)
        for event, (_, number, _, seal) in zip(events, ends, strict=True):
            event.mac = event_mac(event, number=number, previous_seal=seal)
        Event.objects.bulk_create(events)
        # bulk_update would take longer to build this than the database takes to run it.
        seals = RawSQL(
            f"CASE id {'WHEN %s THEN %s ' * len(events)}END",
            [part for event in events for part in (event.application_id, seal_after(event.mac))],
        )
        locked = Application.objects.filter(pk__in=[event.application_id for event in events])
        locked.update(history_length=F("history_length") + 1, history_seal=seals)
        recorded.send(Event, events=events)
