import hashlib
from datetime import datetime
from functools import partial

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction

from applications.errors import Refused
from applications.models import Attachment, Draft
from applications.photographs import Photograph

FOLDER = "photographs"
MOST_OF_A_KIND = 6
MOST_PAST_BILLS = 12


def attach(
    *, draft: Draft, kind: str, title: str, photograph: Photograph, now: datetime
) -> Attachment:
    """Keep a photograph with a draft. Sending the same one again changes nothing."""
    sha256 = hashlib.sha256(photograph.content).hexdigest()
    kept = list(draft.attachments.filter(kind=kind))
    if same := next((each for each in kept if each.sha256 == sha256), None):
        return same
    most = MOST_PAST_BILLS if kind == Attachment.PAST_BILL else MOST_OF_A_KIND
    if len(kept) >= most:
        raise Refused(f"写真は{most}枚までです。いらない写真を削除してください。")
    attachment = Attachment(
        draft=draft,
        kind=kind,
        title=title,
        content_type=photograph.content_type,
        sha256=sha256,
        taken_at=now,
    )
    # Spread over 256 folders, since a disk's folder holds only so many names.
    path = f"{FOLDER}/{attachment.id.hex[:2]}/{attachment.id}.{photograph.extension}"
    attachment.path = default_storage.save(path, ContentFile(photograph.content))
    attachment.save()
    return attachment


def detach(*, attachment: Attachment) -> None:
    transaction.on_commit(partial(default_storage.delete, attachment.path), robust=True)
    attachment.delete()
