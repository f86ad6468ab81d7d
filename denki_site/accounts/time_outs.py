"""How long a sign-in lasts."""

from datetime import datetime

from django.conf import settings
from django.contrib.sessions.backends.base import SessionBase

from denki_site.accounts.models import SHOP_ROLES, User

STARTED = "signed_in_at"
LAST_SEEN = "last_seen_at"
# Use is noted this coarsely so that most requests do not write the session.
NOTE_USE_EVERY_SECONDS = 60


def start(session: SessionBase, *, now: datetime) -> None:
    session[STARTED] = session[LAST_SEEN] = int(now.timestamp())


def has_run_out(session: SessionBase, user: User, *, now: datetime) -> bool:
    # Staff get longer, because their tablet locks itself within minutes.
    is_staff = user.role in SHOP_ROLES
    idle_minutes: int = (
        settings.DENKI_STAFF_IDLE_MINUTES if is_staff else settings.DENKI_IDLE_MINUTES
    )
    ends: int = min(
        session.get(STARTED, 0) + settings.DENKI_SIGN_IN_HOURS * 60 * 60,
        session.get(LAST_SEEN, 0) + idle_minutes * 60,
    )
    return now.timestamp() > ends


def note_use(session: SessionBase, *, now: datetime) -> None:
    if now.timestamp() - session[LAST_SEEN] >= NOTE_USE_EVERY_SECONDS:
        session[LAST_SEEN] = int(now.timestamp())
