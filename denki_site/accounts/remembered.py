"""A shop's tablets, on which its staff give their code once a month and not at every sign-in."""

import hashlib
import secrets
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from denki_site.accounts.models import SHOP_ROLES, RememberedTablet, User


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def find(token: str) -> RememberedTablet | None:
    return RememberedTablet.objects.filter(token_digest=_digest(token), revoked_at=None).first()


def may_remember(user: User) -> bool:
    """Reviewers and administrators reach every shop's customers, so they always give a code."""
    return user.role in SHOP_ROLES


def remember(*, user: User, name: str, now: datetime) -> str:
    """Register a tablet of the user's shop, and return the token for its cookie."""
    assert user.shop_id is not None
    token = secrets.token_urlsafe(32)
    RememberedTablet.objects.create(
        shop_id=user.shop_id,
        name=name or f"{timezone.localtime(now):%Y/%m/%d %H:%M} 登録の端末",
        token_digest=_digest(token),
        remembered_at=now,
        last_user=user,
        last_sign_in=now,
    )
    return token


def trusts(tablet: RememberedTablet, user: User, *, now: datetime) -> bool:
    since = now - timedelta(days=settings.DENKI_REMEMBER_DAYS)
    return (
        may_remember(user)
        and user.shop_id == tablet.shop_id
        and tablet.trusts.filter(user=user, verified_at__gt=since).exists()
    )


def note_sign_in(*, tablet: RememberedTablet, user: User, gave_code: bool, now: datetime) -> None:
    tablet.last_user, tablet.last_sign_in = user, now
    tablet.save(update_fields=["last_user", "last_sign_in"])
    if gave_code:
        tablet.trusts.update_or_create(user=user, defaults={"verified_at": now})


@transaction.atomic
def revoke(*, tablet: RememberedTablet, now: datetime) -> None:
    tablet.revoked_at = now
    tablet.save(update_fields=["revoked_at"])
    tablet.sign_ins.all().delete()
    tablet.trusts.all().delete()
