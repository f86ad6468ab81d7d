"""The editions and rates in the database: which are in force, and how they get there."""

import hashlib
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.contrib.admin.models import CHANGE, LogEntry
from django.db import transaction
from django.db.models import CharField, DateField, Max, Model, QuerySet

from denki_site.accounts.models import User
from denki_site.compiled import blank, compiled
from eligibility.edition import Edition, parse_edition
from eligibility.models import (
    Cancellation,
    FuelUnit,
    Levy,
    Lineage,
    MonthlyUnit,
    Offer,
    PriceConfirmation,
    PublicationRequest,
    StoredEdition,
    load_edition,
)
from eligibility.shipped import shipped_edition, shipped_sources
from eligibility.statutes import gaps
from eligibility.tariff import Fuel, Rates

# Yen a kWh, from May of the year to the next April. Set nationally; from secondary sources.
KNOWN_LEVIES = {
    2019: "2.95",
    2020: "2.98",
    2021: "3.36",
    2022: "3.45",
    2023: "1.40",
    2024: "3.49",
    2025: "3.98",
    2026: "4.18",
}


class CannotPublish(Exception):
    pass


@compiled
def _in_force() -> QuerySet[StoredEdition, Any]:
    begun = StoredEdition.objects.filter(
        offer=blank("offer", CharField()), effective_from__lte=blank("on", DateField())
    ).exclude(pk__in=Cancellation.objects.values("edition"))
    return begun.order_by("-effective_from", "-number").values_list("pk")[:1]


def edition_in_force(offer_code: str, on: date) -> str | None:
    """The digest. Of two editions with one start date, the one published later holds."""
    rows = _in_force(offer=offer_code, on=on)
    return str(rows[0][0]) if rows else None


def edition_to_compare(stored: StoredEdition, today: date) -> StoredEdition | None:
    """What an edition replaces on its start date, which for an unpublished one is `today`."""
    published = StoredEdition.objects.filter(offer_id=stored.offer_id).published()
    if stored.number:
        published = published.filter(number__lt=stored.number)
    return published.filter(effective_from__lte=stored.effective_from or today).last()


def scheduled_after(offer_code: str, day: date) -> list[StoredEdition]:
    """The editions that will come into force after `day`, in that order."""
    later = StoredEdition.objects.filter(offer_id=offer_code, effective_from__gt=day).published()
    return list({each.effective_from: each for each in later}.values())


def repricing_since(digest: str, today: date) -> StoredEdition | None:
    """The edition in force, or else the next one scheduled, whose prices are not this one's."""
    signed = load_edition(digest)
    editions = StoredEdition.objects.filter(offer_id=signed.offer).defer("source")
    scheduled = editions.filter(effective_from__gt=today).values_list("effective_from", flat=True)
    for day in sorted({today, *filter(None, scheduled)}):
        then = edition_in_force(signed.offer, day)
        if then and load_edition(then).prices != signed.prices:
            return editions.get(pk=then)
    return None


def rates_for(offer_code: str, month: date) -> Rates:
    fuel = FuelUnit.objects.filter(offer_id=offer_code, month=month.replace(day=1)).first()
    levy = Levy.objects.filter(year=Levy.year_of(month)).first()
    units = MonthlyUnit.objects.filter(offer_id=offer_code, month=month.replace(day=1))
    return Rates(
        fuel=Fuel(fuel.per_kwh, fuel.first_block) if fuel else None,
        levy=levy.per_kwh if levy else None,
        units=dict(units.values_list("code", "per_kwh")),
    )


def confirmations_of(digest: str) -> list[PriceConfirmation]:
    """Withdrawn ones too, of every edition of the offer that has these same prices."""
    edition = load_edition(digest)
    made = PriceConfirmation.objects.filter(edition__offer=edition.offer)
    return [one for one in made if load_edition(one.edition_id).prices == edition.prices]


def prices_confirmed(digest: str, month: date) -> bool:
    return any(
        one.withdrawn_at is None and one.first_month <= month.replace(day=1) <= one.last_month
        for one in confirmations_of(digest)
    )


@transaction.atomic
def confirm_prices(
    *, stored: StoredEdition, first_month: date, last_month: date, by: User | None, now: datetime
) -> PriceConfirmation:
    """Both months are included. The same span again gives the same record."""
    span = {"first_month": first_month.replace(day=1), "last_month": last_month.replace(day=1)}
    if span["first_month"] > span["last_month"]:
        raise ValueError("最後の月は、最初の月かそれより後にしてください。")
    Offer.objects.select_for_update().get(pk=stored.offer_id)
    confirmation, is_new = stored.confirmations.get_or_create(
        **span, withdrawn_at=None, defaults={"confirmed_at": now, "confirmed_by": by}
    )
    if is_new:
        note_in_history(stored, f"{confirmation}のご使用分の料金として確認しました。", by=by)
    return confirmation


@transaction.atomic
def withdraw_confirmation(*, confirmation: PriceConfirmation, by: User, now: datetime) -> None:
    standing = PriceConfirmation.objects.filter(pk=confirmation.pk, withdrawn_at=None)
    if standing.update(withdrawn_at=now, withdrawn_by=by):
        note_in_history(
            confirmation.edition, f"{confirmation}の料金の確認を取り消しました。", by=by
        )


def note_in_history(row: Model, text: str, *, by: User | None, action: int = CHANGE) -> None:
    """The admin's history has a place only for what a user did."""
    if by:
        LogEntry.objects.log_actions(by.pk, [row], action, text, single_object=True)


def store_edition(*, source: str, by: User | None, now: datetime) -> StoredEdition:
    """Keep a self-contained source, unpublished. The same text again gives the same row."""
    return _store(source, parse_edition(source), by=by, now=now, is_shipped=False)


def store_again(*, stored: StoredEdition, by: User | None, now: datetime) -> StoredEdition:
    """A published edition's terms under a new hash, not judged by rules made since."""
    last = stored.offer.storededition_set.aggregate(last=Max("number"))["last"]
    remark = f"# After edition {last}, the terms of edition {stored.number} again."
    source = f"{stored.source.rstrip()}\n\n{remark}\n"
    return _store(source, stored.edition, by=by, now=now, is_shipped=False)


@transaction.atomic
def publish(
    *,
    stored: StoredEdition,
    effective_from: date,
    by: User | None,
    now: datetime,
    acknowledge_gaps: bool,
) -> None:
    offer = Offer.objects.select_for_update().get(pk=stored.offer_id)
    stored.refresh_from_db()
    if stored.is_published:
        raise CannotPublish("この版はすでに公開されています。")
    missing = [item.number for item in gaps(stored.edition)]
    if missing and not acknowledge_gaps:
        raise CannotPublish("法定の説明事項に不足があります。承知したうえで公開してください。")
    last = StoredEdition.objects.filter(offer=offer).aggregate(last=Max("number"))["last"]
    stored.number = (last or 0) + 1
    stored.effective_from = effective_from
    stored.published_at = now
    stored.published_by = by
    stored.acknowledged_gaps = missing
    stored.save()
    PublicationRequest.objects.filter(edition=stored).delete()
    Lineage.objects.filter(edition=stored).update(replaced_at=None, replaced_by=None)
    offer.name = stored.edition.name
    offer.save()


@transaction.atomic
def store_shipped(*, now: datetime) -> list[StoredEdition]:
    """Add whichever shipped editions and levies the database lacks. Nothing is published."""
    levies = [Levy(year=year, per_kwh=Decimal(unit)) for year, unit in KNOWN_LEVIES.items()]
    Levy.objects.bulk_create(levies, ignore_conflicts=True)
    return [
        _store(source, shipped_edition(code), by=None, now=now, is_shipped=True)
        for code, source in shipped_sources().items()
    ]


@transaction.atomic
def publish_shipped(*, by: User | None, effective_from: date, now: datetime) -> None:
    """For a demonstration: real use calls for a legal review first."""
    for stored in store_shipped(now=now):
        if not stored.is_published:
            publish(
                stored=stored, effective_from=effective_from, by=by, now=now, acknowledge_gaps=True
            )


@transaction.atomic
def _store(
    source: str, edition: Edition, *, by: User | None, now: datetime, is_shipped: bool
) -> StoredEdition:
    offer, _ = Offer.objects.get_or_create(code=edition.offer, defaults={"name": edition.name})
    stored, _ = StoredEdition.objects.get_or_create(
        digest=hashlib.sha256(source.encode()).hexdigest(),
        defaults={
            "offer": offer,
            "source": source,
            "is_shipped": is_shipped,
            "stored_at": now,
            "stored_by": by,
        },
    )
    return stored
