"""All that is stored about one application, read at one moment for checking."""

from dataclasses import dataclass, field
from datetime import date

from django.db import transaction
from django.utils.timezone import localdate

from applications.documents.models import Document
from applications.models import Application, Attachment, Consent, Event, EventPayload
from applications.models.application import marks_of_open_flags


@dataclass(frozen=True)
class Problem:
    part: str
    text: str

    def __str__(self) -> str:
        return f"[{self.part}] {self.text}"


@dataclass(frozen=True)
class Record:
    """Every row about one application, as of one moment."""

    application: Application
    events: list[Event]
    payloads: dict[int, EventPayload]
    consents: dict[int, Consent]
    documents: dict[int, Document]
    attachments: dict[str, Attachment]
    flag_codes: str = ""
    today: date = field(default_factory=localdate)

    def of_kind(self, *kinds: str) -> list[Event]:
        return [event for event in self.events if event.kind in kinds]

    def last(self, *kinds: str) -> Event | None:
        return next(reversed(self.of_kind(*kinds)), None)


@transaction.atomic
def read_record(pk: int) -> Record:
    application = Application.objects.select_for_update().get(pk=pk)
    payloads = EventPayload.objects.filter(event__application=application)
    return Record(
        application=application,
        events=list(application.events.all()),
        payloads={each.pk: each for each in payloads},
        consents={each.pk: each for each in application.consents.order_by("pk")},
        documents={each.pk: each for each in application.documents.all()},
        attachments={str(each.pk): each for each in application.attachments.all()},
        flag_codes=marks_of_open_flags(pk),
    )
