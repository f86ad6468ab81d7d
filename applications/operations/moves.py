"""Giving an application, or a draft, to another shop. What was signed still names the first."""

from collections.abc import Iterable
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from applications import history, lifecycle
from applications.errors import Refused, StalePage
from applications.models import Application, Draft, EventKind
from denki_site.accounts.models import Shop, User


def unfinished_drafts() -> QuerySet[Draft]:
    return Draft.objects.exclude(state=Draft.State.FINISHED)


@transaction.atomic
def move(
    *,
    application: Application,
    to: Shop,
    reason: str,
    by: User,
    now: datetime,
    seen_version: int | None = None,
) -> None:
    """The shop's unfinished correction goes with it."""
    correction = unfinished_drafts().filter(application=application)
    locked = list(correction.select_for_update())
    with lifecycle.changing(application, seen_version=seen_version):
        # Waiting for a draft now would take the locks out of order.
        if correction.count() != len(locked):
            raise StalePage
        to = Shop.objects.select_for_update(no_key=True).get(pk=to.pk)
        if not by.works_in_back_office:
            raise Refused("担当店舗を変更できるのは、審査担当と管理者です。")
        if to.closed_at or to.pk == application.shop_id:
            raise Refused("今の担当とは別の、営業中の店舗を選んでください。")
        facts = {"from_shop_id": application.shop_id, "to_shop_id": to.pk}
        took = application.receiving_shop
        application.shop, application.first_shop = to, None if took == to else took
        history.record(
            application,
            EventKind.SHOP_CHANGED,
            by=by,
            at=now,
            facts=facts,
            personal={"reason": reason},
        )
        move_drafts(locked, to=to)


def move_drafts(drafts: Iterable[Draft], *, to: Shop) -> None:
    """The drafts and the shop are locked. A ticket's number belongs to its shop, so it changes."""
    to.refresh_from_db(fields=["last_ticket"])
    for draft in drafts:
        if draft.ticket:
            draft.former_ticket = draft.former_ticket or f"{draft.shop.name} {draft.ticket}番"
            to.last_ticket = draft.ticket = to.last_ticket + 1
        draft.shop = to
        draft.save(update_fields=["shop", "ticket", "former_ticket"])
    to.save(update_fields=["last_ticket"])
