"""Carrying out a request once, however often it is sent."""

import hmac
from datetime import datetime
from typing import Any

from django.conf import settings

from applications.api.models import Reference, Token
from applications.errors import Refused
from applications.hashing import canonical, digest
from applications.models import Application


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


class ResultsClaim:
    """A name is one retailer's own, but the same request is a repeat under any token's limit."""

    def __init__(self, name: str | None, *, content: object, token: Token, now: datetime) -> None:
        self._references: list[Reference] = []
        # What this request was told before, with an entry for each result.
        self.first_answer: list[dict[str, Any]] | None = None
        if not name:
            return
        own, anyones = self._references = [
            claim(name, among=among, content=content, token=token, now=now)[0]
            for among in (f"retailer {token.retailer_code}", f"results {digest(content)}")
        ]
        if own.answer:
            self.first_answer = own.answer["results"]
        elif anyones.answer and _could_have_sent(token, anyones.answer["results"]):
            self.first_answer = anyones.answer["results"]

    def keep(self, results: list[dict[str, Any]]) -> None:
        for reference in self._references:
            if not reference.answer:
                reference.answer = {"results": results}
                reference.save(update_fields=["answer"])


def _could_have_sent(token: Token, results: list[dict[str, Any]]) -> bool:
    named = Application.objects.filter(number__in=[each["number"] for each in results])
    return all(token.reaches_retailer(each.terms.retailer.code) for each in named.only("edition"))


def _keyed(value: object) -> str:
    """With a key, so that the database alone confirms no guess at what was sent."""
    key = settings.DENKI_HISTORY_KEY.encode()
    return hmac.new(key, canonical({"api reference": value}), "sha256").hexdigest()
