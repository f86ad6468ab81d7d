"""Made-up monthly rates, so that the demo can compare bills on whatever day it is run."""

from datetime import date, datetime
from decimal import Decimal

from django.utils.timezone import localdate

from eligibility.catalogue import confirm_prices, edition_in_force
from eligibility.models import FuelUnit, Offer, StoredEdition

MONTHS_BACK, MONTHS_AHEAD = 24, 3
# Yen a kWh, from January. They rise and fall, so that some months come out dearer.
FUEL_UNITS = (
    "-1.8",
    "-1.2",
    "-0.6",
    "0.4",
    "1.1",
    "1.9",
    "2.6",
    "3.2",
    "2.4",
    "1.3",
    "0.2",
    "-0.9",
)
BLOCK_KWH = 10


def top_up(*, now: datetime) -> None:
    """Rates that someone has entered stay, and so do the editions that they have published."""
    today = localdate(now)
    this_month = today.year * 12 + today.month - 1
    indexes = range(this_month - MONTHS_BACK, this_month + MONTHS_AHEAD + 1)
    months = [date(index // 12, index % 12 + 1, 1) for index in indexes]
    for offer in Offer.objects.all():
        stored = StoredEdition.objects.filter(pk=edition_in_force(offer.code, today)).first()
        if stored is None or not stored.is_shipped:
            continue
        has_block = stored.edition.tariff.has_minimum_block
        units = {month: Decimal(FUEL_UNITS[month.month - 1]) for month in months}
        FuelUnit.objects.bulk_create(
            [
                FuelUnit(
                    offer=offer,
                    month=month,
                    per_kwh=unit,
                    first_block=unit * BLOCK_KWH if has_block else None,
                )
                for month, unit in units.items()
            ],
            ignore_conflicts=True,
        )
        confirm_prices(
            stored=stored, first_month=months[0], last_month=months[-1], by=None, now=now
        )
