"""One application's evidence as a zip that can be checked without this system."""

import hashlib
import io
import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import PurePosixPath
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.files.storage import default_storage
from django.template.loader import render_to_string
from django.utils.timezone import localtime

from applications import history
from applications.documents import making, verification
from applications.documents.verification import Record
from applications.hashing import canonical
from applications.models import Application, EventKind
from denki_site.accounts.models import User

Entry = tuple[str, bytes]


def export(*, application: Application, by: User, now: datetime) -> bytes:
    """Files go in as they are stored, sound or not; the README says what the checks found."""
    for document in application.documents.all():
        making.try_to_make(document=document, now=now)
    history.record(application, EventKind.EXPORTED, by=by, at=now, facts={"format": "evidence"})
    record = verification.read_record(application.pk)
    problems = [*verification.shared_problems(), *verification.problems(record)]
    context = {"application": record.application, "problems": problems, "by": by, "now": now}
    entries = {
        "README.txt": render_to_string("documents/evidence.txt", context).encode(),
        "history.json": _history(record),
        **dict(_consents(record)),
        **dict(_files(record)),
    }
    sums = (f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in entries.items())
    entries["SHA256SUMS"] = "".join(sums).encode()
    buffer = io.BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _consents(record: Record) -> Iterator[Entry]:
    """In their canonical spelling, so that each file's hash is the one printed in the PDF."""
    for pk, consent in record.consents.items():
        yield f"consents/{pk}-record.json", canonical(consent.snapshot)
        yield f"consents/{pk}-shown.json", canonical(consent.snapshot.get("shown"))
        yield f"editions/{consent.edition_id}.toml", consent.edition.source.encode()


def _files(record: Record) -> Iterator[Entry]:
    paths = {
        f"photographs/{PurePosixPath(each.path).name}": each.path
        for each in record.attachments.values()
    }
    for document in record.documents.values():
        if certificate := document.certificate:
            yield f"certificates/{certificate.pk}.pem", certificate.pem.encode()
            paths[f"documents/{document.filename}"] = document.path
    for name, path in paths.items():
        with suppress(FileNotFoundError), default_storage.open(path) as file:
            yield name, file.read()


def _history(record: Record) -> bytes:
    actors = User.objects.in_bulk({event.actor_id for event in record.events} - {None})
    events = []
    for event in record.events:
        payload = record.payloads.get(event.pk)
        events.append(
            {
                "sequence": event.sequence,
                "kind": event.kind,
                "label": str(event),
                "at": localtime(event.at).isoformat(),
                "actor": event.actor_id,
                "actor_name": str(actors.get(event.actor_id, "")),
                "facts": event.facts,
                "payload": {"salt": payload.salt, "data": payload.data} if payload else None,
                "payload_digest": event.payload_digest,
                "mac": event.mac,
            }
        )
    application = record.application
    whole = {"number": application.number, "seal": application.history_seal, "events": events}
    return json.dumps(whole, ensure_ascii=False, indent=2).encode()
