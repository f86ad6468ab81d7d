"""When a sale's cooling-off closes (特定商取引法 9条①, 24条①)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import F, TextChoices
from django.utils.timezone import localdate

from applications.documents.models import Document
from applications.models import Application
from eligibility.schedule import cooling_off_last_day


class Ground(TextChoices):
    """Why a notice sent after the closing day may still be good."""

    MISREPRESENTATION = "misrepresentation", "事実と違う説明があった"
    INTIMIDATION = "intimidation", "威迫されて通知を出せなかった"
    INCOMPLETE_PAPER = "incomplete_paper", "書面に不備があった"
    RECEIVED_LATER = "received_later", "書面の受け取りが記録より遅かった"


@dataclass(frozen=True)
class Period:
    last_day: date | None  # None while the eight days have not begun
    missing_details: Sequence[str] = ()  # what the paper lacks, if that is why

    def covers(self, day: date) -> bool:
        return self.last_day is None or day <= self.last_day


def period(application: Application) -> Period | None:
    """None for a walk-in sale."""
    return periods([application]).get(application.pk)


def periods(applications: Iterable[Application]) -> dict[int, Period]:
    """By application, of those that have one, in one query."""
    printed = {each.pk: each.cooling_off_until for each in applications if each.cooling_off_until}
    copies = Document.objects.filter(
        application__in=printed,
        kind=Document.Kind.APPLICATION,
        consent__snapshot__shown__paper_only=True,
    ).annotate(missing=F("consent__snapshot__shown__missing_details"))
    latest = {copy.application_id: copy for copy in copies}
    missing = {pk: copy.missing for pk, copy in latest.items() if copy.missing}
    return {
        pk: Period(None, missing[pk]) if pk in missing else Period(closing_day(day, latest.get(pk)))
        for pk, day in printed.items()
    }


def closing_day(printed: date, copy: Document | None) -> date | None:
    """The days run from receiving the copy, and never end before the day printed in it."""
    if copy and copy.paper_handed_at:
        return max(printed, cooling_off_last_day(localdate(copy.paper_handed_at)))
    # An erased sale has no copy left, and one signed again as a walk-in owes none.
    is_due = copy and copy.cancelled != Document.Cancelled.SIGNED_AGAIN
    return None if is_due else printed
