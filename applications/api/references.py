"""Carrying out a request once, however often it is sent."""

import hmac
from datetime import datetime

from django.conf import settings

from applications.api.models import Reference, Token
from applications.errors import Refused
from applications.hashing import canonical


def claim(
    name: str, *, among: str, content: object, token: Token, now: datetime
) -> tuple[Reference, bool]:
    """The reference, and whether it is new. Call it first in the request's transaction.

    A twin waits here until that ends. `among` is not the token, so that replacing a token between
    two tries does no harm.
    """
    key = _keyed([among, name])
    fingerprint = _keyed([key, content])
    reference, is_new = Reference.objects.get_or_create(
        key=key, defaults={"fingerprint": fingerprint, "token": token, "made_at": now}
    )
    if reference.fingerprint != fingerprint:
        raise Refused(
            "この reference は、内容の違う依頼ですでに使われています。前の依頼はそのまま残ります。"
            "別の依頼であれば、別の値を付けてください。"
        )
    return reference, is_new


def _keyed(value: object) -> str:
    """With a key, so that the database alone confirms no guess at what was sent."""
    key = settings.DENKI_HISTORY_KEY.encode()
    return hmac.new(key, canonical({"api reference": value}), "sha256").hexdigest()
