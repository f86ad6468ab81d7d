"""Legal holds, which keep an application past its period."""

from datetime import datetime

from applications import history
from applications.errors import Refused
from applications.locks import holding
from applications.models import Application, EventKind
from denki_site.accounts.models import User


def set_hold(*, application: Application, reason: str, by: User, now: datetime) -> None:
    with holding(application):
        if application.legal_hold:
            raise Refused("この申込の消去は、すでに停止されています。")
        _mark_hold(application, True)
        history.record(application, EventKind.HOLD_SET, by=by, at=now, personal={"reason": reason})


def lift_hold(*, application: Application, by: User, now: datetime) -> None:
    with holding(application):
        if not application.legal_hold:
            raise Refused("この申込の消去は、停止されていません。")
        _mark_hold(application, False)
        history.record(application, EventKind.HOLD_LIFTED, by=by, at=now)


def _mark_hold(application: Application, is_held: bool) -> None:
    application.legal_hold = is_held
    application.save(update_fields=["legal_hold"])
