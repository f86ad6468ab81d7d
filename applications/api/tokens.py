"""Issuing, recognising and revoking bearer tokens."""

import hashlib
import secrets
from collections.abc import Collection
from datetime import datetime, timedelta

from applications.api.models import Scope, Token
from applications.errors import Refused
from applications.review.retailer.columns import published_editions
from denki_site.accounts.models import Shop

# Lets a scanner of leaked secrets know one.
PREFIX = "denki_"
LONGEST_NAME = 40
USE_IS_NOTED_EVERY = timedelta(minutes=1)


def retailers() -> dict[str, str]:
    """The names of those that a token or an endpoint can be limited to, by code."""
    return {each.retailer.code: each.retailer.name for each in published_editions()}


def issue(
    *,
    name: str,
    scopes: Collection[str],
    now: datetime,
    shop: Shop | None = None,
    retailer_code: str = "",
) -> str:
    """The secret, which nothing can show again."""
    name = name.strip()
    if not (name and name.isprintable() and len(name) <= LONGEST_NAME):
        raise Refused(f"名前は、改行などを含まない{LONGEST_NAME}字以内で付けてください。")
    if shop and Scope.RETAILER in scopes:
        raise Refused("便には複数の店舗の申込が入るため、retailer の権限は店舗に限定できません。")
    if retailer_code and retailer_code not in (known := retailers()):
        raise Refused(
            f"電力会社のコード「{retailer_code}」は、公開済みのどの版にもありません"
            f"（使えるコード：{'、'.join(known) or 'なし'}）。"
        )
    secret = PREFIX + secrets.token_hex(32)
    Token.objects.create(
        name=name,
        digest=_digest(secret),
        scopes=[scope for scope in Scope.values if scope in scopes],
        shop=shop,
        retailer_code=retailer_code,
        created_at=now,
    )
    return secret


def recognise(secret: str) -> Token | None:
    return Token.objects.filter(digest=_digest(secret), revoked_at=None).first()


def note_use(*, token: Token, now: datetime) -> None:
    if not token.last_used_at or token.last_used_at <= now - USE_IS_NOTED_EVERY:
        Token.objects.filter(pk=token.pk).update(last_used_at=now)


def revoke(*, token: Token, now: datetime) -> bool:
    return bool(Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=now))


def _digest(secret: str) -> str:
    """256 random bits cannot be guessed, so they need no slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
