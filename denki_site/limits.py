"""How often one user or token may do what is costly. The database counts, so nodes agree."""

import logging
from collections.abc import Callable
from datetime import datetime
from enum import StrEnum
from functools import wraps
from typing import Concatenate, ParamSpec

from django.conf import settings
from django.db import connection
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from denki_site.accounts.access import SignedInRequest, View
from denki_site.accounts.models import User
from denki_site.models import Usage

logger = logging.getLogger(__name__)

P = ParamSpec("P")

WINDOW_SECONDS = 60
# One statement, so that requests at the same moment cannot both take the last use. It changes
# no row when none is left, so being refused never lengthens the wait.
_SPEND = """
    INSERT INTO denki_site_usage AS kept (key, used, ends) VALUES (%(key)s, 1, %(ends)s)
    ON CONFLICT (key) DO UPDATE SET
        used = CASE WHEN kept.ends <= %(now)s THEN 1 ELSE kept.used + 1 END,
        ends = CASE WHEN kept.ends <= %(now)s THEN excluded.ends ELSE kept.ends END
    WHERE kept.ends <= %(now)s OR kept.used < %(most)s
"""


class Limit(StrEnum):
    SEARCHES = "searches"
    EXPORTS = "exports"
    PDFS = "pdfs"
    # The terms that a customer opens, apart from PDFS so that staff cannot use them up.
    TERMS = "terms"
    BILLS = "bills"
    API = "api"

    @property
    def most(self) -> int:
        return int(settings.DENKI_LIMITS[Limit.PDFS if self is Limit.TERMS else self])


_WORDS = {
    Limit.SEARCHES: "検索",
    Limit.EXPORTS: "ファイルの書き出し",
    Limit.PDFS: "PDFの作成",
    Limit.TERMS: "書面の表示",
    Limit.BILLS: "検針票の読み取り",
    Limit.API: "APIの呼び出し",
}


class Exceeded(Exception):
    def __init__(self, limit: Limit, seconds: int) -> None:
        self.seconds = seconds
        self.rule = f"{_WORDS[limit]}は、1分間に{limit.most:,}回までです。"
        super().__init__(f"{self.rule}{seconds}秒ほど待ってから、もう一度お試しください。")


def spend(limit: Limit, *, holder_id: int, now: datetime) -> None:
    """Count one use by a token, for the API, or else by a user. Raises `Exceeded`."""
    key, moment = f"{limit}:{holder_id}", int(now.timestamp())
    values = {"key": key, "now": moment, "ends": moment + WINDOW_SECONDS, "most": limit.most}
    with connection.cursor() as cursor:
        cursor.execute(_SPEND, values)  # type: ignore[arg-type]
        if cursor.rowcount:
            return
    ends = Usage.objects.filter(key=key).values_list("ends", flat=True).first() or moment
    logger.warning("Over the limit on %s: %s", limit.value, holder_id)
    raise Exceeded(limit, max(ends - moment, 1))


def forget_old(*, now: datetime) -> None:
    Usage.objects.filter(ends__lte=int(now.timestamp())).delete()


def refusal(request: HttpRequest, limit: Limit) -> HttpResponse | None:
    """Count this request. Over the limit, the page that offers to send it again as it was."""
    assert isinstance(request.user, User)
    try:
        spend(limit, holder_id=request.user.pk, now=timezone.now())
    except Exceeded as exceeded:
        sent = [(name, value) for name, values in request.POST.lists() for value in values]
        response = render(request, "errors/429.html", {"why": exceeded, "sent": sent}, status=429)
        response["Retry-After"] = str(exceeded.seconds)
        return response
    return None


def limited(
    limit: Limit, *, only: str = ""
) -> Callable[[View[P]], Callable[Concatenate[SignedInRequest, P], HttpResponseBase]]:
    """For a view, under the check of who may open it. `only` names the one method that costs."""
    free = {"GET": {"POST"}, "POST": {"GET", "HEAD"}, "": set()}[only]

    def decorate(view: View[P]) -> View[P]:
        @wraps(view)
        def counted(
            request: SignedInRequest, /, *args: P.args, **kwargs: P.kwargs
        ) -> HttpResponseBase:
            if request.method not in free and (page := refusal(request, limit)):
                return page
            return view(request, *args, **kwargs)

        return counted

    return decorate
