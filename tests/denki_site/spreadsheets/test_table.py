import pytest
from hypothesis import given
from hypothesis import strategies as st

from denki_site.spreadsheets import RowError, RowErrors, SpreadsheetError
from denki_site.spreadsheets.sheets import MAX_BYTES
from denki_site.spreadsheets.table import COMPOUND_FILE, ENCRYPTED_STREAM
from tests.arbitrary import any_text, damaged, gives_value_or_clear_refusal, seeded
from tests.denki_site.spreadsheets.tables import HEADINGS, read, workbook

CSV = '年月,単価,備考\r\n2026/12,▲1.23,"確認"\r\n'
XLSX = workbook({"表": [HEADINGS, ["2026/12", 1]]})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(b"", "空です", id="empty"),
        pytest.param(CSV.encode().ljust(MAX_BYTES + 1), "20MB", id="heavy"),
        pytest.param(COMPOUND_FILE + bytes(512), "古いExcel形式", id="xls"),
        pytest.param(COMPOUND_FILE + bytes(512) + ENCRYPTED_STREAM, "パスワード", id="locked"),
        pytest.param(XLSX[:-100], "壊れて", id="cut"),
        pytest.param(bytes(range(256)), "形式か文字コード", id="binary"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(content, cause):
    with pytest.raises(SpreadsheetError, match=cause):
        read(content)


def test_row_errors_read_as_one_line_each():
    errors = RowErrors([RowError(2, "年月がありません。"), RowError(5, "単価がありません。")])
    assert str(errors) == "2行目: 年月がありません。\n5行目: 単価がありません。"


@seeded
@given(st.binary() | damaged(XLSX) | damaged(CSV.encode("cp932")) | damaged(CSV.encode("utf-16")))
def test_any_bytes_give_rows_or_a_clear_refusal(content):
    assert gives_value_or_clear_refusal(read, content, list, SpreadsheetError)


@seeded
@given(any_text)
def test_any_text_under_the_headings_gives_rows_or_a_clear_refusal(text):
    content = (CSV + text).encode(errors="surrogatepass")
    assert gives_value_or_clear_refusal(read, content, list, SpreadsheetError)
