"""Excel workbooks (xlsx), with each cell turned into faithful text."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from datetime import datetime, time
from decimal import Decimal
from itertools import takewhile
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import from_excel

from denki_site.spreadsheets.errors import SpreadsheetError
from denki_site.spreadsheets.sheets import (
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    TOO_MANY_ROWS,
    Column,
    Header,
    Line,
    Table,
    filled,
    read_sheets,
)

# Excel keeps 15 digits of a number and turns the rest into zeros.
EXACT_DIGITS = 15
# Japanese Excel's built-in date formats (2026年12月, R8.12.1), which openpyxl takes for numbers.
JAPANESE_DATE_FORMATS = {*range(27, 32), *range(34, 37), *range(50, 59)}

UNREADABLE = (
    "ファイルが壊れているか、xlsxではありません。Excelで開き、「Excelブック（.xlsx）」で"
    "保存し直してください。"
)
TOO_BIG_UNPACKED = (
    "展開すると200MBを超えるファイルは読み込めません。不要なシートや行を削除してください。"
)

_VALUE = re.compile(rb"[^>]</(?:\w+:)?[vt]>")
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+[0-9]+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+)([0-9]+):[A-Z]+([0-9]+)["']""")

# The classes of openpyxl's read-only sheets and cells are not public.
Sheet = Any
Cell = Any


def read_workbook(content: bytes, columns: Sequence[Column]) -> Table:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never unpacks more than a member declares, so the declared sizes are a bound.
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise SpreadsheetError(TOO_BIG_UNPACKED)
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        with closing(book):
            visible = {s.title: s for s in book.worksheets if s.sheet_state == "visible"}
            return read_sheets(
                visible,
                columns,
                lines=lambda title: _lines(visible[title]),
                lines_under=lambda title, header: _lines_under(visible[title], header),
            )
    except SpreadsheetError:
        raise
    except Exception as error:  # Damage shows as any exception of zipfile, zlib or the parsers.
        raise SpreadsheetError(UNREADABLE) from error


def _lines_under(sheet: Sheet, header: Header) -> Iterator[Line]:
    rows_above = sum(1 for _ in takewhile(lambda line: line[0] <= header.number, _lines(sheet)))
    with sheet._get_source() as source:
        xml = source.read()
    _check_source(xml, most_rows=rows_above + MAX_ROWS)
    width = 1 + max(index for (index,) in header.positions.values())
    return _unmerged(_lines(sheet, start=header.number + 1, width=width), xml)


def _unmerged(lines: Iterable[Line], xml: bytes) -> Iterator[Line]:
    """A cell merged down several rows is stored in the first alone, and is meant for them all."""
    last_rows = {
        (int(top), column_index_from_string(column.decode()) - 1): int(bottom)
        for column, top, bottom in _MERGED.findall(xml)
    }
    running: dict[int, tuple[int, str]] = {}
    for number, cells in lines:
        for index, text in enumerate(cells if last_rows else ()):
            if (number, index) in last_rows:
                running[index] = last_rows[number, index], text
            elif index in running and number <= running[index][0]:
                cells[index] = running[index][1]
        yield number, cells


def _check_source(xml: bytes, most_rows: int) -> None:
    """Skim the sheet's XML, which is many times quicker than reading its cells."""
    count = start = 0
    for row_end in _ROW_END.finditer(xml):
        count += _VALUE.search(xml, start, row_end.start()) is not None
        start = row_end.end()
        if count > most_rows:
            raise SpreadsheetError(TOO_MANY_ROWS)
    # Only a program other than Excel saves a formula without its result. It would read as empty.
    if b"</f>" in xml and (formula := _FORMULA_WITHOUT_VALUE.search(xml)):
        raise SpreadsheetError(
            f"セル{formula[1].decode()}の数式に計算結果がありません。"
            "Excelで開いて保存し直してください。"
        )


def _lines(sheet: Sheet, start: int = 1, width: int | None = None) -> Iterator[Line]:
    # Some programs record a wrong size for the sheet, which would cut it short.
    sheet.reset_dimensions()
    rows = (row[:MAX_COLUMNS] for row in sheet.iter_rows(min_row=start, max_col=width))
    return filled((["" if c.value is None else _text(c) for c in row] for row in rows), start)


def _text(cell: Cell) -> str:
    value = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        if cell.style_array.numFmtId not in JAPANESE_DATE_FORMATS or not 1 <= value < 1e6:
            return _number_text(value, cell.number_format)
        value = from_excel(value, cell.parent.parent.epoch)
    if isinstance(value, datetime):
        return str(value.date() if value.time() == time.min else value.replace(microsecond=0))
    return str(value).replace("_x000D_", "")


def _number_text(value: float, number_format: str) -> str:
    number = Decimal(f"{value:.{EXACT_DIGITS}g}")
    if abs(number) >= 10**EXACT_DIGITS:
        return f"{number:.5E}"
    # A format such as 0000000 or 000-0000 is how a number is made to show its leading zeros.
    if re.fullmatch(r"0[-0\\]*", number_format) and number >= 0 and number == int(number):
        return f"{number:f}".zfill(number_format.count("0"))
    return f"{number:f}"
