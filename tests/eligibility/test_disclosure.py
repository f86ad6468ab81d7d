import json
import re
from datetime import date

import pytest

from eligibility import disclosure as documents
from eligibility.edition import parse_edition
from eligibility.quote import Fee, quote
from eligibility.schedule import timeline
from eligibility.shipped import shipped_edition, shipped_sources
from eligibility.statutes import gaps
from eligibility.tariff import Rates
from tests.eligibility.samples import OFFERS, edited

OKINAWA = shipped_edition("au-okinawa")


def words(sections):
    return json.dumps(sections, ensure_ascii=False)


@pytest.mark.parametrize("offer", OFFERS)
def test_the_key_terms_come_first_in_a_frame_and_no_placeholder_is_left(offer):
    sections = documents.disclosure(shipped_edition(offer))
    assert sections[0]["frame"] == "key_terms"
    assert "現在のもの" in words(sections[0])
    assert len({section["id"] for section in sections}) == len(sections)
    assert not re.search(r"\{[a-z]", words(sections))


@pytest.mark.parametrize(
    ("offer", "figures", "telephone_numbers"),
    [
        ("au-okinawa", "402.39円 22.94円 28.49円 30.47円 2,294.60円 11,078円 450ポイント", 7),
        ("iida-chugoku", "337.35円 20.76円 27.45円 29.56円 -144円 10,147円 420ポイント 0.5%", 33),
        ("shiki-tokyo", "311.74円 467.62円 1,870.49円 328.07円 -2,873円 11,146円 440円 330円", 2),
        ("okiden-ee-holiday", "1,717.10円 1,718.08円 56.41円 53.05円 2024年3月31日まで 3,300円", 2),
    ],
)
def test_the_sellers_printed_figures_come_out_of_the_tariff(offer, figures, telephone_numbers):
    text = words(documents.disclosure(shipped_edition(offer)))
    assert [figure for figure in figures.split() if figure not in text] == []
    assert len(set(re.findall(r"\b0\d{1,3}-\d{3,4}-\d{3,4}", text, re.ASCII))) == telephone_numbers


def test_changing_a_fee_or_a_price_changes_every_mention_of_it():
    source = edited(shipped_sources()["au-okinawa"], "yen = 200", "yen = 250")
    edition = parse_edition(edited(source, "yen = 27.70", "yen = 30.00"))
    text = words(documents.disclosure(edition)) + edition.model_dump_json()
    assert "275円（税抜250円）" in text
    assert "1,800.00円" in text
    assert not re.search("220円|27.70|11,078", text)


def test_a_caller_cannot_spoil_the_next_customers_disclosure():
    documents.disclosure(OKINAWA)[0]["blocks"].clear()
    assert documents.disclosure(OKINAWA)[0]["blocks"]


@pytest.mark.parametrize("offer", OFFERS)
def test_the_contract_document_repeats_all_but_how_to_apply(offer):
    edition = shipped_edition(offer)
    text = words(documents.contract_sections(edition))
    assert edition.retailer.registration in text
    assert edition.seller.name in text
    for clause in (clause for section in edition.sections for clause in section.clauses):
        assert (clause.text in text) == (clause.covers != [5])


@pytest.mark.parametrize(
    ("offer", "numbers"),
    [
        ("au-okinawa", [8, 16, 20, 21]),
        ("iida-chugoku", [3, 8, 20, 21]),
        ("shiki-tokyo", [3, 20, 21]),
        ("okiden-ee-holiday", [12, 13, 21]),
    ],
)
def test_what_a_seller_does_not_say_is_a_gap(offer, numbers):
    assert [item.number for item in gaps(shipped_edition(offer))] == numbers


def test_an_estimate_says_its_date_its_fee_and_what_it_leaves_out():
    answers = {"kwh": 360, "points_obstacles": ["no_au_id"]}
    bill = quote(OKINAWA, answers, month=date(2026, 12, 1), rates=Rates())
    text = words(documents.estimate_section(OKINAWA, bill, Fee(220, "紙請求書発行手数料")))
    for phrase in (
        "2019年11月現在",
        "9,882円",
        "10,102円",
        "2026年12月の単価が未登録",
        "条件を満たさない",
    ):
        assert phrase in text


def test_a_range_that_crosses_april_gives_both_ends_of_term():
    dates = timeline(OKINAWA, received=date(2027, 3, 1), meter="smart", reading_day=None)
    rows = dict(documents.timeline_section(OKINAWA, dates)["blocks"][0]["rows"])
    assert rows["ご利用開始（予定）"] == "2027年3月14日（日）から2027年4月13日（火）までの検針日"
    assert rows["最初のご請求（予定）"] == "2027年5月〜2027年6月"
    assert re.findall(r"\d+(?=年)", rows["契約期間の満了"]) == ["2027", "2028"]


def test_the_cooling_off_notice_is_framed_and_gives_its_last_day():
    section = documents.cooling_off_section(OKINAWA, last_day=date(2027, 1, 4))
    assert section["frame"] == "cooling_off"
    assert "2027年1月4日（月）" in words(section)
