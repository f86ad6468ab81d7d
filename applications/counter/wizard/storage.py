import json
from datetime import datetime
from typing import Any

from django.http import HttpResponseBase
from django.utils import timezone
from formtools.wizard.storage.base import BaseStorage

from applications.models import Draft
from denki_site.accounts.access import SignedInRequest


class DraftRequest(SignedInRequest):
    draft: Draft


class DraftStorage(BaseStorage):  # type: ignore[misc]
    """formtools' state in a draft row instead of the session, which all of a user's tabs share."""

    # The URL names the step, so two tabs cannot disagree about which is current.
    current_step: str | None = None

    def __init__(self, draft: Draft) -> None:
        super().__init__(prefix="draft")
        self.draft = draft
        # The base class changes `data` in place, so changes are found by comparing with this.
        self._stored = json.dumps(draft.wizard)
        self.data: dict[str, Any] = json.loads(self._stored)
        if not self.data:
            self.init_data()

    def update_response(self, response: HttpResponseBase) -> None:
        self.save(now=timezone.now())

    def save(self, *, now: datetime) -> None:
        if not self.draft.is_finished and json.dumps(self.data) != self._stored:
            # A GET holds no lock. What it notes can be worked out again, so it yields to any
            # write made since it read the row.
            row = Draft.objects.filter(pk=self.draft.pk, updated_at=self.draft.updated_at)
            row.update(wizard=self.data, updated_at=now)


def for_request(prefix: str, request: DraftRequest, file_storage: None) -> DraftStorage:
    """The factory that formtools calls."""
    return DraftStorage(request.draft)
