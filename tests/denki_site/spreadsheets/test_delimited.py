import pytest

from denki_site.spreadsheets import SpreadsheetError
from denki_site.spreadsheets.sheets import MAX_ROWS
from tests.denki_site.spreadsheets.tables import read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp932", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("delimiter", ",\t;")
def test_every_usual_encoding_and_delimiter_gives_the_same_rows(encoding, delimiter):
    text = '年月|単価|備考\r\n2026/12|▲1.23|"髙橋, ①; 済"\r\n'.replace("|", delimiter)
    assert read(text.encode(encoding)) == [(2, "2026/12", "▲1.23", "髙橋, ①; 済")]


def test_rows_are_numbered_as_excel_shows_them():
    text = 'sep=;\n単価\n\n年月;単価;備考\n2026/12;1;"上\n下"\n;;\n　\n2027/1;2\n'
    assert read(text) == [(4, "2026/12", "1", "上\n下"), (7, "2027/1", "2", "")]


@pytest.mark.parametrize(
    "headings",
    [
        "単価,担当,年月",
        " 単　価 ,,ＭＯＮＴＨ",
        "単価（円/kWh）,担当,年月※必須",
        "単価,単価（前月）,年月",
    ],
)
def test_columns_are_found_by_heading_in_any_order(headings):
    assert read(f"{headings}\n1.5,比嘉,2026/12") == [(2, "2026/12", "1.5", "")]


def test_a_value_guarded_from_excel_is_read_without_its_guard():
    assert read('年月,単価,備考\n="0012","=""0034""",\'=1+1') == [(2, "0012", "0034", "=1+1")]


def test_repeated_headings_and_remarks_beside_the_table_are_not_rows():
    assert read("年月,単価,\r年月,単価,\r,,メモ\r2026/12,1,\r\x1a") == [(4, "2026/12", "1", "")]


def test_headings_alone_give_no_rows():
    assert read("年月,単価\n") == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2026/12,1", "見出しの行が見つかりません"),
        ("表題\n年月,価格\n2026/12,1", "2行目の見出しに「単価」の列がありません"),
        ("年月,単価,単価\n2026/12,1,2", "「単価」の列が複数"),
        ("年月,単価\n2026/12,1,234", "2行目は、見出しより列が多く"),
        ('年月,単価,備考\n2026/12,1,"閉じ忘れ\n2027/1,2,', "2行目を読み取れません"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(text, cause):
    with pytest.raises(SpreadsheetError, match=cause):
        read(text)


def test_the_limit_counts_rows_of_data():
    text = "表題\n年月,単価\n" + "2026/12,1\n" * MAX_ROWS + ",\n"
    assert len(read(text)) == MAX_ROWS
    with pytest.raises(SpreadsheetError, match="100,000行"):
        read(text + "2026/12,1")
