from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given

from applications.postal import PREFECTURES, Place, complete_address, places
from tests.arbitrary import any_text, seeded


@pytest.mark.parametrize(
    ("code", "addresses"),
    [
        ("〒９０１ー２１３１", ["沖縄県浦添市牧港"]),
        ("9012602", ["沖縄県浦添市牧港"]),
        ("9070000", ["沖縄県石垣市", "沖縄県八重山郡竹富町"]),
        ("4980000", ["愛知県弥富市", "三重県桑名郡木曽岬町"]),
        ("9013601", ["沖縄県島尻郡渡名喜村"]),
        (
            "0295503",
            [f"岩手県和賀郡西和賀町{town}" for town in ("穴明", "清水ケ野", "間木野", "湯田")],
        ),
        ("0000000", []),
        ("901", []),
    ],
)
def test_a_code_gives_every_place_it_covers_without_remarks(code, addresses):
    assert [place.address for place in places(code)] == addresses


def test_codes_are_looked_up_from_any_thread():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(places, ["9012131"] * 8)) == [[Place("沖縄県", "浦添市", "牧港")]] * 8


@pytest.mark.parametrize(
    ("code", "address", "prefecture"),
    [
        ("9012131", "浦添市牧港1-2-3", "沖縄県"),
        ("9012131", "牧港1-2-3 沖縄県営団地", "沖縄県"),
        ("0000000", "読谷村座喜味1", "沖縄県"),
        ("", "茅ケ崎市本村1", "神奈川県"),
        ("4980000", "木曽岬町1", "三重県"),
        ("9012131", "横浜市中区1", "神奈川県"),
        ("7260005", "府中市府中町1", "広島県"),
        ("5300001", "北区梅田1", "大阪府"),
        ("1830003", "朝日町1", "東京都"),
        ("2990262", "坂戸市場1", "千葉県"),
        ("", "府中市1", ""),
        ("4980000", "1番地", ""),
        ("9012131", "東京都港区1", ""),
        ("9012131", "〒901-2131 沖縄県浦添市", ""),
        ("9012131", "", ""),
    ],
)
def test_the_prefecture_is_added_only_where_it_is_missing_and_certain(code, address, prefecture):
    assert complete_address(code, address) == prefecture + address


def test_there_are_47_prefectures():
    assert len(set(PREFECTURES)) == 47


@seeded
@given(any_text, any_text)
def test_nothing_typed_is_lost_from_an_address(code, address):
    assert complete_address(code, address).removesuffix(address) in ("", *PREFECTURES)
