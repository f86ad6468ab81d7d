"""What a corrected 契約締結後書面 says that the one it replaces did not."""

from dataclasses import dataclass
from datetime import date

from applications.documents.models import Document
from applications.models import Event, EventKind
from applications.particulars import ADDRESS_KEYS
from denki_site.japanese.dates import long_date
from eligibility.edition.model import CONTRACT_KEYS

_DATES = {"contract_date": "契約年月日", "start_date": "供給開始の予定日"}
_PLACE = tuple(f"supply_{key}" for key in ADDRESS_KEYS)


@dataclass(frozen=True)
class Difference:
    label: str
    text: str


def since(earlier: Document) -> list[Difference]:
    """From the history between its sealing and the present."""
    events = list(earlier.application.events.select_related("payload"))
    sealed = next(
        n
        for n, event in enumerate(events)
        if event.kind == EventKind.DOCUMENT_SEALED and event.facts["document"] == earlier.pk
    )
    then, now = _dates(events[:sealed]), _dates(events)
    values = {label: (then[label], now[label]) for label in now}
    prices = (question.key for question in earlier.application.terms.price_questions)
    printed = {"supply_point", *ADDRESS_KEYS, *_PLACE, *CONTRACT_KEYS, *prices}
    is_signed_again = any(event.kind == EventKind.SIGNED for event in events[sealed:])
    # What was amended before a new signature may be an earlier holder's.
    amendments = [each for each in events[sealed:] if each.kind == EventKind.AMENDED]
    for event in [] if is_signed_again else amendments:
        # A new postal address leaves the place of supply as it was, under keys of its own.
        unmoved = _PLACE if "supply_same" in event.facts["fields"] else ()
        for change in event.payload.data["changes"]:
            if change["key"] in printed and change["key"] not in unmoved:
                first = values.get(change["label"], [change["before"]])[0]
                values[change["label"]] = first, change["after"]
    found = [
        Difference(label, f"{before or '（記載なし）'} → {after or '（記載なし）'}")
        for label, (before, after) in values.items()
        if before != after
    ]
    if is_signed_again:
        found.append(Difference("お申し込みの内容", "ご署名をいただき直した内容に改めました"))
    return found


def _dates(events: list[Event]) -> dict[str, str]:
    results = (EventKind.CONTRACTED, EventKind.RESULT_CORRECTED)
    facts = [event.facts for event in events if event.kind in results][-1]
    return {label: long_date(date.fromisoformat(facts[key])) for key, label in _DATES.items()}
