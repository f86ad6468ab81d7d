"""CSV and tab-separated text, in the encodings that Excel saves."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from denki_site.japanese.encodings import likely_encodings
from denki_site.spreadsheets.errors import SpreadsheetError
from denki_site.spreadsheets.sheets import (
    HEADING_ROWS,
    Column,
    Header,
    Line,
    Table,
    check_header,
    filled,
    find_header,
    rows_under,
)

DELIMITERS = ",\t;"
NOT_TEXT = (
    "ファイルの形式か文字コードを読み取れません。Excelで開き、xlsxか「CSV UTF-8」で"
    "保存し直してください。"
)

_SEPARATOR_LINE = re.compile(r'"?sep=([^\w\r\n"])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_delimited(content: bytes, columns: Sequence[Column]) -> Table:
    text, delimiters = _decode(content), DELIMITERS
    # Excel obeys this line and does not show it, so it has no row number.
    if declared := _SEPARATOR_LINE.match(text):
        text, delimiters = text[declared.end() :], declared[1]
    headers = {each: find_header(_first_lines(text, each), columns) for each in delimiters}
    delimiter = max(headers, key=lambda each: headers[each].likeness)
    header = headers[delimiter]
    check_header(header, columns)
    return rows_under(header, _lines_under(header, text, delimiter), columns)


def _decode(content: bytes) -> str:
    for encoding in likely_encodings(content):
        with suppress(UnicodeDecodeError):
            # Older Windows programs end a text file with Ctrl-Z.
            text = content.decode(encoding).replace("\ufeff", "").rstrip("\x1a")
            if not _CONTROL.search(text):
                return text
    raise SpreadsheetError(NOT_TEXT)


def _records(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    source = io.StringIO(text, newline="")
    return csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _first_lines(text: str, delimiter: str) -> Iterator[Line]:
    """As much as can be read with a delimiter that may be the wrong one."""
    with suppress(csv.Error):
        yield from islice(filled(_records(text, delimiter, strict=False)), HEADING_ROWS)


def _lines_under(header: Header, text: str, delimiter: str) -> Iterator[Line]:
    for number, cells in filled(_checked_records(text, delimiter)):
        if number <= header.number:
            continue
        # Excel makes every row as wide as the widest, so this is a comma that shifted the cells.
        if "".join(cells[len(header.cells) :]).strip():
            raise SpreadsheetError(
                f"{number}行目は、見出しより列が多くなっています。"
                '「,」を含む値は「"」で囲むか、Excelで保存し直してください。'
            )
        yield number, cells


def _checked_records(text: str, delimiter: str) -> Iterator[list[str]]:
    """Read strictly: an unclosed quote would otherwise swallow the rows after it."""
    number = 1
    try:
        for record in _records(text, delimiter, strict=True):
            yield record
            number += 1
    except csv.Error as error:
        raise SpreadsheetError(
            f'{number}行目を読み取れません。引用符（"）の閉じ忘れや、長すぎる値がないか'
            "確かめてください。"
        ) from error
