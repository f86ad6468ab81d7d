"""What passes between the back office and the retailer."""

from collections.abc import Sequence
from datetime import date, datetime

from django.db import transaction

from applications import lifecycle
from applications.documents import issuing
from applications.errors import ForbiddenTransition
from applications.models import Application, Status
from denki_site.accounts.models import User


def request_switch(*, application: Application, batch: int, by: User | None, now: datetime) -> None:
    with lifecycle.transition(application, to=Status.SWITCH_REQUESTED, by=by, at=now) as entry:
        entry.facts["batch"] = batch


@transaction.atomic
def record_contract(
    *,
    application: Application,
    contract_date: date,
    start_date: date,
    by: User | None,
    now: datetime,
    seen_version: int | None = None,
) -> None:
    with lifecycle.transition(
        application, to=Status.CONTRACTED, by=by, at=now, seen_version=seen_version
    ) as entry:
        application.contract_date, application.start_date = contract_date, start_date
        entry.facts |= {"contract_date": str(contract_date), "start_date": str(start_date)}
    issuing.order_contract_document(application=application, now=now)


def record_refusal(
    *,
    application: Application,
    reason: str,
    fields: Sequence[str] = (),
    by: User | None,
    now: datetime,
    seen_version: int | None = None,
) -> None:
    """The retailer would not take the details, so the shop is asked to put them right."""
    with lifecycle.transition(
        application, to=Status.RETURNED, by=by, at=now, seen_version=seen_version
    ) as entry:
        if not lifecycle.request_has_gone(application):
            raise ForbiddenTransition(
                f"この申込は「{application.get_status_display()}」です。不成立は記録できません。"
            )
        entry.facts |= {"fields": list(fields), "needs_consent": False}
        entry.personal["reason"] = reason
