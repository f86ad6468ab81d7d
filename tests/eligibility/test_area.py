import pytest

from eligibility.area import locate
from eligibility.shipped import shipped_edition


@pytest.mark.parametrize(
    ("offer", "postal_code", "address", "coverage"),
    [
        ("au-okinawa", "9012131", "沖縄県浦添市牧港", "inside"),
        ("au-okinawa", "9012131", "沖繩県浦添市牧港", "inside"),
        ("iida-chugoku", "7300041", "廣島県廣島市中区小町", "inside"),
        ("shiki-tokyo", "4102211", "静岡県伊豆ノ国市長岡", "inside"),
        ("au-okinawa", "907-0012", "沖縄県石垣市美崎町", "confirm"),
        ("au-okinawa", "9013108", "沖縄県島尻郡久米島町比嘉", "confirm"),
        ("au-okinawa", "9013401", "沖縄県島尻郡座間味村阿佐", "inside"),
        ("au-okinawa", "9070012", "鹿児島県奄美市", "outside"),
        ("iida-chugoku", "7300041", "広島県広島市中区小町", "inside"),
        ("iida-chugoku", "7614101", "香川県小豆郡土庄町甲", "inside"),
        ("iida-chugoku", "7614101", "香川県　土庄町甲", "inside"),
        ("iida-chugoku", "7600017", "香川県高松市番町", "outside"),
        ("iida-chugoku", "6780239", "兵庫県赤穂市加里屋", "confirm"),
        ("iida-chugoku", "6781231", "兵庫県赤穂郡上郡町", "outside"),
        ("iida-chugoku", "6840403", "島根県海士町海士", "confirm"),
        ("iida-chugoku", "6840033", "鳥取県境港市上道町", "inside"),
        ("iida-chugoku", "7580701", "山口県萩市大字見島", "confirm"),
        ("shiki-tokyo", "1000001", "東京都千代田区千代田", "inside"),
        ("shiki-tokyo", "1006001", "東京都千代田区霞が関", "inside"),
        ("shiki-tokyo", "1360072", "東京都江東区大島", "inside"),
        ("shiki-tokyo", "1001701", "東京都青ケ島村", "confirm"),
        ("shiki-tokyo", "1001401", "東京都八丈島八丈町大賀郷", "confirm"),
        ("shiki-tokyo", "4110903", "静岡県清水町堂庭", "inside"),
        ("shiki-tokyo", "4240821", "静岡県静岡市清水区相生町", "outside"),
        ("shiki-tokyo", "4180066", "静岡県富士宮市大宮町", "confirm"),
        ("shiki-tokyo", "6048571", "京都府京都市中京区", "outside"),
    ],
)
def test_an_address_is_inside_outside_or_to_be_confirmed(offer, postal_code, address, coverage):
    assert locate(shipped_edition(offer), postal_code=postal_code, address=address) == coverage
