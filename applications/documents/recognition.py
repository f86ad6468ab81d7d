"""Whether a PDF that someone presents is one that this system issued."""

import hashlib
from dataclasses import dataclass

from applications.documents import verification
from applications.documents.models import Document
from applications.models import EventKind


@dataclass(frozen=True)
class Recognition:
    sha256: str
    document: Document | None
    is_confirmed: bool  # the application's history is whole, and records this very file


def recognise(content: bytes) -> Recognition:
    """By hash alone, so a stranger's file is never parsed and one changed byte is noticed."""
    sha256 = hashlib.sha256(content).hexdigest()
    document = Document.objects.filter(sha256=sha256).select_related("application").first()
    if document is None:
        return Recognition(sha256, None, is_confirmed=False)
    record = verification.read_record(document.application_id)
    is_recorded = any(
        event.facts.get("sha256") == sha256 for event in record.of_kind(EventKind.DOCUMENT_SEALED)
    )
    return Recognition(sha256, document, is_recorded and not any(verification.chain(record)))
