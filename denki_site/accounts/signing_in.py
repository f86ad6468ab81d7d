"""The way from a right password, or the provider's word, to a sign-in.

Nobody is signed in until the second factor is given too, so no view has to ask about it.
"""

import logging
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.auth import login, logout
from django.http import HttpRequest, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django_otp.util import random_hex

from denki_site.accounts import authenticator_keys, remembered, sessions, time_outs
from denki_site.accounts.models import Identity, RememberedTablet, User
from denki_site.accounts.sso import errands
from denki_site.accounts.tablet import pins

logger = logging.getLogger(__name__)

PENDING = "pending_sign_in"
# Long enough to install an authenticator app.
PENDING_FOR = timedelta(minutes=20)
BACKEND = "denki_site.accounts.backends.PasswordBackend"
# The longest that browsers allow. Every sign-in renews it.
TABLET_COOKIE_AGE = timedelta(days=400)


@dataclass(frozen=True)
class Pending:
    user: User
    destination: str
    # For a user with no app yet. Someone who had the password earlier was shown another.
    new_key: str
    identity: Identity | None = None


def go_on(
    request: HttpRequest,
    user: User,
    *,
    destination: str,
    now: datetime,
    identity: Identity | None = None,
    has_second_factor: bool = False,
) -> HttpResponseRedirect:
    """To the page that asks for the code, or straight in."""
    if not has_second_factor and needs_code(request, user, now=now):
        await_code(request, user, destination=destination, now=now, identity=identity)
        return HttpResponseRedirect(reverse("second_factor"))
    return complete(
        request, user, destination=destination, now=now, gave_code=False, identity=identity
    )


def needs_code(request: HttpRequest, user: User, *, now: datetime) -> bool:
    if settings.DENKI_DEMO:
        return False
    tablet = this_tablet(request)
    return not (tablet and remembered.trusts(tablet, user, now=now))


def await_code(
    request: HttpRequest,
    user: User,
    *,
    destination: str,
    now: datetime,
    identity: Identity | None = None,
) -> None:
    logout(request)
    request.session[PENDING] = {
        "user": user.pk,
        "password": user.get_session_auth_hash(),
        "identity": identity and identity.pk,
        "until": (now + PENDING_FOR).timestamp(),
        "destination": destination,
        "new_key": authenticator_keys.encrypt(random_hex(20), user_id=user.pk),
    }


def pending(request: HttpRequest, *, now: datetime) -> Pending | None:
    kept = request.session.get(PENDING)
    if not kept or now.timestamp() > kept["until"]:
        return None
    user = User.objects.filter(pk=kept["user"], is_active=True).first()
    if not (user and constant_time_compare(user.get_session_auth_hash(), kept["password"])):
        return None
    identity = None
    if kept.get("identity") and not (
        identity := Identity.objects.filter(pk=kept["identity"]).first()
    ):
        return None
    new_key = authenticator_keys.decrypt(kept["new_key"], user_id=user.pk)
    return Pending(user, kept["destination"], new_key, identity)


def complete(
    request: HttpRequest,
    user: User,
    *,
    destination: str,
    now: datetime,
    gave_code: bool,
    remember_as: str | None = None,
    identity: Identity | None = None,
) -> HttpResponseRedirect:
    request.session.flush()
    login(request, user, backend=BACKEND)
    pins.forgive_failures(user)
    if identity:
        logger.info("User %s came by single sign-on", user.pk)
        errands.note_confirmed(request, now=now)
        if gave_code:
            Identity.objects.filter(pk=identity.pk).update(owes_code=False)
    response = HttpResponseRedirect(destination)
    token = request.COOKIES.get(_cookie_name(), "")
    if remember_as is not None:
        token = remembered.remember(user=user, name=remember_as, now=now)
    if tablet := remembered.find(token):
        remembered.note_sign_in(tablet=tablet, user=user, gave_code=gave_code, now=now)
        request.session[sessions.TABLET] = tablet.pk
        response.set_cookie(
            _cookie_name(),
            token,
            max_age=TABLET_COOKIE_AGE,
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )
    return response


def this_tablet(request: HttpRequest) -> RememberedTablet | None:
    token = request.COOKIES.get(_cookie_name())
    return remembered.find(token) if token else None


def can_remember_here(request: HttpRequest, user: User) -> bool:
    """A tablet is registered once; one that has moved to another shop is revoked first."""
    return remembered.may_remember(user) and this_tablet(request) is None


def _cookie_name() -> str:
    return "__Host-tablet" if settings.SESSION_COOKIE_SECURE else "tablet"


def note_sign_in(*, request: HttpRequest, user: User, **_: object) -> None:
    time_outs.start(request.session, now=timezone.now())
    logger.info("User %s signed in", user.pk)
