"""An application's events as a reviewer reads them."""

from dataclasses import dataclass
from datetime import date
from itertools import takewhile
from typing import Any

from applications.models import Application, Event, EventKind, Status
from applications.summary import label_of
from denki_site.japanese.dates import long_date
from eligibility.edition import Edition

# Who looked matters to an audit, but would drown the story of the application.
ACCESS = (EventKind.VIEWED, EventKind.DOWNLOADED, EventKind.EXPORTED)
MOST_ACCESSES_SHOWN = 100

_TURNS = (*Status.values, EventKind.SIGNED, EventKind.AMENDED, EventKind.ATTACHED)
_DATES = {
    "contract_date": "契約成立日",
    "start_date": "利用開始日",
    "notice_sent_on": "通知の発信日",
}


@dataclass(frozen=True)
class Line:
    event: Event
    details: list[str]
    reason: str
    changes: list[dict[str, Any]]


def story(application: Application) -> list[Line]:
    """Newest first."""
    events = application.events.exclude(kind__in=ACCESS).select_related("actor", "payload")
    return [_line(event, application.terms) for event in events.reverse()]


def accesses(application: Application) -> list[Event]:
    events = application.events.filter(kind__in=ACCESS).select_related("actor")
    return list(events.reverse()[:MOST_ACCESSES_SHOWN])


def standing(application: Application, lines: list[Line]) -> list[Line]:
    """What explains the present state: its last move, or all that has happened since a return."""
    told = [line for line in lines if line.event.kind in _TURNS]
    if application.status != Status.SUBMITTED:
        return [line for line in told if line.event.kind == application.status][:1]
    returns = (n for n, line in enumerate(told) if line.event.kind == EventKind.RETURNED)
    since_return = told[: next(returns, -1) + 1]
    return [line for line in since_return if line.event.kind != EventKind.SUBMITTED or line.reason]


def outcomes(lines: list[Line]) -> list[Line]:
    """How the flags of the consent in force were cleared."""
    since_signing = takewhile(lambda line: line.event.kind != EventKind.SIGNED, lines)
    return [line for line in since_signing if line.event.kind == EventKind.FLAG_CLEARED]


def _line(event: Event, edition: Edition) -> Line:
    personal = event.payload.data if hasattr(event, "payload") else {}
    return Line(
        event, _details(event, edition), personal.get("reason", ""), personal.get("changes", [])
    )


def _details(event: Event, edition: Edition) -> list[str]:
    facts = event.facts
    details = [
        f"{label}：{long_date(date.fromisoformat(facts[key]))}"
        for key, label in _DATES.items()
        if key in facts
    ]
    if event.kind == EventKind.FLAG_CLEARED:
        details.append(facts["title"])
    if event.kind == EventKind.RETURNED:
        if facts["from"] == Status.SWITCH_REQUESTED:
            details.append("切替申請のあとの差し戻し")
        if facts["fields"]:
            labels = (label_of(edition, key) for key in facts["fields"])
            details.append(f"直す項目：{'、'.join(labels)}")
        if facts["needs_consent"]:
            details.append("お客さまの再同意が必要")
    if facts.get("request_had_gone"):
        details.append("切替申請を送ったあとのお申し出")
    return details
