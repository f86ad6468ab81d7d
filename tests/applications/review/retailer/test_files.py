import io
import tempfile

import pytest
from hypothesis import given

from applications.errors import Refused
from applications.review.retailer import files
from applications.review.retailer.files import Format, Line, write_table
from tests.applications.review.retailer import steps
from tests.arbitrary import any_text, is_clear, seeded

FORMULAS = ["=1+1", "+81", "-2", "@SUM(A1)", "＝1+1", " =1", "\t=1", '=HYPERLINK("x")', "{=1}"]


def written(format, *cells):
    file = io.BytesIO()
    write_table(file, format, ["値"], (Line(f"{n}件目", [c]) for n, c in enumerate(cells, 1)))
    return file.getvalue()


def test_every_cell_of_a_workbook_is_text_exactly_as_given():
    markup = ["<r><t>a</t></r>", "<r></is></c><c><f>1</f></c></r>", "<r>&</r>"]
    texts = ["0700000000000000000001", "007", "https://example.jp", "𠮷田", *FORMULAS, *markup]
    cells = [cell for (cell,) in steps.sheet_of(written(Format.XLSX, *texts)).iter_rows(min_row=2)]
    assert [cell.value for cell in cells] == texts
    assert {(cell.data_type, cell.number_format, cell.hyperlink) for cell in cells} == {
        ("s", "@", None)
    }


@pytest.mark.parametrize("formula", FORMULAS[:-1])
def test_a_csv_marks_as_text_what_excel_would_run(formula):
    assert steps.records_of(written(Format.CSV, formula)) == [{"値": f"'{formula}"}]


def test_a_csv_has_one_byte_order_mark_and_windows_line_ends():
    assert written(Format.CSV, 'a,"b"', "𠮷") == '\ufeff"値"\r\n"a,""b"""\r\n"𠮷"\r\n'.encode()


def test_cp932_keeps_the_variant_kanji_that_it_has():
    assert written(Format.CP932, "髙﨑①") == '"値"\r\n"髙﨑①"\r\n'.encode("cp932")


def test_cp932_names_each_character_that_it_lacks():
    with pytest.raises(Refused) as refusal:
        written(Format.CP932, "𠮷田", "比嘉", "葛\U000e0100城 José")
    assert str(refusal.value).splitlines()[1:] == [
        "1件目の「値」: 𠮷（U+20BB7）",
        "3件目の「値」: 表示されない文字（U+E0100）、é（U+00E9）",
    ]


def test_a_long_list_of_misfits_ends_with_a_count():
    with pytest.raises(Refused, match=r"ほか5か所$"):
        written(Format.CP932, *["𠮷"] * (files.MOST_MISFITS_NAMED + 5))


def test_too_many_rows_for_a_sheet_are_refused_and_no_scratch_file_stays(monkeypatch, tmp_path):
    monkeypatch.setattr(files, "LAST_EXCEL_ROW", 3)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert len(steps.records_of(written(Format.XLSX, "a", "b"))) == 2
    with pytest.raises(Refused, match="CSVにしてください"):
        written(Format.XLSX, "a", "b", "c")
    assert list(tmp_path.iterdir()) == []


@seeded
@given(any_text)
def test_any_text_is_written_to_cp932_without_loss_or_is_clearly_refused(text):
    try:
        content = written(Format.CP932, text)
    except Refused as refusal:
        message = str(refusal)
        assert is_clear(message)
    else:
        [record] = steps.records_of(content, "cp932")
        assert record["値"].encode("cp932") in (each.encode("cp932") for each in (text, f"'{text}"))
