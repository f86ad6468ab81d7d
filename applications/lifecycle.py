"""The states of an application, and who may move it between them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from enum import Flag, auto
from typing import Any

from django.db import transaction

from applications import history
from applications.errors import ForbiddenTransition, Refused, StalePage
from applications.models import Application, EventKind, Status
from denki_site.accounts.models import User


class Party(Flag):
    SHOP = auto()
    BACK_OFFICE = auto()
    EITHER = SHOP | BACK_OFFICE


_CUSTOMER_BACKS_OUT = {Status.WITHDRAWN: Party.EITHER, Status.COOLED_OFF: Party.EITHER}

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
ENDED = frozenset(status for status, onward in TRANSITIONS.items() if not onward)


@dataclass
class Entry:
    """What the event of a transition will say; see `history.record`."""

    facts: dict[str, Any] = field(default_factory=dict)
    personal: dict[str, Any] = field(default_factory=dict)


def _parties(user: User | None, application: Application) -> Party:
    """No user means a management command, which acts for the back office."""
    parties = Party.BACK_OFFICE if user is None or user.works_in_back_office else Party(0)
    return parties | Party.SHOP if user and user.shop_id == application.shop_id else parties


def may(application: Application, *, to: Status, by: User | None) -> bool:
    allowed = TRANSITIONS[Status(application.status)].get(to, Party(0))
    return bool(allowed & _parties(by, application))


@contextmanager
def changing(application: Application, *, seen_version: int | None = None) -> Iterator[None]:
    """Lock and reload the application, and save it afterwards as a new version."""
    with transaction.atomic():
        application.refresh_from_db(from_queryset=Application.objects.select_for_update())
        if seen_version not in (None, application.version):
            raise StalePage
        if application.erased_at:
            raise Refused("この申込は保存期間を過ぎて消去されたため、変更できません。")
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
            application.first_decided_at = None if to in _CUSTOMER_BACKS_OUT else at
        application.status, application.status_changed_at = to, at
        application.is_live = application.is_live and to not in ENDED
        application.claimed_by = application.claimed_until = None
        history.record(
            application, EventKind(to), by=by, at=at, facts=entry.facts, personal=entry.personal
        )
