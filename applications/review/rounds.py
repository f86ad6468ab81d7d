"""A reviewer's round of the queue: its filter and what they passed over, kept in the session."""

from datetime import datetime

from django.http import QueryDict
from django.urls import reverse

from applications.filters import QueueFilter
from applications.models import Application
from applications.operations import claims
from denki_site.accounts.access import SignedInRequest

_FILTER, _PASSED_OVER = "review.filter", "review.passed_over"


def begin(request: SignedInRequest, *, narrowed_by: QueueFilter) -> None:
    request.session[_FILTER] = narrowed_by.query(apart_from="status")
    request.session[_PASSED_OVER] = []


def pass_over(request: SignedInRequest, application: Application) -> None:
    request.session[_PASSED_OVER] = [*request.session.get(_PASSED_OVER, []), application.pk]


def claim_next(request: SignedInRequest, *, now: datetime) -> Application | None:
    narrowed = QueueFilter(QueryDict(request.session.get(_FILTER))).narrow(
        Application.objects.all()
    )
    among = narrowed.exclude(pk__in=request.session.get(_PASSED_OVER, []))
    return claims.claim_next(among=among, reviewer=request.user, now=now)


def queue_url(request: SignedInRequest) -> str:
    return reverse("review:queue", query=QueryDict(request.session.get(_FILTER)))
