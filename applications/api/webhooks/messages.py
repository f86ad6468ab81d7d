"""What a webhook says. It is drawn from an event, and so holds no personal data."""

from datetime import datetime
from typing import Annotated, Final, Literal

from django.utils.timezone import localtime
from pydantic import BaseModel, Field

from applications import lifecycle
from applications.api.models import Delivery
from applications.models import Event, EventKind, Status

TYPE: Final = "application.status_changed"
DEPARTURE: Final = "application.departed"

Sequence = Annotated[
    int, Field(description="Of two messages about one application, the later is higher.")
]


class Move(BaseModel):
    number: str
    status: Status
    previous_status: Status | None = Field(
        description="Null if it has just been signed, or has just come within the address's limit."
    )
    sequence: Sequence


class Message(BaseModel):
    """Signed as Standard Webhooks, and sent again until it gets a 2xx."""

    type: Literal["application.status_changed"]
    timestamp: datetime
    data: Move


class Departure(BaseModel):
    number: str
    sequence: Sequence


class DepartureMessage(BaseModel):
    """The application is now with a shop or retailer outside the address's limit."""

    type: Literal["application.departed"]
    timestamp: datetime
    data: Departure


def is_move(event: Event) -> bool:
    """The first signing counts: it brings an application into its first state."""
    return event.kind in lifecycle.MOVES or (event.kind, event.sequence) == (EventKind.SIGNED, 1)


def of(delivery: Delivery) -> Message | DepartureMessage:
    event = delivery.event
    number, at = event.application.number, localtime(event.at)
    if delivery.is_departure:
        departure = Departure(number=number, sequence=event.sequence)
        return DepartureMessage(type=DEPARTURE, timestamp=at, data=departure)
    move = Move(
        number=number,
        status=status_at(event),
        previous_status=event.facts.get("from"),
        sequence=event.sequence,
    )
    return Message(type=TYPE, timestamp=at, data=move)


def status_at(event: Event) -> Status:
    if event.kind == EventKind.SIGNED:
        return Status.SUBMITTED
    if event.kind in lifecycle.MOVES:
        return lifecycle.state_after(event)
    moves = event.application.events.filter(kind__in=lifecycle.MOVES)
    last = moves.filter(sequence__lt=event.sequence).last()
    return lifecycle.state_after(last) if last else Status.SUBMITTED
