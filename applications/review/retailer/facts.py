"""What a column of an export can say about an application, apart from its answers."""

from collections.abc import Callable, Sequence
from datetime import date

from django.utils.timezone import localtime

from applications.documents import cooling_off
from applications.models import Application, Consent, Status
from applications.particulars.own import is_move_in

Reader = Callable[[Application], str]

BATCH = "batch"
_STATUS_LABELS = dict(Status.choices)


def _day(day: date | None) -> str:
    return day.isoformat() if day else ""


def _closing_days(applications: Sequence[Application]) -> dict[int, str]:
    with_a_period = [each for each in applications if each.cooling_off_until]
    periods = cooling_off.periods(with_a_period) if with_a_period else {}
    return {pk: _day(period.last_day) or "未定" for pk, period in periods.items()}


def _ticked(applications: Sequence[Application]) -> dict[int, str]:
    """A later consent takes an earlier one's place."""
    consents = Consent.objects.filter(application__in=applications).order_by("pk")
    ticks = consents.values_list("application", "snapshot__ticked")
    return {pk: " ".join(keys or ()) for pk, keys in ticks}


# These need a query, so they are read for many applications at once. One left out is blank.
LOOKED_UP = {"cooling_off_until": _closing_days, "ticked": _ticked}


def _of_one(fact: str) -> Reader:
    return lambda application: LOOKED_UP[fact]([application]).get(application.pk, "")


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
    **{fact: _of_one(fact) for fact in LOOKED_UP},
    "contract_date": lambda a: _day(a.contract_date),
    "start_date": lambda a: _day(a.start_date),
    "dealer_code": lambda a: a.receiving_shop.dealer_code,
    "shop": lambda a: a.receiving_shop.name,
    "blank": lambda a: "",
}
