"""What a sign-in may reach just now, kept in its session on the server."""

from datetime import datetime

from django.conf import settings
from django.dispatch import Signal
from django.http import HttpRequest

from denki_site.accounts.sso import errands

HANDED_OVER = "tablet_handed_over"
LOCKED = "tablet_locked"
LAST_USED = "tablet_last_used"

# Use is noted this coarsely so that most requests do not write the session.
NOTE_USE_EVERY_SECONDS = 20
# The page locks itself on time; the server allows for a page that reports use a little late.
GRACE_SECONDS = 60


# Sent with the hand-over's `name` when staff have the tablet again.
taken_back = Signal()


def hand_over(request: HttpRequest, *, confine_to: str, take_back_to: str, name: str = "") -> None:
    """Confine this sign-in to the URLs under `confine_to`, which must itself be a page."""
    errands.forget(request)
    request.session[HANDED_OVER] = {
        "confine_to": confine_to,
        "take_back_to": take_back_to,
        "name": name,
    }


def hand_over_name(request: HttpRequest) -> str:
    return str(request.session.get(HANDED_OVER, {}).get("name", ""))


def is_handed_over(request: HttpRequest) -> bool:
    return HANDED_OVER in request.session


def confinement(request: HttpRequest) -> str | None:
    return request.session[HANDED_OVER]["confine_to"] if is_handed_over(request) else None


def take_back(request: HttpRequest) -> str:
    """End the confinement and return the page at which staff go on."""
    taken_back.send(sender=None, name=hand_over_name(request))
    return str(request.session.pop(HANDED_OVER, {}).get("take_back_to", "/"))


def lock(request: HttpRequest) -> None:
    if not is_locked(request):
        errands.forget_but_for_the_tablet(request)
    request.session[LOCKED] = True


def unlock(request: HttpRequest, *, now: datetime) -> None:
    errands.forget(request)
    request.session.pop(LOCKED, None)
    request.session[LAST_USED] = int(now.timestamp())


def is_locked(request: HttpRequest) -> bool:
    return LOCKED in request.session


def note_use(request: HttpRequest, *, now: datetime) -> None:
    """Record that the tablet is in use, or lock it if it has lain idle too long."""
    if is_locked(request):
        return
    moment = int(now.timestamp())
    last_used = request.session.get(LAST_USED)
    if last_used and moment - last_used > settings.DENKI_LOCK_AFTER_SECONDS + GRACE_SECONDS:
        lock(request)
    elif not last_used or moment - last_used >= NOTE_USE_EVERY_SECONDS:
        request.session[LAST_USED] = moment
