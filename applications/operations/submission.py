"""Turning a signed draft into an application."""

import secrets
from collections.abc import Iterable, Iterator
from datetime import date, datetime

from django.conf import settings
from django.db import transaction
from django.utils.timezone import localdate, localtime

from applications import agreement, checks, history, lifecycle, locks, numbers, queries, signatures
from applications.agreement import MAIN_SIGNATURE, Shown, Signing, Snapshot
from applications.documents import issuing
from applications.errors import ConsentVoid, Refused
from applications.hashing import digest
from applications.models import Application, Attachment, Consent, Draft, EventKind, Status, Visit
from applications.operations import attachments, drafts, readings, repeats
from applications.operations.answers import claiming_supply_point, raise_flags, require_acceptable
from applications.particulars import Answers, settle
from applications.particulars.own import is_switch
from denki_site.accounts.models import User
from eligibility.precheck import decide

SIGNED_ON_PAPER = checks.Caution(
    "signed_on_paper",
    "紙に署名されています",
    "写真に署名があり、用紙の照合番号がこの申込のものと同じであることを確かめます。",
)
DISCLOSURE_UNSHOWN = checks.Caution(
    "disclosure_unshown",
    "重要事項説明に、表示されていない項目があります",
    "紙の書面もお渡ししていません。どのようにご説明したかを店舗に確かめ、"
    "足りなければ差し戻して、説明と署名をやり直してもらいます。",
)


@transaction.atomic
def submit(
    *,
    draft: Draft,
    answers: Answers,
    signing: Signing,
    staff: User,
    now: datetime,
    counter_cautions: Iterable[checks.Caution] = (),
) -> Application:
    """Record a consent and send the application for review. A draft is submitted only once."""
    locks.take(draft)
    if draft.application and draft.is_finished:
        return draft.application
    today, edition = localdate(now), draft.terms
    answers = settle(edition, answers)
    require_acceptable(edition, answers, today=today)
    shown = agreement.compose(draft, answers, today=today)
    overtaken = drafts.edition_on_sale(draft.shop, edition.offer, today) != draft.edition_id
    if overtaken or digest(shown) != signing.content_hash:
        raise ConsentVoid
    _drop_unwanted_photographs(draft, answers, signing)
    photographs = queries.photographs_for(draft, answers)
    _require_papers(draft, answers, photographs)
    _require_consent(shown, signing, photographs)

    if application := draft.application:
        with lifecycle.transition(application, to=Status.SUBMITTED, by=staff, at=now):
            _adopt(application, draft, answers, today)
            application.flags.all().delete()
    else:
        application = Application(
            number=_unused_number(),
            draft_id=draft.pk,
            shop_id=draft.shop_id,
            taken_by=staff,
            submitted_at=now,
            status_changed_at=now,
        )
        _adopt(application, draft, answers, today)
        Visit.objects.filter(draft_id=draft.pk).update(declined_at=None)

    snapshot = _snapshot(application, shown, signing, photographs, staff, now)
    cautions = checks.cautions(edition, answers, today=today)
    cautions += repeats.cautions(application, answers)
    raise_flags(application, [*cautions, *counter_cautions, *_signing_cautions(snapshot)])
    consent = _record_consent(application, draft, snapshot, staff, now)
    finish(draft, application, now)
    if photographs:
        readings.judge(application, may_flag=True)
    issuing.order_signed_application(consent=consent, now=now)
    return application


def _signing_cautions(snapshot: Snapshot) -> Iterator[checks.Caution]:
    if not snapshot["signatures"]:
        yield SIGNED_ON_PAPER
    # Whoever takes paper has confirmed, before signing, that they hold the whole text.
    if snapshot["electronic_delivery"] and agreement.unshown(snapshot):
        yield DISCLOSURE_UNSHOWN


def _drop_unwanted_photographs(draft: Draft, answers: Answers, signing: Signing) -> None:
    """Those taken for an answer that has since been changed."""
    wanted = [paper.code for paper in decide(draft.terms, answers).papers]
    wanted += [Attachment.BILL] if is_switch(draft.terms, answers) else []
    wanted += [Attachment.PAST_BILL]
    wanted += [] if signing.signatures else [Attachment.SIGNED_COPY]
    for attachment in draft.attachments.exclude(kind__in=wanted):
        attachments.detach(attachment=attachment)


def _require_papers(draft: Draft, answers: Answers, photographs: list[Attachment]) -> None:
    taken = {photograph.kind for photograph in photographs}
    for paper in decide(draft.terms, answers).papers:
        if paper.how == "photograph" and paper.code not in taken:
            raise Refused(f"{paper.title}の写真がありません。撮影してください。")


def finish(draft: Draft, application: Application, now: datetime) -> None:
    """Leave only the draft's name behind, so that a repeated tap finds its application."""
    draft.attachments.update(draft=None, application=application)
    draft.application, draft.state = application, Draft.State.FINISHED
    draft.wizard, draft.updated_at = {}, now
    draft.save()


def _require_consent(shown: Shown, signing: Signing, photographs: list[Attachment]) -> None:
    if signing.electronic_delivery and shown["paper_only"]:
        raise Refused("訪問や電話でのお申し込みでは、書面を紙でお渡ししてください。")
    required = signing.acknowledged - set(_ticked(shown, signing))
    if required != {item["code"] for item in shown["acknowledgements"]}:
        raise Refused("同意のチェックが入っていない項目があります。")
    if signing.signatures:
        complete = signing.signatures.keys() == {MAIN_SIGNATURE, *shown["pledges"]}
        signed = complete and all(map(signatures.has_ink, signing.signatures.values()))
    else:
        signed = any(photograph.kind == Attachment.SIGNED_COPY for photograph in photographs)
    if not signed:
        raise Refused("署名がありません。署名欄にお名前をお書きください。")


def _ticked(shown: Shown, signing: Signing) -> list[str]:
    offered = (item["code"] for item in shown["optional_ticks"])
    return [code for code in offered if code in signing.acknowledged]


def _unused_number() -> str:
    number = numbers.generate()
    return _unused_number() if Application.objects.filter(number=number).exists() else number


def _adopt(application: Application, draft: Draft, answers: Answers, today: date) -> None:
    dates = agreement.planned_dates(draft.terms, answers, today=today)
    application.offer_id, application.edition_id = draft.terms.offer, draft.edition_id
    application.request_due = dates.switch_request
    # Signing again never shortens a period that the customer already has.
    application.cooling_off_until = (
        agreement.cooling_off_until(answers, today=today) or application.cooling_off_until
    )
    application.set_answers(dict(answers))
    with claiming_supply_point(application, today=today):
        application.save()


def _snapshot(
    application: Application,
    shown: Shown,
    signing: Signing,
    photographs: list[Attachment],
    staff: User,
    now: datetime,
) -> Snapshot:
    return {
        "format": agreement.FORMAT,
        # The snapshot's hash outlives erasure, and must not let anyone confirm a guess.
        "salt": secrets.token_hex(16),
        "number": application.number,
        "sample": settings.DENKI_DEMO,
        "shown": shown,
        "content_hash": signing.content_hash,
        "signed_at": localtime(now).isoformat(timespec="seconds"),
        "electronic_delivery": signing.electronic_delivery,
        "signatures": signing.signatures,
        "ticked": _ticked(shown, signing),
        "photographs": [
            {"id": str(each.pk), "kind": each.kind, "title": each.title, "sha256": each.sha256}
            for each in photographs
        ],
        "explained_by": str(staff),
        "sections_shown": signing.sections_shown,
        "reading_seconds": signing.reading_seconds,
        "device": signing.device,
        "network_address": signing.network_address,
    }


def _record_consent(
    application: Application, draft: Draft, snapshot: Snapshot, staff: User, now: datetime
) -> Consent:
    consent = Consent.objects.create(
        application=application,
        draft_id=draft.pk,
        edition_id=draft.edition_id,
        explained_by=staff,
        signed_at=now,
        electronic_delivery=snapshot["electronic_delivery"],
        content_hash=snapshot["content_hash"],
        snapshot=snapshot,
    )
    facts = {
        "consent": consent.pk,
        "snapshot": digest(snapshot),
        "edition": draft.edition_id,
        # What the signing put in the application's columns, for `verify_evidence`.
        "draft": str(draft.pk),
        "shop": draft.shop_id,
        "offer": application.offer_id,
        "request_due": _iso(application.request_due),
        "cooling_off_until": _iso(application.cooling_off_until),
        # For the dashboard, which outlives the snapshot.
        "unshown": len(agreement.unshown(snapshot)),
        "reading_seconds": snapshot.get("reading_seconds"),
        "on_paper": not snapshot["electronic_delivery"],
    }
    history.record(application, EventKind.SIGNED, by=staff, at=now, facts=facts)
    return consent


def _iso(day: date | None) -> str | None:
    return day.isoformat() if day else None
