"""Each kind of line and plan, on a bill worked out in the comment beside it."""

import io
import json
import re
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.utils import timezone

from applications import checks
from eligibility.catalogue import publish, store_edition
from eligibility.disclosure import disclosure, estimate_section
from eligibility.edition import EditionError, parse_edition
from eligibility.models import MonthlyUnit
from eligibility.quote import billing_fee, quote, quote_questions
from eligibility.shipped import shipped_sources
from eligibility.tariff import Fuel, Rates
from tests.applications.documents.helpers import squeezed, text_of
from tests.eligibility.samples import FIFTH_OFFER, MANUAL, TAX_INCLUDED, edited

MAY, AUGUST = date(2026, 5, 1), date(2026, 8, 1)
TIERS = "tiers = [{ up_to = 200, yen = 20.00 }, { yen = 25.50 }]"
TODAYS = parse_edition(TAX_INCLUDED)
NOTHING = Rates(Fuel(Decimal(0)), Decimal(0), {"subsidy": Decimal(0), "island": Decimal(0)})
CUSTOMER = {"plan": "standard", "amperes": "30", "bill_delivery": "web", "with_gas": "no"}


def with_lines(*lines, source=FIFTH_OFFER):
    tables = (
        f'[[tariff.lines]]\ncode = "l{n}"\nlabel = "項目{n}"\n{keys.replace("; ", chr(10))}\n'
        for n, keys in enumerate(lines)
    )
    return parse_edition(source + "".join(tables))


def bill(edition, *, month=MAY, rates=None, **answers):
    found = quote(edition, answers, month=month, rates=rates or Rates())
    assert sum(line.yen for line in found.lines if not line.in_subtotal) == found.total
    return found


def amounts(estimate):
    return {line.label: line.yen for line in estimate.lines}


def words(sections):
    return json.dumps(sections, ensure_ascii=False)


# 100 kWh is 500 + 2,000 = 2,500 yen before any line, and the tax is 10%.
@pytest.mark.parametrize(
    ("lines", "total"),
    [
        ([], 2750),
        (["yen = 300"], 3080),  # 2,800 + 280
        (['yen = 330; stage = "after_tax"'], 3080),  # 2,750 + 330
        (["per_kwh = 1.255"], 2887),  # 2,625.5 down to 2,625, + 262
        (['per_kwh = 1.255; rounding = "up"'], 2888),  # 2,626 + 262
        (['kind = "discount"; yen = 100'], 2640),  # 2,400 + 240
        (['kind = "discount"; percent = 10'], 2475),  # 2,250 + 225
        (['kind = "discount"; percent = 10; of = ["basic"]'], 2695),  # 2,450 + 245
        (['kind = "discount"; percent = 10; cap = 200'], 2530),  # 2,300 + 230
        (['kind = "discount"; per_kwh = 2.555; stage = "after_tax"'], 2495),  # 2,750 - 255
        # Both percentages are of the same 2,500: 2,500 - 250 - 125 - 100 = 2,025, + 202.
        ([f'kind = "discount"; {n}' for n in ("percent = 10", "percent = 5", "yen = 100")], 2227),
        (['kind = "discount"; yen = 9000'], 0),
        (["yen = 300; starts = 2026-05-01; ends = 2026-05-01"], 3080),
        (["yen = 300; ends = 2026-04-01", "yen = 300; starts = 2026-06-01"], 2750),
        (['yen = 300; when = { bill_delivery = ["paper"] }'], 2750),
        (['yen = 300; when = { bill_delivery = ["web"] }'], 3080),
        (['yen = 300; unless = { bill_delivery = ["web"] }'], 2750),
    ],
)
def test_a_line_on_a_bill_of_100_kwh(lines, total):
    assert bill(with_lines(*lines), kwh=100, bill_delivery="web").total == total


def test_a_percentage_can_take_in_the_fuel_adjustment():
    edition = with_lines('kind = "discount"; percent = 10; of = ["energy", "fuel"]')
    found = bill(edition, kwh=100, rates=Rates(Fuel(Decimal(3))))
    assert (found.subtotal, amounts(found)["項目0"], found.total) == (2500, -230, 2827)


def test_only_a_line_in_the_subtotal_earns_points_and_a_block_can_be_charged_whole():
    okinawa = shipped_sources()["au-okinawa"]
    edition = with_lines('yen = 1000; stage = "subtotal"', "yen = 5000", source=okinawa)
    assert bill(edition, kwh=10).points == 14  # 1% of 1,365, up
    found = bill(
        with_lines("per_kwh = 2", "per_kwh = 2; whole_block = true", source=okinawa), kwh=3
    )
    assert (amounts(found)["項目0"], amounts(found)["項目1"]) == (6, 20)


def test_the_basic_charge_is_halved_only_at_zero_use():
    assert amounts(bill(TODAYS, kwh=0, **CUSTOMER))["基本料金"] == 429
    assert amounts(bill(TODAYS, kwh=1, **CUSTOMER))["基本料金"] == 858


def test_a_flat_charge_adds_to_the_billing_fee():
    answers = CUSTOMER | {"bill_delivery": "paper", "kwh": 0}
    found = bill(TODAYS, rates=NOTHING, **answers)
    section = words(estimate_section(TODAYS, found, billing_fee(TODAYS, answers)))
    assert found.total == 429 + 330
    assert "869円（税込）" in section  # and 110 for the paper


@pytest.mark.parametrize("subsidy", ["2.5", "-2.5"])
def test_monthly_lines_take_the_months_own_units(subsidy):
    units = {"subsidy": Decimal(subsidy), "island": Decimal("-0.02")}
    found = bill(TODAYS, month=AUGUST, rates=Rates(units=units), kwh=300, **CUSTOMER)
    lines = amounts(found)
    assert (lines["国の支援による値引き"], lines["離島ユニバーサルサービス調整"]) == (-750, -6)
    assert lines["容量拠出金"] == 165


def test_a_missing_monthly_unit_is_named_only_in_a_month_that_needs_it():
    rates = Rates(Fuel(Decimal(1)), Decimal(1))
    assert bill(TODAYS, rates=rates, kwh=1, **CUSTOMER).omitted == ("island",)
    found = bill(TODAYS, month=AUGUST, rates=rates, kwh=1, **CUSTOMER)
    assert found.omitted == ("island", "subsidy")
    assert "調整と国の支援による値引きは、2026年8月の単価が未登録" in words(
        estimate_section(TODAYS, found, None)
    )
    assert bill(TODAYS, month=AUGUST, rates=NOTHING, kwh=1, **CUSTOMER).omitted == ()


@pytest.mark.parametrize(("unit", "fuel"), [("-7", -700), ("5.13", 513), ("9", 513)])
def test_the_fuel_unit_stops_at_its_cap(unit, fuel):
    assert bill(TODAYS, rates=Rates(Fuel(Decimal(unit))), kwh=100, **CUSTOMER).fuel == fuel


def test_a_minimum_blocks_fuel_has_a_cap_of_its_own():
    cap = "fuel_cap = { per_kwh = 3.98, first_block = 39.78 }\nminimum_block ="
    edition = parse_edition(edited(shipped_sources()["au-okinawa"], "minimum_block =", cap))
    found = bill(edition, kwh=110, rates=Rates(Fuel(Decimal(9), Decimal(90))))
    assert amounts(found)["燃料費調整額（上限を適用）"] == 438  # 39.78 + 398, half up


def test_a_season_has_tiers_of_its_own():
    summer = f"{TIERS}\nsummer_tiers = [{{ up_to = 100, yen = 22 }}, {{ yen = 30 }}]"
    edition = parse_edition(edited(FIFTH_OFFER, TIERS, summer) + "[tariff]\nsummer_months = [8]\n")
    assert bill(edition, kwh=250).subtotal == 500 + 4000 + 1275
    assert bill(edition, kwh=250, month=AUGUST).subtotal == 500 + 2200 + 4500
    assert "電力量料金（その他季・最初の200kWhまで）" in words(disclosure(edition))


def test_a_time_band_has_tiers_of_its_own_use():
    bands = """bands.night = { yen = 10 }
bands.day.tiers = [{ up_to = 90, yen = 24 }, { yen = 32 }]
bands.day.summer_tiers = [{ up_to = 90, yen = 26 }, { yen = 36 }]"""
    tariff = """[tariff]
summer_months = [8]
summer_label = "夏冬"
time_bands = [{ code = "day", label = "昼間" }, { code = "night", label = "夜間" }]"""
    edition = parse_edition(edited(FIFTH_OFFER, TIERS, bands) + tariff)
    use = {"kwh_day": 100, "kwh_night": 300}
    assert bill(edition, **use).subtotal == 500 + 2160 + 320 + 3000
    found = bill(edition, month=AUGUST, **use)
    assert found.subtotal == 500 + 2340 + 360 + 3000
    assert amounts(found)["電力量料金（昼間・夏冬・90kWhを超える分）"] == 360
    assert "電力量料金（昼間・その他季・90kWhを超える分）" in words(disclosure(edition))


@pytest.mark.parametrize(("kw", "basic"), [(4, 1650), (6, 1650), (9, 1650 + 3 * 286)])
def test_a_basic_charge_by_the_kilowatt(kw, basic):
    assert amounts(bill(TODAYS, plan="power", kw=kw, kwh=1))["基本料金"] == basic


def test_each_plan_takes_its_own_amperes():
    def problems(**answers):
        return checks.problems(TODAYS, answers, today=MAY)

    assert problems(plan="standard", amperes="20") == problems(plan="family") == {}
    assert problems(plan="family", amperes="20") == {
        "amperes": "みほんファミリーの契約アンペアは 40A、60A から選んでください。"
    }
    assert amounts(bill(TODAYS, plan="family", amperes="60", kwh=1))["基本料金"] == 1650


def test_the_disclosure_states_every_line_with_its_condition():
    text = words(disclosure(TODAYS))
    for expected in [
        "まったくご使用がない月は、基本料金が半額",
        '"燃料費調整単価の上限", "1kWh", "5.13円"',
        '"基本料金（6kWを超える分）", "1kW", "286円"',
        '"1か月につき330円（税込）を加算", "すべてのご契約"',
        '"1kWhにつき毎月決まる単価を割引", "すべてのご契約。2026年7月から2026年9月までのご使用分"',
        '"基本料金と電力量料金の2%を割引（1か月に税込500円まで）", "ガスのご契約が「ある」の場合"',
    ]:
        assert expected in text
    assert {"kw", "with_gas"} <= {question.key for question in quote_questions(TODAYS)}


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ("", "どれか1つ"),
        ("yen = 1; percent = 1", "どれか1つ"),
        ("yen = -1", "0以上"),
        ('yen = 1; of = ["basic"]', "percent と一緒に"),
        ('percent = 1; of = ["fuel"]; stage = "subtotal"', "小計"),
        ("yen = 1; starts = 2026-05-01; ends = 2026-04-01", "最後の月"),
        ('yen = 1; when = { gas = ["yes"] }', r"tariff.lines\[l0\].when"),
    ],
)
def test_a_line_that_makes_no_sense_is_refused(keys, problem):
    with pytest.raises(EditionError, match=problem):
        with_lines(keys)


def estimate_command(tmp_path, line):
    (tmp_path / "offer.toml").write_text(TAX_INCLUDED, "utf-8")
    out = io.StringIO()
    call_command("estimate", edition=tmp_path / "offer.toml", stdin=io.StringIO(line), stdout=out)
    return json.loads(out.getvalue())


def test_the_manuals_tax_included_bill_is_what_the_command_gives(tmp_path):
    line, shown = re.search(r"echo '(.*with_gas.*)' \|.*\n(.*), …", MANUAL).groups()
    answer = estimate_command(tmp_path, line)
    assert json.loads(shown + "}").items() <= answer.items()
    # 858 + 3,600 + 6,480 = 10,938; less 2% and 55 is 10,664.24; + 1,539 + 165 - 6 - 750 + 330.
    assert answer["total"] == 11942 + 1254


@pytest.mark.parametrize(
    "contract",
    [{"plan": "standard", "amperes": "30"}, {"plan": "power", "kw": 9}, {"plan": "family"}],
)
def test_the_lines_reach_the_signed_pdf_and_the_sample(
    make_application, reviewer, sign_in, contract
):
    now = timezone.now()
    stored = store_edition(source=TAX_INCLUDED, by=None, now=now)
    publish(stored=stored, effective_from=MAY, by=None, now=now, acknowledge_gaps=True)
    MonthlyUnit.objects.create(
        offer=stored.offer, code="island", month=timezone.localdate().replace(day=1), per_kwh="0.02"
    )
    application = make_application(offer="mihon-kyushu", kwh=300, with_gas="yes", **contract)
    client, document = sign_in(reviewer), application.documents.get()
    signed = squeezed(
        text_of(client.get(f"/documents/{application.number}/{document.pk}.pdf").getvalue())
    )
    for expected in ("0.02円×300kWh", "0.55円×300kWh", "そのほかの料金と割引", "ガスセット割"):
        assert expected in signed
    sample = client.get(f"/preview/{stored.pk}/sample.pdf").getvalue()
    assert "容量拠出金" in squeezed(text_of(sample))
