"""A customer backing out, recorded by the shop or the back office."""

from datetime import date, datetime

from django.utils.timezone import localdate

from applications import lifecycle
from applications.documents import cooling_off, issuing
from applications.documents.cooling_off import Ground
from applications.documents.models import Document
from applications.errors import LateNotice, Refused
from applications.lifecycle import request_has_gone
from applications.models import Application, Status
from denki_site.accounts.models import User
from denki_site.japanese.dates import long_date


def supply_has_started(application: Application, *, today: date) -> bool:
    return application.start_date is not None and application.start_date <= today


def withdraw(
    *,
    application: Application,
    reason: str,
    by: User,
    now: datetime,
    seen_version: int | None = None,
) -> None:
    with lifecycle.transition(
        application, to=Status.WITHDRAWN, by=by, at=now, seen_version=seen_version
    ) as entry:
        if supply_has_started(application, today=localdate(now)):
            raise Refused("すでに供給が始まっているため、撤回できません。解約をご案内ください。")
        _back_out(application, entry, reason, by, now)


def cool_off(
    *,
    application: Application,
    notice_sent_on: date,
    reason: str,
    by: User,
    now: datetime,
    seen_version: int | None = None,
    ground: str = "",
) -> None:
    """特定商取引法 9条 ②: the notice counts from the day it was sent, however late it arrives.

    One sent after the period needs the `Ground` on which the period had not run out.
    """
    with lifecycle.transition(
        application, to=Status.COOLED_OFF, by=by, at=now, seen_version=seen_version
    ) as entry:
        period = cooling_off.period(application)
        if period is None:
            raise Refused("ご来店でのお申し込みは対象外です。撤回として記録してください。")
        if not localdate(application.submitted_at) <= notice_sent_on <= localdate(now):
            raise Refused("通知を出した日は、お申し込みの日から今日までの間で入力してください。")
        if period.last_day and notice_sent_on > period.last_day:
            if ground not in Ground.values:
                raise LateNotice(long_date(period.last_day))
            entry.facts |= {"ground": ground, "closed_on": str(period.last_day)}
        entry.facts["notice_sent_on"] = str(notice_sent_on)
        _back_out(application, entry, reason, by, now)


def _back_out(
    application: Application, entry: lifecycle.Entry, reason: str, by: User, now: datetime
) -> None:
    entry.facts["request_had_gone"] = request_has_gone(application)
    entry.personal["reason"] = reason
    why = Document.Cancelled.ENDED
    issuing.cancel_contract_document(application=application, why=why, by=by, now=now)
