"""What passes between the back office and the retailer."""

from datetime import date, datetime

from django.db import transaction

from applications import lifecycle
from applications.documents import issuing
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
