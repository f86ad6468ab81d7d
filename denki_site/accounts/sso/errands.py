"""Why this browser has gone to the provider, kept in its session until it comes back."""

from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from enum import StrEnum, auto

from django.http import HttpRequest
from django.utils.crypto import constant_time_compare

from denki_site.accounts.sso.provider import Challenge

ERRAND = "sso_errand"
CONFIRMED_AT = "sso_confirmed_at"
GOOD_FOR = timedelta(minutes=10)
CONFIRMED_FOR = timedelta(minutes=3)


class Purpose(StrEnum):
    SIGN_IN = auto()
    ACCEPT_INVITATION = auto()
    LINK = auto()
    # These three stand in for a signed-in user's password.
    CONFIRM = auto()
    UNLOCK = auto()
    TAKE_BACK = auto()


@dataclass(frozen=True)
class Errand:
    purpose: Purpose
    destination: str
    # The digest of the code, which opens nothing by itself.
    invitation: str = ""


def begin(request: HttpRequest, errand: Errand, challenge: Challenge) -> None:
    request.session[ERRAND] = [asdict(errand), asdict(challenge)]


def finish(request: HttpRequest, state: str, *, now: datetime) -> tuple[Errand, Challenge] | None:
    """Once only, and only for the latest."""
    if ERRAND not in request.session:
        return None
    kept, asked = request.session[ERRAND]
    challenge = Challenge(**asked)
    if not constant_time_compare(state, challenge.state):
        return None
    del request.session[ERRAND]
    if now.timestamp() - challenge.began > GOOD_FOR.total_seconds():
        return None
    return Errand(**kept | {"purpose": Purpose(kept["purpose"])}), challenge


def note_confirmed(request: HttpRequest, *, now: datetime) -> None:
    request.session[CONFIRMED_AT] = now.timestamp()


def is_confirmed(request: HttpRequest, *, now: datetime) -> bool:
    """Whether the provider has only just said who is here, which is as good as the password."""
    since: float = now.timestamp() - request.session.get(CONFIRMED_AT, 0)
    return since <= CONFIRMED_FOR.total_seconds()


def forget(request: HttpRequest) -> None:
    """For when a confirmation is used, or the tablet may be in other hands."""
    for key in (ERRAND, CONFIRMED_AT):
        request.session.pop(key, None)


def forget_but_for_the_tablet(request: HttpRequest) -> None:
    """A tab behind may lock the tablet while staff are at the provider to take it back."""
    if not (
        ERRAND in request.session and request.session[ERRAND][0]["purpose"] == Purpose.TAKE_BACK
    ):
        forget(request)
