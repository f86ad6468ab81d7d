"""A draft's life before submission."""

from datetime import date, datetime

from django.db import transaction
from django.utils.timezone import localdate

from applications import history, locks
from applications.errors import Refused
from applications.models import Application, Attachment, Draft, EventKind, Status, Visit
from applications.operations.attachments import detach
from denki_site.accounts.models import Shop, User
from eligibility.catalogue import edition_in_force
from eligibility.precheck import Outcome, Verdict


def edition_on_sale(shop: Shop, offer_code: str, today: date) -> str:
    sold = offer_code.isprintable() and shop.offers.filter(pk=offer_code).exists()
    if shop.closed_at or not (sold and (digest := edition_in_force(offer_code, today))):
        raise Refused("この商品は、今この店舗では受け付けられません。管理者にご連絡ください。")
    return digest


def start(*, offer_code: str, staff: User, now: datetime) -> Draft:
    assert staff.shop
    return start_at(shop=staff.shop, offer_code=offer_code, by=staff, now=now)


def start_at(*, shop: Shop, offer_code: str, by: User | None, now: datetime) -> Draft:
    digest = edition_on_sale(shop, offer_code, localdate(now))
    return Draft.objects.create(shop=shop, started_by=by, edition_id=digest, updated_at=now)


def reopen(
    *, application: Application, staff: User, now: datetime, offer_code: str | None = None
) -> Draft:
    """The one draft in which a returned application is corrected, or moved to another offer."""
    chosen = offer_code and edition_on_sale(application.shop, offer_code, localdate(now))
    with locks.holding(application):
        if application.status != Status.RETURNED or application.shop_id != staff.shop_id:
            state = application.get_status_display()
            raise Refused(f"この申込は「{state}」のため、修正できません。")
        unfinished = Draft.objects.exclude(state=Draft.State.FINISHED)
        draft, _ = unfinished.get_or_create(
            application=application,
            defaults={
                "shop": application.shop,
                "started_by": staff,
                "edition_id": application.edition_id,
                "updated_at": now,
            },
        )
    if chosen:
        # Only now that the application is free: a draft is never locked after its application.
        draft.edition_id, draft.updated_at = chosen, now
        unfinished.filter(pk=draft.pk).update(edition=chosen, updated_at=now)
    return draft


def adopt_edition_in_force(*, draft: Draft, now: datetime) -> bool:
    """Move the draft to the edition now in force. True if that is a new one."""
    digest = edition_in_force(draft.terms.offer, localdate(now))
    if digest is None or digest == draft.edition_id:
        return False
    draft.edition_id = digest
    draft.save(update_fields=["edition"])
    return True


def record_verdict(*, draft: Draft, verdict: Verdict, now: datetime) -> None:
    """Count a pre-check once, by its latest outcome. A correction is not a new visit.

    A customer who is turned away leaves no photograph of a bill behind.
    """
    if draft.application_id:
        return
    if verdict.outcome == Outcome.INELIGIBLE:
        for bill in draft.attachments.filter(kind__in=Attachment.BILLS):
            detach(attachment=bill)
    result = {
        "outcome": verdict.outcome,
        "reasons": {finding.code: finding.title for finding in verdict.reasons},
    }
    first = {"shop_id": draft.shop_id, "offer_id": draft.terms.offer, "checked_at": now}
    Visit.objects.bulk_create(
        [Visit(draft_id=draft.pk, **first, **result)],
        update_conflicts=True,
        unique_fields=["draft_id"],
        update_fields=list(result),
    )


@transaction.atomic
def park(*, draft: Draft, now: datetime) -> None:
    if draft.ticket is None:
        shop = Shop.objects.select_for_update(no_key=True).get(pk=draft.shop_id)
        # The counter lives on the shop so that a discarded ticket's number is never reissued.
        shop.last_ticket = draft.ticket = shop.last_ticket + 1
        shop.save(update_fields=["last_ticket"])
    draft.state, draft.updated_at = Draft.State.PARKED, now
    draft.save(update_fields=["state", "ticket", "updated_at"])


def resume(*, draft: Draft) -> None:
    if draft.state in (Draft.State.PARKED, Draft.State.DECLINED):
        draft.state = Draft.State.OPEN
        draft.save(update_fields=["state"])


@transaction.atomic
def decline(*, draft: Draft, staff: User, now: datetime) -> None:
    """Record that the customer would not consent. The draft stays, should they think again."""
    draft.state, draft.updated_at = Draft.State.DECLINED, now
    draft.save(update_fields=["state", "updated_at"])
    if draft.application:
        history.record(draft.application, EventKind.DECLINED, by=staff, at=now)
    else:
        Visit.objects.filter(draft_id=draft.pk).update(declined_at=now)


@transaction.atomic
def discard(*, draft: Draft) -> None:
    for attachment in draft.attachments.all():
        detach(attachment=attachment)
    draft.delete()
