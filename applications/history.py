"""An application's events, as a chain of keyed hashes."""

import hmac
import secrets
from datetime import UTC, datetime
from typing import Any

from django.conf import settings
from django.db import transaction

from applications.hashing import canonical, digest
from applications.models import Application, Event, EventKind, EventPayload
from denki_site.accounts.models import User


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
        length, seal = row.select_for_update().values_list("history_length", "history_seal").get()
        salt = secrets.token_hex(16)
        event = Event(
            application=application,
            sequence=length + 1,
            kind=kind,
            actor=by,
            at=at,
            facts=facts or {},
            payload_digest=payload_digest(salt=salt, data=personal) if personal else "",
        )
        event.mac = event_mac(event, number=application.number, previous_seal=seal)
        event.save()
        if personal:
            EventPayload.objects.create(event=event, salt=salt, data=personal)
        application.history_length, application.history_seal = event.sequence, seal_after(event.mac)
        row.update(history_length=event.sequence, history_seal=application.history_seal)
    return event
