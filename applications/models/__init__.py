from applications.models.application import Application, Consent, Flag, Status
from applications.models.attachment import Attachment
from applications.models.bookmark import Bookmark
from applications.models.draft import Draft, Visit
from applications.models.event import Event, EventKind, EventPayload
from applications.models.mention import Mention
from applications.models.reading import Reading, ReadingOutcome
from applications.models.tally import Tally

__all__ = [
    "Application",
    "Attachment",
    "Bookmark",
    "Consent",
    "Draft",
    "Event",
    "EventKind",
    "EventPayload",
    "Flag",
    "Mention",
    "Reading",
    "ReadingOutcome",
    "Status",
    "Tally",
    "Visit",
]
