"""What the history says that an application's and its documents' columns must hold."""

from collections.abc import Iterator
from datetime import date, datetime, time
from typing import Any

from django.db.models import Model
from django.utils.timezone import make_aware

from applications import lifecycle
from applications.documents.models import Document
from applications.documents.records import Record
from applications.models import Application, Attachment, Event, EventKind, Status, Visit
from denki_site.accounts.models import Shop
from eligibility.models import load_edition
from eligibility.schedule import cooling_off_last_day
from eligibility.wording import full_date

# Working state, which changes with no event and is evidence of nothing. The tests change every
# other column in turn, and expect to hear of it.
UNPROVEN: dict[type[Model], set[str]] = {
    Application: {"version", "claimed_by", "claimed_until"},
    Document: {
        *("failure", "paper_owed_by"),
        *("mail", "mail_attempts", "mail_at", "mail_blame", "mail_reply"),
    },
    Attachment: {"title", "content_type", "taken_at"},
}
# An upgrade from release 1.0.0 cancels documents on these grounds, with no event.
CANCELLED_BY_UPGRADE = (Document.Cancelled.ENDED, Document.Cancelled.SIGNED_AGAIN)


def wrong_in_application(record: Record) -> Iterator[str]:
    application, signings = record.application, record.of_kind(EventKind.SIGNED)
    first, latest = signings[0], signings[-1]
    moved, erased = record.last(*lifecycle.MOVES), record.last(EventKind.ERASED)
    hold = record.last(EventKind.HOLD_SET, EventKind.HOLD_LIFTED)
    result = record.last(EventKind.CONTRACTED, EventKind.RESULT_CORRECTED, EventKind.RESULT_UNDONE)
    status = lifecycle.state_after(moved) if moved else Status.SUBMITTED
    expected = {
        "status": status,
        "submitted_at": first.at,
        "taken_by_id": first.actor_id,
        "status_changed_at": (moved or first).at,
        "first_decided_at": _first_decided_at(record),
        "edition_id": latest.facts["edition"],
        "contract_date": result and _day(result.facts.get("contract_date")),
        "start_date": result and _day(result.facts.get("start_date")),
        "legal_hold": bool(hold and hold.kind == EventKind.HOLD_SET),
        "erased_at": erased and erased.at,
        "flag_codes": record.flag_codes,
    }
    is_live = not erased and status not in lifecycle.ENDED
    # Once supply has started, the next application at that point ends it, with no event.
    if not (is_live and application.start_date and application.start_date <= record.today):
        expected["is_live"] = is_live
    yield from _differing(application, expected)
    if "shop" in latest.facts:
        recorded = {key: _day(latest.facts[key]) for key in ("request_due", "cooling_off_until")}
        yield from _differing(application, recorded | {"offer_id": latest.facts["offer"]})
    else:
        yield from _unlike_the_snapshots(record, latest)
    yield from _wrong_shops(record, first)
    if "shop" in first.facts:
        is_its_draft = str(application.draft_id) == first.facts["draft"]
    else:
        consent = record.consents.get(first.facts["consent"])
        is_its_draft = consent is None or consent.draft_id == application.draft_id
    if not is_its_draft:
        yield "draft_id"


def _first_decided_at(record: Record) -> datetime | None:
    moments = {event.sequence: event.at for event in record.events}
    status, decided = Status.SUBMITTED, None
    for move in record.of_kind(*lifecycle.MOVES):
        before, status = status, lifecycle.state_after(move)
        if move.kind in lifecycle.WAYS_BACK:
            if status == Status.SUBMITTED and moments.get(move.facts.get("undoes")) == decided:
                decided = None
        elif before == Status.SUBMITTED and not decided and status not in lifecycle.BACKING_OUT:
            decided = move.at
    return decided


def _unlike_the_snapshots(record: Record, latest: Event) -> Iterator[str]:
    """Release 1.0.0's events leave these out. After erasure only the offer can be checked."""
    application = record.application
    yield from _differing(application, {"offer_id": load_edition(latest.facts["edition"]).offer})
    shown = [consent.snapshot["shown"] for consent in record.consents.values()]
    if not shown:
        return
    days = [date.fromisoformat(each["date"]) for each in shown if each["paper_only"]]
    last_day = cooling_off_last_day(days[-1]) if days else None
    yield from _differing(application, {"cooling_off_until": last_day})
    # As printed, and not worked out again: the calendar of holidays may have changed since.
    timeline = {each["id"]: each for each in shown[-1]["disclosure"]}["timeline"]
    due = application.request_due
    printed = dict(timeline["blocks"][0]["rows"]).get("切替の申請（予定）")
    if printed != (due and f"{full_date(due)}ごろ"):
        yield "request_due"


def _wrong_shops(record: Record, first: Event) -> Iterator[str]:
    application, moves = record.application, record.of_kind(EventKind.SHOP_CHANGED)
    took = first.facts.get("shop", moves[0].facts["from_shop_id"] if moves else application.shop_id)
    holds = moves[-1].facts["to_shop_id"] if moves else took
    yield from _differing(
        application, {"shop_id": holds, "first_shop_id": None if holds == took else took}
    )
    if "shop" not in first.facts and _was_another_shops(record, first, took):
        yield "shop_id"


def _was_another_shops(record: Record, first: Event, shop_id: int) -> bool:
    """A 1.0.0 snapshot has only the shop's name and code, which may be edited in good faith."""
    application = record.application
    if Visit.objects.filter(pk=application.draft_id).exclude(shop=shop_id).exists():
        return True
    if (consent := record.consents.get(first.facts["consent"])) is None:
        return False
    shop = consent.snapshot["shown"]["shop"]
    named = Shop.objects.filter(name=shop["name"], dealer_code=shop["dealer_code"])
    return named.exclude(pk=shop_id).exists()


def wrong_in_document(record: Record, document: Document) -> Iterator[str]:
    def about(*kinds: str, pk: int = document.pk) -> list[Event]:
        return [event for event in record.of_kind(*kinds) if event.facts["document"] == pk]

    sealed = next(iter(about(EventKind.DOCUMENT_SEALED)), None)
    opened = next(iter(about(EventKind.COPY_OPENED)), None)
    paper = about(EventKind.PAPER_HANDED, EventKind.PAPER_OWED_AGAIN)
    is_contract = document.kind == Document.Kind.CONTRACT
    expected: dict[str, Any] = {
        "sealed_at": sealed and sealed.at,
        "opened_at": opened and opened.at,
        "paper_handed_at": _handed_at(paper[-1]) if paper else None,
        "replaces_id": _replaced(record, document) if is_contract else None,
    }
    if sealed:
        expected["kind"] = sealed.facts["kind"]
    is_from_1_0_0 = "shop" not in record.of_kind(EventKind.SIGNED)[0].facts
    if turns := about(EventKind.DOCUMENT_CANCELLED, EventKind.DOCUMENT_RESTORED):
        expected["cancelled"] = turns[-1].facts.get("why", "")
    elif not (is_from_1_0_0 and document.cancelled in CANCELLED_BY_UPGRADE):
        expected["cancelled"] = ""
    yield from _differing(document, expected)
    consents = {
        consent for at, consent in _orders(record, document.kind) if at == document.ordered_at
    }
    if not consents:
        yield "ordered_at"
    elif document.consent_id not in ({None} if record.last(EventKind.ERASED) else consents):
        yield "consent_id"


def _orders(record: Record, kind: str) -> Iterator[tuple[datetime, int]]:
    """When such a document may have been ordered, with the consent then in force."""
    causes: tuple[str, ...] = (EventKind.SIGNED,)
    if kind == Document.Kind.CONTRACT:
        causes = (EventKind.CONTRACTED, EventKind.DOCUMENT_CANCELLED, EventKind.RESULT_CORRECTED)
    consent = 0
    for event in record.events:
        if event.kind == EventKind.SIGNED:
            consent = event.facts["consent"]
        if event.kind in causes:
            yield event.at, consent


def _replaced(record: Record, document: Document) -> int | None:
    """The last one before it that was made void when the customer may have had it."""
    voided = [
        event.facts["document"]
        for event in record.of_kind(EventKind.DOCUMENT_CANCELLED)
        if event.facts.get("received") and event.facts["document"] < document.pk
    ]
    return voided[-1] if voided else None


def _handed_at(event: Event) -> datetime | None:
    if event.kind != EventKind.PAPER_HANDED:
        return None
    day = _day(event.facts.get("received_on"))
    return make_aware(datetime.combine(day, time.min)) if day else event.at


def _day(iso: str | None) -> date | None:
    return date.fromisoformat(iso) if iso else None


def _differing(row: Model, expected: dict[str, Any]) -> Iterator[str]:
    return (name for name, value in expected.items() if getattr(row, name) != value)
