"""Making a document once, and reading it back."""

import hashlib
import logging
from collections.abc import Iterator
from datetime import datetime

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction

from applications import history
from applications.agreement import Snapshot
from applications.documents import contract, papers, seal
from applications.documents.models import VOID, Document, SealCertificate, stored_path
from applications.hashing import digest
from applications.models import Application, Attachment, Consent, EventKind

logger = logging.getLogger(__name__)


class Altered(Exception):
    """Something stored is not what its hash says."""


def read_checked(path: str, sha256: str) -> bytes:
    with default_storage.open(path) as file:
        content: bytes = file.read()
    if hashlib.sha256(content).hexdigest() != sha256:
        raise Altered(path)
    return content


def try_to_make(*, document: Document, now: datetime) -> bool:
    """Make the document unless it is made. A failure is noted on it, and is not raised."""
    if document.sha256 or document.consent is None or document.is_abandoned:
        return bool(document.sha256)
    try:
        _make(document, document.consent, now)
    except Exception as error:  # The typesetter, the key, the time-stamp service or the storage.
        logger.exception("Document %s could not be made", document.pk)
        Document.objects.filter(pk=document.pk, sha256="").update(failure=type(error).__name__)
    document.refresh_from_db()
    return bool(document.sha256)


def content_of(document: Document, *, now: datetime) -> bytes | None:
    """The sealed file, made now if need be; None if it cannot be had or has been changed."""
    if not try_to_make(document=document, now=now):
        return None
    try:
        return read_checked(document.path, document.sha256)
    except Exception:  # Each kind of storage has errors of its own.
        logger.exception("Document %s could not be read", document.pk)
        return None


def _make(document: Document, consent: Consent, now: datetime) -> None:
    """The slow work holds no lock. Of two that race, one is recorded and the other removed."""
    application = Application.objects.get(pk=document.application_id)
    signed = application.events.filter(kind=EventKind.SIGNED).values_list("facts", flat=True)
    if digest(consent.snapshot) not in {facts["snapshot"] for facts in signed}:
        raise Altered(f"consent {consent.pk}")
    if document.kind == Document.Kind.CONTRACT:
        content = contract.contract_document(application, consent, replaces=document.replaces)
    else:
        copies = list(_signed_copies(consent.snapshot))
        content = papers.signed_application(consent.snapshot, signed_copies=copies)
    sealed = seal.seal(content)
    sha256 = hashlib.sha256(sealed.content).hexdigest()
    path = default_storage.save(stored_path(sha256), ContentFile(sealed.content))
    if not _record(document, sealed, sha256, now):
        default_storage.delete(path)


def _signed_copies(snapshot: Snapshot) -> Iterator[bytes]:
    for pk, sha256 in papers.signed_copy_ids(snapshot).items():
        yield read_checked(Attachment.objects.get(pk=pk).path, sha256)


@transaction.atomic
def _record(document: Document, sealed: seal.Sealed, sha256: str, now: datetime) -> bool:
    application = Application.objects.select_for_update().get(pk=document.application_id)
    certificate, _ = SealCertificate.objects.get_or_create(
        pk=sealed.fingerprint, defaults={"pem": sealed.certificate_pem}
    )
    unmade = Document.objects.filter(pk=document.pk, sha256="", consent__isnull=False)
    if not unmade.exclude(cancelled__in=VOID).update(
        sha256=sha256, sealed_at=now, certificate=certificate, failure=""
    ):
        return False
    facts = {
        "document": document.pk,
        "kind": document.kind,
        "sha256": sha256,
        "certificate": certificate.pk,
    }
    history.record(application, EventKind.DOCUMENT_SEALED, by=None, at=now, facts=facts)
    return True
