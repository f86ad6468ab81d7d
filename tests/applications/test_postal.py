from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given

from applications.postal import PREFECTURES, Place, complete_address, parse, places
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
        ("7421101", ["山口県熊毛郡平生町平生町"]),
        ("3770424", ["群馬県吾妻郡中之条町中之条町"]),
        ("3060433", ["茨城県猿島郡境町"]),
        ("8112193", ["福岡県糟屋郡須恵町大字須惠"]),
        ("0000000", []),
        ("901", []),
    ],
)
def test_a_code_gives_every_place_it_covers_without_remarks(code, addresses):
    assert [place.address for place in places(code)] == addresses


def test_a_towers_code_keeps_the_building_apart_from_the_town():
    assert places("1066112") == [Place("東京都", "港区", "六本木", "六本木ヒルズ森タワー 12階")]
    assert places("1006090") == [Place("東京都", "千代田区", "霞が関", "霞が関ビル")]


def test_codes_are_looked_up_from_any_thread():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(places, ["9012131"] * 8)) == [[Place("沖縄県", "浦添市", "牧港")]] * 8


@pytest.mark.parametrize(
    ("code", "address", "front"),
    [
        ("9012131", "浦添市牧港1-2-3", "沖縄県"),
        ("9012131", "牧港1-2-3 沖縄県営団地", "沖縄県浦添市"),
        ("0000000", "読谷村座喜味1", "沖縄県"),
        ("", "茅ケ崎市本村1", "神奈川県"),
        ("4980000", "木曽岬町1", "三重県"),
        ("9012131", "横浜市中区1", "神奈川県"),
        ("7260005", "府中市府中町1", "広島県"),
        ("5300001", "北区梅田1", "大阪府大阪市"),
        ("1830003", "朝日町1", "東京都府中市"),
        ("2990262", "坂戸市場1", "千葉県袖ケ浦市"),
        ("", "府中市1", ""),
        ("4980000", "1番地", ""),
        ("9012131", "東京都港区1", ""),
        ("9040004", "沖縄市中央1", "沖縄県"),
        ("9010241", "沖縄県豊見城村字豊見城1", ""),
        ("9012131", "", ""),
    ],
)
def test_the_front_is_added_only_where_it_is_missing_and_certain(code, address, front):
    assert complete_address(code, address) == front + address


@pytest.mark.parametrize(
    "typed",
    [
        "沖縄県牧港9-99-1",
        "沖縄県沖縄浦添市牧港9-99-1",
        "沖縄県 沖縄県浦添市牧港9-99-1",
        "沖縄 浦添市 牧港9ー99ー1",
        "浦添牧港9-99-1",
        "日本、〒901-2131 沖縄県浦添市牧港9-99-1",
        "9012131 浦添市牧港9-99-1",
        "沖縄県浦添市牧港沖縄県浦添市牧港9-99-1",
        "沖縄県浦添市牧港〒901-2131 浦添市牧港9-99-1",
    ],
)
def test_a_hurried_address_is_put_right(typed):
    assert complete_address("9012131", typed) == "沖縄県浦添市牧港9-99-1"


@pytest.mark.parametrize(
    ("code", "address", "has_number"),
    [
        ("9012131", "沖縄県浦添市牧港五丁目", False),
        ("9012131", "沖縄県浦添市牧港5丁目 さんごハイツ201", False),
        ("9012131", "沖縄県浦添市牧港5丁目9 さんごハイツ201", True),
        ("9012131", "沖縄県浦添市牧港九九", True),
        ("9012131", "沖縄県浦添市牧港千二百番地", True),
        ("1060032", "東京都港区麻布十番", False),
        ("0000000", "東京都港区麻布十番", False),
        ("1060045", "東京都港区麻布十番一の二", True),
        ("0600001", "北海道札幌市中央区北1条西2丁目", False),
        ("6008216", "京都府京都市下京区烏丸通七条下る東塩小路町", False),
        ("0295503", "岩手県和賀郡西和賀町湯田21地割", False),
        ("0295503", "岩手県和賀郡西和賀町湯田21地割9", True),
    ],
)
def test_a_house_number_is_told_from_the_numbers_of_a_town(code, address, has_number):
    assert parse(code, address).has_number is has_number


@pytest.mark.parametrize(
    ("other", "same"),
    [
        ("沖縄県中頭郡読谷村座喜味１２－３", True),
        ("読谷村大字座喜味12番地の3", True),
        ("沖繩県読谷村座喜味十二番三号", True),
        ("読谷村座喜味1-23", False),
        ("読谷村座喜味123", False),
        ("読谷村座喜味12-3-1", False),
        ("読谷村座喜味12丁目3", False),
        ("読谷村喜名12-3", False),
        ("恩納村座喜味12-3", False),
    ],
)
def test_only_another_way_of_writing_is_the_same_place(other, same):
    signed = parse("9040301", "沖縄県中頭郡読谷村字座喜味12番地3")
    assert signed.is_same_place(parse("9040301", other)) is same


def test_there_are_47_prefectures():
    assert len(set(PREFECTURES)) == 47


@seeded
@given(any_text, any_text)
def test_any_text_is_read_without_losing_its_end(code, address):
    read = parse(code, f"{address}見本")
    assert read.text.endswith("見本")
    assert read.is_same_place(read)
    assert read.has_number in (True, False)


@pytest.mark.parametrize(
    ("typed_on", "stored", "agrees"),
    [
        ("沖縄県宮古島市平良西里1", "沖縄県宮古島市平良西里1", False),
        ("東京都港区芝1-1-1", "東京都港区芝1-1-1", False),
        ("那覇市おもろまち1-1", "沖縄県那覇市おもろまち1-1", False),
        ("浦添市城間1-2-3", "沖縄県浦添市城間1-2-3", True),
        ("牧港1-2-3", "沖縄県浦添市牧港1-2-3", True),
        ("朝日町12", "沖縄県浦添市牧港朝日町12", True),
    ],
)
def test_an_address_begun_afresh_after_the_filled_in_town_replaces_it(typed_on, stored, agrees):
    address = parse("9012131", f"沖縄県浦添市牧港{typed_on}")
    assert (address.text, address.agrees_with_code) == (stored, agrees)
