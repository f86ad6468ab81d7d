from datetime import date
from decimal import Decimal

import pytest
from django.http import QueryDict
from django.utils import timezone
from lxml import html

from eligibility.admin.editor import EditionForm
from eligibility.catalogue import store_edition
from eligibility.differences import differences
from eligibility.editing.entries import Kind
from eligibility.editing.mentions import replaced
from eligibility.edition import parse_edition
from eligibility.models import StoredEdition
from eligibility.quote import quote
from eligibility.statutes import gaps, missing_details
from eligibility.tariff import Rates
from tests.eligibility.samples import FIFTH_OFFER, OFFERS, TAX_INCLUDED, edited

pytestmark = pytest.mark.django_db
TODAY = date(2026, 12, 21)
DATED = {"as_of": "2026/12/1"}
FIRST_TIER = "tariff-plans-0-tiers-0-yen"


def stored_of(offer):
    if offer in OFFERS:
        return StoredEdition.objects.get(offer=offer)
    return store_edition(source=TAX_INCLUDED, by=None, now=timezone.now())


def edit(typed, offer="au-okinawa", stored=None):
    data = QueryDict(mutable=True)
    data.update(typed)
    form = EditionForm(data, stored=stored or stored_of(offer), today=TODAY)
    form.is_valid()
    return form


def result(typed, offer="au-okinawa", stored=None):
    form = edit(typed, offer, stored)
    assert not form.errors
    return parse_edition(form.source)


def comments(source):
    return sorted(line for line in source.splitlines() if line.startswith("#"))


def test_a_price_changes_its_own_line_of_the_file_and_no_other():
    form = edit(DATED | {FIRST_TIER: "２１．５０円"})
    old, new = form.stored.source.splitlines(), form.source.splitlines()
    assert [after for before, after in zip(old, new, strict=True) if before != after] == [
        "as_of = 2026-12-01",
        "tiers = [{ up_to = 120, yen = 21.50 }, { up_to = 300, yen = 25.90 }, { yen = 27.70 }]",
    ]


@pytest.mark.parametrize("offer", [*OFFERS, "tax-included"])
def test_the_page_sent_back_with_one_change_makes_only_that_change(offer, administrator, sign_in):
    admin, stored = sign_in(administrator), stored_of(offer)
    url = f"/admin/eligibility/storededition/{stored.pk}/edit/"
    typed = dict(
        html.fromstring(admin.get(url).text).find_class("catalogue-editor")[0].form_values()
    )
    assert "どの項目も変わっていません" in admin.post(url, typed).text
    draft = admin.post(url, typed | {"withdrawal": 'お電話で "どうぞ" \\'}, follow=True).context[
        "stored"
    ]
    assert [one.key for one in differences(stored.source, draft.source)] == ["withdrawal"]
    assert draft.edition.withdrawal == 'お電話で "どうぞ" \\'
    assert comments(draft.source) == comments(stored.source)
    assert not draft.is_published


@pytest.mark.parametrize("offer", [*OFFERS, "tax-included"])
def test_every_text_and_amount_of_the_form_reaches_its_place_in_the_file(offer):
    blank = EditionForm(None, stored=stored_of(offer), today=TODAY)
    typed = {}
    for name, entry in blank.entries.items():
        value = blank.fields[name].initial
        if entry.kind is Kind.PARAGRAPH:
            typed[name] = f"{value or ''}改"
        elif entry.kind in (Kind.AMOUNT, Kind.WHOLE) and value is not None:
            typed[name] = str(value + 1)
    form = edit(typed | DATED, offer)
    assert not form.errors
    again = EditionForm(
        None, stored=store_edition(source=form.source, by=None, now=timezone.now()), today=TODAY
    )
    assert {name: str(again.fields[name].initial) for name in typed} == typed


@pytest.mark.parametrize(
    ("typed", "field", "message"),
    [
        ({FIRST_TIER: "21.50"}, "as_of", "2019年11月1日のままです"),
        ({"fees-1-yen": "250"}, "as_of", "のままです"),
        ({"as_of": "2062/1/1"}, "as_of", "1年より先"),
        ({FIRST_TIER: "21,50"}, FIRST_TIER, "数値は"),
        ({FIRST_TIER: ""}, FIRST_TIER, "必須"),
        ({FIRST_TIER: "-1"}, FIRST_TIER, "0以上"),
        ({"fees-1-yen": "1.5"}, "fees-1-yen", "小数のない"),
        ({"tariff-plans-0-tiers-0-up_to": "400"}, "tariff-plans-0-tiers-0-up_to", "前の段階より"),
        ({"tariff-points-bands-1-percent": "101%"}, "tariff-points-bands-1-percent", "100以下"),
        ({"tariff-plans-0-fuel_cap-per_kwh": "4"}, "tariff-plans-0-fuel_cap-per_kwh", "両方"),
        ({"seller-phone": "123"}, "seller-phone", "市外局番から"),
        ({"cooling_off-email": "なし"}, "cooling_off-email", "メールアドレスを"),
        ({"withdrawal": "{fee.none}です"}, "withdrawal", "差し込めません"),
        ({"sections-1-clauses-1": "😀"}, "sections-1-clauses-1", "印刷できない"),
        ({"new_line-label": "容量拠出金"}, "new_line-kind", "選んでください"),
        ({"new_line-label": "割", "new_line-kind": "flat"}, "new_line-amount", "入力して"),
        (
            {"new_line-label": "割", "new_line-kind": "percent_off", "new_line-amount": "120"},
            "new_line-amount",
            "100以下",
        ),
    ],
)
def test_a_slip_is_named_beside_its_field(typed, field, message):
    form = edit(typed)
    assert list(form.errors) == [field]
    assert message in form.errors[field][0]
    assert all(form[name].value() == value for name, value in typed.items())


def test_company_details_are_filled_in_and_changed_wherever_the_text_repeats_them():
    blank = edit({})
    [centre] = [name for name, one in blank.contacts.items() if one.text == "0120-925-881"]
    form = edit(
        {
            centre: "０１２００００１１１",
            "retailer-phone": "098-000-0001",
            "retailer-representative": "見本 一郎",
            "seller-name": "新沖縄セルラー電話株式会社",
            "seller-address": "沖縄県那覇市見本1-1",
            "seller-phone": "098ー000ー0002",
            "seller-representative": "見本 花子",
            "cooling_off-email": "notice@example.jp",
        }
    )
    edition = parse_edition(form.source)
    assert missing_details(edition) == {}
    assert edition.seller.phone == "098-000-0002"
    assert edition.papers[0].text[0] == "新沖縄セルラー電話株式会社 御中"
    assert form.source.count("0120-000-111") == form.stored.source.count("0120-925-881")
    assert not any(old in form.source for old in ("0120-925-881", "0120-586-391", "新新"))


def test_a_replacement_takes_whole_numbers_and_addresses_in_one_pass():
    swap = {"03-111-2222": "03-333-4444", "03-333-4444": "03-111-2222"}
    assert replaced("03-111-2222、03-333-4444", swap) == "03-333-4444、03-111-2222"
    text = "https://example.jp/ と https://example.jp/terms"
    assert replaced(text, {"https://example.jp/": "x"}) == "x と https://example.jp/terms"


def test_a_retailer_that_sells_for_itself_still_does_under_a_new_name():
    assert not result({"retailer-name": "見本"}, "okiden-ee-holiday").has_agent


@pytest.mark.parametrize("offer", ["au-okinawa", "shiki-tokyo"])
def test_paragraphs_are_added_and_taken_out_and_gaps_are_filled(offer):
    old = stored_of(offer).edition
    typed = {f"gap-{item.number}": "説明です。" for item in gaps(old)}
    new = result(
        typed | {"append-sections-3": "一行目\r\n二行目", "next_steps-0": "", "next_steps-1": ""},
        offer,
    )
    assert new.sections[3].clauses[-1].text == "一行目二行目"
    assert new.next_steps == old.next_steps[2:]
    assert gaps(new) == []


def test_lines_are_added_one_after_another_and_taken_out():
    stored = stored_of("au-okinawa")
    for label, kind, more in [
        ("国の支援", "monthly_off", {"stage": "after_tax"}),
        ("カード割", "flat_off", {"amount": "100", "when": "payment_method:card"}),
    ]:
        line = {"label": label, "kind": kind, **more}
        form = edit(
            DATED | {f"new_line-{key}": value for key, value in line.items()}, stored=stored
        )
        assert not form.errors
        stored = store_edition(source=form.source, by=None, now=timezone.now())
    rates = Rates(units={"line_1": Decimal(2)})
    bill = quote(stored.edition, {"kwh": 10, "payment_method": "card"}, month=TODAY, rates=rates)
    assert bill.total == 271  # 365 - 100, 26 of tax, and then 20 off
    left = result({"remove-tariff-lines-0": "on"}, stored=stored).tariff.lines
    assert [line.label for line in left] == ["カード割"]
    both = {"remove-tariff-lines-0": "on", "remove-tariff-lines-1": "on"}
    assert result(both, stored=stored).tariff.lines == []


def test_optional_prices_are_set_and_cleared():
    keys = ("tariff-plans-0-fuel_cap-per_kwh", "tariff-plans-0-half_basic_at_zero_use")
    plan = result(DATED | dict(zip(keys, ("5", "yes"), strict=True)), "shiki-tokyo").tariff.plans[0]
    assert (plan.fuel_cap.per_kwh, plan.half_basic_at_zero_use) == (5, True)
    plan = result(DATED | dict(zip(keys, ("", "no"), strict=True)), "tax-included").tariff.plans[0]
    assert (plan.fuel_cap, plan.half_basic_at_zero_use) == (None, False)


def test_a_clause_that_is_emptied_goes_and_leaves_its_gap():
    typed = {"sections-0-clauses-1-text": "", "sections-0-clauses-3-text": ""}
    edition = result(typed, "tax-included")
    assert len(edition.sections[0].clauses) == 4
    assert {5, 10} <= {item.number for item in gaps(edition)}


def test_a_file_laid_out_in_another_way_is_changed_all_the_same():
    tiers = "tiers = [{ up_to = 200, yen = 20.00 }, { yen = 25.50 }]"
    spelt_out = """fuel_cap.per_kwh = 5
[[tariff.plans.tiers]]
up_to = 200
yen = "20.00" # first
[[tariff.plans.tiers]]
yen = 25.50"""
    more = """[tariff]
lines = [{ code = "a", label = "甲", yen = 1 }]
[[sections]]
id = "more"
title = "補足"
[[sections.clauses]]
text = '一'
"""
    source = edited(FIFTH_OFFER, tiers, spelt_out) + more
    stored = store_edition(source=source, by=None, now=timezone.now())
    typed = {
        FIRST_TIER: "21.50",
        "tariff-plans-0-fuel_cap-per_kwh": "",
        "tariff-plans-0-monthly_minimum": "300",
        "tariff-lines-0-cap": "9",
        "append-sections-1": "二",
        "gap-13": "100Vです。",
        **{"new_line-label": "乙", "new_line-kind": "flat", "new_line-amount": "2"},
    }
    form = edit(typed | DATED, stored=stored)
    assert (form.errors, "21.50 # first" in form.source) == ({}, True)
    edition = parse_edition(form.source)
    [plan] = edition.tariff.plans
    assert (plan.tiers[0].yen, plan.fuel_cap, plan.monthly_minimum) == (Decimal("21.5"), None, 300)
    assert [(line.yen, line.cap) for line in edition.tariff.lines] == [(1, 9), (2, None)]
    assert [[c.text for c in one.clauses] for one in edition.sections[1:]] == [
        ["一", "二"],
        ["100Vです。"],
    ]
