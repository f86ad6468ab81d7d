"""The private link to a customer's copies."""

import base64
import hashlib
from datetime import datetime, time, timedelta

from django.conf import settings
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.timezone import localdate, make_aware

from applications import history
from applications.documents.models import Link
from applications.models import Application, EventKind
from denki_site.accounts.models import User

ATTEMPTS = 10
TOKEN_BYTES = 20


def token(link: Link) -> str:
    # The history key is the one secret that is never changed, so links outlast a new SECRET_KEY.
    mac = salted_hmac("copy", link.id.hex, secret=settings.DENKI_HISTORY_KEY, algorithm="sha256")
    return base64.b32encode(mac.digest()[:TOKEN_BYTES]).decode().lower()


def url(link: Link) -> str:
    return f"{settings.DENKI_BASE_URL.rstrip('/')}{reverse('documents:copy', args=[token(link)])}"


def find(presented: str, *, now: datetime) -> Link | None:
    working = Link.objects.filter(revoked_at=None, expires_at__gt=now)
    return working.select_related("application").filter(token_digest=_digest(presented)).first()


def current(application: Application) -> Link | None:
    """The link that has not been revoked, though it may have run out."""
    return application.links.filter(revoked_at=None).first()


def issue(*, application: Application, by: User | None, now: datetime) -> Link:
    revoke(application=application, why="replaced", by=by, now=now)
    link = Link(application=application, expires_at=_expiry(now))
    link.token_digest = _digest(token(link))
    link.save(force_insert=True)
    history.record(application, EventKind.LINK_ISSUED, by=by, at=now)
    return link


def revoke(*, application: Application, why: str, by: User | None, now: datetime) -> None:
    if application.links.filter(revoked_at=None).update(revoked_at=now):
        history.record(application, EventKind.LINK_REVOKED, by=by, at=now, facts={"why": why})


def extend(*, link: Link, now: datetime) -> None:
    """Each delivery starts the period again."""
    link.expires_at = max(link.expires_at, _expiry(now))
    link.save(update_fields=["expires_at"])


def _expiry(now: datetime) -> datetime:
    """The customer is told a day, so the link works to the end of it."""
    last_day = localdate(now) + timedelta(days=settings.DENKI_LINK_DAYS)
    return make_aware(datetime.combine(last_day, time.max))


def _digest(presented: str) -> str:
    return hashlib.sha256(presented.encode()).hexdigest()
