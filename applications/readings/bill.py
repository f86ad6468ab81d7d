"""One bill's values, gathered from the photographs taken of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from django.db.models import Q

from applications.bills.findings import Crop, Found
from applications.models import Application, Draft, Reading, ReadingOutcome
from denki_site.japanese.text import format_supply_point, search_key
from eligibility.wording import year_month

# What the code of every flag from a reading begins with.
FLAG = "bill_reading:"
# Two photographs that disagree on one of these are of different contracts.
IDENTIFYING = ("supply_point", "customer_number")
LABELS = {
    **dict(ReadingOutcome.Key.choices),
    "discount": "割引",
    "month": "ご請求の月",
    "amount": "ご請求額",
}


@dataclass(frozen=True)
class Seen:
    """A value, and the photograph on which it is printed."""

    key: str
    text: str
    crop: Crop
    reading: Reading

    @property
    def label(self) -> str:
        return LABELS[self.key]

    @property
    def shown(self) -> str:
        match self.key:
            case "supply_point":
                return format_supply_point(self.text)
            case "reading_day":
                return f"{self.text}日"
            case "kwh":
                return f"{int(self.text):,} kWh"
            case "amount":
                return f"{int(self.text):,}円"
            case "month":
                return f"{year_month(date.fromisoformat(f'{self.text}-01'))}分"
        return self.text


Bill = Mapping[str, Seen]


def for_draft(draft: Draft) -> list[Reading]:
    """Newest first. A correction has its application's too."""
    owned = Q(attachment__draft=draft)
    if draft.application_id:
        owned |= Q(attachment__application=draft.application_id)
    elif not draft.may_have_photographs:
        return []
    return _newest_first(owned)


def for_application(application: Application) -> list[Reading]:
    return _newest_first(Q(attachment__application=application))


def _newest_first(owned: Q) -> list[Reading]:
    rows = Reading.objects.filter(owned).select_related("attachment")
    return list(rows.order_by("-attachment__taken_at"))


def values_of(reading: Reading) -> Bill:
    return {
        key: Seen(key, found.printed or found.text, found.crop, reading)
        for key, found in reading.findings or ()
        if isinstance(found, Found)
    }


def of_one_contract(readings: Iterable[Reading]) -> list[Reading]:
    """The newest, and those whose numbers do not say that they are of another contract."""
    numbers: dict[str, str] = {}
    kept = []
    for reading in readings:
        values = values_of(reading)
        own = {key: search_key(values[key].text) for key in IDENTIFYING if key in values}
        if all(numbers.get(key, text) == text for key, text in own.items()):
            numbers |= own
            kept.append(reading)
    return kept


def name_several_places(readings: Iterable[Reading]) -> bool:
    """A customer number may change with the retailer, but a supply number never does."""
    read = (values_of(reading).get("supply_point") for reading in readings)
    return len({seen.text for seen in read if seen}) > 1


def bill_of(readings: Iterable[Reading]) -> Bill:
    """Each value from the latest month's newest photograph, to which a close-up can add."""
    photographs = [values_of(reading) for reading in of_one_contract(readings)]
    photographs.sort(key=lambda each: each["month"].text if "month" in each else "9", reverse=True)
    return {key: seen for values in reversed(photographs) for key, seen in values.items()}
