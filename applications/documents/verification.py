"""Checking that what is stored is what was recorded.

The keyed chain is the root of trust: everything else is compared with what its events say.
"""

import hashlib
from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import connection

from applications import history
from applications.documents import columns, making, seal
from applications.documents.models import Document, SealCertificate
from applications.documents.records import Problem, Record, read_record
from applications.hashing import digest
from applications.models import (
    Consent,
    Event,
    EventKind,
)
from applications.models.application import copied_columns
from eligibility.models import StoredEdition

__all__ = ["Problem", "Record", "chain", "problems", "read_record", "shared_problems"]

GUARDS = {f"{name}_is_never_updated" for name in ("event", "payload", "consent", "document")}


def problems(record: Record) -> list[Problem]:
    is_erased = record.last(EventKind.ERASED) is not None
    personal = [_erasure] if is_erased else [_payloads, _consents, _answers, _photographs, _files]
    found: list[Problem] = []
    for check in (chain, _state, _documents, *personal):
        try:
            found += check(record)
        except (AttributeError, LookupError, ObjectDoesNotExist, TypeError, ValueError):
            found.append(Problem(check.__name__.strip("_"), "記録の形が壊れていて、読めません。"))
    return found


def shared_problems() -> Iterator[Problem]:
    """In what all applications rely on: the triggers, the editions and the certificates."""
    for name in sorted(GUARDS - _triggers()):
        yield Problem("guard", f"更新を拒むトリガー {name} がありません。")
    for pk, source in StoredEdition.objects.values_list("pk", "source").iterator():
        if hashlib.sha256(source.encode()).hexdigest() != pk:
            yield Problem("edition", f"版 {pk} の本文が書き換えられています。")
    for certificate in SealCertificate.objects.all():
        if seal.fingerprint_of(certificate.pem) != certificate.pk:
            yield Problem("certificate", f"証明書 {certificate.pk} が書き換えられています。")


def chain(record: Record) -> Iterator[Problem]:
    application, previous, expected = record.application, "", 1
    for event in record.events:
        mac = history.event_mac(event, number=application.number, previous_seal=previous)
        if event.sequence != expected:
            yield Problem("chain", f"履歴の{expected}件目がありません。")
        elif event.mac != mac:
            yield Problem("chain", f"履歴の{expected}件目が、書き換えか並べ替えをされています。")
        previous, expected = history.seal_after(event.mac), event.sequence + 1
    end = (application.history_length, application.history_seal)
    if not record.events or end != (expected - 1, previous):
        yield Problem("chain", "履歴の末尾が、削除か書き換えをされています。")


def _state(record: Record) -> Iterator[Problem]:
    for name in columns.wrong_in_application(record):
        yield Problem("state", f"申込の {name} が、履歴と合いません。")


def _documents(record: Record) -> Iterator[Problem]:
    recorded = {
        event.facts["document"]: (event.facts["sha256"], event.facts["certificate"])
        for event in record.of_kind(EventKind.DOCUMENT_SEALED)
    }
    stored = {
        pk: (document.sha256, document.certificate_id)
        for pk, document in record.documents.items()
        if document.sha256
    }
    for pk in sorted(recorded.keys() | stored.keys()):
        if recorded.get(pk) != stored.get(pk):
            yield Problem("documents", f"書面 {pk} の記録が、履歴と合いません。")
    for pk, document in record.documents.items():
        for name in columns.wrong_in_document(record, document):
            yield Problem("documents", f"書面 {pk} の {name} が、履歴と合いません。")
    named = {event.facts.get("document") for event in record.events} - {None}
    for pk in sorted(named - record.documents.keys() - recorded.keys()):
        yield Problem("documents", f"書面 {pk} の記録がありません。")
    ordered = {(each.consent_id, each.kind) for each in record.documents.values()}
    for pk in record.consents:
        if (pk, Document.Kind.APPLICATION) not in ordered:
            yield Problem("documents", f"同意 {pk} の書面の記録がありません。")


def _erasure(record: Record) -> Iterator[Problem]:
    application = record.application
    kept = (getattr(application, name) for name in ("answers", *copied_columns({})))
    if record.payloads or record.consents or record.attachments or any(kept):
        yield Problem("erasure", "消去済みの申込に、個人情報が残っています。")


def _payloads(record: Record) -> Iterator[Problem]:
    for event in record.events:
        payload = record.payloads.get(event.pk)
        found = history.payload_digest(salt=payload.salt, data=payload.data) if payload else ""
        if found != event.payload_digest:
            fault = "書き換えられています" if payload else "ありません"
            yield Problem("payloads", f"履歴の{event.sequence}件目の本文が{fault}。")


def _consents(record: Record) -> Iterator[Problem]:
    signings = {event.facts["consent"]: event for event in record.of_kind(EventKind.SIGNED)}
    for pk in sorted(signings.keys() | record.consents.keys()):
        event, consent = signings.get(pk), record.consents.get(pk)
        if consent is None:
            yield Problem("consents", f"同意 {pk} がありません。")
        elif event is None:
            yield Problem("consents", f"同意 {pk} は、履歴にありません。")
        elif not _is_as_signed(consent, event):
            yield Problem("consents", f"同意 {pk} が書き換えられています。")


def _is_as_signed(consent: Consent, event: Event) -> bool:
    snapshot = consent.snapshot
    return bool(
        digest(snapshot) == event.facts["snapshot"]
        and consent.content_hash == snapshot["content_hash"]
        and consent.electronic_delivery == snapshot["electronic_delivery"]
        and str(consent.draft_id) == event.facts.get("draft", str(consent.draft_id))
        and consent.edition_id == event.facts["edition"]
        and (consent.signed_at, consent.explained_by_id) == (event.at, event.actor_id)
    )


def _answers(record: Record) -> Iterator[Problem]:
    replayed: dict[str, Any] = {}
    for event in record.of_kind(EventKind.SIGNED, EventKind.AMENDED):
        if consent := record.consents.get(event.facts.get("consent")):
            replayed = dict(consent.snapshot["shown"]["answers"])
        elif payload := record.payloads.get(event.pk):
            amended = replayed | payload.data["values"]
            replayed = {key: value for key, value in amended.items() if value is not None}
    application = record.application
    answers = application.answers
    wrong = {key for key in {*replayed, *answers} if replayed.get(key) != answers.get(key)}
    copied = copied_columns(replayed)
    wrong |= {key for key, value in copied.items() if getattr(application, key) != value}
    if wrong:
        keys = "、".join(sorted(wrong))
        yield Problem("answers", f"申込の内容（{keys}）が、署名と訂正の記録に合いません。")


def _photographs(record: Record) -> Iterator[Problem]:
    named = [each for c in record.consents.values() for each in c.snapshot["photographs"]]
    named += [event.facts for event in record.of_kind(EventKind.ATTACHED)]
    recorded = {each["id"]: (each["kind"], each["sha256"]) for each in named}
    for pk in sorted(recorded.keys() | record.attachments.keys()):
        attachment = record.attachments.get(pk)
        if attachment is None:
            yield Problem("photographs", f"写真 {pk} の記録がありません。")
        elif (attachment.kind, attachment.sha256) != recorded.get(pk):
            yield Problem("photographs", f"写真 {pk} の記録が、履歴と合いません。")
        elif isinstance(found := _read("photographs", attachment.path, attachment.sha256), Problem):
            yield found


def _files(record: Record) -> Iterator[Problem]:
    for document in record.documents.values():
        if not document.sha256:
            continue
        found = _read("files", document.path, document.sha256)
        if isinstance(found, Problem):
            yield found
        elif seal.sealed_by(found) != document.certificate_id:
            yield Problem("seal", f"{document.path} の電子署名が正しくありません。")


def _read(part: str, path: str, sha256: str) -> bytes | Problem:
    try:
        return making.read_checked(path, sha256)
    except making.Altered:
        return Problem(part, f"{path} が書き換えられています。")
    except FileNotFoundError:
        return Problem(part, f"{path} がありません。")
    except Exception as error:  # Each kind of storage has errors of its own.
        return Problem(part, f"{path} を読み取れません（{type(error).__name__}）。")


def _triggers() -> set[str]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT name FROM sqlite_master WHERE type = 'trigger'"
            if connection.vendor == "sqlite"
            else "SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A')"
        )
        return {name for (name,) in cursor.fetchall()}
