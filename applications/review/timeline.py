"""An application's events as a reviewer reads them."""

from dataclasses import dataclass
from datetime import date
from itertools import takewhile
from typing import Any

from applications import lifecycle
from applications.documents.cooling_off import Ground
from applications.documents.models import Document
from applications.models import Application, Event, EventKind, Status
from applications.queries import SHOP_FLAG
from applications.summary import label_of
from denki_site.accounts.models import Shop
from denki_site.japanese.dates import long_date
from eligibility.edition import Edition

# Who looked matters to an audit, but would drown the story of the application.
ACCESS = (EventKind.VIEWED, EventKind.DOWNLOADED, EventKind.EXPORTED)
MOST_ACCESSES_SHOWN = 100

_ARRIVALS = (*lifecycle.MOVES, EventKind.RESULT_CORRECTED)
_TURNS = (*_ARRIVALS, EventKind.SIGNED, EventKind.AMENDED, EventKind.ATTACHED, EventKind.SHOP_NOTED)
_DATES = {
    "contract_date": "契約成立日",
    "start_date": "利用開始日",
    "notice_sent_on": "通知の発信日",
    "received_on": "お受け取りの日",
}
_VOIDINGS = {
    Document.Cancelled.CORRECTED: "書面の差し替え",
    Document.Cancelled.MISTAKEN: "書面の無効",
}
_MARKS = {
    "request_had_gone": "切替申請を送ったあとのお申し出",
    "in_cooling_off": "クーリング・オフの期間中に申請",
    "from_shop": "店舗からの訂正",
}
_TOKENS = {"token": "APIからの操作", "draft_token": "APIからの下書き"}


@dataclass(frozen=True)
class Line:
    event: Event
    details: list[str]
    reason: str
    changes: list[dict[str, Any]]

    @property
    def title(self) -> str:
        kind, facts = self.event.kind, self.event.facts
        if kind == EventKind.RETURNED and facts["from"] == Status.SWITCH_REQUESTED:
            return "不成立の結果"
        if kind == EventKind.DOCUMENT_CANCELLED and facts["why"] in _VOIDINGS:
            return _VOIDINGS[facts["why"]]
        return str(self.event)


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
        return [line for line in told if line.event.kind in _ARRIVALS][:1]
    setbacks = (EventKind.RETURNED, *lifecycle.WAYS_BACK)
    returns = (n for n, line in enumerate(told) if line.event.kind in setbacks)
    since_return = told[: next(returns, -1) + 1]
    # What the shop has sent stands in its flag until that is cleared.
    flagged = any(flag.code == SHOP_FLAG for flag in application.open_flags)
    return [
        line
        for line in since_return
        if line.event.kind != EventKind.SUBMITTED or line.reason
        if not (flagged and line in from_the_shop(lines))
    ]


def to_undo(application: Application, move: Event | None) -> list[Line]:
    """The move, under the latest correction of what it said."""
    lines = story(application)
    since = takewhile(lambda line: line.event != move, lines)
    corrections = [line for line in since if line.event.kind == EventKind.RESULT_CORRECTED]
    return corrections[:1] + [line for line in lines if line.event == move]


def from_the_shop(lines: list[Line]) -> list[Line]:
    """The corrections and notes that no reviewer has settled."""
    unsettled = takewhile(lambda line: line.event.facts.get("flag") != SHOP_FLAG, lines)
    return [
        line
        for line in unsettled
        if line.event.kind == EventKind.SHOP_NOTED or line.event.facts.get("from_shop")
    ]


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
    details = [f"{label}：{_day(facts, key)}" for key, label in _DATES.items() if key in facts]
    if event.kind in lifecycle.WAYS_BACK:
        details.append(f"{Status(facts['from']).label} → {Status(facts['to']).label}")
    if event.kind == EventKind.DOCUMENT_CANCELLED:
        why = Document.Cancelled(facts["why"]).label
        details.append(f"{Document.Kind(facts['kind']).label}（{why}）")
    if event.kind == EventKind.SHOP_CHANGED:
        ends = [facts["from_shop_id"], facts["to_shop_id"]]
        names = dict(Shop.objects.filter(pk__in=ends).values_list("pk", "name"))
        details.append(" → ".join(names.get(pk, "削除された店舗") for pk in ends))
    if "ground" in facts:
        details.append(f"期限後の通知：{Ground(facts['ground']).label}")
    if "answer" in facts:
        details.append(f"回答：{facts['answer']}")
    if "change_list" in facts:
        details.append(f"変更連絡 第{facts['change_list']}号")
    details += [f"{label}：{facts[key]['name']}" for key, label in _TOKENS.items() if key in facts]
    details += [words for key, words in _MARKS.items() if facts.get(key)]
    if event.kind == EventKind.FLAG_CLEARED:
        details.append(facts["title"])
    if event.kind == EventKind.RETURNED:
        if facts["from"] == Status.SWITCH_REQUESTED:
            details.append("電力会社が受理せず、店舗へ差し戻し")
        if facts["fields"]:
            labels = (label_of(edition, key) for key in facts["fields"])
            details.append(f"直す項目：{'、'.join(labels)}")
        if facts["needs_consent"]:
            details.append("お客さまの再同意が必要")
    return details


def _day(facts: dict[str, Any], key: str) -> str:
    days = dict.fromkeys([facts.get("before", facts)[key], facts[key]])
    return " → ".join(long_date(date.fromisoformat(day)) for day in days)
