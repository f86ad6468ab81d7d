from datetime import date
from decimal import Decimal

import pytest

from eligibility.quote import billing_fee, cost_curve, quote, quote_questions, usage_fields
from eligibility.shipped import shipped_edition
from eligibility.tariff import MAX_KWH, EstimateError, Fuel, Rates
from tests.eligibility.samples import OFFERS

MAY = date(2026, 5, 1)
BANDS = {"kwh_day": 60, "kwh_living": 220, "kwh_night": 280}
PAPER_WAIVERS = [
    {"combined_billing": "alone"},
    *({"fee_waivers": [waiver]} for waiver in ("braille", "smile_heart", "no_net_service")),
]


def priced(offer, rates=None, **answers):
    return quote(shipped_edition(offer), answers, month=MAY, rates=rates or Rates())


def fees(offer, answers):
    """The fee for: neither; a paper bill; paying without debit or card; both."""
    by_hand = "invoice" if offer == "okiden-ee-holiday" else "counter"
    found = [
        billing_fee(
            shipped_edition(offer),
            {"combined_billing": "combined", "bill_delivery": bill, "payment_method": pay}
            | answers,
        )
        for pay in ("card", by_hand)
        for bill in ("web", "paper")
    ]
    return [fee.yen if fee else 0 for fee in found]


@pytest.mark.parametrize(
    ("offer", "answers", "expected"),
    [
        ("au-okinawa", {"fee_waivers": []}, [0, 220, 110, 330]),
        ("iida-chugoku", {"fee_waivers": []}, [0, 220, 110, 330]),
        *(("au-okinawa", waiver, [0, 0, 110, 110]) for waiver in PAPER_WAIVERS),
        *(("iida-chugoku", waiver, [0, 0, 110, 110]) for waiver in PAPER_WAIVERS),
        ("iida-chugoku", {"fee_waivers": ["corporate"]}, [0, 0, 110, 110]),
        ("shiki-tokyo", {"fee_waiver": "none", "smile_heart": "no"}, [0, 220, 440, 660]),
        ("shiki-tokyo", {"fee_waiver": "braille"}, [0, 0, 0, 0]),
        ("shiki-tokyo", {"fee_waiver": "corporate"}, [0, 0, 0, 0]),
        ("shiki-tokyo", {"fee_waiver": "none", "smile_heart": "yes"}, [0, 0, 0, 0]),
        (
            "shiki-tokyo",
            {"fee_waiver": "none", "smile_heart": "yes", "combined_billing": "alone"},
            [0, 220, 440, 660],
        ),
        ("okiden-ee-holiday", {}, [0, 220, 220, 220]),
    ],
)
def test_every_cell_of_the_fee_table(offer, answers, expected):
    assert fees(offer, answers) == expected


@pytest.mark.parametrize("offer", OFFERS)
def test_no_waiver_is_asked_about_when_there_is_no_fee(offer):
    answers = {"bill_delivery": "web", "payment_method": "card", "combined_billing": "combined"}
    asked = [one.key for one in shipped_edition(offer).form_questions if one.when.holds(answers)]
    assert not {"fee_waiver", "fee_waivers", "smile_heart"} & set(asked)


@pytest.mark.parametrize("offer", OFFERS)
def test_the_estimate_page_can_ask_all_that_fees_turn_on(offer):
    edition = shipped_edition(offer)
    keys = {question.key for question in quote_questions(edition)}
    assert all(question.when.keys <= keys for question in quote_questions(edition))
    assert all(fee.when.keys | fee.unless.keys <= keys for fee in edition.fees)


def test_there_is_no_quote_without_use_but_no_use_is_a_quote():
    assert priced("au-okinawa", kwh=None) is None
    assert priced("au-okinawa", kwh=0).subtotal == 365


def test_the_answers_choose_the_plan_the_points_and_the_discount():
    assert priced("shiki-tokyo", kwh=360, plan="m", amperes="40", kva=8).subtotal == 12548
    assert priced("shiki-tokyo", kwh=360, plan="l", amperes="40", kva=8).subtotal == 13682
    assert priced("iida-chugoku", kwh=360, linked_au_id="yes").points == 420
    assert priced("iida-chugoku", kwh=360, linked_au_id="no").points == 252
    assert priced("au-okinawa", kwh=360, points_obstacles=[]).points == 450
    assert (
        priced("au-okinawa", kwh=360, au_line="hikari_chura", hikari_services="one").points is None
    )
    rates = Rates(Fuel(Decimal(-10)), Decimal("3.49"))
    assert priced("okiden-ee-holiday", rates, all_electric="yes", **BANDS).total == 16805


def test_time_bands_are_given_all_together():
    assert [key for key, _ in usage_fields(shipped_edition("okiden-ee-holiday"))] == list(BANDS)
    with pytest.raises(EstimateError, match="それぞれ"):
        priced("okiden-ee-holiday", kwh_day=60)


def test_a_fuel_unit_with_no_flat_amount_is_left_out_of_a_minimum_block_plan():
    assert "fuel" in priced("au-okinawa", Rates(Fuel(Decimal(1))), kwh=360).omitted


@pytest.mark.parametrize(
    ("offer", "answers"),
    [
        ("au-okinawa", {"kwh": 0}),
        ("au-okinawa", {"kwh": 360}),
        ("au-okinawa", {"kwh": MAX_KWH}),
        ("okiden-ee-holiday", BANDS),
        ("okiden-ee-holiday", dict.fromkeys(BANDS, 0)),
        ("okiden-ee-holiday", dict.fromkeys(BANDS, MAX_KWH // 3)),
    ],
)
def test_the_cost_curve_rises_from_no_use_to_the_customers_own(offer, answers):
    curve = cost_curve(shipped_edition(offer), answers, month=MAY, rates=Rates())
    amounts, costs = zip(*curve, strict=True)
    assert amounts[0] == 0
    assert amounts[-1] >= sum(answers.values())
    assert list(costs) == sorted(set(costs))
