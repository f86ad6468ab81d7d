"""What a column of an export can say about an application, apart from its answers."""

from collections.abc import Callable
from datetime import date

from django.utils.timezone import localtime

from applications.documents import cooling_off
from applications.models import Application, Status
from applications.particulars.own import is_move_in

Reader = Callable[[Application], str]

BATCH = "batch"
_STATUS_LABELS = dict(Status.choices)


def _day(day: date | None) -> str:
    return day.isoformat() if day else ""


def _closing_day(application: Application) -> str:
    period = cooling_off.period(application)
    return "" if period is None else _day(period.last_day) or "未定"


def _ticked(application: Application) -> str:
    consent = application.consent
    return " ".join(consent.snapshot.get("ticked", ())) if consent else ""


FACTS: dict[str, Reader] = {
    "number": lambda a: a.number,
    "status": lambda a: str(_STATUS_LABELS[a.status]),
    "submitted_at": lambda a: f"{localtime(a.submitted_at):%Y-%m-%d %H:%M}",
    "retailer": lambda a: a.terms.retailer.name,
    "offer_code": lambda a: a.terms.offer,
    "offer": lambda a: a.terms.name,
    "terms_as_of": lambda a: _day(a.terms.as_of),
    "kind": lambda a: "入居" if is_move_in(a.terms, a.answers) else "切替",
    "request_due": lambda a: _day(a.request_due),
    "cooling_off_until": _closing_day,
    "ticked": _ticked,
    "contract_date": lambda a: _day(a.contract_date),
    "start_date": lambda a: _day(a.start_date),
    "dealer_code": lambda a: a.receiving_shop.dealer_code,
    "shop": lambda a: a.receiving_shop.name,
    "blank": lambda a: "",
}
