"""Each time that an application went to the retailer and what came of it, from its history."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from django.utils.timezone import localdate

from applications import lifecycle
from applications.models import Event, EventKind


@dataclass(frozen=True)
class Acceptance:
    contract_date: date
    start_date: date


@dataclass(frozen=True)
class Refusal:
    reason: str


Answer = Acceptance | Refusal


@dataclass
class Sending:
    batch: int
    answer: Answer | None = None
    # The customer backed out, before the answer or after an acceptance.
    withdrawn: bool = False
    made_on: date | None = None

    @property
    def is_open(self) -> bool:
        return self.answer is None and not self.withdrawn

    @property
    def is_refused(self) -> bool:
        return isinstance(self.answer, Refusal)


def sendings_of(applications: Collection[int]) -> dict[int, list[Sending]]:
    """By application, oldest first. One that was taken out of its batch never went."""
    events = Event.objects.filter(
        application__in=applications, kind__in=(*lifecycle.MOVES, EventKind.RESULT_CORRECTED)
    ).order_by("application", "sequence")
    found: dict[int, list[Sending]] = defaultdict(list)
    for key, kind, at, facts, personal in events.values_list(
        "application", "kind", "at", "facts", "payload__data"
    ):
        sendings = found[key]
        if kind == EventKind.SWITCH_REQUESTED:
            sendings.append(Sending(facts["batch"], made_on=localdate(at)))
        elif sendings and kind == EventKind.RESULT_UNDONE:
            sendings[-1].answer = None
        elif sendings and not (last := sendings[-1]).is_refused:
            if kind in (EventKind.CONTRACTED, EventKind.RESULT_CORRECTED):
                days = (date.fromisoformat(facts[day]) for day in ("contract_date", "start_date"))
                last.answer = Acceptance(*days)
            elif kind == EventKind.RETURNED:
                last.answer = Refusal(personal["reason"] if personal else "")
            elif facts.get("to") in lifecycle.BEFORE_REQUEST:
                sendings.pop()
            else:
                last.withdrawn = kind in lifecycle.BACKING_OUT
    return found
