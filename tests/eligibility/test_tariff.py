from dataclasses import replace
from datetime import date
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from eligibility.shipped import shipped_edition
from eligibility.tariff import Fuel, Rates, Usage, estimate
from tests.eligibility.samples import OFFERS

seeded = settings(derandomize=True, deadline=None, max_examples=300)
KWH = st.integers(0, 400) | st.integers(0, 5000)
UNIT = st.decimals(-15, 15, places=2)
RATES = st.builds(Rates, st.none() | st.builds(Fuel, UNIT, UNIT), st.none() | UNIT.map(abs))


@st.composite
def customers(draw):
    tariff = shipped_edition(draw(st.sampled_from(OFFERS))).tariff
    bands = {band.code: draw(KWH) for band in tariff.time_bands}
    return tariff, Usage(
        plan=draw(st.sampled_from(tariff.plan_codes)),
        month=date(2026, draw(st.integers(1, 12)), 1),
        kwh=None if bands else draw(KWH),
        kwh_by_band=bands,
        amperes=draw(st.sampled_from([10, 15, 20, 30, 40, 50, 60])),
        kva=draw(st.integers(6, 49)),
        all_electric=draw(st.booleans()),
        linked_au_id=draw(st.booleans()),
    )


@seeded
@given(customers(), st.integers(1, 200), st.data())
def test_the_subtotal_never_falls_as_use_rises(customer, more, data):
    tariff, usage = customer
    if bands := dict(usage.kwh_by_band):
        bands[data.draw(st.sampled_from(sorted(bands)))] += more
        heavier = replace(usage, kwh_by_band=bands)
    else:
        heavier = replace(usage, kwh=usage.kwh + more)
    assert estimate(tariff, heavier, Rates()).subtotal >= estimate(tariff, usage, Rates()).subtotal


@seeded
@given(customers(), RATES)
def test_the_lines_add_up_to_the_total(customer, rates):
    bill = estimate(*customer, rates)
    assert sum(line.yen for line in bill.lines if not line.in_subtotal) == bill.total
    parts = sum(line.yen for line in bill.lines if line.in_subtotal)
    assert 0 <= max(parts, bill.plan.monthly_minimum or 0) - bill.subtotal < 1
    assert 0 <= bill.subtotal + bill.fuel + bill.levy + bill.tax - bill.total < 1


def test_a_fuel_adjustment_that_rounds_to_nothing_has_no_minus_sign():
    usage = Usage(plan="m", month=date(2026, 1, 1), kwh=1, amperes=30)
    bill = estimate(shipped_edition("shiki-tokyo").tariff, usage, Rates(Fuel(Decimal("-0.30"))))
    assert str(bill.fuel) == "0"
