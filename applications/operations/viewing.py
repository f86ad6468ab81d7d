"""The record of who has looked at an application."""

from datetime import datetime, timedelta

from applications import history
from applications.models import Application, EventKind
from denki_site.accounts.models import User

ONE_SITTING = timedelta(minutes=30)


def record_view(*, application: Application, by: User, now: datetime) -> None:
    """The pages that one person opens in one sitting count as one look."""
    looks = application.events.filter(kind=EventKind.VIEWED, actor=by, at__gt=now - ONE_SITTING)
    if not application.erased_at and not looks.exists():
        history.record(application, EventKind.VIEWED, by=by, at=now)
