import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eligibility.conditions import ALWAYS, NEVER, Condition
from eligibility.disclosure import disclosure
from eligibility.edition import EditionError, parse_edition
from eligibility.edition_files import MAX_BYTES, read_source
from eligibility.shipped import OFFERS as FOLDER
from eligibility.shipped import shipped_edition, shipped_sources
from tests.eligibility.samples import FIFTH_OFFER, MANUAL, OFFERS, edited


def problems(source):
    with pytest.raises(EditionError) as caught:
        read_source(io.BytesIO(source if isinstance(source, bytes) else source.encode()))
    return "\n".join(caught.value.problems)


def test_a_condition_needs_every_key_of_any_one_table():
    condition = Condition.model_validate([{"a": ["1"], "b": ["2", "3"]}, {"c": ["4"]}])
    assert condition.holds({"a": "1", "b": "3"})
    assert condition.holds({"c": ["9", "4"]})
    assert not condition.holds({"a": "1", "c": []})
    assert (ALWAYS.holds({}), NEVER.holds({})) == (True, False)
    assert (ALWAYS.as_json(), NEVER.as_json()) == ([{}], [])


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ('name = "みほんでんき"', "", "name: この項目が必要です"),
        ("withdrawal =", "withdrawl =", "「withdrawal」の誤りですか"),
        ("as_of = 2026-04-01", 'as_of = "2026-04-01"', "as_of: 日付を"),
        ('name = "みほんでんき"', 'name = "みほんでんき', "2行目"),
        ('name = "みほんでんき"', 'name = "a\\u0000b"', "name: 改行や制御文字"),
        ('name = "みほんでんき"', 'name = "でんき😀"', "name: PDF に印刷できない文字"),
        ('offer = "mihon-kyushu"', 'offer = "../Mihon"', "offer: 半角の英小文字"),
        ('offer = "mihon-kyushu"', 'offer = "a"\ninclude = "../au-okinawa"', "include: 取り込める"),
        ('"福岡県", "佐賀県"', '"福岡市"', "area.inside[1]: 都道府県名から"),
        ('"12-31"', '"02-30"', "schedule.closed_every_year[1]"),
        ('key = "is_holder"', 'key = "phone"', "key「phone」は申込書が使う"),
        ('key = "bill_delivery"', 'key = "is_holder"', "questions[is_holder]: 同じ名前が2回"),
        ('key = "bill_delivery"', 'key = "bill_delivery"\nif_blank = "web"', "if_blank には"),
        ('step = "billing"', 'mobile_when = { is_holder = ["no"] }', "kind が phone の質問"),
        ('kind = "action"', 'kind = "stop"', "findings[not_the_holder].kind: 使える値は"),
        ('is_holder = ["no"]', 'is_holder = ["nope"]', "「is_holder」に「nope」はありません"),
        ('is_holder = ["no"]', 'is_holder = "no"', "findings[not_the_holder].when.is_holder"),
        ('is_holder = ["no"]', 'bill_delivery = ["web"]', "事前確認の質問に「bill_delivery」"),
        ('key = "is_holder"', 'key = "is_holder"\nwhen = { bill_delivery = ["web"] }', "前の質問"),
        ("basic = 500", "basic = nan", "tariff.plans[basic].basic: 整数部7桁"),
        ("basic = 500", "", "どれか1つが必要です"),
        ("basic = 500", "basic_by_amperes = { 30 = 850 }", "questions[amperes]"),
        ("basic = 500", "basic_per_kva = { yen = 1, minimum = 6, maximum = 9 }", "questions[kva]"),
        ("{ yen = 25.50 }", "{ up_to = 100, yen = 25.50 }", "tiers は up_to の小さい順"),
        ("starts = 2026-04-01", "starts = 2026-04-02", "starts は月の1日"),
        ('{fee.paper}かかります。"\n', '{fee.papr}"\n', "form_questions[bill_delivery].help"),
        ('id = "terms"', 'id = "consent"', "id「consent」はシステムが使う"),
        ("covers = [10]", "covers = [27]", "sections[terms].clauses[4].covers[1]: 26以下"),
        ("covers = [10]", "covers = [11]", "第11号は inapplicable"),
        ('insert = "prices"', 'insert = "points"', "「points」がこの版にありません"),
        ('insert = "prices"', 'text = "無料"', "料金表を載せる"),
    ],
)
def test_a_fault_is_named_by_its_key_and_cause(old, new, problem):
    assert problem in problems(edited(FIFTH_OFFER, old, new))


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ('{ value = "l", label', '{ value = "xl", label', "questions[plan]"),
        ('{ value = "15", label', '{ value = "25", label', "questions[amperes]"),
        ("amperes = 40", "amperes = 45", "tariff.example: 契約アンペア"),
    ],
)
def test_whatever_a_customer_may_choose_must_have_a_price(old, new, problem):
    assert problem in problems(edited(shipped_sources()["shiki-tokyo"], old, new))


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"#" * (MAX_BYTES + 1), "1MB"),
        (b"\x81\x00\xff\x81", "読"),
        (b"a = " + b"[" * 50_000, "TOML として読めません"),
        (b"a" + b".a" * 3000 + b" = 1", "。"),
        (b"a = 1e99999999999999999999", "TOML として読めません"),
    ],
    ids=["too big", "binary", "nested lists", "nested keys", "huge number"],
)
def test_a_file_that_is_no_edition_is_refused(content, problem):
    assert problem in problems(content)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932"])
def test_a_file_saved_on_windows_is_the_same_edition(encoding):
    source = FIFTH_OFFER.replace("〜", "から")
    assert read_source(io.BytesIO(source.replace("\n", "\r\n").encode(encoding))) == source


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.sampled_from(OFFERS), st.data())
def test_an_edition_with_a_line_spoilt_is_refused_or_still_renders(offer, data):
    lines = shipped_sources()[offer].splitlines()
    index = data.draw(st.sampled_from([n for n, line in enumerate(lines) if " = " in line]))
    value = data.draw(st.sampled_from(["0", "-1", '""', '"x"', "[]", "{}", "[{}]", "true", "[[]]"]))
    lines[index] = f"{lines[index].split(' = ')[0]} = {value}"
    try:
        outcome = disclosure(parse_edition("\n".join(lines)))
    except EditionError as error:
        outcome = error.problems
    assert outcome


def test_a_second_brand_reuses_the_tokyo_area_and_is_stored_whole():
    brand = (FOLDER / "shiki-tokyo.toml").read_text("utf-8")
    brand = brand.replace("shiki-tokyo", "mihon-tokyo").replace("四季でんき", "みほんでんき")
    edition = parse_edition(read_source(io.BytesIO(brand.encode())))
    assert edition.tariff == shipped_edition("shiki-tokyo").tariff
    assert "みほんでんき" in edition.papers[0].text[1]


@pytest.mark.parametrize("offer", OFFERS)
def test_a_shipped_file_is_named_after_its_offer_and_the_manual_lists_its_keys(offer):
    edition = shipped_edition(offer)
    assert edition.offer == offer
    assert len(edition.screens) == 2
    for question in edition.precheck_questions:
        assert f"`{question.key}`" in MANUAL
        assert all(value in MANUAL for value in question.values)


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ('question = "chura_cook"', 'question = "cook"', r"bill_words\[4\].*「cook」がありません"),
        ('means = ["yes"]', 'means = ["maybe"]', "「maybe」はありません"),
        ('words = ["ちゅらクック"]', 'words = ["割"]', "2文字以上"),
    ],
)
def test_the_words_on_a_bill_must_bear_on_a_real_answer(old, new, problem):
    with pytest.raises(EditionError, match=problem):
        parse_edition(edited(shipped_sources()["au-okinawa"], old, new))
