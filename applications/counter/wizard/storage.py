import json
from copy import copy
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db import DEFAULT_DB_ALIAS, connection
from django.db.models import Exists, QuerySet, UUIDField, Value
from django.http import HttpResponseBase
from django.utils import timezone
from formtools.wizard.storage.base import BaseStorage

from applications.models import Attachment, Draft
from denki_site.accounts.access import SignedInRequest
from denki_site.compiled import blank, compiled

_COLUMNS = [field.attname for field in Draft._meta.concrete_fields]
_ID = blank("id", UUIDField())
# Every answer of every tablet runs this, and the ORM would take as long to build it.
_SAVE = """
    UPDATE applications_draft SET wizard = %s, updated_at = %s WHERE id = %s AND updated_at = %s
"""


def _param(field: str, value: object) -> Any:
    return Draft._meta.get_field(field).get_db_prep_value(value, connection)  # type: ignore[union-attr]


@compiled
def _as_it_stands() -> QuerySet[Draft, Any]:
    photographs = Attachment.objects.filter(draft=_ID)
    return Draft.objects.filter(pk=_ID).values_list(*_COLUMNS, Exists(photographs))


@compiled
def _locked() -> QuerySet[Draft, Any]:
    """One that waited for its lock cannot say that it has no photographs: some may have come."""
    return Draft.objects.select_for_update().filter(pk=_ID).values_list(*_COLUMNS, Value(True))


def read_draft(draft_id: UUID, *, lock: bool) -> Draft | None:
    for *values, may_have_photographs in (_locked if lock else _as_it_stands)(id=draft_id):
        draft = Draft.from_db(DEFAULT_DB_ALIAS, _COLUMNS, values)
        draft.may_have_photographs = may_have_photographs
        return draft
    return None


class DraftRequest(SignedInRequest):
    draft: Draft


class DraftStorage(BaseStorage):  # type: ignore[misc]
    """formtools' state in a draft row instead of the session, which all of a user's tabs share."""

    # The URL names the step, so two tabs cannot disagree about which is current.
    current_step: str | None = None

    def __init__(self, draft: Draft) -> None:
        super().__init__(prefix="draft")
        self.draft = draft
        # Changes are found by comparing with this. A step's typing and the notes are replaced
        # whole, never changed in place, so two levels are copy enough.
        self._stored = draft.wizard
        self.data: dict[str, Any] = {key: copy(part) for key, part in draft.wizard.items()}
        if not self.data:
            self.init_data()

    def update_response(self, response: HttpResponseBase) -> None:
        self.save(now=timezone.now())

    def save(self, *, now: datetime) -> None:
        draft = self.draft
        if not draft.is_finished and self.data != self._stored:
            # A GET holds no lock. What it notes can be worked out again, so it yields to any
            # write made since it read the row.
            data = json.dumps(self.data, separators=(",", ":"))
            new, old = (_param("updated_at", each) for each in (now, draft.updated_at))
            with connection.cursor() as cursor:
                cursor.execute(_SAVE, [data, new, _param("id", draft.pk), old])


def for_request(prefix: str, request: DraftRequest, file_storage: None) -> DraftStorage:
    """The factory that formtools calls."""
    return DraftStorage(request.draft)
