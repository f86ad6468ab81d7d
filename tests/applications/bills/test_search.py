"""Finding values among text and boxes, with no engine."""

import re
from itertools import accumulate

import pytest

from applications.bills import search
from applications.bills.pieces import Piece
from applications.bills.search import Sheet
from tests.applications.bills import made_up


def found_on(lines):
    """What would be offered if every closer reading agreed with the first."""
    sheet = Sheet(lines)
    if not search.is_electricity_bill(sheet):
        return {}
    readings = {f: {c.value for c in search.candidates(sheet, f)} for f in made_up.FIELDS}
    return {f: min(texts) for f, texts in readings.items() if len(texts) == 1 and all(texts)}


@pytest.mark.parametrize("layout", made_up.BILLS, ids=lambda layout: layout.__name__)
def test_every_value_of_a_layout_is_found_and_no_other(layout):
    for seed in range(8):
        paper, truth = made_up.printed(layout, seed)
        assert found_on(paper.lines) == {field: text for field, text in truth.items() if text}


@pytest.mark.parametrize("layout", made_up.OTHER_PAPERS, ids=lambda layout: layout.__name__)
def test_a_paper_that_is_no_electricity_bill_gives_nothing(layout):
    assert found_on(made_up.printed(layout, 0)[0].lines) == {}


SUPPLY = "1000000123456789012345"
HEAD = f"電気ご使用量のお知らせ\n供給地点特定番号 | {SUPPLY}\n\n\n"


def laid_out(text):
    """Each line is a row, and | starts the next column."""
    lines = []
    for row, line in enumerate(text.split("\n")):
        for column, cell in enumerate(line.split("|")):
            if cell := cell.strip():
                widths = [15 if character.isascii() else 30 for character in cell]
                edges = list(accumulate(widths, initial=420 * column))
                places = tuple(edge + width / 2 for edge, width in zip(edges, widths, strict=False))
                lines.append(Piece(cell, places, edges[0] - 8, edges[-1] + 8, 54 * row, 42))
    return lines


CASES = {
    "customer_number": [
        ("お客さま番号 AB-1234-5678", "AB12345678"),
        ("お客さま番号(電気番号) | 12345-67-1-1", "123456711"),
        ("お客様番号 12345-67-1-1 検針日 5月12日", "123456711"),
        ("お客様No. | 0012345678", "0012345678"),
        ("ご契約番号 | 111-222-333\nお客さま番号 | 444-555-666", "444555666"),
        ("お 客 さ ま 番 号 | 444 555 666", "444555666"),
        ("お客さま番号 | 1234-5678-\n | 9012", "123456789012"),
        ("お容さま番号 | 444-555-666", "444555666"),
        ("お客さま番号 | 12345-****-1", None),
        ("お客さま番号 | 12345-67-", None),
        ("お客さま番号 | 12345-67-\n計器番号 | 4455", None),
        ("お客さま番号 |\n計器番号 | 12345678", None),
        ("お客さま番号をお知らせください | 0120-000-111", None),
    ],
    "name": [
        ("ご契約者名 | 比嘉 太郎", "比嘉 太郎"),
        ("比嘉 卜ヨ 2F 様", "比嘉 トヨ 2F"),
        ("ヒカ゛ タロウ サマ", "ヒガ タロウ"),
        ("株式会社見本 御中", "株式会社見本"),
        ("金城 花子 様\n\nご契約名義 | 比嘉 太郎 様", "比嘉 太郎"),
        ("ようこそ 比嘉 太郎 様", "比嘉 太郎"),
        ("2026年5月分 比嘉 太郎 様", "比嘉 太郎"),
        ("比嘉 太郎 様 2026年5月分", "比嘉 太郎"),
        ("お客様", None),
        ("口座名義 | 金城 花子 様", None),
    ],
    "address": [
        ("ご使用場所 | 〒901-2131 浦添市牧港9ー99ー1", "浦添市牧港9-99-1"),
        ("ご使用場所 | 浦添市牧港9-99-1\n | 見本ハイツ201", "浦添市牧港9-99-1 見本ハイツ201"),
        ("那覇市見本1-2-3\n比嘉 太郎 様", "那覇市見本1-2-3"),
        ("那覇市見本1-2-3\n見本荘102\n比嘉 太郎 様", "那覇市見本1-2-3 見本荘102"),
        ("那覇市見本1-2-3\n比嘉 太郎 様\n\n需要場所 | 名護市見本4-5", "名護市見本4-5"),
        ("見本電力株式会社\n那覇市見本1-2-3", None),
    ],
    "plan": [
        ("ご契約種別 | 従量電灯B 30A", "従量電灯B"),
        ("ご契約種別 従量電灯B ご契約容量 30A", "従量電灯B"),
        ("料金ブラン | グツドパリユーブラン", "グッドバリュープラン"),
        ("ご契約プラン はぴeタイムR", "はぴeタイムR"),
        ("ご契約種別 | ずっとも電気1", "ずっとも電気1"),
        ("ご契約種別 | でんきMプラン", "でんきMプラン"),
        ("ご契約種別 | よるトク840A", "よるトク8"),
        ("ご契約種別 | 低圧電力", "低圧電力"),
        ("現在のご契約プラン | 基本プラン", "基本プラン"),
        ("ご契約種別 | 力率 | 検針日\nEeらいふ | 90 | 5月1日", "Eeらいふ"),
        ("ご契約種別 | 従量電灯\n\nおすすめ料金プラン | Eeホームホリデー", "従量電灯"),
        ("オール電化ならEeホームホリデー", None),
        ("料金プラン | 変更はこちら", None),
        ("ご契約種別 |\nEeホームフラットのご案内", None),
    ],
    "discount": [
        ("ちゅらクック割引 | -312円", "ちゅらクック割引"),
        ("ちゅらクック割引額 | ▲312", "ちゅらクック割引"),
        ("ちゆらクツク割引 適用", "ちゅらクック割引"),
        ("ご契約種別 | 従量電灯(ちゅらクック割引)", "ちゅらクック割引"),
        ("割引 | ちゅらクック割引、口座振替割引", "ちゅらクック割引、口座振替割引"),
        ("ちゅらクック割引 | 未適用", None),
        ("ちゅらクック割引 | 0円", None),
        ("ちゅらクック割引のご案内", None),
        ("ちゅらクック割引\n最大550円おトク", None),
        ("適用中の割引 | なし\nちゅらクック割引", None),
    ],
    "kwh": [
        ("今月のご使用量 | 1,204 kWh", "1204"),
        ("ご使用量(30日間) | 312kWh", "312"),
        ("5月分ご使用量 | 312kWh", "312"),
        ("電気ご使用量 312kWh 前年同月 290kWh", "312"),
        ("前年同月 ご使用量 | 290kWh\nご使用量 | 312kWh", "312"),
        (" | 前年同月 | 今月\nご使用量 | 290kWh | 312kWh", "312"),
        ("ご使用量\n前月 | 290kWh\n今月 | 312kWh", "312"),
        ("ご使用量 | 今月 312kWh | 前月 290kWh", "312"),
        ("年月 | ご使用量\n2026年5月 | 312kWh\n2026年4月 | 290kWh", None),
        ("ご使用量(昼間) | 200kWh\nご使用量(夜間) | 112kWh", None),
        ("ご使用量(昼間) | 200kWh\nご使用量(合計) | 312kWh", "312"),
        ("ご使用量 |\n前年同月 | 290kWh", None),
        ("前年同月\nご使用量 | 290kWh", None),
        ("前年同月のご使用量は290kWhでした", None),
        ("ご使用量 | 18m3", None),
    ],
    "reading_day": [
        ("検針日 | 令和8年5月12日", "12"),
        ("検針日 | R8.5.12", "12"),
        ("検針日 | 2026-05-12", "12"),
        ("検針日 | 毎月12日", "12"),
        ("検針日 5月12日 次回 6月11日", "12"),
        ("検針日 | 今回 5月12日 | 前回 4月11日", "12"),
        (" | 前回 | 今回\n検針日 | 4月11日 | 5月12日", "12"),
        ("5月12日検針", "12"),
        ("ご使用期間 | 4月11日~5月11日\n核封日 | 5月12日", "12"),
        ("次回検針日 | 6月11日", None),
        ("検針日(次回) | 6月11日", None),
        ("次国検針日 | 6月11日", None),
        ("検針日 | 2月30日", None),
    ],
    "month": [
        ("令和8年 5月分", "2026-05"),
        ("2026年5月度", "2026-05"),
        ("ご請求年月 | 2026/05", "2026-05"),
        ("2026年5月分\n\n前月分 2026年4月分 領収金額 | 9,000円", "2026-05"),
        ("2026年5月分\n2026年4月分", None),
    ],
    "amount": [
        ("ご請求金額(税込) | ¥12,480-", "12480"),
        ("今月のご請求金額は12,480円です", "12480"),
        ("ご請求金額(円)\n12,480", "12480"),
        ("ご請求金額 | 12,480円(うち消費税 1,134円)", "12480"),
        ("今月の電気料金 | 12,480円", "12480"),
        ("12,480円\nご請求金額", "12480"),
        ("電気料金 | 12,480円\n通信料金 | 5,000円\nご請求金額 | 17,480円", "12480"),
        ("ガス料金 | 5,000円\nご請求金額 | 17,480円", None),
        ("電気料金 | 12,000円\n発行手数料 | 220円\nご請求金額 | 12,220円", "12220"),
        ("ガス\nご利用料金 | 3,000円\n電気\nご利用料金 | 5円\n\nご請求金額 | 15,000円", None),
        ("前月分ご請求金額 | 9,000円", None),
        ("ご請求金額 |\n\n\n前月分\n領収金額 | 9,000円", None),
        ("ご請求金額 |\n\n\n電力量料金 | 8,000円\n合計 | 9,000円", None),
        ("ご請求金額 | 12,4 円", None),
    ],
}


@pytest.mark.parametrize(
    ("field", "text", "expected"), [(f, *case) for f, cases in CASES.items() for case in cases]
)
def test_a_value_is_found_by_its_label_and_a_look_alike_is_not(field, text, expected):
    assert found_on(laid_out(HEAD + text)).get(field) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"供給地点特定番号(22桁) | {SUPPLY}", SUPPLY),
        (f"供給地点 | {SUPPLY[:11]}\n特定番号 | {SUPPLY[11:]}", SUPPLY),
        (f"供始地点特足番号 | {SUPPLY}", SUPPLY),
        (f"受電地点特定番号 | {SUPPLY}", None),
        (f"受霊地点特定番号 | {SUPPLY}", None),
        (f"取引番号 | {SUPPLY}", None),
        (f"供給地点特定番号 | {SUPPLY[:-1]}", None),
        (f"供給地点特定番号 | {re.sub('^10', '77', SUPPLY)}", None),
    ],
)
def test_a_supply_number_has_22_digits_and_is_not_that_of_power_sold(text, expected):
    bill = "電気番号 | 12345-67-1-1\nご使用量 | 312kWh\n\n"
    assert found_on(laid_out(bill + text)).get("supply_point") == expected
