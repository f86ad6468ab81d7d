"""What a webhook says. It is drawn from an event, and so holds no personal data."""

from datetime import datetime
from typing import Final, Literal

from django.utils.timezone import localtime
from pydantic import BaseModel, Field

from applications import lifecycle
from applications.models import Event, EventKind, Status

TYPE: Final = "application.status_changed"


class Move(BaseModel):
    number: str
    status: Status
    previous_status: Status | None
    sequence: int = Field(description="Of two messages about one application, the later is higher.")


class Message(BaseModel):
    """Signed as Standard Webhooks, and sent again until it gets a 2xx."""

    type: Literal["application.status_changed"]
    timestamp: datetime
    data: Move


def is_move(event: Event) -> bool:
    """The first signing counts: it brings an application into its first state."""
    return event.kind in lifecycle.MOVES or (event.kind, event.sequence) == (EventKind.SIGNED, 1)


def about(event: Event) -> Message:
    is_new = event.kind == EventKind.SIGNED
    move = Move(
        number=event.application.number,
        status=Status.SUBMITTED if is_new else lifecycle.state_after(event),
        previous_status=event.facts.get("from"),
        sequence=event.sequence,
    )
    return Message(type=TYPE, timestamp=localtime(event.at), data=move)
