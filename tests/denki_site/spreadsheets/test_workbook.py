import io
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

from denki_site.spreadsheets import SpreadsheetError
from denki_site.spreadsheets.sheets import MAX_ROWS
from tests.denki_site.spreadsheets.tables import HEADINGS, read, workbook

TABLE = [HEADINGS, ["2026/12", 1]]
ROWS = [(2, "2026/12", "1", "")]


def edited(content, old, new):
    """The workbook with a change made to the XML of its first sheet."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(output, "w") as target:
        for name in source.namelist():
            member = source.read(name)
            if name.endswith("sheet1.xml"):
                assert old in member
                member = member.replace(old, new)
            target.writestr(name, member, zipfile.ZIP_DEFLATED, compresslevel=1)
    return output.getvalue()


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        ("0300111222333444555666", "@", "0300111222333444555666"),
        (1001234567890123456789, None, "1.00123E+21"),
        (1234567890123456, "0", "1.23457E+15"),
        (123456789012345, None, "123456789012345"),
        (12, "0000", "0012"),
        (600000, "000\\-0000", "0600000"),
        (-1.23, '0.00;"▲"0.00', "-1.23"),
        (1.1 + 2.2, None, "3.3"),
        (0.00001, None, "0.00001"),
        (0, None, "0"),
        (True, None, "TRUE"),
        (date(2026, 12, 1), "mmm-yy", "2026-12-01"),
        (date(2026, 12, 1), '[$-411]ggge"年"m"月"', "2026-12-01"),
        (datetime.fromisoformat("2026-12-01 09:30"), "yyyy/m/d h:mm", "2026-12-01 09:30:00"),
    ],
)
def test_a_cell_becomes_faithful_text(value, number_format, text):
    content = workbook({"表": [HEADINGS, ["x", value]]}, number_format=number_format)
    assert read(content) == [(2, "x", text, "")]


@pytest.mark.parametrize("built_in_format", [31, 55, 57, 58])
@pytest.mark.parametrize("date_1904", [False, True])
def test_the_date_formats_of_japanese_excel_are_dates(built_in_format, date_1904):
    sheets = {"表": [HEADINGS, [date(2026, 12, 1), "1"]]}
    content = workbook(sheets, number_format=built_in_format, date_1904=date_1904)
    assert read(content) == [(2, "2026-12-01", "1", "")]


def test_a_formula_is_read_as_its_saved_result():
    content = workbook({"表": [HEADINGS, ["2026/12", "=3-2"]]})
    assert read(edited(content, b"</f><v>0</v>", b"</f><v>1</v>")) == ROWS


def test_a_formula_that_was_never_calculated_is_refused():
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.active.append(HEADINGS)
    book.active.append(["2026/12", "=3-2"])
    book.save(output)
    with pytest.raises(SpreadsheetError, match="セルB2の数式"):
        read(output.getvalue())


def test_a_table_away_from_the_corner_keeps_its_row_numbers():
    rows = [["表題"], [], [None, *HEADINGS], [], [None, "2026/12", 1]]
    assert read(workbook({"表": rows})) == [(5, "2026/12", "1", "")]


def test_the_visible_sheet_that_holds_the_table_is_read():
    sheets = {"説明": [["年月"]], "白紙": [], "ひな形": [HEADINGS], "旧": TABLE, "表": TABLE}
    assert read(workbook(sheets, hidden=["旧"])) == ROWS


def test_two_sheets_that_hold_the_table_are_named_and_neither_is_guessed():
    with pytest.raises(SpreadsheetError, match="「11月」「12月」"):
        read(workbook({"11月": TABLE, "12月": TABLE}))


def test_a_wrongly_recorded_size_loses_no_rows():
    assert read(edited(workbook({"表": TABLE}), b'ref="A1:B2"', b'ref="A1"')) == ROWS


@pytest.mark.parametrize(
    "rows",
    [b"<row><c><v>1</v></c></row>" * MAX_ROWS, b'<row r="999999999999"><c><v>1</v></c></row>'],
    ids=["many", "far"],
)
def test_too_many_rows_are_refused(rows):
    with pytest.raises(SpreadsheetError, match="100,000行"):
        read(edited(workbook({"表": TABLE}), b"</sheetData>", rows + b"</sheetData>"))


def test_a_small_file_that_unpacks_to_a_huge_one_is_refused():
    output = io.BytesIO(workbook({"表": TABLE}))
    with (
        zipfile.ZipFile(output, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/media/padding", "w") as member,
    ):
        member.writelines([bytes(1024 * 1024)] * 200)
    with pytest.raises(SpreadsheetError, match="200MB"):
        read(output.getvalue())


def test_a_cell_merged_down_counts_in_each_of_its_rows_and_no_further():
    book = openpyxl.Workbook()
    sheet = book.active
    for row in [[*HEADINGS, "備考"], ["1月", 1, "甲"], ["2月"], [], ["3月", None, "乙"], ["4月"]]:
        sheet.append(row)
    for cells in ("B2:B5", "C2:D3"):
        sheet.merge_cells(cells)
    output = io.BytesIO()
    book.save(output)

    assert read(output.getvalue()) == [
        (2, "1月", "1", "甲"),
        (3, "2月", "1", "甲"),
        (5, "3月", "1", "乙"),
        (6, "4月", "", ""),
    ]
