"""What passes between the back office and the retailer."""

from collections.abc import Sequence
from datetime import date, datetime

from django.db import transaction
from django.utils.timezone import localdate

from applications import history, lifecycle
from applications.documents import issuing
from applications.errors import ForbiddenTransition, InvalidAnswers, Refused
from applications.models import Application, EventKind, Status
from applications.operations import amendments
from applications.operations.answers import revive
from applications.particulars.own import is_move_in
from denki_site.accounts.models import User


def request_switch(
    *,
    application: Application,
    batch: int,
    by: User | None,
    now: datetime,
    in_cooling_off: bool = False,
) -> None:
    with lifecycle.transition(application, to=Status.SWITCH_REQUESTED, by=by, at=now) as entry:
        entry.facts["batch"] = batch
        if in_cooling_off:
            entry.facts["in_cooling_off"] = True


@transaction.atomic
def record_contract(
    *,
    application: Application,
    contract_date: date,
    start_date: date,
    by: User | None,
    now: datetime,
    seen_version: int | None = None,
    supply_point: str = "",
) -> None:
    """A move-in's `supply_point` is often first known from the retailer's answer."""
    with lifecycle.transition(
        application, to=Status.CONTRACTED, by=by, at=now, seen_version=seen_version
    ) as entry:
        _keep_supply_point(application, supply_point, "電力会社の回答による", by, now)
        application.contract_date, application.start_date = contract_date, start_date
        entry.facts |= {"contract_date": str(contract_date), "start_date": str(start_date)}
    issuing.order_contract_document(application=application, now=now)


def correct_contract(
    *,
    application: Application,
    contract_date: date,
    start_date: date,
    reason: str,
    by: User | None,
    now: datetime,
    seen_version: int | None = None,
    supply_point: str = "",
) -> None:
    """Change what an acceptance said, and issue its document again."""
    with lifecycle.changing(application, seen_version=seen_version):
        if application.status != Status.CONTRACTED or (by and not by.works_in_back_office):
            state = application.get_status_display()
            raise ForbiddenTransition(f"この申込は「{state}」です。契約の日付は訂正できません。")
        before = application.contract_date, application.start_date
        is_new_point = _keep_supply_point(application, supply_point, reason, by, now)
        if before == (contract_date, start_date) and not is_new_point:
            raise Refused("変わった項目がありません。訂正する項目を書き換えてください。")
        application.contract_date, application.start_date = contract_date, start_date
        if start_date > localdate(now):
            revive(application, today=localdate(now))
        history.record(
            application,
            EventKind.RESULT_CORRECTED,
            by=by,
            at=now,
            facts={
                "contract_date": str(contract_date),
                "start_date": str(start_date),
                "before": {"contract_date": str(before[0]), "start_date": str(before[1])},
            },
            personal={"reason": reason},
        )
        issuing.correct_contract_document(application=application, by=by, now=now)


def _keep_supply_point(
    application: Application, point: str, reason: str, by: User | None, now: datetime
) -> bool:
    if point in ("", application.supply_point):
        return False
    if not is_move_in(application.terms, application.answers):
        raise InvalidAnswers({"supply_point": "供給地点特定番号が、この申込のものと違います。"})
    answers = {**application.answers, "supply_point": point}
    return bool(amendments.apply(application, answers, reason, by, now, from_retailer=True))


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
        if application.status != Status.SWITCH_REQUESTED:
            raise ForbiddenTransition(
                f"この申込は「{application.get_status_display()}」です。不成立は記録できません。"
            )
        entry.facts |= {"fields": list(fields), "needs_consent": False}
        entry.personal["reason"] = reason
