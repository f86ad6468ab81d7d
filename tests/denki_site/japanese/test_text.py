import pytest
from hypothesis import given

from denki_site.japanese.text import (
    VARIANTS_FILE,
    format_phone,
    format_postal_code,
    format_supply_point,
    search_key,
)
from tests.arbitrary import any_text, seeded


@pytest.mark.parametrize(
    "spellings",
    [
        "ヒガ タロウ|ひが　たろう|ﾋｶﾞﾀﾛｳ|ヒカ゛・タロウ",
        "高橋|髙橋",
        "山崎|山﨑|山嵜",
        "吉田|𠮷田",
        "渡辺|渡邊|渡邉",
        "斉藤|齊藤|斎藤|齋藤",
        "長嶺|長峯|長峰",
        "国吉真栄|國吉眞榮",
        "浜沢徳|濱澤德",
        "神田|\ufa19田",
        "辻|辻\U000e0100",
        "太郎|太郞",
        "奥間渋谷|奧間澁谷|奥間澀谷",
        "鉄田|鐵田|鐡田",
        "宮園禄|宮薗祿",
        "ĐẶNG VĂN THỬ|Ðang Van Thu|dang van thu",
        "Łukasz Søren Işık|LUKASZ SOREN ISIK",
        "佐々木|佐佐木",
        "ショウコ|シヨウコ",
        "ミヅキ|みずき",
        "マーク|マ−ク",
        "José O'Neil|JOSE ONEIL|ｊｏｓｅ　ｏ’ｎｅｉｌ",
    ],
)
def test_spellings_of_one_name_share_a_search_key(spellings):
    assert len({search_key(name) for name in spellings.split("|")}) == 1


def test_every_form_in_the_table_of_variants_is_in_one_group_with_a_key_of_its_own():
    groups = [line for line in VARIANTS_FILE.read_text("utf-8").splitlines() if line[0] != "#"]
    assert len(groups) > 400
    assert all(search_key(group) == group[0] * len(group) for group in groups)
    assert len(set("".join(groups))) == len("".join(groups))


def test_different_names_keep_different_keys():
    names = ["ヒガ", "ヒカ", "比嘉", "比賀", "ハン", "パン", "バン"]
    names += "庄荘連聯御禦才纔崎埼沖仲裕祐己巳已"
    assert len(set(map(search_key, names))) == len(names)


@pytest.mark.parametrize(
    "name", ["佐々木 花子", "ヴィクトリア・ヒガ", "辻\U000e0100 明", "José Mª"]
)
def test_the_start_of_a_name_finds_it(name):
    assert all(search_key(name).startswith(search_key(name[:end])) for end in range(len(name)))


@seeded
@given(any_text)
def test_a_key_holds_nothing_that_a_query_could_trip_on(text):
    assert all(c.isalnum() or c in "\u3099\u309a" for c in search_key(text))


@pytest.mark.parametrize(
    "shown", ["090-1234-5678", "060-1234-5678", "098-877-2341", "0980-82-1234", "03-1234-5678"]
)
def test_a_telephone_number_is_grouped_by_its_area_code(shown):
    assert format_phone(shown.replace("-", "")) == shown


def test_codes_are_grouped_as_they_are_printed():
    assert format_postal_code("9012131") == "901-2131"
    assert format_supply_point("0300111222333444555666") == "03-0011-1222-3334-4455-5666"


@pytest.mark.parametrize("text", ["", "123", "消去済み"])
def test_other_text_is_not_grouped(text):
    assert format_phone(text) == format_postal_code(text) == format_supply_point(text) == text
