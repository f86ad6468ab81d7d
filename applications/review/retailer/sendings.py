"""Each time that an application went to the retailer and what came of it, from its history."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from applications.lifecycle import ENDINGS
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

    @property
    def is_open(self) -> bool:
        return self.answer is None and not self.withdrawn

    @property
    def is_refused(self) -> bool:
        return isinstance(self.answer, Refusal)


def sendings_of(applications: Collection[int]) -> dict[int, list[Sending]]:
    """By application, oldest first."""
    events = Event.objects.filter(
        application__in=applications, kind__in=(EventKind.SWITCH_REQUESTED, *ENDINGS)
    ).order_by("application", "sequence")
    found: dict[int, list[Sending]] = defaultdict(list)
    for key, kind, facts, personal in events.values_list(
        "application", "kind", "facts", "payload__data"
    ):
        if kind == EventKind.SWITCH_REQUESTED:
            found[key].append(Sending(facts["batch"]))
        elif found[key] and not (last := found[key][-1]).is_refused:
            if kind == EventKind.CONTRACTED:
                days = (date.fromisoformat(facts[day]) for day in ("contract_date", "start_date"))
                last.answer = Acceptance(*days)
            elif kind == EventKind.RETURNED:
                last.answer = Refusal(personal["reason"] if personal else "")
            else:
                last.withdrawn = True
    return found
