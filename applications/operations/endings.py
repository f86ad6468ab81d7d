"""A customer backing out, recorded by the shop or the back office."""

from datetime import date, datetime

from django.utils.timezone import localdate

from applications import lifecycle
from applications.errors import Refused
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
        entry.facts["request_had_gone"] = request_has_gone(application)
        entry.personal["reason"] = reason


def cool_off(
    *,
    application: Application,
    notice_sent_on: date,
    reason: str,
    by: User,
    now: datetime,
    seen_version: int | None = None,
) -> None:
    """特定商取引法 9条 ②: the notice counts from the day it was sent, however late it arrives."""
    with lifecycle.transition(
        application, to=Status.COOLED_OFF, by=by, at=now, seen_version=seen_version
    ) as entry:
        last_day = application.cooling_off_until
        if last_day is None:
            raise Refused("ご来店でのお申し込みは対象外です。撤回として記録してください。")
        if not localdate(application.submitted_at) <= notice_sent_on <= localdate(now):
            raise Refused("通知を出した日は、お申し込みの日から今日までの間で入力してください。")
        if notice_sent_on > last_day:
            raise Refused(
                f"クーリング・オフの期限（{long_date(last_day)}）より後に出された通知です。"
                "供給の開始前であれば、撤回として記録してください。"
            )
        entry.facts |= {
            "notice_sent_on": str(notice_sent_on),
            "request_had_gone": request_has_gone(application),
        }
        entry.personal["reason"] = reason
