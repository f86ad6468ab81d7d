"""Giving a photograph its findings, for tests that are not about the engine."""

from datetime import date
from decimal import Decimal
from unittest.mock import patch

from django.utils import timezone

from applications.bills.findings import Crop, Findings, Found
from applications.models import Reading
from applications.operations.readings import read_photograph
from eligibility.catalogue import confirm_prices, edition_in_force
from eligibility.models import FuelUnit, Levy, StoredEdition
from tests.applications.counter.clerk import POINT

USUAL_BILL = {
    "supply_point": POINT,
    "customer_number": "123456789",
    "name": "比嘉 太郎",
    "address": "浦添市牧港９丁目９９－１",
    "plan": "従量電灯",
    "kwh": "312",
    "reading_day": "15",
    "amount": "9800",
}


def finish_reading(advice=(), **values):
    """Run the waiting jobs, with the engine finding the usual bill but for `values`."""
    crop = Crop(x=200, y=150, width=300, height=30, angle=0)
    found = {k: Found(text=v, crop=crop) for k, v in (USUAL_BILL | values).items() if v}
    findings = Findings(width=400, height=300, advice=advice, **found)
    waiting = list(Reading.objects.filter(state="waiting"))
    assert waiting
    with patch("applications.bills.read", return_value=findings):
        for reading in waiting:
            read_photograph.call(str(reading.pk))


def months_ago(count):
    today = timezone.localdate()
    index = today.year * 12 + today.month - 1 - count
    return date(index // 12, index % 12 + 1, 1)


def price(month, *, offer="au-okinawa", fuel="0.34", levy="2.95", confirmed=True):
    stored = StoredEdition.objects.get(pk=edition_in_force(offer, timezone.localdate()))
    if fuel:
        block = (
            Decimal(fuel) * 10 + Decimal("0.04")
            if stored.edition.tariff.has_minimum_block
            else None
        )
        FuelUnit.objects.create(offer_id=offer, month=month, per_kwh=fuel, first_block=block)
    Levy.objects.update_or_create(year=Levy.year_of(month), defaults={"per_kwh": levy})
    if confirmed:
        confirm_prices(
            stored=stored, first_month=month, last_month=month, by=None, now=timezone.now()
        )
