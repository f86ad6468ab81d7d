"""Invitations, with which a user chooses a password that nobody else has handled."""

import hashlib
import secrets
from base64 import b32encode
from datetime import datetime, time, timedelta

from axes.utils import reset as lift_lock_out
from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.timezone import localdate, make_aware

from denki_site.accounts.models import Invitation, User
from denki_site.accounts.sso import identities
from denki_site.japanese.text import compact

CODE_LENGTH = 20
# Base 32 has no 0, 1 or 8, so whoever typed one meant the letter that looks like it.
_LOOK_ALIKES = str.maketrans("018", "OIB", "-")

HAS_NO_PASSWORD = Q(password__startswith="!")


def code(invitation: Invitation) -> str:
    """It rests on who the user is now, so a code for a shop assistant never opens more."""
    user = invitation.user
    standing = [invitation.salt, user.pk, user.role, user.shop_id, user.email, user.password]
    mac = salted_hmac("invitation", "\n".join(map(str, standing)), algorithm="sha256")
    return b32encode(mac.digest()).decode()[:CODE_LENGTH]


def url(invitation: Invitation) -> str:
    return settings.DENKI_BASE_URL + reverse("invitation", args=[code(invitation)])


def as_code(typed: str) -> str:
    return compact(typed).upper().translate(_LOOK_ALIKES)


def works(invitation: Invitation, *, now: datetime) -> bool:
    user = invitation.user
    return (
        user.is_active
        and not user.shop_has_closed
        and now < invitation.expires_at
        and constant_time_compare(invitation.code_digest, _digest(code(invitation)))
    )


def find(typed: str, *, now: datetime) -> Invitation | None:
    found = Invitation.objects.filter(code_digest=_digest(as_code(typed))).first()
    return found if found and works(found, now=now) else None


def code_by_digest(digest: str) -> str:
    """Empty if that invitation is gone, or no longer has the same code."""
    found = Invitation.objects.filter(code_digest=digest).first()
    return code(found) if found and _digest(code(found)) == digest else ""


def outstanding(*, now: datetime) -> Q:
    """Users who hold an invitation, or soon will."""
    routes = [route for route in Invitation.Route if route != Invitation.Route.FAILED]
    return Q(invitation__expires_at__gt=now, invitation__route__in=routes)


def needed(*, now: datetime) -> Q:
    """Users who should be able to sign in and have no way to."""
    has_no_way = HAS_NO_PASSWORD & ~identities.are_linked() & ~outstanding(now=now)
    return Q(is_active=True, shop__closed_at=None) & has_no_way


def issue(*, user: User, route: Invitation.Route, by: User | None, now: datetime) -> Invitation:
    """Replace any earlier one. The present password works until this is accepted."""
    last_day = localdate(now) + timedelta(days=settings.DENKI_INVITATION_DAYS)
    invitation = Invitation(
        user=user,
        salt=secrets.token_hex(16),
        route=route,
        issued_by=by,
        issued_at=now,
        expires_at=make_aware(datetime.combine(last_day, time.max)),
    )
    invitation.code_digest = _digest(code(invitation))
    with transaction.atomic(savepoint=False):
        _lock(user.pk)
        cancel(user=user)
        invitation.save()
    return invitation


def cancel(*, user: User) -> None:
    Invitation.objects.filter(user=user).delete()


@transaction.atomic
def accept(*, typed: str, password: str | None, now: datetime) -> User | None:
    """Replace every earlier way in. None if the invitation was used or cancelled meanwhile."""
    if seen := find(typed, now=now):
        _lock(seen.user_id)
    if (invitation := find(typed, now=now)) is None:
        return None
    user = invitation.user
    user.set_password(password)
    user.must_change_password, user.pin, user.unlock_failures = False, "", 0
    user.save(update_fields=["password", "must_change_password", "pin", "unlock_failures"])
    invitation.delete()
    identities.unlink(user=user)
    user.sign_ins.all().delete()
    # A remembered tablet would let whoever holds the code in without the second factor.
    user.tablet_trusts.all().delete()
    lift_lock_out(username=user.username)
    return user


def _lock(user_id: int) -> None:
    list(User.objects.select_for_update(no_key=True).filter(pk=user_id).values("pk"))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
