"""What ends when staff take the tablet back."""

from django.db import transaction
from django.utils import timezone

from applications.counter.wizard import photos
from applications.counter.wizard.progress import Progress
from applications.counter.wizard.storage import DraftStorage
from applications.models import Draft


@transaction.atomic
def take_back(*, name: str) -> None:
    """A signature that was never sent must not wait in the draft, one tap from filing."""
    draft_id, _dot, hand_over = name.partition(".")
    draft = Draft.objects.select_for_update().filter(pk=draft_id).first() if name else None
    if draft is None or draft.is_finished:
        return
    now = timezone.now()
    progress = Progress(DraftStorage(draft), today=timezone.localdate(now))
    # Another tablet may have been handed over since.
    if progress.notes.hand_over == hand_over:
        progress.take_back()
        photos.drop_signed_copies(draft)
        progress.storage.save(now=now)
