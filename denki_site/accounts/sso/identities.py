"""Which account at the provider is which user. An e-mail address never decides."""

from datetime import datetime

from django.conf import settings
from django.db import IntegrityError, transaction
from django.db.models import Q

from denki_site.accounts.models import Identity, User
from denki_site.accounts.sso.provider import Account, Failure


def _issuer() -> str:
    return settings.DENKI_OIDC.issuer if settings.DENKI_OIDC else ""


def are_linked() -> Q:
    """Users who can sign in through the present provider."""
    return Q(identity__issuer=_issuer())


def of(user: User) -> Identity | None:
    identity: Identity | None = getattr(user, "identity", None) if _issuer() else None
    return identity if identity and identity.issuer == _issuer() else None


def find(account: Account) -> Identity | None:
    known = Identity.objects.filter(issuer=account.issuer, subject=account.subject)
    return known.select_related("user__shop").first()


def link(*, user: User, account: Account, owes_code: bool = False, now: datetime) -> Identity:
    try:
        with transaction.atomic():
            Identity.objects.filter(user=user).delete()
            return Identity.objects.create(
                user=user,
                issuer=account.issuer,
                subject=account.subject,
                label=account.label,
                owes_code=owes_code,
                linked_at=now,
            )
    except IntegrityError:
        raise Failure(
            "この会社のアカウントは、ほかのユーザーと連携しています。"
            "ご自分のアカウントかどうかを確かめて、管理者にご連絡ください。",
            why="the account is linked to another user",
        ) from None


@transaction.atomic
def unlink(*, user: User) -> None:
    """Whoever came in by it is signed out."""
    if Identity.objects.filter(user=user).delete()[0]:
        user.sign_ins.all().delete()
