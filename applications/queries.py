"""Reads that the counter and the back office share."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import BigIntegerField, CharField, DateField, OuterRef, Q, QuerySet, Subquery

from applications.models import (
    Application,
    Attachment,
    Draft,
    Event,
    EventKind,
    EventPayload,
    Flag,
    Status,
)
from applications.particulars import Answers
from denki_site.accounts.gaps import STAFFED
from denki_site.accounts.models import Shop, User
from denki_site.compiled import blank, compiled
from eligibility.models import StoredEdition

SHOP_FLAG = "word_from_the_shop"
FROM_THE_SHOP = Q(kind=EventKind.SHOP_NOTED) | Q(kind=EventKind.AMENDED, facts__from_shop=True)


def visible_to(user: User) -> QuerySet[Application]:
    everything = Application.objects.all()
    return everything if user.works_in_back_office else everything.filter(shop=user.shop_id)


def editions_of(statuses: Iterable[Status]) -> list[str]:
    """Of the applications in these states: one look for each edition, where DISTINCT reads all."""
    found = Application.objects.filter(edition=OuterRef("pk"), status__in=statuses)
    first = found.order_by("status", "edition", "request_due").values("pk")[:1]
    used = StoredEdition.objects.alias(first=Subquery(first)).filter(first__isnull=False)
    return list(used.order_by().values_list("pk", flat=True))


def supply_has_started(today: date) -> Q:
    return Q(status=Status.CONTRACTED, start_date__lte=today)


def live_at(supply_point: str, *, today: date, apart_from: int | None) -> QuerySet[Application]:
    live = Application.objects.filter(supply_point=supply_point, is_live=True)
    others = live.exclude(pk=apart_from) if apart_from else live
    return others.exclude(supply_has_started(today)) if supply_point else others.none()


@compiled
def _one_live_at() -> QuerySet[Application, Any]:
    point, today = blank("point", CharField()), blank("today", DateField())
    live = live_at(point, today=today, apart_from=blank("own", BigIntegerField()))
    return live.order_by().values_list("pk")[:1]


def supply_point_is_taken(supply_point: str, *, today: date, apart_from: int | None) -> bool:
    return bool(supply_point and _one_live_at(point=supply_point, today=today, own=apart_from or 0))


def supplied_to_another(application: Application, *, today: date) -> Application | None:
    """An earlier contract at its supply point in another name: the last tenant's, or a slip."""
    if not (application.supply_point and application.is_live):
        return None
    same_point = Application.objects.filter(supply_point=application.supply_point)
    return (
        same_point.filter(supply_has_started(today)).exclude(name_key=application.name_key).last()
    )


def photographs_for(draft: Draft, answers: Answers) -> list[Attachment]:
    """A correction keeps its application's bill, and its papers while they name the same people.

    An old signature signs nothing new.
    """
    wanted = Q(draft=draft)
    if application := draft.application:
        same_people = all(
            application.answers.get(key) == answers.get(key) for key in ("name", "visitor_name")
        )
        kinds = ~Q(kind=Attachment.SIGNED_COPY) if same_people else Q(kind__in=Attachment.BILLS)
        wanted |= Q(application=application) & kinds
    return list(Attachment.objects.filter(wanted))


def shop_messages(application: Application) -> list[Event]:
    """What its shop has sent since the receipt, newest first."""
    events = application.events.filter(FROM_THE_SHOP).select_related("actor", "payload")
    return [] if application.erased_at else list(events.reverse())


def with_word_from_the_shop() -> QuerySet[Application]:
    """Those with a correction or a note that no reviewer has settled, in whatever state."""
    unsettled = Flag.objects.filter(code=SHOP_FLAG, cleared_at=None)
    return Application.objects.filter(pk__in=unsettled.values("application"), erased_at=None)


@dataclass(frozen=True)
class Return:
    reason: str
    fields: list[str]
    needs_consent: bool


def last_return(application: Application) -> Return | None:
    """Why an application is with its shop, if it is."""
    if application.status != Status.RETURNED:
        return None
    event = application.events.filter(kind=EventKind.RETURNED).select_related("payload").last()
    assert event
    return Return(
        reason=event.payload.data["reason"],
        fields=event.facts["fields"],
        needs_consent=event.facts["needs_consent"],
    )


def rejection_reason(application: Application) -> str:
    if application.status != Status.REJECTED:
        return ""
    payload = EventPayload.objects.filter(
        event__application=application, event__kind=EventKind.REJECTED
    ).last()
    return payload.data["reason"] if payload else ""


def stranded() -> QuerySet[Application]:
    """Returned to a shop at which nobody can open them."""
    return Application.objects.filter(status=Status.RETURNED).exclude(
        shop__in=Shop.objects.filter(STAFFED)
    )
