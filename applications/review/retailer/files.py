"""Writing rows as xlsx or CSV, one row in memory at a time, with every cell as plain text."""

import csv
import io
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import IO, Any, NamedTuple

import xlsxwriter
from django.db.models import TextChoices
from xlsxwriter.exceptions import FileCreateError, FileSizeError

from applications.errors import Refused
from denki_site.japanese.text import plain_dashes
from denki_site.spreadsheets.sheets import LAST_EXCEL_ROW
from denki_site.workbooks import XLSX, write_text

# Japanese Excel starts a formula on the full-width signs too.
FORMULA_SIGNS = tuple("=+-@＝＋－＠")
MOST_MISFITS_NAMED = 30
COLUMN_WIDTH = 24
TOO_BIG_FOR_EXCEL = "Excelの1シートに入る量を超えます。絞り込むか、CSVにしてください。"


class Format(TextChoices):
    XLSX = "xlsx", "Excel（xlsx）"
    CSV = "csv", "CSV（UTF-8）"
    CP932 = "cp932", "CSV（Shift_JIS）"

    @property
    def suffix(self) -> str:
        return ".xlsx" if self == Format.XLSX else ".csv"

    @property
    def content_type(self) -> str:
        return {
            "xlsx": XLSX,
            "csv": "text/csv; charset=utf-8",
            "cp932": "text/csv; charset=Windows-31J",
        }[self.value]


class Line(NamedTuple):
    name: str  # what a message calls this row
    cells: Sequence[str]


def write_table(
    file: IO[bytes],
    format: Format,
    headings: Sequence[str],
    lines: Iterable[Line],
    *,
    choices: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """`choices` gives a workbook a drop-down list under a heading. A refusal spoils the file."""
    if format == Format.XLSX:
        _write_workbook(file, headings, lines, choices or {})
        return
    encoding = "cp932" if format == Format.CP932 else "utf-8-sig"
    if format == Format.CP932:
        # Answers taken by release 1.0.0 may hold dashes that Shift_JIS lacks.
        lines = (Line(line.name, list(map(plain_dashes, line.cells))) for line in lines)
    text = io.TextIOWrapper(file, encoding=encoding, newline="")
    try:
        _write_csv(text, headings, lines)
    finally:
        text.detach()


def _write_csv(text: IO[str], headings: Sequence[str], lines: Iterable[Line]) -> None:
    # Quoting everything keeps a cell whole where Excel would split on ; or a tab.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    named: list[str] = []
    count = 0
    for line in _under(headings, lines):
        try:
            writer.writerow(map(_defused, line.cells))
        except UnicodeEncodeError:
            misfits = list(_misfits(headings, line))
            count += len(misfits)
            named = [*named, *misfits][:MOST_MISFITS_NAMED]
    if count:
        lead = "Shift_JISにない文字があるため、書き出せません。xlsxかCSV（UTF-8）を選んでください。"
        rest = [f"ほか{count - len(named):,}か所"] if count > len(named) else []
        raise Refused("\n".join([lead, *named, *rest]))


def _under(headings: Sequence[str], lines: Iterable[Line]) -> Iterator[Line]:
    yield Line("見出し", headings)
    yield from lines


def _defused(cell: str) -> str:
    return f"'{cell}" if cell.lstrip().startswith(FORMULA_SIGNS) else cell


def _misfits(headings: Sequence[str], line: Line) -> Iterator[str]:
    for heading, cell in zip(headings, line.cells, strict=True):
        if characters := [c for c in dict.fromkeys(cell) if not c.encode("cp932", "ignore")]:
            yield f"{line.name}の「{heading}」: {'、'.join(map(_character_name, characters))}"


def _character_name(character: str) -> str:
    invisible = unicodedata.category(character)[0] in "CM"
    return f"{'表示されない文字' if invisible else character}（U+{ord(character):04X}）"


@contextmanager
def _workbook(file: IO[bytes]) -> Iterator[Any]:
    # Rows wait in scratch files, which hold personal data and must go whatever happens.
    with tempfile.TemporaryDirectory() as scratch:
        try:
            with xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": scratch}) as book:
                yield book
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError that XlsxWriter wrapped
        except FileSizeError as error:
            raise Refused(TOO_BIG_FOR_EXCEL) from error


def _write_workbook(
    file: IO[bytes],
    headings: Sequence[str],
    lines: Iterable[Line],
    choices: Mapping[str, Sequence[str]],
) -> None:
    with _workbook(file) as book:
        text = book.add_format({"num_format": "@"})
        bold = book.add_format({"num_format": "@", "bold": True, "bg_color": "#E8F1FE"})
        sheet = book.add_worksheet()
        sheet.set_column(0, len(headings) - 1, COLUMN_WIDTH, text)
        sheet.freeze_panes(1, 0)
        sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{LAST_EXCEL_ROW}"})
        for heading, words in choices.items():
            column = headings.index(heading)
            rule = {"validate": "list", "source": list(words)}
            sheet.data_validation(1, column, LAST_EXCEL_ROW - 1, column, rule)
        for row, line in enumerate(_under(headings, lines)):
            if row == LAST_EXCEL_ROW:
                raise Refused(TOO_BIG_FOR_EXCEL)
            style = text if row else bold
            for column, cell in enumerate(line.cells):
                write_text(sheet, row, column, cell, style)
