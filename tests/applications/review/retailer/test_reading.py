import csv
import io
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from applications.review.retailer.results.reading import Result, read_results
from applications.review.retailer.sendings import Acceptance, Refusal
from denki_site.spreadsheets import SpreadsheetError
from tests.applications.review.retailer import steps
from tests.arbitrary import any_text, is_clear, seeded

NUMBER = "1234567897"
DATES = Acceptance(date(2026, 12, 1), date(2027, 1, 15))
GOOD = [NUMBER, "成立", "2026/12/1", "2027/1/15", "", "3", "10" + "0" * 20]


def workbook(*rows):
    book, file = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp932", "utf-16"])
def test_a_csv_is_read_as_excel_saves_it(encoding):
    file = steps.results_file(
        ",,,,",
        "供給開始日,契約日,便番号,判定,受付番号",
        "Ｒ９．１．１５,令和８年１２月１日,第３便,ＯＫ,１２３－４５６－７８９７",
        ",,,,以上",
        headings="切替結果のご連絡,,,,",
        encoding=encoding,
    )
    assert read_results(file).results == [Result(4, DATES, NUMBER, batch=3)]


def test_a_workbooks_numbers_and_dates_are_read():
    file = workbook(
        steps.HEADINGS.split(","),
        [int(NUMBER), "成立", DATES.contract_date, DATES.start_date, "備考", 3],
        [float(NUMBER), "不成立", None, None, "名義相違\n要確認🙇"],
    )
    assert read_results(file).results == [
        Result(2, DATES, NUMBER, batch=3),
        Result(3, Refusal("名義相違\n要確認🙇"), NUMBER),
    ]


@pytest.mark.parametrize(
    "file",
    [
        steps.results_file("1.23457E+09,不成立,,,名義,,"),
        steps.results_file(f"{NUMBER},不成立,,,名義,,1.0E+21"),
        workbook(["供給地点特定番号", "結果", "理由"], [1e21, "不成立", "名義"]),
    ],
)
def test_a_number_that_excel_has_spoilt_is_refused_with_that_cause(file):
    [error] = read_results(file).errors
    assert "Excelが番号を「1.0E+21」のような形に変え" in error.message


@pytest.mark.parametrize(
    ("line", "messages"),
    [
        ("1234567890,不成立,,,名義", ["「受付番号」: 番号に誤り"]),
        (",不成立", ["「受付番号」を入力", "「理由」を入力"]),
        (f"{NUMBER},たぶん", ["「成立」か「不成立」"]),
        (f"{NUMBER},,2026/12/1", ["「結果」を入力"]),
        (f"{NUMBER},成立,2026/2/30", ["「契約成立日」: 2026年2月は28日", "「利用開始日」を入力"]),
        (f"{NUMBER},不成立,,,名義,0", ["「便番号」"]),
        (f"{NUMBER},不成立,,,{'あ' * 501}", ["500文字以内"]),
    ],
)
def test_everything_wrong_with_a_row_is_said_at_once(line, messages):
    [error] = read_results(steps.results_file(line)).errors
    assert error.row == 2
    assert [message for message in messages if message not in error.message] == []


def test_a_file_without_a_single_result_is_refused():
    with pytest.raises(SpreadsheetError, match="結果の入った行がありません"):
        read_results(steps.results_file(f"{NUMBER},,,,,3,"))


@seeded
@given(st.integers(0, len(GOOD) - 1), any_text, st.booleans())
def test_any_text_in_any_cell_gives_a_result_or_a_clear_refusal(column, text, refusal):
    cells = [NUMBER, "不成立", "", "", "名義", "", ""] if refusal else list(GOOD)
    cells[column] = text
    written = io.StringIO()
    csv.writer(written).writerows([steps.HEADINGS.split(","), cells])
    try:
        reading = read_results(io.BytesIO(written.getvalue().encode(errors="surrogatepass")))
    except SpreadsheetError as error:
        outcomes = [is_clear(str(error))]
    else:
        outcomes = [*map(bool, reading.results), *(is_clear(e.message) for e in reading.errors)]
    assert outcomes == [True]
