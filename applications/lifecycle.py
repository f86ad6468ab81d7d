"""The states of an application, and who may move it between them."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, Flag, auto
from typing import Any

from applications import history, locks
from applications.errors import ForbiddenTransition
from applications.models import Application, Event, EventKind, Status
from denki_site.accounts.models import User


class Party(Flag):
    SHOP = auto()
    BACK_OFFICE = auto()
    EITHER = SHOP | BACK_OFFICE


class Phase(Enum):
    """How far an application has come, which is all that most rules turn on."""

    UNDECIDED = auto()
    CLEARED = auto()  # approved, and not yet sent
    REQUESTED = auto()  # the retailer has it, and has not answered
    CONTRACT = auto()
    ENDED = auto()


PHASES = {
    Status.SUBMITTED: Phase.UNDECIDED,
    Status.RETURNED: Phase.UNDECIDED,
    Status.APPROVED: Phase.CLEARED,
    Status.SWITCH_REQUESTED: Phase.REQUESTED,
    Status.CONTRACTED: Phase.CONTRACT,
    Status.REJECTED: Phase.ENDED,
    Status.WITHDRAWN: Phase.ENDED,
    Status.COOLED_OFF: Phase.ENDED,
}


def _in(*phases: Phase) -> tuple[Status, ...]:
    return tuple(status for status, phase in PHASES.items() if phase in phases)


UNDECIDED = _in(Phase.UNDECIDED)
BEFORE_REQUEST = _in(Phase.UNDECIDED, Phase.CLEARED)
IN_PROGRESS = _in(Phase.UNDECIDED, Phase.CLEARED, Phase.REQUESTED)
# Approval waits for every flag, so these have none open but a shop's later word.
RELEASED = _in(Phase.CLEARED, Phase.REQUESTED, Phase.CONTRACT)
WITH_THE_RETAILER = _in(Phase.REQUESTED, Phase.CONTRACT)
# The two that `purge` erases in time, each after a period of its own.
UNDER_CONTRACT = _in(Phase.CONTRACT)
ENDED = frozenset(_in(Phase.ENDED))

# Where any clerical answer can be amended. How to reach the customer can be in every state.
AMENDABLE = (Status.SUBMITTED, *RELEASED)
# Once the request has gone, a return is the retailer's answer and is entered as one.
RETURNABLE = (Status.SUBMITTED, Status.APPROVED)
BACKING_OUT = (Status.WITHDRAWN, Status.COOLED_OFF)

_CUSTOMER_BACKS_OUT = dict.fromkeys(BACKING_OUT, Party.EITHER)

TRANSITIONS: dict[Status, dict[Status, Party]] = {
    Status.SUBMITTED: {
        Status.APPROVED: Party.BACK_OFFICE,
        Status.RETURNED: Party.BACK_OFFICE,
        Status.REJECTED: Party.BACK_OFFICE,
        **_CUSTOMER_BACKS_OUT,
    },
    Status.RETURNED: {
        Status.SUBMITTED: Party.SHOP,
        Status.REJECTED: Party.BACK_OFFICE,
        **_CUSTOMER_BACKS_OUT,
    },
    Status.APPROVED: {
        Status.SWITCH_REQUESTED: Party.BACK_OFFICE,
        Status.RETURNED: Party.BACK_OFFICE,
        **_CUSTOMER_BACKS_OUT,
    },
    Status.SWITCH_REQUESTED: {
        Status.CONTRACTED: Party.BACK_OFFICE,
        Status.RETURNED: Party.BACK_OFFICE,
        **_CUSTOMER_BACKS_OUT,
    },
    Status.CONTRACTED: _CUSTOMER_BACKS_OUT,
    Status.REJECTED: {},
    Status.WITHDRAWN: {},
    Status.COOLED_OFF: {},
}

# The ways back, each an event of its own: who may take it, from where, and to where.
WAYS_BACK: dict[EventKind, tuple[Party, Collection[Status], Collection[Status]]] = {
    EventKind.APPROVAL_UNDONE: (Party.BACK_OFFICE, [Status.APPROVED], [Status.SUBMITTED]),
    EventKind.APPROVAL_LAPSED: (
        Party.SHOP,
        [Status.APPROVED, Status.SWITCH_REQUESTED],
        [Status.SUBMITTED],
    ),
    EventKind.RETURN_UNDONE: (Party.BACK_OFFICE, [Status.RETURNED], RETURNABLE),
    EventKind.TAKEN_OUT: (Party.BACK_OFFICE, [Status.SWITCH_REQUESTED], RETURNABLE),
    EventKind.RESULT_UNDONE: (
        Party.BACK_OFFICE,
        [Status.CONTRACTED, Status.RETURNED],
        [Status.SWITCH_REQUESTED],
    ),
    EventKind.REOPENED: (Party.BACK_OFFICE, ENDED, (*IN_PROGRESS, *UNDER_CONTRACT)),
}
# Every kind of event that changes the state.
MOVES = (*Status.values, *WAYS_BACK)


@dataclass
class Entry:
    """What the event of a transition will say; see `history.record`."""

    facts: dict[str, Any] = field(default_factory=dict)
    personal: dict[str, Any] = field(default_factory=dict)


def _parties(user: User | None, application: Application) -> Party:
    """No user means a management command, which acts for the back office."""
    parties = Party.BACK_OFFICE if user is None or user.works_in_back_office else Party(0)
    return parties | Party.SHOP if user and user.shop_id == application.shop_id else parties


def state_after(move: Event) -> Status:
    return Status(move.facts["to"] if move.kind in WAYS_BACK else move.kind)


def arrival(application: Application) -> Event | None:
    """The move that first brought the application to its state. A new one has none."""
    return application.events.filter(kind=application.status).last()


def waits_in_a_batch(application: Application) -> bool:
    """A batch has gone once it has been downloaded."""
    if application.status != Status.SWITCH_REQUESTED:
        return False
    downloads = application.batch_rows.values_list("batch__first_downloaded_at")
    return downloads.last() == (None,)


def request_has_gone(application: Application) -> bool:
    return application.status in WITH_THE_RETAILER and not waits_in_a_batch(application)


def may(application: Application, *, to: Status, by: User | None) -> bool:
    allowed = TRANSITIONS[Status(application.status)].get(to, Party(0))
    return bool(allowed & _parties(by, application))


@contextmanager
def changing(application: Application, *, seen_version: int | None = None) -> Iterator[None]:
    """Lock and reload the application, and save it afterwards as a new version."""
    with locks.holding(application, seen_version=seen_version):
        yield
        application.version += 1
        application.save()


@contextmanager
def transition(
    application: Application,
    *,
    to: Status,
    by: User | None,
    at: datetime,
    seen_version: int | None = None,
) -> Iterator[Entry]:
    """Move the application and write its event in one transaction, unless the body raises."""
    with changing(application, seen_version=seen_version):
        if not may(application, to=to, by=by):
            raise ForbiddenTransition(
                f"この申込は「{application.get_status_display()}」です。"
                f"「{EventKind(to).label}」の操作はできません。"
            )
        entry = Entry(facts={"from": application.status})
        yield entry
        if application.status == Status.SUBMITTED and not application.first_decided_at:
            application.first_decided_at = None if to in BACKING_OUT else at
        application.status, application.status_changed_at = to, at
        application.is_live = application.is_live and to not in ENDED
        application.claimed_by = application.claimed_until = None
        history.record(
            application, EventKind(to), by=by, at=at, facts=entry.facts, personal=entry.personal
        )


def go_back(
    application: Application,
    kind: EventKind,
    *,
    to: Status,
    undoes: Event | None,
    reason: str,
    by: User | None,
    at: datetime,
) -> None:
    """Take a way back, inside `changing`. `undoes` is the move that was a mistake, if one was."""
    party, origins, targets = WAYS_BACK[kind]
    if not (party & _parties(by, application) and application.status in origins and to in targets):
        raise ForbiddenTransition(
            f"この申込は「{application.get_status_display()}」です。"
            f"「{kind.label}」の操作はできません。"
        )
    facts: dict[str, Any] = {"from": application.status, "to": to}
    if undoes:
        facts["undoes"] = undoes.sequence
        if to == Status.SUBMITTED and undoes.at == application.first_decided_at:
            application.first_decided_at = None
    application.status, application.status_changed_at = to, at
    personal = {"reason": reason} if reason else None
    history.record(application, kind, by=by, at=at, facts=facts, personal=personal)
