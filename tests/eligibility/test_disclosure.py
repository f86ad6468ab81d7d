import json
import re
from datetime import date

import pytest

from eligibility import disclosure as documents
from eligibility.disclosure import cooling_off_section
from eligibility.edition import EditionError, parse_edition
from eligibility.quote import Fee, quote
from eligibility.schedule import timeline
from eligibility.shipped import shipped_edition, shipped_sources
from eligibility.statutes import gaps, missing_details
from eligibility.tariff import Rates
from tests.eligibility.samples import OFFERS, completed, edited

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
        ("au-okinawa", "402.39円 22.94円 28.49円 30.47円 2,294.60円 11,078円 450ポイント", 8),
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
        ("shiki-tokyo", [3, 8, 20, 21]),
        ("okiden-ee-holiday", [8, 12, 13, 21]),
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


@pytest.mark.parametrize("offer", OFFERS)
def test_the_contract_document_names_the_parties_once_and_gives_no_advice_on_applying(offer):
    edition = shipped_edition(offer)
    key_terms = documents.key_terms_section(edition, contracted=True)
    text = words([key_terms, *documents.contract_sections(edition)])
    assert text.count(edition.retailer.registration) == 1
    assert not re.search("申し込みの前に|理解してから|先に今の電力会社", text)


def test_advice_on_applying_is_given_before_the_contract():
    text = words(documents.disclosure(OKINAWA))
    assert "届かなくなります。先に今の電力会社へお確かめください。" in text
    assert "ありえます。お申し込みの前に、今の電力会社へお確かめください。" in text


@pytest.mark.parametrize(
    ("offer", "keys"),
    [
        ("au-okinawa", "retailer.representative seller.address seller.phone seller.representative"),
        ("iida-chugoku", ""),
        ("okiden-ee-holiday", "retailer.representative"),
    ],
)
def test_a_detail_that_no_seller_gives_is_missing_until_the_operator_supplies_it(offer, keys):
    assert list(missing_details(shipped_edition(offer))) == keys.split()
    assert missing_details(parse_edition(completed(offer))) == {}


@pytest.mark.parametrize("offer", OFFERS)
def test_the_notice_gives_the_right_to_demand_and_says_where_mail_goes(offer):
    def notice(edition):
        return words(documents.cooling_off_section(edition, last_day=date(2027, 1, 4)))

    assert "無料で元に戻すよう事業者に請求できます" in notice(shipped_edition(offer))
    assert "宛先は、受付店にお尋ねください" in notice(shipped_edition(offer))
    assert "notice@example.jp" in notice(parse_edition(completed(offer)))


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ('"098-000-0009"', '"あとで"', "seller: phone は"),
        ('"notice@example.jp"', '"notice"', "cooling_off: email は"),
        ('code = "terms"', 'code = "terms"\nrequired = false', "必須の同意が"),
        ('{ note = "この書面に', '{ advice = "ご注意", note = "この書面に', "text も書いて"),
        ("[situations]", '[situations]\nstart_unknown = { no = ["x"] }', "start_unknown"),
    ],
)
def test_a_slip_in_supplying_details_is_named(old, new, problem):
    with pytest.raises(EditionError, match=problem):
        parse_edition(edited(completed("au-okinawa"), old, new))


def test_the_price_table_in_force_comes_before_one_that_has_ended():
    sections = documents.disclosure(shipped_edition("okiden-ee-holiday"))
    current, ended = (b for s in sections for b in s["blocks"] if b["type"] == "table")
    assert "2024年4月1日から" in current["caption"]
    assert "以前の料金表（2024年3月31日まで）" in ended["caption"]
    assert ("folded" in current, ended["folded"]) == (False, True)


def test_an_estimate_with_no_fee_says_what_is_charged_until_the_card_is_registered():
    bill = quote(OKINAWA, {"kwh": 360}, month=date(2026, 12, 1), rates=Rates())
    rows = dict(documents.estimate_section(OKINAWA, bill, None)["blocks"][1]["rows"])
    assert "110円" in rows["お支払い方法の登録が済むまで"]


def test_the_red_notice_gives_a_sellers_address_once_it_is_supplied():
    source = shipped_sources()["au-okinawa"].replace(
        "[seller]\n", '[seller]\naddress = "見本町9"\n'
    )
    notice = cooling_off_section(parse_edition(source), last_day=date(2026, 12, 27))
    assert str(notice).count("見本町9") == 1
